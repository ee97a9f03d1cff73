//! What a search takes over from the last one of its task.

use terpd_lang::Values;

/// The last program of a task whose files have changed since.
#[derive(Clone, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct Previous {
    pub backend: Option<String>,
    pub params: Option<Values>,
    /// The inputs that have broken its candidates.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub counterexamples: Vec<Values>,
}
