//! What users of the first release rely on. `files/` holds their tasks and configs, with the results
//! that it stored and the output that it gave. Never change those to suit a later terpd.

mod commands;
mod plugin;
mod stored;

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::sandbox::{Sandbox, repository};

fn file(path: &str) -> PathBuf {
    repository("tests/end-to-end/first_release/files").join(path)
}

fn read_json(path: &str) -> Value {
    serde_json::from_slice(&fs::read(file(path)).unwrap()).unwrap()
}

/// With the tasks in `w`, their results in `w/.terpd`, the `configs`, and plugins in `old`.
fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    for (from, to) in [("w", "w"), ("stored", "w/.terpd"), ("configs", "configs")] {
        copy(&file(from), &sandbox.path(to));
    }
    sandbox.install("frozen", "old/libfrozen.so");
    sandbox.install("misbehaving", "old/libterpd_honest_plugin.so");
    sandbox
}

fn copy(from: &Path, to: &Path) {
    if from.is_file() {
        fs::copy(from, to).unwrap();
        return;
    }
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().flatten() {
        copy(&entry.path(), &to.join(entry.file_name()));
    }
}
