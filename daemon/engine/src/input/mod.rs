//! What a solve is given: a task's files, the caller's settings and the config.

pub mod config;
#[doc(hidden)]
pub mod discovery;
pub mod files;
pub mod plan;
pub mod settings;
pub mod tolerance;
