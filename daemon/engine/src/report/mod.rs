//! What a solve gives back. These are plain data, and their JSON is released.

pub mod answers;
pub mod backend;
pub mod checked;
pub mod event;
pub mod result;
pub mod specification;
