//! Seeded random models for property tests, and CPython as a second opinion on what they mean.

mod cells;
pub mod cpython;
mod grammar;
mod python;
mod specified;
mod words;

pub use cells::task;
pub use python::program;
pub use specified::{RARE, specified_task};
pub use words::words_task;
