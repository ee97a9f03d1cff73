//! Tests of the language, through the crate's public interface.

mod agreement;
mod cpython;
mod emit;
mod exact;
mod examples;
mod files;
mod forms;
mod functions;
mod imports;
mod limits;
mod merges;
mod mutation;
mod sizes;
mod snapshots;
mod tables;
mod wide_values;

use terpd_test_tasks::{seeds, try_task as task};
