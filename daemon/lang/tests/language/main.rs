//! Tests of the language, through the crate's public interface.

mod agreement;
mod files;
mod functions;
mod limits;
mod mutation;
mod snapshots;
mod wide_values;

use terpd_test_tasks::{seeds, try_task as task};
