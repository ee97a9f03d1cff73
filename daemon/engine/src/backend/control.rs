//! Pausing and stopping a backend from another thread.

use std::sync::{Arc, Mutex, Weak};

use super::checkpoint::{Checkpoint, RunState};
use super::worker::process::Process;
use crate::system::lock::lock;
use crate::system::suspension::OF_PROCESS;

static ALL: Mutex<Vec<Weak<Control>>> = Mutex::new(Vec::new());

/// Pauses every worker of this process, and every solve's clock, while `stop` stops the process.
#[doc(hidden)]
pub fn while_suspended(stop: impl FnOnce()) {
    // The locks are kept throughout, so that no race can start or resume a worker meanwhile.
    let all = lock(&ALL);
    let controls: Vec<Arc<Control>> = all.iter().filter_map(Weak::upgrade).collect();
    let held: Vec<_> = controls.iter().map(|one| (one, lock(&one.held))).collect();
    let running = held
        .iter()
        .filter(|(one, _)| one.checkpoint.get() == RunState::Run);
    let workers: Vec<_> = running
        .filter_map(|(_, held)| held.process.as_ref())
        .collect();
    workers
        .iter()
        .for_each(|one| one.set_state(RunState::Pause));
    lock(&OF_PROCESS).set(true);
    stop();
    lock(&OF_PROCESS).set(false);
    workers.iter().for_each(|one| one.set_state(RunState::Run));
}

/// The engine's hold on one backend, whether it runs on a thread or in a worker.
pub(crate) struct Control {
    pub checkpoint: Checkpoint,
    /// Whether no other seed of its backend was started before it.
    pub is_first_seed: bool,
    held: Mutex<Held>,
}

#[derive(Default)]
struct Held {
    process: Option<Arc<Process>>,
    cut: bool,
}

impl Control {
    pub fn new(is_first_seed: bool) -> Arc<Self> {
        let control = Arc::new(Self {
            checkpoint: Checkpoint::default(),
            is_first_seed,
            held: Mutex::default(),
        });
        let mut all = lock(&ALL);
        all.retain(|other| other.strong_count() > 0);
        all.push(Arc::downgrade(&control));
        control
    }

    pub fn set(&self, state: RunState) {
        let held = lock(&self.held);
        if let (true, Some(process)) = (self.checkpoint.set(state), &held.process) {
            process.set_state(state);
        }
    }

    /// Ends the backend without waiting: a worker is killed, a thread is told to stop.
    pub fn cut(&self) {
        let mut held = lock(&self.held);
        self.checkpoint.set(RunState::Stop);
        if let (false, Some(process)) = (held.cut, &held.process) {
            process.close();
        }
        held.cut = true;
    }

    /// Takes control of a worker, and brings it up to date with what was asked meanwhile.
    pub fn attach(&self, process: &Arc<Process>) {
        let mut held = lock(&self.held);
        held.process = Some(Arc::clone(process));
        match self.checkpoint.get() {
            _ if held.cut => process.close(),
            RunState::Run if !process.is_remote() => {}
            state => process.set_state(state),
        }
    }

    pub fn process(&self) -> Option<Arc<Process>> {
        lock(&self.held).process.clone()
    }
}
