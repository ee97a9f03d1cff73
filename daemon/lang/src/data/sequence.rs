//! Splits the text of a whole array into its items: `1 2 3`, `[1, 2, 3]`, `['a', 'b']`, `1 2; 3 4`.

use std::borrow::Cow;

/// The text of one item.
pub enum Item<'a> {
    /// It may be a list itself, or `null`.
    Bare(&'a str),
    Quoted(Cow<'a, str>),
}

/// What stands between the brackets around all of `text`, if there are such.
pub fn unbracketed(text: &str) -> Option<&str> {
    let inner = [('[', ']'), ('(', ')')]
        .into_iter()
        .find_map(|(open, close)| text.strip_prefix(open)?.strip_suffix(close))?;
    // In `[1] [2]` the first bracket closes too early.
    let mut depth = Depth::default();
    inner.chars().all(|c| depth.step(c) >= 0).then_some(inner)
}

/// The items of a list. The separator is the first that it has of `;`, a line break, a comma and
/// a space, so that rows can be told from cells, and strings may hold spaces.
pub fn split(text: &str, has_rows: bool) -> Vec<Item<'_>> {
    let text = text.trim();
    let mut separators = Vec::new();
    let mut depth = Depth::default();
    for (at, c) in text.char_indices() {
        let rank = match c {
            ';' => 3,
            '\n' if has_rows => 2,
            ',' => 1,
            _ => 0,
        };
        if depth.step(c) == 0 && depth.quote.is_none() && (rank > 0 || c.is_whitespace()) {
            separators.push((rank, at, c));
        }
    }
    let highest = separators.iter().map(|&(rank, ..)| rank).max();
    separators.retain(|&(rank, ..)| Some(rank) == highest);
    let mut pieces = Vec::with_capacity(separators.len() + 1);
    let mut start = 0;
    for (_, at, c) in separators {
        pieces.push(text[start..at].trim());
        start = at + c.len_utf8();
    }
    pieces.extend(Some(text[start..].trim()).filter(|last| !last.is_empty()));
    match highest {
        Some(0) => pieces.retain(|piece| !piece.is_empty()),
        // Rows on lines of their own may end in commas too.
        Some(2) => {
            pieces.retain(|piece| !piece.is_empty());
            pieces.iter_mut().for_each(|row| *row = without_comma(row));
        }
        _ => {}
    }
    pieces.into_iter().map(item).collect()
}

fn without_comma(row: &str) -> &str {
    let inner = row.strip_suffix(',');
    inner
        .filter(|it| it.ends_with([']', ')', '"', '\'']))
        .unwrap_or(row)
}

fn item(piece: &str) -> Item<'_> {
    let inner = |quote| piece.strip_prefix(quote)?.strip_suffix(quote);
    let Some(inner) = inner('"').or_else(|| inner('\'')) else {
        return Item::Bare(piece);
    };
    if !inner.contains('\\') {
        return Item::Quoted(inner.into());
    }
    // Python's escapes are JSON's, but for the quotes.
    let json = match piece.starts_with('"') {
        true => piece.to_string(),
        false => format!("\"{}\"", inner.replace("\\'", "'").replace('"', "\\\"")),
    };
    serde_json::from_str::<String>(&json).map_or(Item::Bare(piece), |it| Item::Quoted(it.into()))
}

/// How deep in brackets and quotes a text has got.
#[derive(Default)]
struct Depth {
    brackets: isize,
    quote: Option<char>,
    is_escaped: bool,
    /// A quote within a word is an apostrophe.
    is_in_word: bool,
}

impl Depth {
    fn step(&mut self, c: char) -> isize {
        match (self.quote, c) {
            (Some(_), _) if self.is_escaped => self.is_escaped = false,
            (Some(_), '\\') => self.is_escaped = true,
            (Some(quote), _) => self.quote = (c != quote).then_some(quote),
            (None, '"' | '\'') if !self.is_in_word => self.quote = Some(c),
            (None, '[' | '(') => self.brackets += 1,
            (None, ']' | ')') => self.brackets -= 1,
            _ => {}
        }
        self.is_in_word = c.is_alphanumeric();
        self.brackets
    }
}
