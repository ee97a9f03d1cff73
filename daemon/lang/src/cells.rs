//! The arrays that a model declares, and values for their cells.

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::data::Node;
use crate::domain::Domain;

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
}

/// Values for the cells of one array.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Grid {
    /// The array's name.
    pub name: String,
    /// The length of each dimension.
    pub shape: Vec<u32>,
    /// In row-major order; `None` where a cell has no value.
    pub values: Vec<Option<u32>>,
}

/// Values for several arrays. As JSON it is a map from names to nested lists.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Cells(pub Vec<Grid>);

impl Cells {
    /// The array with this name.
    pub fn get(&self, name: &str) -> Option<&Grid> {
        self.0.iter().find(|grid| grid.name == name)
    }
}

impl Grid {
    /// The value of the cell at `index`, if there is such a cell and it has one.
    pub fn get(&self, index: &[u32]) -> Option<u32> {
        *self.values.get(offset(&self.shape, index)?)?
    }

    pub(crate) fn unset(array: &Array) -> Self {
        let values = vec![None; array.sizes.len()];
        Self {
            name: array.name.clone(),
            shape: array.shape.clone(),
            values,
        }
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

struct Nested<'a>(&'a [u32], &'a [Option<u32>]);

impl Serialize for Nested<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Some((&length, inner)) = self.0.split_first() else {
            return self.1.first().copied().flatten().serialize(serializer);
        };
        let stride = self.1.len() / length.max(1) as usize;
        let rows = (0..length as usize).map(|row| Nested(inner, &self.1[row * stride..][..stride]));
        serializer.collect_seq(rows)
    }
}

impl Serialize for Cells {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let grids = self
            .0
            .iter()
            .map(|grid| (&grid.name, Nested(&grid.shape, &grid.values)));
        serializer.collect_map(grids)
    }
}

impl<'de> Deserialize<'de> for Cells {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Node::Map(entries) = Node::deserialize(deserializer)? else {
            return Err(D::Error::custom("expected a map from names to values"));
        };
        let grid = |(name, node): (String, Node)| {
            let lists = std::iter::successors(node.as_list(), |list| list.first()?.as_list());
            let shape: Vec<u32> = lists.map(|list| list.len() as u32).collect();
            let mut values = Vec::new();
            match flatten(&node, &shape, &mut values) {
                Some(()) => Ok(Grid {
                    name,
                    shape,
                    values,
                }),
                None => Err(D::Error::custom(format!(
                    "`{name}` is not an array of integers"
                ))),
            }
        };
        entries
            .into_iter()
            .map(grid)
            .collect::<Result<_, _>>()
            .map(Cells)
    }
}

fn flatten(node: &Node, shape: &[u32], values: &mut Vec<Option<u32>>) -> Option<()> {
    match (node, shape) {
        (Node::Null, []) => values.push(None),
        (Node::Int(value), []) => values.push(Some(u32::try_from(*value).ok()?)),
        (Node::List(items), [length, inner @ ..]) if items.len() == *length as usize => {
            items
                .iter()
                .try_for_each(|item| flatten(item, inner, values))?;
        }
        _ => return None,
    }
    Some(())
}
