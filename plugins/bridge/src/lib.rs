//! What the backends in this repository share, most of it for handing a Problem to a solver. It is
//! no part of the plugin API, and may change in any release.

mod circuit;
mod cutting;
#[cfg(feature = "process")]
mod ending;
mod monitor;
mod names;
#[cfg(feature = "process")]
mod process;
mod prospects;
mod refinement;
mod supervision;
mod word_instances;

pub use circuit::{Logic, blast};
pub use cutting::Cutting;
#[cfg(feature = "process")]
pub use ending::{Ending, failure};
pub use monitor::{Halt, Monitor};
pub use names::{label, symbol};
#[cfg(feature = "process")]
pub use process::{CommandLine, Process};
pub use refinement::{Synthesiser, refine};
pub use supervision::{Order, supervise};
pub use word_instances::{WordInstances, with_words};

/// A hash of this crate's source, for the fingerprints of the built-in backends.
pub const FINGERPRINT: &str = env!("SOURCE_FINGERPRINT");
