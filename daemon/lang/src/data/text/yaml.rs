//! YAML: the spelling and the place of its scalars. Only `text` knows serde_yaml.

use std::fmt::{self, Write};
use std::ops::Range;

use serde::Deserializer;
use serde::de::{DeserializeSeed, IgnoredAny, MapAccess, SeqAccess, Visitor};

use super::node::Node;
use super::respell::{Respell, Speller};

pub fn read(text: &str) -> Result<Node, serde_yaml::Error> {
    let mut root: Node = serde_yaml::from_str(text)?;
    let is_literal = |node: &Node| matches!(node, Node::Literal(_)) || is_padded_number(node);
    if root.has(&is_literal)
        || ["0x", "0o", "0b", "+", "-0"]
            .iter()
            .any(|s| text.contains(s))
    {
        Respell(&mut root, Yaml(text)).deserialize(serde_yaml::Deserializer::from_str(text))?;
    }
    Ok(root)
}

/// serde_yaml takes `017` for text, with or without quotes.
fn is_padded_number(node: &Node) -> bool {
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    matches!(node, Node::Text(text) if text.starts_with('0') && is_digits(text))
}

#[derive(Clone, Copy)]
struct Yaml<'a>(&'a str);

impl<'de> Speller<'de> for Yaml<'de> {
    fn spell<D: Deserializer<'de>>(self, node: &mut Node, scalar: D) -> Result<(), D::Error> {
        let (text, is_bare) = scalar.deserialize_str(self)?;
        match node {
            Node::Literal(literal) => literal.text = text,
            Node::Int(value) if value.to_string() != text => {
                *node = Node::literal(text, Some(*value));
            }
            _ if is_bare && is_padded_number(node) => *node = Node::literal(text, None),
            _ => {}
        }
        Ok(())
    }
}

/// Gives a scalar's text, and whether it stands in the file without quotes.
impl<'de> Visitor<'de> for Yaml<'de> {
    type Value = (String, bool);

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a scalar")
    }

    fn visit_str<E>(self, text: &str) -> Result<Self::Value, E> {
        let start = text.as_ptr().addr().checked_sub(self.0.as_ptr().addr());
        let before = start.and_then(|start| self.0.get(..start));
        let is_bare = before.is_some_and(|before| !before.ends_with(['"', '\'']));
        Ok((text.into(), is_bare))
    }
}

/// A tree written out again, which lets serde_yaml read any type from one whose merges are done.
#[derive(Default)]
pub struct Rewritten {
    pub text: String,
    /// Where each value starts, with its depth and the last step of its path.
    starts: Vec<(usize, usize, String)>,
}

impl Rewritten {
    pub fn new(root: &Node) -> Self {
        let mut rewritten = Self::default();
        rewritten.write(root, 0);
        rewritten
    }

    /// The path of the value at this byte.
    pub fn path(&self, at: usize) -> Vec<&str> {
        let mut path = Vec::new();
        for (_, depth, step) in self.starts.iter().take_while(|(start, ..)| *start <= at) {
            path.truncate(*depth);
            path.push(step.as_str());
        }
        path
    }

    fn write(&mut self, node: &Node, depth: usize) {
        match node {
            Node::Null => self.text.push('~'),
            Node::Int(value) => self.text += &value.to_string(),
            Node::Literal(literal) => self.text += &literal.text,
            Node::Text(text) => self.quote(text),
            Node::List(items) => {
                self.text.push('[');
                for (at, item) in items.iter().enumerate() {
                    self.starts.push((self.text.len(), depth, at.to_string()));
                    self.write(item, depth + 1);
                    self.text.push(',');
                }
                self.text.push(']');
            }
            Node::Map(entries) => {
                self.text.push('{');
                for (key, value) in entries {
                    self.starts.push((self.text.len(), depth, key.clone()));
                    self.quote(key);
                    self.text += ": ";
                    // Only a value that is left out is also an empty map or list.
                    if *value != Node::Null {
                        self.write(value, depth + 1);
                    }
                    self.text.push(',');
                }
                self.text.push('}');
            }
        }
    }

    fn quote(&mut self, text: &str) {
        self.text.push('"');
        for c in text.chars() {
            if c.is_ascii_alphanumeric() {
                self.text.push(c);
            } else {
                let _ = write!(self.text, "\\U{:08x}", u32::from(c));
            }
        }
        self.text.push('"');
    }
}

pub fn locate(text: &str, path: &[&str]) -> Option<Range<usize>> {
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
