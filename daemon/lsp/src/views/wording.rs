//! Cells, values and tasks in words. None of it holds a control character.

use terpd_lang::{Value, printable};

use crate::job::cell::Cell;
use crate::workspace::results::Age;

/// `Input, shape [3, :8], each 0 to 9`
pub fn declaration(cell: &Cell) -> String {
    let length = |&(length, is_ragged)| format!("{}{length}", if is_ragged { ":" } else { "" });
    let lengths = Vec::from_iter(cell.shape.iter().map(length)).join(", ");
    let mut domains = cell.domains.clone();
    if let Some(last) = domains.get_mut(Cell::MOST_DOMAINS - 1) {
        *last = "...".into();
    }
    let holds = match (&cell.shape[..], &domains[..]) {
        (_, []) => format!("shape [{lengths}], no cells"),
        ([], [domain, ..]) => domain.clone(),
        (_, [domain]) => format!("shape [{lengths}], each {domain}"),
        _ => format!("shape [{lengths}], by cell {}", domains.join("; ")),
    };
    let names = Vec::from_iter(cell.labels.iter().map(|(_, name)| &**name));
    let names = (!names.is_empty()).then(|| format!(" ({})", names.join(", ")));
    let text = format!("{}, {holds}{}", cell.kind, names.unwrap_or_default());
    cut(&text, 400)
}

/// As a listing has it, in about `room` characters. A number is never cut short.
pub fn value(value: &Value, cell: Option<&Cell>, room: usize) -> String {
    let mut text = String::new();
    write(value, cell, room, &mut text);
    text
}

fn write(value: &Value, cell: Option<&Cell>, room: usize, text: &mut String) {
    let Value::List(items) = value else {
        let label = cell.and_then(|cell| cell.labels.iter().find(|(own, _)| own == value));
        let word = match (label, cell.and_then(|cell| cell.hex_digits)) {
            (Some((_, name)), _) => name.clone(),
            (None, Some(digits)) => format!("{value:digits$x}"),
            (None, None) => value.to_string(),
        };
        return text.push_str(&cut(&word, room));
    };
    text.push('[');
    for (at, item) in items.iter().enumerate() {
        text.push_str(if at > 0 { ", " } else { "" });
        if text.chars().count() >= room {
            text.push('…');
            break;
        }
        write(item, cell, room, text);
    }
    text.push(']');
}

fn cut(text: &str, room: usize) -> String {
    let text = printable(text);
    match text.char_indices().nth(room) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.into(),
    }
}

pub fn age(age: Age) -> Option<&'static str> {
    match age {
        Age::Current => None,
        Age::Older => Some("older text"),
        Age::Refuted => Some("older text; no program fits now"),
    }
}

/// `a, b, c and 4 more`, each by the last part of its name.
pub fn tasks(names: &[&str]) -> String {
    const SHOWN: usize = 3;
    let short = |name: &&str| printable(name.rsplit('/').next().unwrap_or(name)).into_owned();
    let first = Vec::from_iter(names.iter().take(SHOWN).map(short)).join(", ");
    match names.len().saturating_sub(SHOWN) {
        0 => first,
        more => format!("{first} and {more} more"),
    }
}
