//! A host that only collects what it is given.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use terpd_anneal::Anneal;
use terpd_plugin_api::{Backend, Flow, Host, Job, Outcome, Program, Progress};

/// Takes a number of programs, within a number of checkpoints.
struct Collector {
    wanted: usize,
    checkpoints: AtomicUsize,
    programs: Mutex<Vec<Program>>,
    progress: Mutex<Progress>,
}

impl Host for Collector {
    fn checkpoint(&self) -> Flow {
        let spend = |left: usize| left.checked_sub(1);
        let order = Ordering::Relaxed;
        match self.checkpoints.fetch_update(order, order, spend) {
            Ok(_) => Flow::Continue,
            Err(_) => Flow::Stop,
        }
    }

    fn progress(&self, progress: Progress) {
        *self.progress.lock().unwrap() = progress;
    }

    fn offer(&self, candidate: &Program) -> Flow {
        let mut programs = self.programs.lock().unwrap();
        programs.push(candidate.clone());
        if programs.len() < self.wanted {
            Flow::Continue
        } else {
            Flow::Stop
        }
    }
}

pub fn search(job: &Job, wanted: usize, checkpoints: usize) -> (Vec<Program>, Progress) {
    let host = Collector {
        wanted,
        checkpoints: checkpoints.into(),
        programs: Mutex::default(),
        progress: Mutex::default(),
    };
    assert_eq!(Anneal.solve(job, &host), Ok(Outcome::Stopped));
    let programs = host.programs.into_inner().unwrap();
    (programs, host.progress.into_inner().unwrap())
}
