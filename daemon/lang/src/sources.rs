//! The texts of a task, and which of them is which.

use crate::data::is_data;
use crate::source::Source;
use crate::syntax;

/// The texts of a task.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Sources {
    /// The model.
    pub model: Source,
    /// Its hyperparameters, in JSON or YAML.
    pub hypers: Option<Source>,
    /// The examples, in JSON, JSON lines, YAML, CSV or TSV, or a snippet if its name ends in `.py`.
    pub data: Option<Source>,
}

impl Sources {
    /// A model with its hypers and its data, which are told apart by their content.
    pub fn new(model: Source, first: Option<Source>, second: Option<Source>) -> Self {
        let is_data = |source| is_data(source, &model);
        let swapped = match (&first, &second) {
            (Some(first), None) => is_data(first),
            (None, Some(second)) => !is_data(second),
            (Some(first), Some(second)) => !is_data(second) && is_data(first),
            (None, None) => false,
        };
        let (hypers, data) = if swapped {
            (second, first)
        } else {
            (first, second)
        };
        Self {
            model,
            hypers,
            data,
        }
    }

    /// The files that the model imports, and those that it looks for in vain. This only parses,
    /// and also serves a model that does not compile.
    pub fn imports(&self) -> Vec<std::path::PathBuf> {
        syntax::imports(&self.model, self.snippet())
    }

    pub(crate) fn snippet(&self) -> Option<&Source> {
        self.data.as_ref().filter(|data| data.has_extension("py"))
    }
}
