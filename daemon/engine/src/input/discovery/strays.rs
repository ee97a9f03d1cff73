//! The files that look like data and belong to no task, and why.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use terpd_lang::Diagnostic;

use super::formats::{is_foreign, is_python, is_table, is_tree, stem};
use super::naming::{CONFIG_NAME, TaskFiles, is_model};
use super::tree::Tree;

/// How much of a JSON or YAML file is looked at.
const HEAD_BYTES: u64 = 512;

/// A warning for each such file.
pub(crate) fn strays(tree: &Tree, tasks: &BTreeMap<String, TaskFiles>) -> Vec<Diagnostic> {
    let used: BTreeSet<&PathBuf> = tasks.values().flat_map(TaskFiles::paths).collect();
    let stray = |path: &PathBuf| {
        let task = |suffix| tasks.get(&tree.name(path, suffix)?);
        let (why, help) = if used.contains(path) || is_python(path) {
            return None;
        } else if task("_data").is_some() || task("_hypers").is_some() && is_tree(path) {
            // The task has a warning or an error of its own, or the config has chosen its files.
            return None;
        } else if tree.name(path, "_hypers").is_some() {
            unused_hypers(path)
        } else if is_foreign(path) {
            tree.name(path, "_data")?;
            let why = "terpd does not read that format".into();
            (why, format!("save it as {}.csv or .json", stem(path)))
        } else if is_table(path) || looks_like_examples(path) {
            misnamed(path, tree)
        } else {
            return None;
        };
        let warning = Diagnostic::warning(format!("{} belongs to no task: {why}", path.display()));
        Some(warning.with_help(help))
    };
    let shadowed = tasks.values().filter_map(|files| files.warning.clone());
    let others = tree.files.iter().filter_map(stray);
    shadowed.chain(others).collect()
}

fn unused_hypers(path: &Path) -> (String, String) {
    if !is_tree(path) {
        let help = format!("save them as {}.json", stem(path));
        return ("hypers are JSON or YAML".into(), help);
    }
    let stem = stem(path);
    let name = stem.strip_suffix("_hypers").unwrap_or(&stem);
    (
        format!("there is no {name}_data.* beside it"),
        "without data, a task needs a model that has a Param and no Input".into(),
    )
}

fn misnamed(path: &Path, tree: &Tree) -> (String, String) {
    let own = stem(path).to_lowercase();
    let models = Vec::from_iter(tree.files.iter().filter(|file| is_model(file)));
    let names = models.iter().map(|model| stem(model));
    let fitting = names.filter(|name| own.starts_with(&name.to_lowercase()));
    let name = match (fitting.max_by_key(|name| name.len()), &models[..]) {
        (Some(name), _) => name,
        (None, [only]) => stem(only),
        (None, _) => "NAME".into(),
    };
    let extension = path.extension().unwrap_or_default().display();
    (
        "its name is not of the form NAME_data.*".into(),
        format!(
            "the data of {name}.py is called {name}_data.{extension}, or is named under `tasks` \
             in {CONFIG_NAME}"
        ),
    )
}

/// Whether a JSON or YAML file is called like examples, or begins like them.
fn looks_like_examples(path: &Path) -> bool {
    let name = stem(path).to_lowercase();
    let mut words = name.split(|letter: char| !letter.is_alphabetic());
    if words.any(|word| ["data", "examples", "train", "hypers"].contains(&word)) {
        return true;
    }
    let mut head = Vec::new();
    let read = File::open(path).and_then(|file| file.take(HEAD_BYTES).read_to_end(&mut head));
    let head = String::from_utf8_lossy(&head);
    let lines = head.lines().filter(|line| !line.starts_with(['#', '/']));
    let text = String::from_iter(lines.filter(|line| *line != "---"));
    let text = text.replace(|sign: char| sign.is_whitespace() || sign == '\u{feff}', "");
    let first_key = text.trim_start_matches(['{', '"']).split(['"', ':']).next();
    let batches = ["train", "test", "batch_name", "instances"];
    read.is_ok()
        && (text.starts_with("[{")
            || text.starts_with('-') && text.contains(':')
            || first_key.is_some_and(|key| batches.contains(&key)))
}
