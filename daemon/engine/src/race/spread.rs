//! Runs the verifier on many examples with all the cores. After a short search it takes longest.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use super::clock::Clock;
use crate::system::threads::STACK_BYTES;

/// Work that ends sooner is not worth a thread.
const ALONE: Duration = Duration::from_micros(500);
/// Each further thread must have this many times as long to work.
const SHARES: usize = 2;

/// Does `work` for each number below `count`, on up to `jobs` threads, and gives the error of the
/// least number that has one. `None` if the clock stops first.
pub(crate) fn try_each<E: Send>(
    clock: &Clock,
    jobs: usize,
    count: usize,
    work: impl Fn(usize) -> Result<(), E> + Sync,
) -> Option<Result<(), E>> {
    let next = AtomicUsize::new(0);
    let run_while = |goes_on: &dyn Fn() -> bool| {
        while goes_on()
            && let at = next.fetch_add(1, Ordering::Relaxed)
            && at < count
        {
            if let Err(error) = work(at) {
                next.store(count, Ordering::Relaxed);
                return Some((at, error));
            }
        }
        None
    };
    let is_running = || clock.stopped().is_none();
    let began = Instant::now();
    if let Some((_, error)) = run_while(&|| is_running() && began.elapsed() < ALONE) {
        return Some(Err(error));
    }
    let done = next.load(Ordering::Relaxed).max(1);
    let helpers = (jobs - 1).min(count.saturating_sub(done) / done / SHARES);
    thread::scope(|scope| {
        let start = |_| {
            let builder = thread::Builder::new().stack_size(STACK_BYTES);
            builder.spawn_scoped(scope, || run_while(&|| true)).ok()
        };
        let helpers = Vec::from_iter((0..helpers).filter_map(start));
        let own = run_while(&is_running);
        let is_cut_short = next.swap(count, Ordering::Relaxed) < count;
        let join = |helper: thread::ScopedJoinHandle<_>| {
            let ended = helper.join();
            ended.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        };
        let errors = helpers.into_iter().filter_map(join).chain(own);
        match errors.min_by_key(|&(at, _)| at) {
            Some((_, error)) => Some(Err(error)),
            None => (!is_cut_short).then_some(Ok(())),
        }
    })
}
