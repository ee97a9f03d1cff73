//! How a race is decided, and what is left of it afterwards.

use terpd_plugin_api::{Problem, Program};

use crate::report::backend::BackendReport;
use crate::report::result::Stopped;

/// Accepts a candidate that the Problem admits, or says what is wrong with it.
pub(crate) type Check<'a> = dyn FnMut(&Program) -> Result<(), String> + 'a;

/// How a race came out. A backend is known by its label, and there is none if the
/// check alone decided.
#[derive(Clone)]
pub(crate) enum Verdict {
    Found {
        program: Program,
        backend: Option<String>,
    },
    Impossible {
        backend: Option<String>,
    },
    Undecided(Stopped),
}

/// A race that is over.
pub(crate) struct Finish {
    pub verdict: Verdict,
    pub backends: Vec<BackendReport>,
    /// The nearest miss of each seed that reported one, with its backend.
    pub near_misses: Vec<(String, Program)>,
}

/// Why a candidate is no program of this Problem at all.
pub(super) fn malformation(problem: &Problem, program: &Program) -> Option<String> {
    let (found, expected) = (program.0.len(), problem.params.len());
    if found != expected {
        return Some(format!("wrong shape: {found} values for {expected} params"));
    }
    let mut cells = program.0.iter().zip(&problem.params);
    let (value, cell) = cells.find(|(value, cell)| **value >= cell.size)?;
    let size = cell.size;
    Some(format!(
        "{cell} is {value}, outside its domain of {size} values"
    ))
}
