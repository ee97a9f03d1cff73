//! Where a backend learns that it must pause or stop.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Condvar, Mutex, PoisonError};

use serde::{Deserialize, Serialize};
use terpd_plugin_api::Flow;

use crate::system::lock::lock;

/// What a backend should be doing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum RunState {
    #[default]
    Run,
    Pause,
    /// For the rest of this search.
    Stop,
}

/// What lies behind `Host::checkpoint`.
#[derive(Default)]
pub(crate) struct Checkpoint {
    /// Whether the state is other than `Run`, so that a checkpoint is usually one load.
    held: AtomicBool,
    state: Mutex<RunState>,
    changed: Condvar,
}

impl Checkpoint {
    /// Sets the state, and says whether that changed it.
    pub fn set(&self, next: RunState) -> bool {
        let mut state = lock(&self.state);
        if *state == next || *state == RunState::Stop {
            return false;
        }
        *state = next;
        self.held.store(next != RunState::Run, Ordering::Relaxed);
        self.changed.notify_all();
        true
    }

    /// Takes back a stop, once the search that it was meant for has ended.
    pub fn rearm(&self) {
        let mut state = lock(&self.state);
        if *state == RunState::Stop {
            *state = RunState::Run;
            self.held.store(false, Ordering::Relaxed);
        }
    }

    pub fn get(&self) -> RunState {
        *lock(&self.state)
    }

    /// Waits while the backend is paused.
    pub fn pass(&self) -> Flow {
        if !self.held.load(Ordering::Relaxed) {
            return Flow::Continue;
        }
        let paused = |state: &mut RunState| *state == RunState::Pause;
        let state = self.changed.wait_while(lock(&self.state), paused);
        match *state.unwrap_or_else(PoisonError::into_inner) {
            RunState::Stop => Flow::Stop,
            _ => Flow::Continue,
        }
    }
}
