//! The methods of strings.

use std::rc::Rc;
use std::sync::Arc;

use super::failure::{Outcome, fault};
use super::lists::no_such_method;
use super::machine::{Machine, check_length};
use super::value::Value;
use crate::syntax::{Method, Span};

impl Machine<'_> {
    /// The string that `value` is or holds.
    pub fn text(&self, value: &Value, span: Span) -> Outcome<Rc<Arc<str>>> {
        match self.loaded(value, span)? {
            Value::Text(text) => Ok(text),
            other => fault(span, format!("expected a string, found {other}")),
        }
    }

    pub fn text_method(
        &mut self,
        method: Method,
        text: &str,
        arguments: &[Value],
        span: Span,
    ) -> Outcome<Value> {
        self.spend(text.len() / 16, span)?;
        let result = match (method, arguments) {
            (_, [] | [Value::None]) if method == Method::Split => {
                let words = text.split(is_space).filter(|word| !word.is_empty());
                return self.list(words.map(Value::text).collect(), span);
            }
            (Method::Split, [separator]) => {
                let separator = self.text(separator, span)?;
                if separator.is_empty() {
                    return fault(span, "the separator is empty");
                }
                return self.list(text.split(&**separator).map(Value::text).collect(), span);
            }
            (Method::Count, [part]) => {
                return Ok(text.matches(&**self.text(part, span)?).count().into());
            }
            (Method::Find | Method::Index, [part]) => {
                return match text.find(&**self.text(part, span)?) {
                    Some(at) => Ok(text[..at].chars().count().into()),
                    None if method == Method::Find => Ok(Value::Int(-1)),
                    None => fault(span, "the value is not in the string"),
                };
            }
            (Method::Startswith | Method::Endswith, [parts]) => {
                for part in parts.as_tuple().unwrap_or(arguments) {
                    let part = &**self.text(part, span)?;
                    if if method == Method::Startswith {
                        text.starts_with(part)
                    } else {
                        text.ends_with(part)
                    } {
                        return Ok(true.into());
                    }
                }
                return Ok(false.into());
            }
            (Method::Strip | Method::Lstrip | Method::Rstrip, _) => {
                let given = arguments
                    .first()
                    .filter(|given| !matches!(given, Value::None));
                let given = given.map(|given| self.text(given, span)).transpose()?;
                let goes = |c: char| {
                    given
                        .as_ref()
                        .map_or_else(|| is_space(c), |given| given.contains(c))
                };
                match method {
                    Method::Lstrip => text.trim_start_matches(goes).into(),
                    Method::Rstrip => text.trim_end_matches(goes).into(),
                    _ => text.trim_matches(goes).to_owned(),
                }
            }
            (Method::Join, [items]) => {
                let mut joined = String::new();
                for (at, item) in self.items(items, span)?.iter().enumerate() {
                    joined += if at > 0 { text } else { "" };
                    joined += &self.text(item, span)?;
                    check_length(joined.len() / 4, span)?;
                }
                joined
            }
            (Method::Replace, [old, new]) => {
                let (old, new) = (self.text(old, span)?, self.text(new, span)?);
                check_length(text.matches(&**old).count() * new.len() / 4, span)?;
                text.replace(&**old, &new)
            }
            (Method::Zfill, [width]) => {
                let zeros = (self.saturated(width, span)?.max(0) as usize)
                    .saturating_sub(text.chars().count());
                check_length(zeros, span)?;
                let (sign, digits) = text.split_at(text.starts_with(['+', '-']).into());
                [sign, &"0".repeat(zeros), digits].concat()
            }
            _ if let Some(truth) = classify(method, text) => return Ok(truth.into()),
            _ if let Some(recased) = recase(method, text) => recased,
            _ => return no_such_method("a string", method, span),
        };
        self.string(&result, span)
    }
}

/// Python also counts the four separators of ASCII.
fn is_space(character: char) -> bool {
    character.is_whitespace() || ('\x1c'..='\x1f').contains(&character)
}

fn classify(method: Method, text: &str) -> Option<bool> {
    let all = |test: fn(char) -> bool| !text.is_empty() && text.chars().all(test);
    let has = |test: fn(char) -> bool| text.chars().any(test);
    Some(match method {
        Method::Isalnum => all(char::is_alphanumeric),
        Method::Isalpha => all(char::is_alphabetic),
        Method::Isdigit => all(char::is_numeric),
        Method::Isspace => all(is_space),
        Method::Islower => has(char::is_lowercase) && !has(char::is_uppercase),
        Method::Isupper => has(char::is_uppercase) && !has(char::is_lowercase),
        _ => return None,
    })
}

/// A character whose other case takes several stays as it is.
fn recase(method: Method, text: &str) -> Option<String> {
    let is_raised: fn(Option<char>, char) -> bool = match method {
        Method::Upper => |_, _| true,
        Method::Lower => |_, _| false,
        Method::Swapcase => |_, c| c.is_lowercase(),
        Method::Capitalize => |before, _| before.is_none(),
        Method::Title => |before, _| !before.is_some_and(|c| c.is_lowercase() || c.is_uppercase()),
        _ => return None,
    };
    let mut before = None;
    let convert = |c: char| {
        let converted = match is_raised(before.replace(c), c) {
            true => c.to_uppercase().to_string(),
            false => c.to_lowercase().to_string(),
        };
        converted.parse().unwrap_or(c)
    };
    Some(text.chars().map(convert).collect())
}
