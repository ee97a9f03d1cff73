//! Lines of C, and its literals.

use std::fmt::Write;

use crate::value::Value;

/// Statements in the body of a function.
pub struct Lines {
    /// What the names of the statuses start with.
    prefix: String,
    pub text: String,
    depth: usize,
}

impl Lines {
    pub fn new(function: &str) -> Self {
        Self {
            prefix: function.to_ascii_uppercase(),
            text: String::new(),
            depth: 0,
        }
    }

    pub fn add(&mut self, line: impl AsRef<str>) {
        _ = writeln!(
            self.text,
            "{}{}",
            "    ".repeat(self.depth + 1),
            line.as_ref()
        );
    }

    /// Starts a block, as in `for (...) {`.
    pub fn open(&mut self, head: impl AsRef<str>) {
        self.add(format!("{} {{", head.as_ref()));
        self.depth += 1;
    }

    pub fn close(&mut self) {
        self.depth -= 1;
        self.add("}");
    }

    pub fn leave_if(&mut self, test: &str, status: &str) {
        self.add(format!("if ({test})"));
        self.depth += 1;
        self.leave(status);
        self.depth -= 1;
    }

    pub fn leave(&mut self, status: &str) {
        self.add(format!("return {}_{status};", self.prefix));
    }
}

/// An unsigned constant. Masks and what is large read better in hex.
pub fn unsigned(value: u64, is_mask: bool) -> String {
    match value > 0xffff && value.count_ones() == 1 || value > 9 && is_mask {
        true => format!("0x{value:X}u"),
        false => format!("{value}u"),
    }
}

/// The constant for the value of a cell. `is_char` says that a string is one `char`.
pub fn literal(value: &Value, is_char: bool) -> String {
    match value {
        Value::Text(text) if is_char => format!("'{}'", escaped(text, '\'')),
        Value::Text(text) => format!("\"{}\"", escaped(text, '"')),
        Value::Int(number) if *number == i64::MIN.into() => "INT64_MIN".into(),
        Value::Int(number) if *number > i64::MAX.into() => format!("{number}u"),
        _ => value.to_string(),
    }
}

/// It has no trigraph, and neither starts nor ends a comment, so it may stand in one.
fn escaped(text: &str, quote: char) -> String {
    let (mut out, mut last) = (String::new(), 0);
    for byte in text.bytes() {
        let is_marker = matches!((last, byte), (b'*', b'/') | (b'/', b'*') | (b'?', b'?'));
        match char::from(byte) {
            it if it == quote || it == '\\' => out.extend(['\\', it]),
            it @ ' '..='~' if !is_marker => out.push(it),
            _ => _ = write!(out, "\\{byte:03o}"),
        }
        last = byte;
    }
    out
}

/// Items with commas between them, in lines of a readable length that start with `indent`.
pub fn filled(items: impl IntoIterator<Item = String>, indent: &str) -> String {
    let mut lines = vec![String::new()];
    for item in items {
        match lines.last_mut() {
            Some(line) if line.is_empty() || indent.len() + line.len() + item.len() < 88 => {
                *line += &format!("{item}, ")
            }
            _ => lines.push(format!("{item}, ")),
        }
    }
    lines
        .iter()
        .map(|line| format!("{indent}{}\n", line.trim_end()))
        .collect()
}

/// `[1][2]`
pub fn subscripts(index: &[impl std::fmt::Display]) -> String {
    index.iter().map(|at| format!("[{at}]")).collect()
}
