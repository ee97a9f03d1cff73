//! A second pass over a file, which gives the scalars of its tree their spelling.
//!
//! A deserializer tells either what a scalar is or how it is written. Strings are matched as
//! written, and `0x11` is not `17` to a cell in hex.

use std::fmt;

use serde::Deserializer;
use serde::de::{DeserializeSeed, IgnoredAny, MapAccess, SeqAccess, Visitor};

use super::node::Node;

/// One format's way of reading a scalar as written.
pub trait Speller<'de>: Copy {
    fn spell<D: Deserializer<'de>>(self, node: &mut Node, scalar: D) -> Result<(), D::Error>;
}

/// Follows the tree that the first pass read.
pub struct Respell<'a, S>(pub &'a mut Node, pub S);

impl<'de, S: Speller<'de>> DeserializeSeed<'de> for Respell<'_, S> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        match self.0 {
            Node::List(_) | Node::Map(_) => deserializer.deserialize_any(self),
            Node::Null => deserializer.deserialize_ignored_any(IgnoredAny).map(drop),
            scalar => self.1.spell(scalar, deserializer),
        }
    }
}

impl<'de, S: Speller<'de>> Visitor<'de> for Respell<'_, S> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list or a map")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut seq: A) -> Result<(), A::Error> {
        if let Node::List(items) = self.0 {
            for item in items {
                seq.next_element_seed(Respell(item, self.1))?;
            }
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        if let Node::Map(entries) = self.0 {
            for (_, value) in entries {
                map.next_key::<IgnoredAny>()?;
                map.next_value_seed(Respell(value, self.1))?;
            }
        }
        Ok(())
    }
}
