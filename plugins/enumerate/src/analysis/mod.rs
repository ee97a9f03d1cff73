//! What can be proved of each bit of each node, from the circuit's structure alone.

pub(crate) mod affinity;
mod form;
mod polynomial;
pub(crate) mod support;
pub(crate) mod unknowns;
