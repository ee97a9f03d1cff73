//! What a terpd backend needs: the [`Problem`] to solve, the [`Backend`] trait to implement, and
//! [`export_backend!`], which makes a `cdylib` of it that any terpd release can load.
//!
//! ```
//! use terpd_plugin_api::{Backend, Description, Error, Flow, Host, Job, Outcome, Program, View};
//!
//! struct Zeros;
//!
//! impl Backend for Zeros {
//!     fn describe(&self) -> Description {
//!         Description::new("zeros", "1.0.0", View::Graph)
//!     }
//!
//!     fn solve(&self, job: &Job, host: &dyn Host) -> Result<Outcome, Error> {
//!         Ok(match host.offer(&Program(vec![0; job.problem.params.len()])) {
//!             Flow::Stop => Outcome::Stopped,
//!             Flow::Continue => Outcome::GaveUp("zeros do not fit".into()),
//!         })
//!     }
//! }
//!
//! terpd_plugin_api::export_backend!(Zeros);
//! ```

pub mod abi;
mod backend;
pub mod conformance;
mod options;
mod problem;

pub use backend::{
    Backend, Description, Error, Flow, Host, Job, Marginals, Outcome, Progress, View,
};
pub use options::{OptionKind, OptionSpec, OptionValue, Options};
pub use problem::builder::GraphBuilder;
pub use problem::gates::{Arm, Gates, Origin, Statement, Variable, VariableId};
pub use problem::graph::{Graph, Node, NodeId, Op};
pub use problem::table::{Table, TableId};
pub use problem::words::builder::WordsBuilder;
pub use problem::words::operator::Operator;
pub use problem::words::{Word, WordOp, Words};
pub use problem::{Cell, Example, InputId, ParamId, Part, Problem, Program};

/// A hash of this crate's source, for the fingerprints of the built-in backends.
#[doc(hidden)]
pub const FINGERPRINT: &str = env!("SOURCE_FINGERPRINT");
