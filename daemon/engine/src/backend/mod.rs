//! One backend: opening it, handing it a Problem, and pausing or ending it, on a thread or in a
//! worker.

pub mod call;
pub mod checkpoint;
pub mod connection;
pub mod control;
mod executable;
pub mod fault;
pub mod location;
pub mod plugin;
pub mod views;
pub mod worker;
