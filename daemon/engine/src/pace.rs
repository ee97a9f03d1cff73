//! Pausing and stopping a backend from another thread.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, PoisonError};

use serde::{Deserialize, Serialize};
use terpd_plugin_api::Flow;

use crate::lock;
use crate::worker::Process;

/// What a backend should be doing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Pace {
    #[default]
    Run,
    Pause,
    /// For good.
    Stop,
}

/// What lies behind a checkpoint.
#[derive(Default)]
pub(crate) struct Pacer {
    /// Whether the pace is other than `Run`, so that a checkpoint is usually one load.
    held: AtomicBool,
    pace: Mutex<Pace>,
    changed: Condvar,
}

impl Pacer {
    /// Sets the pace, and says whether that changed it.
    pub fn set(&self, next: Pace) -> bool {
        let mut pace = lock(&self.pace);
        if *pace == next || *pace == Pace::Stop {
            return false;
        }
        *pace = next;
        self.held.store(next != Pace::Run, Ordering::Relaxed);
        self.changed.notify_all();
        true
    }

    pub fn get(&self) -> Pace {
        *lock(&self.pace)
    }

    pub fn checkpoint(&self) -> Flow {
        if !self.held.load(Ordering::Relaxed) {
            return Flow::Continue;
        }
        let paused = |pace: &mut Pace| *pace == Pace::Pause;
        let pace = self.changed.wait_while(lock(&self.pace), paused);
        match *pace.unwrap_or_else(PoisonError::into_inner) {
            Pace::Stop => Flow::Stop,
            _ => Flow::Continue,
        }
    }
}

/// The engine's hold on one backend, whether it runs on a thread or in a worker.
#[derive(Default)]
pub(crate) struct Leash {
    pub pacer: Pacer,
    held: Mutex<Held>,
}

#[derive(Default)]
struct Held {
    process: Option<Arc<Process>>,
    cut: bool,
}

impl Leash {
    pub fn set(&self, pace: Pace) {
        let held = lock(&self.held);
        if let (true, Some(process)) = (self.pacer.set(pace), &held.process) {
            process.set_pace(pace);
        }
    }

    /// Ends the backend without waiting: a worker is killed, a thread is told to stop.
    pub fn cut(&self) {
        let mut held = lock(&self.held);
        self.pacer.set(Pace::Stop);
        if let (false, Some(process)) = (held.cut, &held.process) {
            process.close();
        }
        held.cut = true;
    }

    /// Puts a worker on the leash, and brings it up to date with what was asked meanwhile.
    pub fn attach(&self, process: &Arc<Process>) {
        let mut held = lock(&self.held);
        held.process = Some(Arc::clone(process));
        match self.pacer.get() {
            _ if held.cut => process.close(),
            Pace::Run if !process.is_remote() => {}
            pace => process.set_pace(pace),
        }
    }

    pub fn process(&self) -> Option<Arc<Process>> {
        lock(&self.held).process.clone()
    }
}
