//! Reads JSON and YAML, and finds the line of a value in them. Only this module knows serde_yaml.
//!
//! Trees carry no positions, which keeps reading fast: a value is looked for again, by its path,
//! when there is something to say about it.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;

use serde::Deserializer;
use serde::de::{DeserializeOwned, DeserializeSeed, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use crate::{Diagnostic, Source, limits};

impl Source {
    /// Reads the text as JSON or YAML: by the file's extension, or else whichever it is.
    pub fn deserialize<T: DeserializeOwned>(&self) -> Result<T, Diagnostic> {
        self.limit_nesting()?;
        if self.is_json() {
            return serde_json::from_str(self.text()).map_err(|error| {
                let lines = self
                    .text()
                    .split_inclusive('\n')
                    .take(error.line().saturating_sub(1));
                let at = lines.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
                self.unreadable("JSON", &error, at)
            });
        }
        self.limit_size(limits::TEXT_BYTES)?;
        serde_yaml::from_str(self.text()).map_err(|error| {
            self.unreadable(
                "YAML",
                &error,
                error.location().map_or(0, |place| place.index()),
            )
        })
    }

    /// An error that points at the value that these keys and list positions lead to.
    pub fn error_at(&self, path: &[impl AsRef<str>], message: impl Into<String>) -> Diagnostic {
        self.point(path, Diagnostic::error(message))
    }

    pub(crate) fn point(&self, path: &[impl AsRef<str>], diagnostic: Diagnostic) -> Diagnostic {
        let path: Vec<&str> = path.iter().map(AsRef::as_ref).collect();
        let locate = if self.is_json() {
            locate_json
        } else {
            locate_yaml
        };
        match locate(self.text(), &path) {
            Some(bytes) => diagnostic.at(self, bytes),
            None => diagnostic.in_file(self.path()),
        }
    }

    fn is_json(&self) -> bool {
        self.has_extension("json") || serde_json::from_str::<IgnoredAny>(self.text()).is_ok()
    }

    fn unreadable(&self, format: &str, error: &impl ToString, at: usize) -> Diagnostic {
        if self.text().trim().is_empty() {
            return Diagnostic::error("the file is empty").in_file(self.path());
        }
        let text = error.to_string();
        let cause = text.split(" at line ").next().unwrap_or_default();
        let error =
            Diagnostic::error(format!("cannot read this {format}: {cause}")).at(self, at..at + 1);
        match likely_cause(self.text(), at, format == "JSON") {
            Some(help) => error.with_help(help),
            None => error,
        }
    }

    /// The YAML scanner takes time quadratic in the depth of brackets.
    fn limit_nesting(&self) -> Result<(), Diagnostic> {
        let mut depth = 0usize;
        let too_deep = self.text().bytes().position(|byte| {
            match byte {
                b'[' | b'{' => depth += 1,
                b']' | b'}' => depth = depth.saturating_sub(1),
                _ => {}
            }
            depth > limits::NESTING
        });
        let Some(at) = too_deep else { return Ok(()) };
        let message = format!(
            "brackets are nested deeper than the limit of {}",
            limits::NESTING
        );
        Err(Diagnostic::error(message).at(self, at..at + 1))
    }
}

/// What is behind a syntax error at this byte, if it is one of the usual things.
fn likely_cause(text: &str, at: usize, is_json: bool) -> Option<&'static str> {
    let (before, rest) = text.split_at(text.floor_char_boundary(at));
    let line = text[before.rfind('\n').map_or(0, |newline| newline + 1)..]
        .lines()
        .next()?;
    let starts = |beginnings: &[&str]| beginnings.iter().any(|word| rest.starts_with(word));
    Some(if starts(&["```"]) {
        "remove the Markdown fence around the data"
    } else if line.contains(['\u{a0}', '\u{201c}', '\u{201d}']) {
        "this line has a no-break space or a curly quote: retype it"
    } else if !is_json {
        let is_indented_by_tab = line.trim_start_matches(' ').starts_with('\t');
        is_indented_by_tab.then_some("YAML is indented with spaces, and this line has a tab")?
    } else if starts(&["//", "/*", "#"]) {
        "JSON has no comments; YAML has, and reads the same brackets"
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

fn locate_json(text: &str, path: &[&str]) -> Option<Range<usize>> {
    let mut value = text.trim();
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

fn locate_yaml(text: &str, path: &[&str]) -> Option<Range<usize>> {
    let error = Seek(path)
        .deserialize(serde_yaml::Deserializer::from_str(text))
        .err()?;
    let start = error.location()?.index();
    let length = text
        .get(start..)?
        .find([',', ']', '}', ' ', '\n'])
        .unwrap_or(1);
    Some(start..start + length)
}

/// Fails at the value that its path leads to, so that the error carries that value's position.
struct Seek<'a>(&'a [&'a str]);

impl<'de> DeserializeSeed<'de> for Seek<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Seek<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list or a map")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        if let Some((step, rest)) = self.0.split_first() {
            for _ in 0..step.parse().unwrap_or(0) {
                items.next_element::<IgnoredAny>()?;
            }
            items.next_element_seed(Seek(rest))?;
        }
        Err(serde::de::Error::custom("here"))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        if let Some((step, rest)) = self.0.split_first() {
            while let Some(key) = map.next_key::<String>()? {
                if key == *step {
                    return map.next_value_seed(Seek(rest));
                }
                map.next_value::<IgnoredAny>()?;
            }
        }
        Err(serde::de::Error::custom("here"))
    }
}
