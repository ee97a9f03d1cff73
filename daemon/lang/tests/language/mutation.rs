//! No damage to a model or to its data causes a panic, or sets the graph against the verifier.

use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use terpd_lang::{CompileError, Settings, Source, Sources, compile};

use crate::agreement::compare;
use crate::snapshots::cases;

const FRAGMENTS: [&str; 40] = [
    "0",
    "1",
    "-1",
    "7",
    "9223372036854775807",
    "None",
    "null",
    "[]",
    "()",
    "{}",
    "[0, 1]",
    "(",
    "]",
    ",",
    ":",
    "\n",
    "\t",
    "    ",
    "\"",
    "#",
    "\\",
    "é",
    "\u{1b}",
    "-",
    "*",
    "/",
    "%",
    "==",
    " and ",
    "not ",
    " in ",
    "range(2)",
    "Param",
    "Var",
    "Input",
    "Output",
    "return ",
    "break",
    "len",
    "#__IMPORT_OBSERVED_INPUTS__",
];

/// Words, and single other characters.
fn tokens(text: &str) -> Vec<&str> {
    let in_word = |c: char| c.is_alphanumeric() || c == '_';
    let mut tokens = Vec::new();
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let word = rest.find(|c| !in_word(c)).unwrap_or(rest.len());
        let (token, after) = rest.split_at(word.max(first.len_utf8()));
        tokens.push(token);
        rest = after;
    }
    tokens
}

fn mutate(source: &mut Source, rng: &mut SmallRng) {
    let text = source.text();
    let mut parts = match rng.random_bool(0.25) {
        true => text.split_inclusive('\n').collect(),
        false => tokens(text),
    };
    // A word in the place of a word usually still parses, and so gets further.
    let is_word = |&at: &usize| parts[at].starts_with(char::is_alphanumeric);
    let mut places: Vec<usize> = (0..parts.len()).filter(is_word).collect();
    if rng.random_bool(0.3) {
        places = (0..parts.len()).collect();
    }
    let (Some(&at), Some(&other)) = (places.choose(rng), places.choose(rng)) else {
        return;
    };
    match rng.random_range(0..10) {
        0 => drop(parts.remove(at)),
        1 => parts.insert(at, parts[other]),
        2 => parts.truncate(at),
        3 => parts.insert(at, FRAGMENTS.choose(rng).unwrap()),
        4..=6 => parts[at] = FRAGMENTS.choose(rng).unwrap(),
        _ => parts[at] = parts[other],
    }
    *source = Source::new(source.path(), parts.concat());
}

#[test]
fn mutated_tasks_compile_or_get_an_error() {
    let originals = [cases("ok"), cases("ok"), cases("err")].concat();
    let (seeds, mut compiled) = (crate::seeds(5000), 0);
    for seed in 0..seeds {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let mut sources = originals.choose(rng).unwrap().1.clone();
        if seed % 4 == 0 {
            let (model, data) = terpd_random_models::task(seed);
            sources = Sources::new(
                Source::new("model.py", model),
                None,
                Some(Source::new("data", data)),
            );
        }
        for _ in 0..rng.random_range(1..=2) {
            match (
                rng.random_range(0..6),
                &mut sources.hypers,
                &mut sources.data,
            ) {
                (0, Some(source), _) | (1, _, Some(source)) => mutate(source, rng),
                _ => mutate(&mut sources.model, rng),
            }
        }
        let name = format!("seed {seed}:\n{}\n{:?}", sources.model.text(), sources.data);
        let outcome = std::panic::catch_unwind(|| compile(&sources, &Settings::default()));
        let diagnostics = match outcome.unwrap_or_else(|_| panic!("{name}")) {
            Ok(task) => {
                if task.size().log10_programs < 3.0 {
                    compare(&task, &name);
                    compiled += 1;
                }
                task.warnings().to_vec()
            }
            Err(CompileError::Invalid(all)) if !all.is_empty() => all,
            Err(other) => panic!("{other:?}\n{name}"),
        };
        for diagnostic in diagnostics {
            assert!(!diagnostic.render(false).contains('\u{1b}'), "{name}");
        }
    }
    assert!(compiled > seeds / 20, "only {compiled} of {seeds} compiled");
}
