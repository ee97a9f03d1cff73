//! All that is particular to Linux. The rest of the engine needs only POSIX.

pub mod libraries;
pub mod memory;
pub mod processes;
pub mod signals;
