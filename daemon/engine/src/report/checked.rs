//! The result of proving a given program.

use serde::Serialize;
use terpd_lang::{Diagnostic, Values};

use super::backend::BackendReport;
use super::result::Stopped;
use super::specification::Proof;

/// An input that breaks a program.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Counterexample {
    /// Shaped as in a data file.
    pub inputs: Values,
    /// The fault or the `ensure` that fails, with its line in the model.
    #[serde(flatten)]
    pub diagnostic: Diagnostic,
}

/// Whether a given program is right on every input. At most one of `proof`, `counterexample` and
/// `stopped` is set, and none only if `diagnostics` has an error.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Checked {
    /// It is.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub proof: Option<Proof>,
    /// It is not.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub counterexample: Option<Counterexample>,
    /// Why neither is known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stopped: Option<Stopped>,
    /// What became of the backends, if any was asked.
    pub backends: Vec<BackendReport>,
    /// Errors and warnings.
    pub diagnostics: Vec<Diagnostic>,
}
