//! The language server behind `terpd lsp`. None of it is a stable API.
//!
//! The server holds the editor's texts and answers from what it knows. Whatever may take long is a
//! job, in a process of its own.

// Each imports only from those after it.
mod server;

mod views;

mod workspace;

mod job;

mod text;

pub use job::do_job;
pub use server::{Ending, serve};
