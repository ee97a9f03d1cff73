//! Typed options: a backend declares each once, and help, checking and defaults follow from that.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::Error;

/// The declaration of one option.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct OptionSpec {
    /// The `KEY` of `--option BACKEND.KEY=VALUE`.
    pub name: String,
    /// The values that it takes.
    pub kind: OptionKind,
    /// Its value unless one is given.
    pub default: OptionValue,
    /// One line on what it does.
    pub help: String,
    /// Other names for it.
    #[serde(default)]
    pub aliases: Vec<String>,
}

/// The type of an option. Ranges include both ends.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum OptionKind {
    /// `true` or `false`.
    Flag,
    /// An integer from the first bound to the second.
    Integer(i64, i64),
    /// A number from the first bound to the second.
    Number(f64, f64),
    /// One of these words.
    Choice(Vec<String>),
    /// Any text.
    Text,
}

/// The value of an option.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum OptionValue {
    /// Of [`OptionKind::Flag`].
    Flag(bool),
    /// Of [`OptionKind::Integer`].
    Integer(i64),
    /// Of [`OptionKind::Number`].
    Number(f64),
    /// Of [`OptionKind::Choice`] or [`OptionKind::Text`].
    Text(String),
}

impl OptionSpec {
    /// An option that is true or false.
    pub fn flag(name: &str, default: bool, help: &str) -> Self {
        Self::new(name, OptionKind::Flag, OptionValue::Flag(default), help)
    }

    /// An integer within `range`.
    pub fn integer(
        name: &str,
        default: i64,
        range: std::ops::RangeInclusive<i64>,
        help: &str,
    ) -> Self {
        let kind = OptionKind::Integer(*range.start(), *range.end());
        Self::new(name, kind, OptionValue::Integer(default), help)
    }

    /// A number within `range`.
    pub fn number(
        name: &str,
        default: f64,
        range: std::ops::RangeInclusive<f64>,
        help: &str,
    ) -> Self {
        let kind = OptionKind::Number(*range.start(), *range.end());
        Self::new(name, kind, OptionValue::Number(default), help)
    }

    /// One of `choices`.
    pub fn choice(name: &str, default: &str, choices: &[&str], help: &str) -> Self {
        let kind = OptionKind::Choice(choices.iter().map(ToString::to_string).collect());
        Self::new(name, kind, OptionValue::Text(default.into()), help)
    }

    /// Any text.
    pub fn text(name: &str, default: &str, help: &str) -> Self {
        Self::new(
            name,
            OptionKind::Text,
            OptionValue::Text(default.into()),
            help,
        )
    }

    /// Accepts the option under another name too.
    #[must_use]
    pub fn alias(mut self, name: &str) -> Self {
        self.aliases.push(name.into());
        self
    }

    fn new(name: &str, kind: OptionKind, default: OptionValue, help: &str) -> Self {
        Self {
            name: name.into(),
            kind,
            default,
            help: help.into(),
            aliases: Vec::new(),
        }
    }
}

impl OptionKind {
    fn parse(&self, text: &str) -> Option<OptionValue> {
        match self {
            Self::Flag => match text.to_ascii_lowercase().as_str() {
                "true" | "1" => Some(OptionValue::Flag(true)),
                "false" | "0" => Some(OptionValue::Flag(false)),
                _ => None,
            },
            Self::Integer(low, high) => {
                let value = text.parse().ok()?;
                (*low..=*high)
                    .contains(&value)
                    .then_some(OptionValue::Integer(value))
            }
            Self::Number(low, high) => {
                let value = text.parse().ok()?;
                (*low..=*high)
                    .contains(&value)
                    .then_some(OptionValue::Number(value))
            }
            Self::Choice(choices) => choices
                .iter()
                .find(|choice| *choice == text)
                .cloned()
                .map(OptionValue::Text),
            Self::Text => Some(OptionValue::Text(text.into())),
        }
    }
}

impl fmt::Display for OptionKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Flag => write!(f, "true or false"),
            Self::Integer(low, i64::MAX) => write!(f, "an integer of at least {low}"),
            Self::Integer(low, high) => write!(f, "an integer from {low} to {high}"),
            &Self::Number(low, high) => {
                let [from, to] = [low, high].map(OptionValue::Number);
                if high >= f64::MAX {
                    write!(f, "a number of at least {from}")
                } else {
                    write!(f, "a number from {from} to {to}")
                }
            }
            Self::Choice(choices) => write!(f, "one of {}", choices.join(", ")),
            Self::Text => write!(f, "text"),
        }
    }
}

