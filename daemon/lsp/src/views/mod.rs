//! What the editor is shown of the workspace.

pub mod diagnostics;
pub mod hints;
pub mod hover;
mod meanings;
mod wording;
