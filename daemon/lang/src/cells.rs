//! The arrays that a model declares, and values for their cells.

use rustc_hash::FxHashMap;
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::domain::Domain;
use crate::value::{Value, Values};

/// The four kinds of cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Part of the unknown program.
    Param,
    /// Set once as the model runs.
    Var,
    /// Set by each example.
    Input,
    /// Set by the model and compared with each example.
    Output,
}

/// A declared name. A single cell is an array whose shape is empty.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Array {
    /// The name in the model.
    pub name: String,
    /// The kind of its cells.
    pub kind: Kind,
    /// The length of each dimension.
    pub shape: Vec<u32>,
    /// The number of values of each cell, in row-major order; `None` where none is declared, or
    /// where the number does not fit: see [`Array::domain`].
    pub sizes: Vec<Option<u32>>,
    /// The names from a `# values:` comment.
    pub value_names: Vec<String>,
    /// For each dimension, whether its rows may be shorter than `shape` says.
    pub ragged: Vec<bool>,
    /// Whether it has a `# format: hex` comment.
    pub is_hex: bool,
    /// The one domain of all its cells, or that of each, as `sizes`.
    pub(crate) domains: Vec<Option<Domain>>,
}

impl Array {
    /// The domain of the cell at this row-major position, if one is declared there.
    pub fn domain(&self, offset: usize) -> Option<&Domain> {
        match &self.domains[..] {
            [all] if offset < self.sizes.len() => all.as_ref(),
            each => each.get(offset)?.as_ref(),
        }
    }

    /// Whether the rows of any dimension may be shorter than `shape` says.
    pub fn is_ragged(&self) -> bool {
        self.ragged.contains(&true)
    }

    /// Whether each of its values is one character, so that a row can be written as a string.
    #[doc(hidden)]
    pub fn is_characters(&self) -> bool {
        let is_character = |value: Value| value.as_text().is_some_and(|it| it.chars().count() == 1);
        let has_characters = |domain: &Domain| {
            domain.is_text() && (0..).map_while(|at| domain.value(at)).all(is_character)
        };
        let mut domains = self.domains.iter().flatten().peekable();
        domains.peek().is_some() && domains.all(has_characters)
    }

    /// The digits of its largest value, if it holds integers in hex.
    #[doc(hidden)]
    pub fn hex_digits(&self) -> Option<usize> {
        let domains = self.is_hex.then_some(&self.domains)?.iter().flatten();
        let sizes = domains
            .filter_map(Domain::bounds)
            .map(|(low, high)| high.max(-low));
        Some(format!("{:x}", sizes.max()?).len())
    }

    /// One of its values as Python would write it, in hex if the model asks for that.
    #[doc(hidden)]
    pub fn show(&self, value: &Value) -> String {
        match self.hex_digits() {
            Some(digits) => format!("{value:digits$x}"),
            None => value.to_string(),
        }
    }
}

/// Values for the cells of one array.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Grid {
    /// The array's name.
    pub name: String,
    /// The length of each dimension.
    pub shape: Vec<u32>,
    /// In row-major order; `None` where a cell has no value, or one that is no `u32`.
    pub values: Vec<Option<u32>>,
}

/// Values for several arrays. As JSON it is a map from names to nested lists.
///
/// [`Values`] also holds strings, negative and wide integers, and the lengths of ragged rows.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Cells(pub Vec<Grid>);

impl Cells {
    /// The array with this name.
    pub fn get(&self, name: &str) -> Option<&Grid> {
        self.0.iter().find(|grid| grid.name == name)
    }

    /// `values` in grids that have the shapes of these arrays, or else just hold them.
    pub(crate) fn shaped(values: &Values, arrays: &[Array]) -> Self {
        let shapes: FxHashMap<&str, &Vec<u32>> =
            arrays.iter().map(|a| (&*a.name, &a.shape)).collect();
        let grid = |(name, value): (&str, &Value)| {
            let shape = shapes.get(name).map(|&shape| shape.clone());
            let shape = shape.unwrap_or_else(|| bounds(value));
            let mut values = Vec::new();
            flatten(value, &shape, &mut values);
            Grid {
                name: name.into(),
                shape,
                values,
            }
        };
        Self(values.iter().map(grid).collect())
    }
}

