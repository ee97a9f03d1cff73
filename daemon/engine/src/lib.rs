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

mod answers;
mod attempt;
mod cancel;
mod catalog;
mod config;
mod connection;
#[doc(hidden)]
pub mod discovery;
mod engine;
mod errand;
mod event;
mod export;
mod input;
mod pace;
mod race;
mod report;
mod session;
mod settings;
mod solve;
mod watch;
mod worker;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use answers::{
    Ambiguity, Core, Disagreement, FailedExample, Minimum, Near, NearestMiss, Programs,
};
pub use cancel::Cancel;
pub use catalog::BackendInfo;
pub use config::Config;
pub use engine::Engine;
pub use event::Event;
pub use input::Input;
pub use report::{BackendOutcome, BackendReport, Report, Score, Seconds, Status, Stopped};
pub use settings::{BackendOption, Settings};
pub use solve::Solve;
pub use terpd_lang::{Cells, Diagnostic, Failure, Grid, Run, Severity, Task};
pub use terpd_plugin_api as plugin_api;
pub use watch::{Watch, WatchEvent};
pub use worker::run_worker;

/// Locks a mutex whose data stays sound even if a backend panicked while it was held.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
