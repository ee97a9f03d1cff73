//! The tree of a JSON or YAML file, in which each scalar keeps its spelling.

use std::cell::Cell;
use std::fmt;

use rustc_hash::FxHashSet;
use serde::de::{DeserializeSeed, Error, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

use crate::diagnostic::count;
use crate::limits;

/// The key whose maps lend their entries to the map that it stands in.
pub const MERGE: &str = "<<";

#[derive(Clone, Debug, PartialEq)]
pub enum Node {
    Null,
    /// An integer in plain decimal digits.
    Int(i128),
    Literal(Box<Literal>),
    Text(String),
    List(Vec<Node>),
    Map(Vec<(String, Node)>),
}

/// Any other number without quotes, or a truth value: `2.0`, `0x11`, `true`.
#[derive(Clone, Debug, PartialEq)]
pub struct Literal {
    pub text: String,
    /// The integer that the format makes of it, if that is exact.
    pub value: Option<i128>,
}

impl Node {
    pub fn literal(text: impl ToString, value: Option<i128>) -> Self {
        let text = text.to_string();
        Node::Literal(Box::new(Literal { text, value }))
    }

    /// Whether this node or one within it passes `test`.
    pub fn has(&self, test: &impl Fn(&Node) -> bool) -> bool {
        test(self)
            || match self {
                Node::List(items) => items.iter().any(|item| item.has(test)),
                _ => self.entries().iter().any(|(_, node)| node.has(test)),
            }
    }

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
            Node::Literal(literal) => Some(match literal.value {
                Some(value) => value.to_string(),
                None => literal.text.clone(),
            }),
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
            Node::Literal(literal) => write!(f, "{:.40}", literal.text),
            Node::Text(text) => write!(f, "the text \"{text:.40}\""),
            Node::List(items) => write!(f, "a list of {}", count(items.len(), "item", "items")),
            Node::Map(_) => write!(f, "a map"),
        }
    }
}

/// Merge keys stay as they stand, and literals get a spelling that may not be the file's.
impl<'de> Deserialize<'de> for Node {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Reader(&Cell::new(0)).deserialize(deserializer)
    }
}

/// Holds the number of values read so far.
#[derive(Clone, Copy)]
pub struct Reader<'a>(pub &'a Cell<usize>);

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
        Ok(Node::literal(value, Some(value.into())))
    }

    fn visit_i64<E>(self, value: i64) -> Result<Node, E> {
        Ok(Node::Int(value.into()))
    }

    fn visit_u64<E>(self, value: u64) -> Result<Node, E> {
        Ok(Node::Int(value.into()))
    }

    fn visit_i128<E>(self, value: i128) -> Result<Node, E> {
        Ok(Node::Int(value))
    }

    fn visit_u128<E>(self, value: u128) -> Result<Node, E> {
        Ok(Node::literal(value, value.try_into().ok()))
    }

    fn visit_f64<E>(self, value: f64) -> Result<Node, E> {
        let exact = value.fract() == 0.0 && value.abs() < (1u64 << f64::MANTISSA_DIGITS) as f64;
        Ok(Node::literal("", exact.then_some(value as i128)))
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
        let mut entries = Vec::new();
        while let Some((key, value)) = map.next_entry_seed(self, self)? {
            let name = match key {
                Node::Text(name) => Some(name),
                _ => key.as_name().filter(|name| !name.is_empty()),
            };
            let name = name.ok_or_else(|| A::Error::custom("a key must be text or an integer"))?;
            entries.push((name, value));
        }
        let mut keys = FxHashSet::default();
        let mut own = entries.iter().filter(|(key, _)| key != MERGE);
        if let Some((key, _)) = own.find(|(key, _)| !keys.insert(key.as_str())) {
            return Err(A::Error::custom(format!(
                "`{key}` is given twice in this map"
            )));
        }
        entries.shrink_to_fit();
        Ok(Node::Map(entries))
    }
}
