//! Watching a folder, and solving its tasks again whenever their files change.
//!
//! File events only say that something changed. What did is found by scanning the tree and
//! comparing contents, so the way in which an editor saves does not matter.

pub mod builder;
mod contents;
mod daemon;
pub mod event;
pub mod follower;
mod notifier;
mod setup;
mod store;
pub mod stored;
mod tracked;
mod trail;
mod turns;
