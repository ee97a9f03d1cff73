//! The Problem of a race. Each view of it is built when first needed, and encoded only once.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use terpd_lang::{CompileError, Task};
use terpd_plugin_api::{Gates, Problem, Program, View};

use super::connection::Connection;
use super::fault::Fault;
use super::worker::protocol::{Order, frame};

/// What the backends of a race are asked.
pub(crate) struct Views {
    /// With the graph view.
    pub problem: Arc<Problem>,
    /// A program that the Problem admits and that may be near a solution.
    pub start: Option<Program>,
    /// What the gates view can be built from.
    task: Option<Arc<Task>>,
    gates: OnceLock<Result<Arc<Problem>, Fault>>,
    graph_frame: OnceLock<Vec<u8>>,
    gates_frame: OnceLock<Result<Vec<u8>, Fault>>,
    withdrawn: Arc<AtomicBool>,
}

impl Views {
    /// A Problem that has only the graph view, from which gates are made if need be.
    pub fn new(problem: Arc<Problem>) -> Self {
        Self {
            problem,
            start: None,
            task: None,
            gates: OnceLock::new(),
            graph_frame: OnceLock::new(),
            gates_frame: OnceLock::new(),
            withdrawn: Arc::default(),
        }
    }

    /// The task's own Problem, in either view.
    pub fn of_task(task: &Arc<Task>) -> Self {
        Self {
            task: Some(Arc::clone(task)),
            ..Self::new(Arc::clone(task.problem()))
        }
    }

    /// Whether the Problem is derived from a task's own.
    pub fn is_derived(&self) -> bool {
        self.task.is_none()
    }

    /// Gets the view that a backend needs to it, and returns the Problem to put in its job.
    pub fn deliver(&self, to: &Connection) -> Result<Arc<Problem>, Fault> {
        let encode = |problem| frame(&Order::Problem(problem));
        match (to.description.view, to.worker()) {
            (View::Gates, None) => return self.gates.get_or_init(|| self.build_gates()).clone(),
            (_, None) => return Ok(Arc::clone(&self.problem)),
            (View::Gates, Some(worker)) => {
                let build = || self.build_gates().map(encode);
                let built = self.gates_frame.get_or_init(build);
                worker.send(built.as_ref().map_err(Fault::clone)?);
            }
            (_, Some(worker)) => {
                let build = || encode(Arc::clone(&self.problem));
                worker.send(self.graph_frame.get_or_init(build));
            }
        }
        Ok(Arc::default())
    }

    /// Stops the building of a view that nobody waits for any more.
    pub fn withdraw(&self) {
        self.withdrawn.store(true, Ordering::Relaxed);
    }

    fn build_gates(&self) -> Result<Arc<Problem>, Fault> {
        let unavailable = |why: &str| Fault::Unavailable(format!("it needs the gates view: {why}"));
        let Some(task) = &self.task else {
            let mut problem = Problem::clone(&self.problem);
            problem.gates = problem.graph.take().map(Gates::from);
            return Ok(Arc::new(problem));
        };
        let settings = terpd_lang::Settings {
            stop: Arc::clone(&self.withdrawn),
            ..terpd_lang::Settings::default()
        };
        match task.gates(&settings) {
            Ok(problem) => Ok(Arc::new(problem)),
            Err(CompileError::Invalid(errors)) if !errors.is_empty() => {
                Err(unavailable(&errors[0].message))
            }
            Err(_) => Err(unavailable("building it was stopped")),
        }
    }
}
