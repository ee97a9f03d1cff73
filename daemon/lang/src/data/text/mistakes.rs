//! What to say of a text that cannot be read, or had better not be.

use crate::limits;

/// What is behind a syntax error at this byte, if it is one of the usual things.
pub fn likely_cause(text: &str, at: usize, is_json: bool) -> Option<&'static str> {
    let (before, rest) = text.split_at(text.floor_char_boundary(at));
    let line = text[before.rfind('\n').map_or(0, |newline| newline + 1)..]
        .lines()
        .next()?;
    let starts = |beginnings: &[&str]| beginnings.iter().any(|word| rest.starts_with(word));
    Some(if starts(&["```"]) {
        "remove the Markdown fence, and the text around it"
    } else if line.contains(['\u{a0}', '\u{201c}', '\u{201d}']) {
        "this line has a no-break space or a curly quote: retype it"
    } else if !is_json {
        let is_indented_by_tab = line.trim_start_matches(' ').starts_with('\t');
        is_indented_by_tab.then_some("YAML is indented with spaces, and this line has a tab")?
    } else if starts(&["NaN", "Infinity"]) {
        "values are integers, or `null` for any value"
    } else if starts(&["'", "None", "True", "False", "("]) {
        "this looks like Python's `print`: write the file with `json.dump`"
    } else if starts(&["{", "["]) && before.trim_end().ends_with(['}', ']']) {
        "put a comma between items, and all of them in one list"
    } else {
        return None;
    })
}

/// The bracket that is nested too deep, if any: the YAML scanner takes time quadratic in that.
pub fn too_deep(text: &str) -> Option<usize> {
    let (mut depth, mut quoted_until) = (0usize, 0);
    text.bytes().enumerate().position(|(at, byte)| {
        match byte {
            _ if at < quoted_until => {}
            b'[' | b'{' => depth += 1,
            b']' | b'}' => depth = depth.saturating_sub(1),
            b'"' | b'\'' if starts_value(&text[..at], depth) => {
                let rest = text[at + 1..].bytes();
                let length = rest
                    .take_while(|&next| next != byte && next != b'\n')
                    .count();
                quoted_until = at + length + 2;
            }
            _ => {}
        }
        depth > limits::NESTING
    })
}

/// Whether a quote after this text opens a string, and is not just a character of one.
fn starts_value(before: &str, depth: usize) -> bool {
    let last = before.trim_end();
    let is_spaced = last.len() < before.len();
    depth == 0
        || last.ends_with(['[', '{', ','])
        || last.ends_with("\":")
        || is_spaced && last.ends_with(':')
}
