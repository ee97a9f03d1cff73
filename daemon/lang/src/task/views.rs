//! The Problem of the training batch, in each view.

use std::sync::Arc;

use terpd_plugin_api::{Graph, Problem};

use super::Task;
use crate::diagnostic::Diagnostic;
use crate::error::CompileError;
use crate::lower::{self, GivenVars, Leniency, Request};
use crate::settings::Settings;

impl Task {
    /// The Problem of the training batch, in the words view.
    pub fn words(&self) -> &Arc<Problem> {
        &self.words
    }

    /// The same Problem in the graph view, which the first call builds.
    ///
    /// A task that is too large for that view has only its words: [`Task::graph`] says why.
    pub fn problem(&self) -> &Arc<Problem> {
        let build = || self.graph(&Settings::default()).map(Arc::new);
        self.problem
            .get_or_init(|| build().unwrap_or_else(|_| self.words.clone()))
    }

    /// The same Problem in the graph view, which is built anew by each call.
    pub fn graph(&self, settings: &Settings) -> Result<Problem, CompileError> {
        let mut problem = self.words.without_views();
        problem.graph = Some(self.graph_view(settings)?);
        Ok(problem)
    }

    /// The same Problem in the gates view, which is much larger and is built anew by each call.
    pub fn gates(&self, settings: &Settings) -> Result<Problem, CompileError> {
        let mut problem = self.words.without_views();
        let own = lower::gates(self.request(settings, None), &self.templates[0].lowered)?;
        problem.gates = Some(match own {
            Some(gates) => gates,
            None => self.graph_view(settings)?.into(),
        });
        Ok(problem)
    }

    /// A Problem in the words view, over the same cells, in which some faults are none.
    #[doc(hidden)]
    pub fn lenient(&self, faults: Leniency, settings: &Settings) -> Result<Problem, CompileError> {
        let mut problem = self.words.without_views();
        let request = self.request(settings, Some(faults));
        problem.words = Some(lower::lenient(request, &self.templates[0].lowered)?);
        Ok(problem)
    }

    /// Whole tables where the model fits them, and otherwise its words split into bits.
    fn graph_view(&self, settings: &Settings) -> Result<Graph, CompileError> {
        let lowered = &self.templates[0].lowered;
        if lowered.has_terms
            && let Some(graph) = lower::graph(self.request(settings, None), lowered)?
        {
            return Ok(graph);
        }
        let split = self.words.words().and_then(|words| words.to_graph());
        split.map_err(|error| Diagnostic::error(error.to_string()).into())
    }

    fn request<'a>(&'a self, settings: &'a Settings, leniency: Option<Leniency>) -> Request<'a> {
        let template = &self.templates[0];
        Request {
            model: &self.model,
            hypers: &template.hypers,
            vars: GivenVars::Exactly(&template.roles),
            settings,
            leniency,
        }
    }
}
