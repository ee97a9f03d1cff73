//! Whether one program is right on every input: by running it on some, on all, or by asking a
//! complete backend for an input that breaks it.

mod algebra;
pub mod attempt;
mod breach;
mod exhaustive;
mod lanes;
pub mod prover;
mod sampler;
mod space;
