//! The TerpreT language: compiles a model, hyperparameters and examples to a
//! [`Problem`](terpd_plugin_api::Problem), and verifies programs by running the model itself.
//!
//! ```
//! use terpd_lang::{Settings, Source, Sources, compile};
//! use terpd_plugin_api::Program;
//!
//! let model = "x = Input(8); y = Output(8); k = Param(8); y.set_to((x + k) % 8)";
//! let data = Source::new("data", r#"[{"x": 6, "y": 1}]"#);
//! let sources = Sources::new(Source::new("model", model), Some(data), None);
//! let task = compile(&sources, &Settings::default()).unwrap();
//!
//! let three = task.params(&Program(vec![3])).unwrap();
//! assert!(task.verify(&three, 0, 0).is_ok());
//! ```

mod cells;
mod compile;
mod data;
mod diagnostic;
mod domain;
mod emit;
mod error;
mod examples;
mod layout;
mod limits;
mod lower;
mod outline;
mod reading;
mod settings;
mod source;
mod sources;
mod syntax;
mod task;
mod template;
mod unsaved;
mod value;
mod verify;

pub use cells::{Array, Cells, Grid, Kind};
pub use compile::compile;
#[doc(hidden)]
pub use data::Sheet;
pub use diagnostic::{Diagnostic, Severity, nearest, printable};
pub use domain::Domain;
pub use emit::Language;
pub use error::CompileError;
pub use lower::Leniency;
#[doc(hidden)]
pub use lower::{Objective, Specification};
#[doc(hidden)]
pub use outline::Outline;
pub use settings::Settings;
pub use source::Source;
#[doc(hidden)]
pub use source::Unsaved;
pub use sources::Sources;
#[doc(hidden)]
pub use syntax::{Declared, Mention, Mentions, Referent};
pub use task::{Batch, Run, Size, Task};
pub use value::{Value, Values};
#[doc(hidden)]
pub use verify::Ending;
pub use verify::{Failure, Mismatch, Miss};
#[doc(hidden)]
pub use verify::{Step, StepKind};
