//! JSON and JSON lines, with the comments and trailing commas that people add.

use std::borrow::Cow;
use std::cell::Cell;
use std::collections::BTreeMap;
use std::ops::Range;

use serde::de::{DeserializeSeed, IgnoredAny};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

use super::node::{Node, Reader};
use super::respell::{Respell, Speller};

/// Reads one value, or a list of the values that follow each other if the first is a map.
pub fn read(text: &str) -> serde_json::Result<Node> {
    let (mut json, count) = (serde_json::Deserializer::from_str(text), Cell::new(0));
    let mut values = vec![Reader(&count).deserialize(&mut json)?];
    while let Err(error) = json.end() {
        if !matches!(values[0], Node::Map(_)) {
            return Err(error);
        }
        values.push(Reader(&count).deserialize(&mut json)?);
    }
    let is_float = |node: &Node| matches!(node, Node::Literal(it) if it.text.is_empty());
    if values.iter().any(|value| value.has(&is_float)) {
        let mut json = serde_json::Deserializer::from_str(text);
        for value in &mut values {
            Respell(value, Json).deserialize(&mut json)?;
        }
    }
    Ok(<[Node; 1]>::try_from(values).map_or_else(Node::List, |[only]| only))
}

/// Whether [`read`] would find no mistake in the syntax.
pub fn is_valid(text: &str) -> bool {
    let mut values = serde_json::Deserializer::from_str(text).into_iter::<IgnoredAny>();
    let may_be_lines = text.trim_start().starts_with('{');
    matches!(values.next(), Some(Ok(_))) && values.all(|value| may_be_lines && value.is_ok())
}

#[derive(Clone, Copy)]
struct Json;

impl<'de> Speller<'de> for Json {
    fn spell<D: Deserializer<'de>>(self, node: &mut Node, scalar: D) -> Result<(), D::Error> {
        let written = <&RawValue>::deserialize(scalar)?;
        if let Node::Literal(literal) = node {
            literal.text = written.get().into();
        }
        Ok(())
    }
}

/// `text` with spaces for its comments and trailing commas, so that all else stays in its place.
pub fn relax(text: Cow<'_, str>) -> Cow<'_, str> {
    let bytes = text.as_bytes();
    let mut blanks = Vec::new();
    let (mut at, mut depth, mut last, mut comma) = (0, 0usize, b',', None);
    while let Some(&byte) = bytes.get(at) {
        if let Some(length) = comment_length(&text, at) {
            if length == 0 {
                break;
            }
            blanks.push(at..at + length);
            at += length;
            continue;
        }
        if !byte.is_ascii_whitespace() {
            let before = comma.take();
            match byte {
                b'"' => at = closing_quote(bytes, at),
                b'[' | b'{' => depth += 1,
                b']' | b'}' => {
                    depth = depth.saturating_sub(1);
                    blanks.extend(before);
                }
                b',' if depth == 0 && last == b'}' => blanks.push(at..at + 1),
                b',' if !b"[{,".contains(&last) => comma = Some(at..at + 1),
                _ => {}
            }
            last = byte;
        }
        at += 1;
    }
    blank(text, blanks)
}

/// `text` with a space for each byte in these ranges, but for line breaks.
pub fn blank(text: Cow<'_, str>, ranges: Vec<Range<usize>>) -> Cow<'_, str> {
    if ranges.is_empty() {
        return text;
    }
    let mut bytes = text.into_owned().into_bytes();
    for at in ranges.into_iter().flatten() {
        if bytes[at] != b'\n' {
            bytes[at] = b' ';
        }
    }
    String::from_utf8_lossy(&bytes).into_owned().into()
}

/// The length of the comment that starts here: 0 if it is never closed.
fn comment_length(text: &str, at: usize) -> Option<usize> {
    match text.as_bytes()[at..] {
        [b'#', ..] | [b'/', b'/', ..] => Some(text[at..].find('\n').unwrap_or(text.len() - at)),
        [b'/', b'*', ..] => Some(text[at + 2..].find("*/").map_or(0, |length| length + 4)),
        _ => None,
    }
}

fn closing_quote(bytes: &[u8], opening: usize) -> usize {
    let mut at = opening + 1;
    while let Some(&byte) = bytes.get(at).filter(|&&byte| byte != b'"') {
        at += if byte == b'\\' { 2 } else { 1 };
    }
    at
}

pub fn locate(text: &str, mut path: &[&str]) -> Option<Range<usize>> {
    let values = serde_json::Deserializer::from_str(text).into_iter::<&RawValue>();
    let values: Vec<&RawValue> = values.map_while(Result::ok).collect();
    let mut value = values.first()?.get();
    if let ([_, _, ..], [line, rest @ ..]) = (&values[..], path) {
        (value, path) = (values.get(line.parse::<usize>().ok()?)?.get(), rest);
    }
    for step in path {
        let inner: &RawValue = if value.starts_with('[') {
            serde_json::from_str::<Vec<_>>(value)
                .ok()?
                .get(step.parse::<usize>().ok()?)
                .copied()?
        } else {
            serde_json::from_str::<BTreeMap<String, _>>(value)
                .ok()?
                .remove(*step)?
        };
        value = inner.get();
    }
    let start = value.as_ptr().addr() - text.as_ptr().addr();
    Some(start..start + value.len())
}
