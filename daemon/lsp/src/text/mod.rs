//! How the protocol names files, and places in them.

pub mod lines;
pub mod uri;
