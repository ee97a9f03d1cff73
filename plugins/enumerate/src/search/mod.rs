//! Runs a plan, depth first.

pub(crate) mod budget;
pub(crate) mod judge;
mod matrix;
pub(crate) mod pipeline;
mod system;
