//! The verifier on every input.
//!
//! The inputs form a tree, with a level for each length and then for each cell. A run on an inner
//! node leaves the later cells unset, which makes it a fault to read them. If it passes or is
//! excused all the same, it stands for all the inputs below, so what an `assume` rules out early
//! costs next to nothing.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use terpd_lang::{Ending, Task, Values};

use super::space::{Digit, Space};
use crate::input::plan::CORES;
use crate::race::context::Context;
use crate::report::result::Stopped;
use crate::system::lock::lock;
use crate::system::threads::STACK_BYTES;

/// The tree is cut into about this many branches, which threads take one by one.
const BRANCHES: f64 = 512.0;

/// An inner node with fewer inputs below it is not worth a run.
const WORTH_A_RUN: u64 = 8;

/// A deeper tree is not walked.
const MOST_LEVELS: usize = 2000;

/// An estimate follows at most this many random paths, for at most this long.
const PROBES: (u32, Duration) = (2000, Duration::from_millis(2));

/// A walk that can be taken up again.
pub(super) struct Exhaustive<'a> {
    task: &'a Task,
    params: Values,
    columns: usize,
    /// The lengths, and then the cells.
    levels: Vec<&'a Digit>,
    /// The number of the first branch that no thread has taken.
    next_branch: AtomicU64,
    /// The inputs so far that pass every `assume`.
    admitted: Mutex<u64>,
    broken: Mutex<Option<Vec<u32>>>,
    /// Whether to stop after the present branch, or at once.
    is_pausing: AtomicBool,
    is_abandoned: AtomicBool,
}

pub(super) enum Walked {
    /// With this many inputs that count, or `u64::MAX` if there are more.
    All(u64),
    Broken(Vec<u32>),
    Stopped(Stopped),
}

/// One thread's way through the tree.
struct Cursor {
    input: Vec<Option<u32>>,
    /// The branches that it has passed, and the one that it is to take.
    passed: u64,
    taken: u64,
}

/// Why a thread leaves the tree before its end.
struct Leave;

/// What the verifier makes of a node.
enum Node {
    /// It stands for this many inputs that count, and all of them pass.
    Settled(u64),
    Broken,
    /// The children are the values of this level.
    Open(usize),
}

impl<'a> Exhaustive<'a> {
    pub fn new(task: &'a Task, space: &'a Space, params: Values) -> Self {
        let mut levels = Vec::from_iter(&space.digits);
        levels.sort_by_key(|digit| !digit.is_length);
        Self {
            task,
            params,
            columns: space.columns,
            levels,
            next_branch: AtomicU64::new(0),
            admitted: Mutex::new(0),
            broken: Mutex::new(None),
            is_pausing: AtomicBool::new(false),
            is_abandoned: AtomicBool::new(false),
        }
    }

    /// About how many runs the walk takes, and how many seconds on one core (Knuth, 1975).
    pub fn estimate(&self, effort: u32) -> (f64, f64) {
        if self.levels.len() > MOST_LEVELS {
            return (f64::INFINITY, f64::INFINITY);
        }
        let (began, mut random) = (Instant::now(), SmallRng::seed_from_u64(0));
        let (mut probes, mut runs, mut seconds) = (0, 0.0, 0.0);
        while probes < 4 || probes < PROBES.0 && began.elapsed() < effort * PROBES.1 {
            let (mut input, mut level, mut breadth) = (vec![None; self.columns], 0, 1.0);
            loop {
                let before = Instant::now();
                let node = self.examine(&input, level, breadth);
                runs += breadth;
                seconds += breadth * before.elapsed().as_secs_f64();
                let Node::Open(open) = node else { break };
                let digit = self.levels[open];
                digit.write(&mut input, random.random_range(0..=digit.largest));
                (level, breadth) = (open + 1, breadth * (digit.largest as f64 + 1.0));
            }
            probes += 1;
            if runs > 1e15 {
                break;
            }
        }
        (runs / f64::from(probes), seconds / f64::from(probes))
    }

    /// The threads that a walk of so many seconds gets.
    pub fn threads(context: &Context, seconds: f64) -> usize {
        match seconds > 0.005 {
            true => context.plan.jobs.min(*CORES),
            false => 1,
        }
    }

    /// Walks on until the end, or until time is up for the present step.
    pub fn proceed(&self, context: &Context, threads: usize) -> Walked {
        let clock = &context.clock;
        while clock.stopped().is_none() && !self.is_abandoned.load(Relaxed) {
            if clock.cancel.is_suspended() {
                thread::sleep(Duration::from_millis(10));
                continue;
            }
            let is_whole = self.walk_on(context, threads);
            if let Some(input) = lock(&self.broken).take() {
                return Walked::Broken(input);
            } else if is_whole && !self.is_abandoned.load(Relaxed) {
                return Walked::All(*lock(&self.admitted));
            }
        }
        Walked::Stopped(clock.stopped().unwrap_or(Stopped::Exhausted))
    }

