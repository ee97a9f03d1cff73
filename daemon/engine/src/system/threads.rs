//! Work that may block for long, done on a thread of its own so that the caller can walk away from it.

use std::sync::{Arc, Condvar, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use crossbeam::channel::{self, Receiver, select};

use super::cancel::Cancel;
use super::lock::lock;
use super::suspension::time_suspended;

/// Backends on threads recurse as deeply as they would on a worker's main thread.
pub(crate) const STACK_BYTES: usize = 8 << 20;

/// The threads of an engine. Each outlives the worker that it started.
#[derive(Default)]
pub(crate) struct Threads {
    count: Mutex<usize>,
    ended: Condvar,
}

impl Threads {
    pub fn spawn(self: &Arc<Self>, work: impl FnOnce() + Send + 'static) -> Result<(), String> {
        *lock(&self.count) += 1;
        let counted = Counted(Arc::clone(self));
        let builder = thread::Builder::new().name("terpd-backend".into());
        let spawned = builder.stack_size(STACK_BYTES).spawn(move || {
            let _counted = counted;
            work();
        });
        match spawned {
            Ok(_) => Ok(()),
            Err(error) => Err(format!("cannot start a thread: {error}")),
        }
    }

    /// Whether all of them ended within `limit`.
    pub fn wait(&self, limit: Duration) -> bool {
        let busy = |count: &mut usize| *count > 0;
        let waited = self
            .ended
            .wait_timeout_while(lock(&self.count), limit, busy);
        waited.is_ok_and(|(count, _)| *count == 0)
    }
}

struct Counted(Arc<Threads>);

impl Drop for Counted {
    fn drop(&mut self) {
        *lock(&self.0.count) -= 1;
        self.0.ended.notify_all();
    }
}

/// The result of work on another thread.
pub(crate) struct Background<T>(Receiver<T>);

impl<T: Send + 'static> Background<T> {
    pub fn start(
        threads: &Arc<Threads>,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<Self, String> {
        let (sender, result) = channel::bounded(1);
        threads.spawn(move || drop(sender.send(work())))?;
        Ok(Self(result))
    }

    /// The result, unless the deadline or a cancellation comes first. Ctrl-Z puts the deadline off.
    pub fn wait(&self, deadline: Option<Instant>, cancel: &Cancel) -> Option<T> {
        let changes = cancel.subscribe();
        let suspended_before = time_suspended();
        while !cancel.is_cancelled() {
            let put_off = time_suspended().saturating_sub(suspended_before);
            let end = deadline.and_then(|deadline| deadline.checked_add(put_off));
            if end.is_some_and(|end| end <= Instant::now()) {
                break;
            }
            select! {
                recv(self.0) -> result => return result.ok(),
                recv(changes.receiver) -> _ => {}
                recv(end.map_or_else(channel::never, channel::at)) -> _ => {}
            }
        }
        self.0.try_recv().ok()
    }
}
