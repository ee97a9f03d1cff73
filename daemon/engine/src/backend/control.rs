//! Pausing and stopping a backend from another thread.

use std::sync::{Arc, Mutex};

use super::checkpoint::{Checkpoint, RunState};
use super::worker::process::Process;
use crate::system::lock::lock;

/// The engine's hold on one backend, whether it runs on a thread or in a worker.
#[derive(Default)]
pub(crate) struct Control {
    pub checkpoint: Checkpoint,
    held: Mutex<Held>,
}

#[derive(Default)]
struct Held {
    process: Option<Arc<Process>>,
    cut: bool,
}

impl Control {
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