impl fmt::Display for OptionValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Flag(value) => value.fmt(f),
            Self::Integer(value) => value.fmt(f),
            Self::Number(value) if *value != 0.0 && value.abs() < 1e-6 => write!(f, "{value:e}"),
            Self::Number(value) => value.fmt(f),
            Self::Text(value) => value.fmt(f),
        }
    }
}

/// A checked value for each option of a backend.
///
/// The getters fail only if the backend asks for an option that it did not declare with that type.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Options {
    #[serde(default)]
    values: BTreeMap<String, OptionValue>,
    #[serde(default)]
    given: Vec<String>,
}

impl Options {
    /// Checks `(name, text)` pairs against `specs`, and fills in defaults. A later pair wins.
    pub fn resolve<'a>(
        specs: &[OptionSpec],
        given: impl IntoIterator<Item = (&'a str, &'a str)>,
    ) -> Result<Self, Error> {
        let values = specs
            .iter()
            .map(|spec| (spec.name.clone(), spec.default.clone()))
            .collect();
        let mut options = Self {
            values,
            given: Vec::new(),
        };
        for (name, text) in given {
            let named =
                |spec: &&OptionSpec| spec.name == name || spec.aliases.iter().any(|a| a == name);
            let Some(spec) = specs.iter().find(named) else {
                let names: Vec<&str> = specs.iter().map(|spec| spec.name.as_str()).collect();
                let known = if names.is_empty() {
                    "none".into()
                } else {
                    names.join(", ")
                };
                return Err(Error::BadOption(format!(
                    "unknown option `{name}`; it takes {known}"
                )));
            };
            let value = spec.kind.parse(text).ok_or_else(|| {
                Error::BadOption(format!(
                    "option `{name}` must be {}, not `{text}`",
                    spec.kind
                ))
            })?;
            options.values.insert(spec.name.clone(), value);
            options.given.push(spec.name.clone());
        }
        Ok(options)
    }

    /// Whether the user set this option, rather than leaving it at its default.
    pub fn is_given(&self, name: &str) -> bool {
        self.given.iter().any(|given| given == name)
    }

    /// The value of a flag.
    pub fn flag(&self, name: &str) -> Result<bool, Error> {
        match self.values.get(name) {
            Some(OptionValue::Flag(value)) => Ok(*value),
            _ => Err(undeclared("flag", name)),
        }
    }

    /// The value of an integer option.
    pub fn integer(&self, name: &str) -> Result<i64, Error> {
        match self.values.get(name) {
            Some(OptionValue::Integer(value)) => Ok(*value),
            _ => Err(undeclared("integer", name)),
        }
    }

    /// The value of a number option.
    pub fn number(&self, name: &str) -> Result<f64, Error> {
        match self.values.get(name) {
            Some(OptionValue::Number(value)) => Ok(*value),
            _ => Err(undeclared("number", name)),
        }
    }

    /// The value of a text or choice option.
    pub fn text(&self, name: &str) -> Result<&str, Error> {
        match self.values.get(name) {
            Some(OptionValue::Text(value)) => Ok(value),
            _ => Err(undeclared("text", name)),
        }
    }
}

fn undeclared(kind: &str, name: &str) -> Error {
    Error::failed(format!("the backend declares no {kind} option `{name}`"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn specs() -> [OptionSpec; 1] {
        [OptionSpec::number("rate", 0.5, 0.0..=1.0, "").alias("fRate")]
    }

    #[test]
    fn an_alias_sets_the_option() {
        let options = Options::resolve(&specs(), [("fRate", "1")]).unwrap();
        assert_eq!(options.number("rate"), Ok(1.0));
        assert!(options.is_given("rate"));
    }

    #[test]
    fn a_value_out_of_range_is_refused_with_the_range() {
        let error = Options::resolve(&specs(), [("rate", "NaN")]).unwrap_err();
        assert_eq!(
            error.to_string(),
            "option `rate` must be a number from 0 to 1, not `NaN`"
        );
    }
}
