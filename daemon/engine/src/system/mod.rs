//! Threads and the operating system. Nothing here knows of tasks or backends.

pub mod cancel;
pub mod linux;
pub mod lock;
pub mod stamp;
pub mod suspension;
pub mod threads;