impl Grid {
    /// The value of the cell at `index`, if there is such a cell and it has one.
    pub fn get(&self, index: &[u32]) -> Option<u32> {
        *self.values.get(offset(&self.shape, index)?)?
    }
}

/// The row-major position of `index`, if it lies within `shape`.
pub(crate) fn offset(shape: &[u32], index: &[u32]) -> Option<usize> {
    if shape.len() != index.len() {
        return None;
    }
    let step = |at: usize, (&i, &length): (&u32, &u32)| {
        (i < length).then(|| at * length as usize + i as usize)
    };
    index.iter().zip(shape).try_fold(0, step)
}

/// The index at a row-major position.
pub(crate) fn index_at(shape: &[u32], mut offset: usize) -> Vec<u32> {
    let mut index = vec![0; shape.len()];
    for (i, &length) in index.iter_mut().zip(shape).rev() {
        *i = (offset % length as usize) as u32;
        offset /= length as usize;
    }
    index
}

/// `name[1, 2]`, or `name` alone.
pub(crate) fn label(name: &str, index: &[impl std::fmt::Debug]) -> String {
    if index.is_empty() {
        name.into()
    } else {
        format!("{name}{index:?}")
    }
}

/// Whatever is no `u32` becomes `None`, and so does the padding of ragged rows.
impl From<&Values> for Cells {
    fn from(values: &Values) -> Self {
        Self::shaped(values, &[])
    }
}

impl From<&Cells> for Values {
    fn from(cells: &Cells) -> Self {
        let grids = cells.0.iter();
        grids.map(|grid| (&*grid.name, grid.into())).collect()
    }
}

impl From<&Grid> for Value {
    fn from(grid: &Grid) -> Self {
        nest(&grid.shape, &mut grid.values.iter())
    }
}

impl Serialize for Cells {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Values::from(self).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Cells {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let values = Values::deserialize(deserializer)?;
        match values
            .iter()
            .find(|(_, value)| !fills(value, &bounds(value)))
        {
            None => Ok(Self::from(&values)),
            Some((name, _)) => Err(D::Error::custom(format!(
                "`{name}` is not an array of integers"
            ))),
        }
    }
}

/// The smallest shape that holds `value`.
fn bounds(value: &Value) -> Vec<u32> {
    fn widen(value: &Value, depth: usize, shape: &mut Vec<u32>) {
        if let Value::List(items) = value {
            shape.resize(shape.len().max(depth + 1), 0);
            shape[depth] = shape[depth].max(items.len() as u32);
            items.iter().for_each(|item| widen(item, depth + 1, shape));
        }
    }
    let mut shape = Vec::new();
    widen(value, 0, &mut shape);
    shape
}

/// Whether a grid of this shape holds `value` with nothing lost.
fn fills(value: &Value, shape: &[u32]) -> bool {
    match (value, shape) {
        (Value::List(items), [length, inner @ ..]) => {
            items.len() == *length as usize && items.iter().all(|item| fills(item, inner))
        }
        (_, []) => *value == Value::Unset || value.to_int::<u32>().is_some(),
        _ => false,
    }
}

fn flatten(value: &Value, shape: &[u32], values: &mut Vec<Option<u32>>) {
    let Some((&length, inner)) = shape.split_first() else {
        return values.push(value.to_int());
    };
    for at in 0..length {
        flatten(value.get(&[at]).unwrap_or(&Value::Unset), inner, values);
    }
}

fn nest(shape: &[u32], values: &mut std::slice::Iter<Option<u32>>) -> Value {
    match shape.split_first() {
        Some((&length, inner)) => Value::List((0..length).map(|_| nest(inner, values)).collect()),
        None => match values.next() {
            Some(&Some(value)) => Value::Int(value.into()),
            _ => Value::Unset,
        },
    }
}
