//! Lowers a model to a view of the Problem, by running it on symbols.
//!
//! Whatever depends only on constants is computed as Python would. Whatever depends on a cell is
//! part of a circuit. Paths are run one after the other and merged where they join, so the circuit
//! grows with the steps times the state, and not with the number of paths.
//!
//! Each layer knows only those before it: [`circuit`], [`values`], [`store`], [`builtins`], [`walk`].

mod budget;
mod builtins;
mod circuit;
mod request;
mod specification;
mod stop;
mod store;
mod values;
mod views;
mod walk;

pub use self::request::{GivenVars, Leniency, Request, Role, Roles};
pub use self::specification::{Objective, Specification};
pub use self::views::{Lowered, gates, graph, lenient, survey, words};