    /// Says whether a thread has got to the end of the tree.
    fn walk_on(&self, context: &Context, threads: usize) -> bool {
        let clock = &context.clock;
        self.is_pausing.store(false, Relaxed);
        let (sender, ended) = mpsc::channel();
        thread::scope(|scope| {
            for sender in vec![sender; threads] {
                let builder = thread::Builder::new().stack_size(STACK_BYTES);
                let walk = move || sender.send(self.walk().is_ok());
                if builder.spawn_scoped(scope, walk).is_err() {
                    self.is_abandoned.store(true, Relaxed);
                }
            }
            let mut is_whole = false;
            loop {
                match ended.recv_timeout(Duration::from_millis(5)) {
                    Ok(got_to_end) => is_whole |= got_to_end,
                    Err(mpsc::RecvTimeoutError::Disconnected) => return is_whole,
                    Err(mpsc::RecvTimeoutError::Timeout) => {}
                }
                if clock.cancel.is_cancelled() || clock.time_left_in_all().is_zero() {
                    self.is_abandoned.store(true, Relaxed);
                } else if clock.stopped().is_some() || clock.cancel.is_suspended() {
                    self.is_pausing.store(true, Relaxed);
                }
            }
        })
    }

    fn walk(&self) -> Result<(), Leave> {
        let mut cursor = Cursor {
            input: vec![None; self.columns],
            passed: 0,
            taken: self.next_branch.fetch_add(1, Relaxed),
        };
        self.pass_branches(&mut cursor, 0, 1.0)
    }

    /// Goes over the top of the tree, and down the branches that fall to this thread.
    fn pass_branches(&self, cursor: &mut Cursor, level: usize, breadth: f64) -> Result<(), Leave> {
        if let Some(open) = self.open_level(&cursor.input, level)
            && breadth < BRANCHES
        {
            let digit = self.levels[open];
            for value in 0..=digit.largest {
                digit.write(&mut cursor.input, value);
                self.pass_branches(cursor, open + 1, breadth * (digit.largest as f64 + 1.0))?;
            }
            cursor.input[digit.columns.clone()].fill(None);
            return Ok(());
        }
        cursor.passed += 1;
        if cursor.passed - 1 == cursor.taken {
            let count = self.descend(&mut cursor.input, level)?;
            let mut admitted = lock(&self.admitted);
            *admitted = admitted.saturating_add(count);
            // A branch that is taken must be walked, since no other thread will.
            if self.is_pausing.load(Relaxed) {
                return Err(Leave);
            }
            cursor.taken = self.next_branch.fetch_add(1, Relaxed);
        }
        Ok(())
    }

    /// The number of inputs below a node that count.
    fn descend(&self, input: &mut [Option<u32>], level: usize) -> Result<u64, Leave> {
        if self.is_abandoned.load(Relaxed) {
            return Err(Leave);
        }
        let open = match self.examine(input, level, BRANCHES) {
            Node::Settled(count) => return Ok(count),
            Node::Open(open) => open,
            Node::Broken => {
                let whole = input.iter().map(|value| value.unwrap_or(0));
                lock(&self.broken).get_or_insert(whole.collect());
                self.is_abandoned.store(true, Relaxed);
                return Err(Leave);
            }
        };
        let (digit, mut count) = (self.levels[open], 0_u64);
        for value in 0..=digit.largest {
            digit.write(input, value);
            count = count.saturating_add(self.descend(input, open + 1)?);
        }
        input[digit.columns.clone()].fill(None);
        Ok(count)
    }

    fn examine(&self, input: &[Option<u32>], level: usize, breadth: f64) -> Node {
        let judge = || self.task.judge_inputs(&self.params, input);
        let open = self.open_level(input, level);
        let mut below = 1_u64;
        if let Some(open) = open {
            let rest = self.levels[open..].iter();
            let sizes = rest.filter(|digit| !digit.is_padding(input));
            below = sizes.fold(1, |all, one| {
                all.saturating_mul(one.largest.saturating_add(1))
            });
            if self.levels[open].is_length || below < WORTH_A_RUN || breadth < BRANCHES {
                return Node::Open(open);
            }
        }
        match judge() {
            Ok(Ending::Passed(_)) => Node::Settled(below),
            Ok(Ending::Excused) => Node::Settled(0),
            Err(_) => open.map_or(Node::Broken, Node::Open),
        }
    }

    /// The first level from here on that is no padding.
    fn open_level(&self, input: &[Option<u32>], from: usize) -> Option<usize> {
        (from..self.levels.len()).find(|&level| !self.levels[level].is_padding(input))
    }
}
