//! One task from its files to its report: read, compile, race, score, and ask further questions.

pub mod builder;
mod draft;
mod minimum;
pub mod previous;
pub mod prove;
mod score;
