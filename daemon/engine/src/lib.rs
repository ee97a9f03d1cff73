//! The library behind `terpd`: it compiles a TerpreT task, races backends on it, and returns the
//! first program that the verifier passes on every training example.
//!
//! It installs no signal handler or logger, and prints nothing.
//!
//! ```
//! use terpd_engine::{Engine, Input, Status};
//!
//! let model = "
//! offset = Param(10)
//! x = Input(10)
//! y = Output(10)
//!
//! @Runtime([10, 10], 10)
//! def add(a, b):
//!     return (a + b) % 10
//!
//! y.set_to(add(x, offset))
//! ";
//! let input = Input::text(model).data_text("[{x: 1, y: 4}, {x: 9, y: 2}]");
//! let engine = Engine::new().register(terpd_sat::Sat);
//! let report = engine.solve(input).backend("sat").run();
//!
//! assert_eq!(report.status, Status::Solved);
//! assert_eq!(report.params.unwrap().get("offset").unwrap().values, [Some(3)]);
//! ```

// In the order in which a task passes through them. Each imports only from those after it.
mod engine;

mod watch;

mod solve;

mod questions;

mod race;

mod portfolio;

mod backend;

// What all of those stand on.
mod input;
mod report;
mod system;

pub use backend::control::while_suspended;
pub use backend::plugin::open_plugin;
pub use backend::worker::supervisor::run_worker;
pub use engine::Engine;
pub use input::config::Config;
#[doc(hidden)]
pub use input::discovery;
pub use input::files::Input;
pub use input::settings::{BackendOption, Settings};
pub use input::tolerance::Tolerance;
pub use portfolio::listing::BackendInfo;
pub use report::answers::{
    Ambiguity, Blame, Core, Disagreement, FailedExample, Minimum, Near, NearestMiss, Programs,
    cell_names,
};
pub use report::backend::{BackendOutcome, BackendReport};
pub use report::checked::{Checked, Counterexample};
pub use report::event::Event;
pub use report::result::{Report, Score, Seconds, Status, Stopped};
pub use report::specification::{Cost, Outliers, Proof, ProofMethod, Standing};
pub use solve::builder::Solve;
pub use solve::prove::Prove;
pub use system::cancel::Cancel;
pub use system::linux::signals::{end_with_parent, is_ignored};
pub use terpd_lang::{
    Cells, Diagnostic, Failure, Grid, Language, Run, Severity, Task, Value, Values,
};
pub use terpd_plugin_api as plugin_api;
pub use watch::builder::Watch;
pub use watch::event::WatchEvent;
#[doc(hidden)]
pub use watch::{follower::Follower, stored};
