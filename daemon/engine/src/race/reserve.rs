//! Seeds that wait between races, so that a solve of many rounds starts each worker only once.

use std::cell::{Cell, RefCell};
use std::time::{Duration, Instant};

use super::seed::Seed;

/// A seed that takes longer to stop is ended, since it holds a core.
const PATIENCE: Duration = Duration::from_millis(100);

/// Dropping it ends them all, without waiting.
pub(crate) struct Reserve {
    is_open: Cell<bool>,
    waiting: RefCell<Vec<Waiting>>,
    measure_memory: bool,
    /// The sum of the peaks of the workers that it has ended, in bytes.
    ended_memory: Cell<u64>,
}

struct Waiting {
    member: usize,
    seed: Seed,
    since: Instant,
}

impl Reserve {
    pub(super) fn new(measure_memory: bool) -> Self {
        Self {
            is_open: Cell::new(false),
            waiting: RefCell::default(),
            measure_memory,
            ended_memory: Cell::new(0),
        }
    }

    /// From now on the seeds of a race outlast it.
    pub fn open(&self) {
        self.is_open.set(true);
    }

    pub(super) fn is_open(&self) -> bool {
        self.is_open.get()
    }

    pub(super) fn keep(&self, member: usize, mut seed: Seed) {
        seed.leave();
        let since = Instant::now();
        self.waiting.borrow_mut().push(Waiting {
            member,
            seed,
            since,
        });
    }

    /// A seed of this backend that has stopped. One that is about to is given a moment.
    pub(super) fn take(&self, member: usize) -> Option<Seed> {
        const MOMENT: Duration = Duration::from_millis(2);
        let mut waiting = self.waiting.borrow_mut();
        let ready_by = |waiting: &[Waiting], deadline: &dyn Fn(&Waiting) -> Instant| {
            let is_ready = |one: &Waiting| one.member == member && one.seed.rests_by(deadline(one));
            waiting.iter().position(is_ready)
        };
        let at = ready_by(&waiting, &|one| one.since)
            .or_else(|| ready_by(&waiting, &|one| one.since + MOMENT))?;
        Some(waiting.remove(at).seed)
    }

    /// Ends the seeds that do not stop.
    pub(super) fn sweep(&self) {
        let is_stuck =
            |one: &mut Waiting| one.since.elapsed() > PATIENCE && !one.seed.rests_by(one.since);
        for stuck in self.waiting.borrow_mut().extract_if(.., is_stuck) {
            let bytes = self.memory_of(&stuck);
            self.ended_memory.update(|sum| sum + bytes);
        }
    }

    /// The sum of the peaks of all the workers that have ended or are waiting here, in bytes.
    pub(super) fn peak_memory(&self) -> u64 {
        let waiting = self.waiting.borrow();
        self.ended_memory.get() + waiting.iter().map(|one| self.memory_of(one)).sum::<u64>()
    }

    fn memory_of(&self, one: &Waiting) -> u64 {
        let process = one.seed.control.process().filter(|_| self.measure_memory);
        process.map_or(0, |process| process.peak_memory())
    }
}
