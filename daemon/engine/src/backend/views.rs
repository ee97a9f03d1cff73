//! The Problem of a race. Each view of it is built when first needed, and encoded only once.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use terpd_lang::{CompileError, Settings, Task};
use terpd_plugin_api::{Example, Gates, Graph, Problem, Program, View};

use super::connection::Connection;
use super::fault::Fault;
use super::worker::protocol::{Order, frame};

/// What the backends of a race are asked.
pub(crate) struct Views {
    /// With the words view.
    pub problem: Arc<Problem>,
    /// A program that the Problem admits and that may be near a solution.
    pub start: Option<Program>,
    pub wants_marginals: bool,
    /// What the other views are built from, unless the Problem is derived.
    task: Option<Arc<Task>>,
    words: Built,
    graph: Built,
    gates: Built,
    withdrawn: Arc<AtomicBool>,
}

/// One view, for backends on threads and for those in workers.
#[derive(Default)]
struct Built {
    problem: OnceLock<Result<Arc<Problem>, Fault>>,
    frame: OnceLock<Result<Vec<u8>, Fault>>,
}

impl Views {
    /// A Problem that has only the words view, from which the others are made if need be.
    pub fn new(problem: Arc<Problem>) -> Self {
        Self {
            problem,
            start: None,
            wants_marginals: false,
            task: None,
            words: Built::default(),
            graph: Built::default(),
            gates: Built::default(),
            withdrawn: Arc::default(),
        }
    }

    /// The task's own Problem, in any view.
    pub fn of_task(task: &Arc<Task>) -> Self {
        Self {
            task: Some(Arc::clone(task)),
            ..Self::new(Arc::clone(task.words()))
        }
    }

    /// The same Problem with further examples.
    pub fn extended(&self, examples: Vec<Example>, start: Option<Program>) -> Self {
        let mut problem = Problem::clone(&self.problem);
        problem.examples.extend(examples);
        Self {
            start,
            wants_marginals: self.wants_marginals,
            ..Self::new(Arc::new(problem))
        }
    }

    /// Whether the Problem is derived from a task's own.
    pub fn is_derived(&self) -> bool {
        self.task.is_none()
    }

    /// Gets the view that a backend needs to it, and returns the Problem to put in its job.
    ///
    /// Building a view may take long, so this is for the backend's own thread.
    pub fn deliver(&self, to: &Connection) -> Result<Arc<Problem>, Fault> {
        let (built, build): (_, fn(&Self) -> _) = match to.description.view {
            View::Words => (&self.words, |views| Ok(Arc::clone(&views.problem))),
            View::Gates => (&self.gates, Self::build_gates),
            _ => (&self.graph, Self::build_graph),
        };
        let Some(worker) = to.worker() else {
            return built.problem.get_or_init(|| build(self)).clone();
        };
        let encode = || Ok(frame(&Order::Problem(build(self)?)));
        let encoded = built.frame.get_or_init(encode);
        worker.send(encoded.as_ref().map_err(Fault::clone)?);
        Ok(Arc::default())
    }

    /// Stops the building of a view that nobody waits for any more.
    pub fn withdraw(&self) {
        self.withdrawn.store(true, Ordering::Relaxed);
    }

    fn build_graph(&self) -> Result<Arc<Problem>, Fault> {
        self.build("graph", Task::graph, |problem, graph| {
            problem.graph = Some(graph);
        })
    }

    fn build_gates(&self) -> Result<Arc<Problem>, Fault> {
        self.build("gates", Task::gates, |problem, graph| {
            problem.gates = Some(Gates::from(graph));
        })
    }

    fn build(
        &self,
        view: &str,
        of_task: fn(&Task, &Settings) -> Result<Problem, CompileError>,
        put_derived: fn(&mut Problem, Graph),
    ) -> Result<Arc<Problem>, Fault> {
        let unavailable =
            |why: &str| Fault::Unavailable(format!("it needs the {view} view: {why}"));
        let Some(task) = &self.task else {
            let graph = self.problem.words().and_then(|words| words.to_graph());
            let graph = graph.map_err(|error| unavailable(&error.to_string()))?;
            let mut problem = self.problem.without_views();
            put_derived(&mut problem, graph);
            return Ok(Arc::new(problem));
        };
        let settings = Settings {
            stop: Arc::clone(&self.withdrawn),
            ..Settings::default()
        };
        match of_task(task, &settings) {
            Ok(problem) => Ok(Arc::new(problem)),
            Err(CompileError::Invalid(errors)) if !errors.is_empty() => {
                Err(unavailable(&errors[0].message))
            }
            Err(_) => Err(unavailable("building it was stopped")),
        }
    }
}
