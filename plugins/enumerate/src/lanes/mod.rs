//! Runs a circuit on many programs at once, one in each lane of a register.

pub(crate) mod compile;
pub(crate) mod kernel;
pub(crate) mod lane;
pub(crate) mod machine;
mod tables;
pub(crate) mod tape;
