//! Picks the definitions of `runtime.py` that a file needs.

use std::collections::BTreeSet;

const TEXT: &str = include_str!("runtime.py");

/// The name and the text of each definition that these globals need, in the order of the file.
pub fn definitions(globals: &BTreeSet<&'static str>) -> Vec<(&'static str, &'static str)> {
    let all = Vec::from_iter(
        TEXT.split("\n\n\n")
            .skip(1)
            .map(|text| (words(text).nth(1).unwrap_or_default(), text.trim_end())),
    );
    let mut needed = globals.clone();
    loop {
        let found = Vec::from_iter(
            all.iter()
                .copied()
                .filter(|(name, _)| needed.contains(name)),
        );
        let known = needed.len();
        needed.extend(found.iter().flat_map(|(_, text)| globals_in(text)));
        if needed.len() == known {
            return found;
        }
    }
}

/// The names that no variable of the module may hide from the code or from these definitions.
pub fn reserved(globals: &BTreeSet<&'static str>) -> Vec<String> {
    let definitions = definitions(globals);
    let named = definitions
        .iter()
        .flat_map(|&(name, text)| globals_in(text).chain([name]));
    named
        .chain(globals.iter().filter_map(|name| name.split('.').next()))
        .map(String::from)
        .collect()
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    let words = text.split(|it: char| !it.is_alphanumeric() && it != '_');
    words.filter(|word| !word.is_empty())
}

/// What a definition calls, and the classes that it names.
fn globals_in(text: &str) -> impl Iterator<Item = &str> {
    const CLASSES: [&str; 8] = [
        "Array", "Cell", "int", "list", "range", "slice", "str", "tuple",
    ];
    let lines = text
        .lines()
        .filter(|line| !line.trim_start().starts_with(['"', 'd']));
    let called = lines.clone().flat_map(|line| {
        let before = line.match_indices('(').map(|(at, _)| &line[..at]);
        let chains = before.filter_map(|it| {
            it.rsplit(|it: char| !it.is_alphanumeric() && !"._".contains(it))
                .next()
        });
        chains.filter(|chain| !chain.is_empty() && !chain.contains('.'))
    });
    called.chain(lines.flat_map(words).filter(|word| CLASSES.contains(word)))
}
