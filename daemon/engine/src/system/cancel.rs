//! Stopping a solve or a watch from another thread.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, Weak};
use std::time::Duration;

use crossbeam::channel::{self, Receiver, Sender};

use super::lock::lock;
use super::suspension::Suspension;

/// Stops whatever it was given to. Its clones are the same token.
#[derive(Clone, Debug, Default)]
pub struct Cancel {
    flag: Arc<AtomicBool>,
    state: Arc<Mutex<State>>,
}

/// A watch also uses the token of a search to suspend it while another task has the cores.
#[derive(Debug, Default)]
struct State {
    listeners: Vec<Weak<Sender<()>>>,
    suspension: Suspension,
}

/// Hears of each change to a [`Cancel`], for as long as it is kept.
pub(crate) struct Changes {
    pub receiver: Receiver<()>,
    _sender: Arc<Sender<()>>,
}

impl Cancel {
    /// A token that is not cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Cancels, for good. It does not wait.
    pub fn cancel(&self) {
        self.flag.store(true, Ordering::SeqCst);
        lock(&self.state).notify();
    }

    /// Whether [`Self::cancel`] was called.
    pub fn is_cancelled(&self) -> bool {
        self.flag.load(Ordering::SeqCst)
    }

    pub(crate) fn flag(&self) -> Arc<AtomicBool> {
        Arc::clone(&self.flag)
    }

    pub(crate) fn subscribe(&self) -> Changes {
        let (sender, receiver) = channel::bounded(1);
        let sender = Arc::new(sender);
        let mut state = lock(&self.state);
        state.listeners.retain(|other| other.strong_count() > 0);
        state.listeners.push(Arc::downgrade(&sender));
        Changes {
            receiver,
            _sender: sender,
        }
    }

    pub(crate) fn set_suspended(&self, suspended: bool) {
        let mut state = lock(&self.state);
        if state.suspension.is_on() != suspended {
            state.suspension.set(suspended);
            state.notify();
        }
    }

    pub(crate) fn is_suspended(&self) -> bool {
        lock(&self.state).suspension.is_on()
    }

    pub(crate) fn time_suspended(&self) -> Duration {
        lock(&self.state).suspension.total()
    }
}

impl State {
    fn notify(&self) {
        for listener in self.listeners.iter().filter_map(Weak::upgrade) {
            let _ = listener.try_send(());
        }
    }
}
