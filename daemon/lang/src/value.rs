//! The exact values of cells: any integer of a domain, strings, and arrays of any length.

use std::fmt;
use std::sync::Arc;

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
}

/// As Python would write it.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Unset => f.write_str("None"),
            Value::Int(value) => value.fmt(f),
            Value::Text(text) => write!(f, "{text:?}"),
            Value::List(items) => {
                let items = Vec::from_iter(items.iter().map(Value::to_string));
                write!(f, "[{}]", items.join(", "))
            }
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
