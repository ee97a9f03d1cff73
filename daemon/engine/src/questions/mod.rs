//! What can be said of a task beyond its status. A question that needs a search is put to the
//! portfolio as a derived Problem, and whatever comes back goes through the verifier.

mod ambiguity;
mod blame;
pub mod cells;
mod contrast;
mod core;
pub mod dead;
pub mod derived;
pub mod follow_up;
mod logic;
pub mod nearest;
mod partial;
mod programs;
pub mod proof;
pub mod quest;
