//! Tests of the language, through the crate's public interface.

mod agreement;
mod files;
mod functions;
mod limits;
mod mutation;
mod snapshots;
mod wide_values;

use terpd_lang::{CompileError, Settings, Source, Sources, Task, compile};

fn task(model: &str, data: &str) -> Result<Task, CompileError> {
    let sources = Sources::new(
        Source::new("model.py", model),
        Some(Source::new("data.json", data)),
        None,
    );
    compile(&sources, &Settings::default())
}

/// How many seeds a property test tries: `usual`, unless `TERPD_TEST_SEEDS` says otherwise.
fn seeds(usual: u64) -> u64 {
    std::env::var("TERPD_TEST_SEEDS").map_or(usual, |seeds| seeds.parse().unwrap())
}
