//! Work with a backend, done on a thread of its own so that the caller can walk away from it.

use std::sync::{Arc, Condvar, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use crossbeam::channel::{self, Receiver, select};

use crate::connection::Fault;
use crate::pace::Leash;
use crate::{Cancel, lock};

/// Backends on threads recurse as deeply as they would on a worker's main thread.
pub(crate) const STACK_BYTES: usize = 8 << 20;

/// The threads that talk to backends. Each outlives the worker that it started.
#[derive(Default)]
pub(crate) struct Threads {
    count: Mutex<usize>,
    ended: Condvar,
}

impl Threads {
    pub fn spawn(self: &Arc<Self>, work: impl FnOnce() + Send + 'static) -> Result<(), Fault> {
        *lock(&self.count) += 1;
        let counted = Counted(Arc::clone(self));
        let builder = thread::Builder::new().name("terpd-backend".into());
        let spawned = builder.stack_size(STACK_BYTES).spawn(move || {
            let _counted = counted;
            work();
        });
        match spawned {
            Ok(_) => Ok(()),
            Err(error) => Err(Fault::Crashed(format!("cannot start a thread: {error}"))),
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

/// One question put to a backend. Dropping it ends the backend.
pub(crate) struct Errand<T> {
    answer: Receiver<Result<T, Fault>>,
    leash: Arc<Leash>,
}

impl<T: Send + 'static> Errand<T> {
    pub fn start(
        threads: &Arc<Threads>,
        work: impl FnOnce(&Arc<Leash>) -> Result<T, Fault> + Send + 'static,
    ) -> Self {
        let (sender, answer) = channel::bounded(1);
        let leash = Arc::<Leash>::default();
        let (their_sender, their_leash) = (sender.clone(), Arc::clone(&leash));
        if let Err(fault) = threads.spawn(move || drop(their_sender.send(work(&their_leash)))) {
            let _ = sender.send(Err(fault));
        }
        Self { answer, leash }
    }

    /// The answer, unless the deadline or a cancellation comes first.
    pub fn wait(self, deadline: Option<Instant>, cancel: &Cancel) -> Result<T, Fault> {
        let changes = cancel.subscribe();
        let timer = deadline.map_or_else(channel::never, channel::at);
        let mut late = false;
        while !late && !cancel.is_cancelled() && self.answer.is_empty() {
            select! {
                recv(self.answer) -> answer => return self.with_printed(answer.ok()),
                recv(changes.receiver) -> _ => {}
                recv(timer) -> _ => late = true,
            }
        }
        self.with_printed(self.answer.try_recv().ok())
    }

    fn with_printed(&self, answer: Option<Result<T, Fault>>) -> Result<T, Fault> {
        let silent = || Err(Fault::Crashed("it did not answer in time".into()));
        let printed = self.leash.process().and_then(|process| process.printed());
        match (answer.unwrap_or_else(silent), printed) {
            (Err(Fault::Crashed(cause)), Some(text)) => {
                Err(Fault::Crashed(format!("{cause}; it printed: {text}")))
            }
            (answer, _) => answer,
        }
    }
}

impl<T> Drop for Errand<T> {
    fn drop(&mut self) {
        self.leash.cut();
    }
}
