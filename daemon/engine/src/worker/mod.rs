//! Running a backend in a child process, so that its faults cost that backend alone.
//!
//! `terpd worker` is two processes. The *supervisor* runs no plugin code: it enforces the memory
//! limit, and ends everything below it once its stdin closes. Its child loads one backend and
//! answers requests over stdin and stdout.

mod handle;
mod launch;
mod process;
pub(crate) mod protocol;
mod serve;
mod supervisor;
pub(crate) mod tree;

pub(crate) use handle::Worker;
pub(crate) use launch::{Launch, Spares, fork_worker};
pub(crate) use process::Process;
pub use supervisor::run_worker;
