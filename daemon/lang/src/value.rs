//! The exact values of cells: any integer of a domain, strings, and arrays of any length.

use std::fmt;
use std::sync::Arc;

use serde::de::{self, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// What a cell holds, or an array of cells.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Value {
    /// No value: a cell that is not set, or an output that may be anything.
    #[default]
    Unset,
    /// An integer, from -2**63 to 2**64 - 1.
    Int(i128),
    /// A string of the cell's domain.
    Text(Arc<str>),
    /// An array, or a row of one. A ragged one has its real length.
    List(Vec<Value>),
}

/// The values of several arrays, by name, in the order of their declarations.
///
/// As JSON it is a map from names to numbers, strings, `null` and nested lists of them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Values(pub(crate) Vec<(Arc<str>, Value)>);

impl Value {
    /// The cell or the row at `index`, if there is one.
    pub fn get(&self, index: &[u32]) -> Option<&Value> {
        index.iter().try_fold(self, |value, &at| match value {
            Value::List(items) => items.get(at as usize),
            _ => None,
        })
    }

    /// The string that it is, if it is one.
    pub fn as_text(&self) -> Option<&str> {
        match self {
            Value::Text(text) => Some(text),
            _ => None,
        }
    }

    /// The integer that it is, if it is one and fits a `T`.
    pub fn to_int<T: TryFrom<i128>>(&self) -> Option<T> {
        match self {
            Value::Int(value) => T::try_from(*value).ok(),
            _ => None,
        }
    }
}

/// As Python would write it.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Unset => f.write_str("None"),
            Value::Int(value) => write!(f, "{value}"),
            Value::Text(text) => write!(f, "{text:?}"),
            Value::List(items) => {
                let items = Vec::from_iter(items.iter().map(Value::to_string));
                write!(f, "[{}]", items.join(", "))
            }
        }
    }
}

/// As [`fmt::Display`], with `0x` before each integer, which gets at least the width in digits.
impl fmt::LowerHex for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = f.width().unwrap_or(0);
        match self {
            Value::Int(value) => {
                let sign = if *value < 0 { "-" } else { "" };
                write!(f, "{sign}0x{:0digits$x}", value.unsigned_abs())
            }
            Value::List(items) => {
                let items = Vec::from_iter(items.iter().map(|item| format!("{item:digits$x}")));
                write!(f, "[{}]", items.join(", "))
            }
            _ => write!(f, "{self}"),
        }
    }
}

impl Values {
    /// The cell or the array with this name.
    pub fn get(&self, name: &str) -> Option<&Value> {
        self.iter()
            .find_map(|(known, value)| (known == name).then_some(value))
    }

    /// Each name with its value.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.0.iter().map(|(name, value)| (&**name, value))
    }
}

impl<N: Into<Arc<str>>> FromIterator<(N, Value)> for Values {
    fn from_iter<I: IntoIterator<Item = (N, Value)>>(values: I) -> Self {
        let values = values.into_iter();
        Self(values.map(|(name, value)| (name.into(), value)).collect())
    }
}

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Value::Unset => serializer.serialize_none(),
            // Not every format has 128-bit integers.
            Value::Int(value) => match (self.to_int(), self.to_int()) {
                (Some(unsigned), _) => serializer.serialize_u64(unsigned),
                (_, Some(signed)) => serializer.serialize_i64(signed),
                _ => serializer.serialize_i128(*value),
            },
            Value::Text(text) => serializer.serialize_str(text),
            Value::List(items) => serializer.collect_seq(items),
        }
    }
}

impl Serialize for Values {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.iter())
    }
}

impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(ValueReader)
    }
}

impl<'de> Deserialize<'de> for Values {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(ValuesReader)
    }
}

struct ValueReader;

impl<'de> Visitor<'de> for ValueReader {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a 64-bit integer, a string, null or a list")
    }

    fn visit_unit<E: de::Error>(self) -> Result<Value, E> {
        Ok(Value::Unset)
    }

    fn visit_none<E: de::Error>(self) -> Result<Value, E> {
        Ok(Value::Unset)
    }

    fn visit_bool<E: de::Error>(self, value: bool) -> Result<Value, E> {
        Ok(Value::Int(value.into()))
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<Value, E> {
        Ok(Value::Int(value.into()))
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> Result<Value, E> {
        Ok(Value::Int(value.into()))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Value, E> {
        Ok(Value::Text(text.into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Value, A::Error> {
        let items = std::iter::from_fn(|| items.next_element().transpose());
        items.collect::<Result<_, _>>().map(Value::List)
    }
}

struct ValuesReader;

impl<'de> Visitor<'de> for ValuesReader {
    type Value = Values;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a map from names to values")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Values, A::Error> {
        std::iter::from_fn(|| map.next_entry::<String, Value>().transpose()).collect()
    }
}
