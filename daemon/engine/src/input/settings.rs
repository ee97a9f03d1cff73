//! What a caller may set for one search. It overrides the config.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::time::Duration;

use super::tolerance::Tolerance;

/// The search flags of the command line. Start from the default and set fields.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// Race these backends alone, rather than the config's portfolio.
    pub backends: Vec<String>,
    /// The time limit, compiling included. [`Duration::MAX`] is none.
    pub timeout: Option<Duration>,
    /// The number of busy cores.
    pub jobs: Option<NonZeroUsize>,
    /// Where random choices start.
    pub seed: Option<u64>,
    /// Options of backends.
    pub options: Vec<BackendOption>,
    /// Hyperparameters, over those in the task's files.
    pub hypers: BTreeMap<String, i64>,
    /// The batch to search on. The others are held out.
    pub train_batch: Option<String>,
    /// The memory that each worker may use, in MB. 0 is no limit.
    pub memory_mb: Option<u64>,
    /// Whether to fill in [`Report::peak_memory_mb`](crate::Report::peak_memory_mb).
    pub measure_memory: bool,
    /// Whether to send the events that only a picture of the search needs: who holds the cores,
    /// marginals, and in a watch, which tasks wait.
    pub detailed_events: bool,
    /// Look for this many [`Programs`](crate::Programs) that differ in cells that matter.
    pub solutions: Option<NonZeroUsize>,
    /// Solve at the [`Minimum`](crate::Minimum) of this hyperparameter.
    pub minimize: Option<String>,
    /// Look for a [`Core`](crate::Core) if there is no program, and for an
    /// [`Ambiguity`](crate::Ambiguity) if there is one.
    pub explain: bool,
    /// Let a program fail this many training examples, and find one that fails the fewest.
    pub tolerate: Option<Tolerance>,
}

/// `BACKEND.KEY=VALUE`, which is also how it parses and displays.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BackendOption {
    pub(crate) backend: String,
    pub(crate) key: String,
    pub(crate) value: String,
}

impl BackendOption {
    /// Sets `key` for the backends with this name or label.
    pub fn new(backend: impl Into<String>, key: impl Into<String>, value: impl ToString) -> Self {
        Self {
            backend: backend.into(),
            key: key.into(),
            value: value.to_string(),
        }
    }
}

impl std::str::FromStr for BackendOption {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parts = text.split_once('=').and_then(|(name, value)| {
            let (backend, key) = name.split_once('.')?;
            (!backend.is_empty() && !key.is_empty()).then(|| Self::new(backend, key, value))
        });
        parts.ok_or_else(|| "expected BACKEND.KEY=VALUE".into())
    }
}

impl std::fmt::Display for BackendOption {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}.{}={}", self.backend, self.key, self.value)
    }
}
