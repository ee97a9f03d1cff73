//! What became of each backend of a race.

use serde::Serialize;

/// What became of one backend.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct BackendReport {
    /// Its label in the portfolio, which is its name unless it appears twice.
    pub name: String,
    /// How it ended.
    pub outcome: BackendOutcome,
    /// The cause, where there is more to say. It may quote a plugin, so escape it for a terminal.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub detail: Option<String>,
    /// How long it held cores.
    pub seconds: f64,
}

/// How a backend's part in a race ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum BackendOutcome {
    /// It found the program.
    Solved,
    /// It proved that there is none.
    Unsatisfiable,
    /// It had nothing left to try, or its budget ran out.
    GaveUp,
    /// The race ended while it searched.
    Cancelled,
    /// It offered wrong programs, or a proof that it cannot give.
    Rejected,
    /// It failed, died or passed the memory limit.
    Crashed,
    /// It cannot run here.
    Unavailable,
    /// The race ended before its turn.
    NotStarted,
}
