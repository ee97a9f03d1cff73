//! Finding the backends that a plan names.
//!
//! Loading a library can take longer than a whole solve, so file names are used as hints, and a
//! library is opened only when its backend is needed or nothing else has the name.

pub mod catalog;
pub mod environment;
pub mod export;
pub mod listing;
pub mod located;
pub mod matching;
