//! How a run goes wrong.

use std::fmt;

use crate::diagnostic::{Diagnostic, printable};
use crate::syntax::{Model, Span, Symbol};
use crate::value::Value;

/// Why a program does not reproduce an example.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Failure {
    /// The fault or the wrong output, with its line in the model.
    pub diagnostic: Diagnostic,
    /// The observation that was missed, if it was one and its values fit a [`Miss`].
    pub missed: Option<Miss>,
    /// The observation that was missed, whatever its values.
    pub mismatch: Option<Box<Mismatch>>,
}

/// An observation of a small number that a run missed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Miss {
    /// The cell, as in the source: `tape[3]`.
    pub cell: String,
    /// The value that it should have.
    pub expected: i64,
    /// The value that it has.
    pub found: Option<u32>,
}

/// An observation that a run missed, with exact values.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mismatch {
    /// The cell as in the source, `tape[3]`, or the row if its length is wrong.
    pub cell: String,
    /// The value that it should have.
    pub expected: Value,
    /// The value that it has.
    pub found: Value,
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&printable(&self.diagnostic.message))
    }
}

impl std::error::Error for Failure {}

pub struct Fault {
    span: Option<Span>,
    message: String,
    mismatch: Option<Box<Mismatch>>,
}

pub type Outcome<T> = Result<T, Box<Fault>>;

#[cold]
pub fn fault<T>(span: Span, message: impl Into<String>) -> Outcome<T> {
    Err(Box::new(Fault {
        span: Some(span),
        message: message.into(),
        mismatch: None,
    }))
}

impl Mismatch {
    #[cold]
    pub(super) fn raise<T>(self, span: Option<Span>, is_hex: bool) -> Outcome<T> {
        let (cell, expected) = (&self.cell, show(&self.expected, is_hex));
        let message = match &self.found {
            Value::Unset => format!("`{cell}` is never set, expected {expected}"),
            found => format!("`{cell}` is {}, expected {expected}", show(found, is_hex)),
        };
        Err(Box::new(Fault {
            span,
            message,
            mismatch: Some(Box::new(self)),
        }))
    }

    fn narrowed(&self) -> Option<Miss> {
        let found = match &self.found {
            Value::Unset => None,
            found => Some(found.to_int()?),
        };
        Some(Miss {
            cell: self.cell.clone(),
            expected: self.expected.to_int()?,
            found,
        })
    }
}

impl Fault {
    /// `loops` has the variables of the loops that were running.
    pub fn into_failure(self, model: &Model, loops: &[(Symbol, i64)]) -> Failure {
        let Self {
            span,
            mut message,
            mismatch,
        } = self;
        let values = loops
            .iter()
            .map(|&(name, value)| format!("{} = {value}", model.name(name)));
        if !loops.is_empty() {
            message += &format!(" (when {})", Vec::from_iter(values).join(", "));
        }
        let diagnostic = match span {
            Some(span) => model.point(span, Diagnostic::error(message)),
            None => Diagnostic::error(message),
        };
        let missed = mismatch.as_deref().and_then(Mismatch::narrowed);
        Failure {
            diagnostic,
            missed,
            mismatch,
        }
    }
}

/// A row of characters shows as one string.
fn show(value: &Value, is_hex: bool) -> String {
    let character = |item: &Value| match item {
        Value::Text(text) => text.parse::<char>().ok(),
        _ => None,
    };
    match value {
        Value::Int(number @ 0..) if is_hex => format!("{number:#x}"),
        Value::List(items) => match items.iter().map(character).collect::<Option<String>>() {
            Some(text) if !text.is_empty() => format!("{text:?}"),
            _ => format!(
                "[{}]",
                Vec::from_iter(items.iter().map(|item| show(item, is_hex))).join(", ")
            ),
        },
        _ => value.to_string(),
    }
}
