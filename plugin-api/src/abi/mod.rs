//! What lies under [`Backend`](crate::Backend): a few frozen types, and messages that may grow.
//!
//! A plugin author needs nothing from here. A host needs [`load`], and [`message`] to talk to
//! workers.

#[doc(hidden)]
pub mod export;
mod frozen;
mod loader;
pub mod message;

pub use loader::{LoadError, load};
