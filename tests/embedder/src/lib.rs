//! A program written against the first release, which uses each item of its reference. Types are
//! spelt out, and what was exhaustive is built and matched in full.
//!
//! Never change it to suit the crates. If it no longer compiles or passes, neither do their users.
#![cfg(test)]

mod backends;
mod engine;
mod lang;
mod plugin_api;
mod problem;
mod traits;

/// `y = x + offset`, on ten values.
const MODEL: &str = "\
offset = Param(10)
x = Input(10)
y = Output(10)
y.set_to((x + offset) % 10)
";

/// Only the offset 3 fits.
const DATA: &str = r#"[{"x": 0, "y": 3}, {"x": 9, "y": 2}]"#;

/// No offset fits.
const IMPOSSIBLE: &str = r#"[{"x": 0, "y": 3}, {"x": 1, "y": 5}]"#;
