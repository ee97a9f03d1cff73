//! Exact integers with many values, and how they become machine words.

mod bounds;
mod emit;
mod limbs;
pub mod terms;
mod widths;

pub use self::emit::{emit, params};
