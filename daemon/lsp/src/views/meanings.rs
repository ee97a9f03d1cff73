//! What the language's own names mean.

/// On each line a signature, ` -- `, and a meaning in Markdown.
const MEANINGS: &str = include_str!("meanings.txt");

/// The signature and the meaning of `len`, of the method `.append`, or of `math.gcd`.
pub fn of(name: &str) -> Option<(&'static str, &'static str)> {
    let mut entries = MEANINGS.lines().filter_map(|line| line.split_once(" -- "));
    entries.find(|(signature, _)| signature.trim_start_matches('@').split('(').next() == Some(name))
}
