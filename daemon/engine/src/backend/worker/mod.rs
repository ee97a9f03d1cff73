//! Running a backend in a child process, so that its faults cost that backend alone.
//!
//! `terpd worker` is two processes. The *supervisor* runs no plugin code: it enforces the memory
//! limit, passes pauses on, and ends everything below it once its stdin closes. Its child loads one
//! backend and answers requests over stdin and stdout.

pub mod handle;
pub mod launch;
mod launcher;
pub mod process;
pub mod protocol;
mod serve;
pub mod supervisor;
