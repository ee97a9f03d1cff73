//! The fourth layer: what Python's operators, built-in functions and methods do to values.
//!
//! Nothing here runs a statement of the model. Where a built-in takes a function, the walk calls it.

pub mod cells;
pub mod comparison;
pub mod dictionary;
pub mod functions;
pub mod indexing;
pub mod list;
pub mod methods;
mod numerals;
pub mod operand;
pub mod operators;
pub mod ordering;
pub mod slices;
mod text;
