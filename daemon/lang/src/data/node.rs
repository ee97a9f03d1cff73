//! The tree of a JSON or YAML file, with integers recognised however they are spelt.

use std::cell::Cell;
use std::fmt;

use rustc_hash::FxHashSet;
use serde::de::{DeserializeSeed, Error, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

use crate::diagnostic::count;
use crate::limits;

#[derive(Clone, Debug, PartialEq)]
pub enum Node {
    Null,
    /// Also `2.0` and `true`.
    Int(i64),
    /// A fraction, or too large for an `Int`.
    Number(f64),
    Text(String),
    List(Vec<Node>),
    Map(Vec<(String, Node)>),
}

impl Node {
    pub fn as_list(&self) -> Option<&[Node]> {
        match self {
            Node::List(items) => Some(items),
            _ => None,
        }
    }

    pub fn entries(&self) -> &[(String, Node)] {
        match self {
            Node::Map(entries) => entries,
            _ => &[],
        }
    }

    pub fn get(&self, key: &str) -> Option<&Node> {
        self.entries()
            .iter()
            .find(|(name, _)| name == key)
            .map(|(_, node)| node)
    }

    /// Names may look like numbers, which YAML then reads as such.
    pub fn as_name(&self) -> Option<String> {
        match self {
            Node::Text(text) => Some(text.clone()),
            Node::Int(value) => Some(value.to_string()),
            _ => None,
        }
    }
}

/// Describes the node as what was found in place of something else.
impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Node::Null => write!(f, "null"),
            Node::Int(value) => write!(f, "{value}"),
            Node::Number(value) => write!(f, "{value:?}"),
            Node::Text(text) => write!(f, "the text \"{text:.40}\""),
            Node::List(items) => write!(f, "a list of {}", count(items.len(), "item", "items")),
            Node::Map(_) => write!(f, "a map"),
        }
    }
}

impl<'de> Deserialize<'de> for Node {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Reader(&Cell::new(0)).deserialize(deserializer)
    }
}

/// Holds the number of values read so far.
#[derive(Clone, Copy)]
struct Reader<'a>(&'a Cell<usize>);

impl<'de> DeserializeSeed<'de> for Reader<'_> {
    type Value = Node;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Node, D::Error> {
        if self.0.replace(self.0.get() + 1) > limits::DATA_VALUES {
            let message = format!("more values than the limit of {}", limits::DATA_VALUES);
            return Err(D::Error::custom(message));
        }
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Reader<'_> {
    type Value = Node;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a 64-bit integer, null, text, a list or a map")
    }

    fn visit_unit<E>(self) -> Result<Node, E> {
        Ok(Node::Null)
    }

    fn visit_none<E>(self) -> Result<Node, E> {
        Ok(Node::Null)
    }

    fn visit_bool<E>(self, value: bool) -> Result<Node, E> {
        Ok(Node::Int(value.into()))
    }

    fn visit_i64<E>(self, value: i64) -> Result<Node, E> {
        Ok(Node::Int(value))
    }

    fn visit_u64<E>(self, value: u64) -> Result<Node, E> {
        Ok(value
            .try_into()
            .map_or(Node::Number(value as f64), Node::Int))
    }

    fn visit_f64<E>(self, value: f64) -> Result<Node, E> {
        let exact = value.fract() == 0.0 && value.abs() < (1u64 << f64::MANTISSA_DIGITS) as f64;
        Ok(if exact {
            Node::Int(value as i64)
        } else {
            Node::Number(value)
        })
    }

    fn visit_str<E>(self, text: &str) -> Result<Node, E> {
        // A long text behind many aliases must not pass as one small value.
        self.0.set(self.0.get() + text.len() / size_of::<Node>());
        Ok(Node::Text(text.into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Node, A::Error> {
        let mut list = Vec::new();
        while let Some(item) = items.next_element_seed(self)? {
            list.push(item);
        }
        list.shrink_to_fit();
        Ok(Node::List(list))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Node, A::Error> {
        let (mut entries, mut merged) = (Vec::new(), Vec::new());
        while let Some((key, value)) = map.next_entry_seed(self, self)? {
            match (key.as_name(), value) {
                (Some(key), Node::Map(more)) if key == "<<" => merged.extend(more),
                (Some(key), value) => entries.push((key, value)),
                (None, _) => return Err(A::Error::custom(format!("a key cannot be {key}"))),
            }
        }
        let mut keys = FxHashSet::default();
        if let Some((key, _)) = entries.iter().find(|(key, _)| !keys.insert(key.as_str())) {
            return Err(A::Error::custom(format!(
                "`{key}` is given twice in this map"
            )));
        }
        merged.retain(|(key, _)| !keys.contains(key.as_str()));
        entries.extend(merged);
        entries.shrink_to_fit();
        Ok(Node::Map(entries))
    }
}
