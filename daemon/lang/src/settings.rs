//! What a caller can say about compiling, beside the texts.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

/// How to compile.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// The batch to search on, if not `train` or the only one.
    pub train_batch: Option<String>,
    /// Hyperparameters that override those of every batch.
    pub hypers: BTreeMap<String, i64>,
    /// Accept a model with inputs and no examples. Such a task can be inspected, but not solved.
    pub check_only: bool,
    /// When to give up.
    pub deadline: Option<Instant>,
    /// Give up once this is set.
    pub stop: Arc<AtomicBool>,
}

impl Settings {
    pub(crate) fn is_stopped(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
            || self
                .deadline
                .is_some_and(|deadline| Instant::now() >= deadline)
    }
}
