//! What the `terpd` binary shares with the Python package, so that both print the same text.
//!
//! None of it is a stable API. To embed terpd, use `terpd-engine`.

#[doc(hidden)]
pub mod exit;
#[doc(hidden)]
pub mod render;
