//! The Problem: one template with symbolic inputs, and a table of examples.

use std::fmt;
use std::ops::Range;

use serde::{Deserialize, Serialize};

macro_rules! index_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(serde::Serialize, serde::Deserialize)]
        #[serde(transparent)]
        pub struct $name(pub u32);

        impl $name {
            /// The position in the list that this indexes.
            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

pub(crate) mod builder;
mod fold;
pub(crate) mod gates;
pub(crate) mod graph;
mod simplify;
pub(crate) mod table;
pub(crate) mod words;

index_type! {
    /// A position in [`Problem::params`] and in a [`Program`].
    ParamId
}

index_type! {
    /// A position in [`Problem::inputs`] and in [`Example::inputs`].
    InputId
}

/// Find a value for every param such that the template reproduces every example.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Problem {
    /// The unknowns. Params that are pinned, or have fewer than two values, are not among them.
    pub params: Vec<Cell>,
    /// The cells that each example sets.
    pub inputs: Vec<Cell>,
    /// The cells that an example may observe.
    pub outputs: Vec<Cell>,
    /// At least one: a model that holds its own observations has a single empty example.
    pub examples: Vec<Example>,
    /// The template, for a backend that asks for [`View::Graph`](crate::View::Graph).
    #[serde(default)]
    pub graph: Option<graph::Graph>,
    /// The template, for a backend that asks for [`View::Gates`](crate::View::Gates).
    #[serde(default)]
    pub gates: Option<gates::Gates>,
    /// The template, for a backend that asks for [`View::Words`](crate::View::Words).
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub words: Option<words::Words>,
}

impl Problem {
    /// A Problem with no view of its template yet.
    pub fn new(
        params: Vec<Cell>,
        inputs: Vec<Cell>,
        outputs: Vec<Cell>,
        examples: Vec<Example>,
    ) -> Self {
        Self {
            params,
            inputs,
            outputs,
            examples,
            graph: None,
            gates: None,
            words: None,
        }
    }

    /// The graph view, or an error if this Problem came without it.
    pub fn graph(&self) -> Result<&graph::Graph, crate::Error> {
        self.graph
            .as_ref()
            .ok_or_else(|| crate::Error::failed("the Problem has no graph view"))
    }

    /// The gates view, or an error if this Problem came without it.
    pub fn gates(&self) -> Result<&gates::Gates, crate::Error> {
        self.gates
            .as_ref()
            .ok_or_else(|| crate::Error::failed("the Problem has no gates view"))
    }

    /// The words view, or an error if this Problem came without it.
    pub fn words(&self) -> Result<&words::Words, crate::Error> {
        self.words
            .as_ref()
            .ok_or_else(|| crate::Error::failed("the Problem has no words view"))
    }

    /// The same cells and examples, with no view of the template.
    #[must_use]
    pub fn without_views(&self) -> Self {
        Self::new(
            self.params.clone(),
            self.inputs.clone(),
            self.outputs.clone(),
            self.examples.clone(),
        )
    }

    /// Whether `program` has one value for each param, each within its domain.
    pub fn admits(&self, program: &Program) -> bool {
        program.0.len() == self.params.len()
            && program
                .0
                .iter()
                .zip(&self.params)
                .all(|(&value, cell)| value < cell.size)
    }
}

/// A cell of the model, or a [`Part`] of one. It displays as in the source: `rule[1, 2]`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Cell {
    /// The declared name. It is a Python identifier, so it may hold letters beyond ASCII.
    pub name: String,
    /// The position in its array; empty for a single cell.
    pub index: Vec<u32>,
    /// The cell's values are `0..size`.
    pub size: u32,
    /// What it is of the model's cell.
    #[serde(default, skip_serializing_if = "Part::is_whole")]
    pub part: Part,
}

/// How a [`Cell`] of the Problem stands for a cell of the model.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Part {
    /// It holds the position of the cell's value in its domain.
    #[default]
    Whole,
    /// It holds one byte of that position, which is at most this.
    ///
    /// The limbs of a cell follow each other, the least significant first. A limb's number is
    /// added to the end of its `index`.
    Limb(u64),
    /// It holds the length of the ragged row at its `index`.
    Length,
}

impl Part {
    fn is_whole(&self) -> bool {
        *self == Self::Whole
    }
}

impl Cell {
    /// The most values that a cell has without crossing as limbs.
    pub const MOST_VALUES: u32 = 1 << 20;

    /// The cell `name[index]`, with `size` values.
    pub fn new(name: impl Into<String>, index: Vec<u32>, size: u32) -> Self {
        Self {
            name: name.into(),
            index,
            size,
            part: Part::Whole,
        }
    }

    /// The limbs of the cell `name[index]`, whose values are `0..=largest`.
    pub fn limbs(name: &str, index: &[u32], largest: u64) -> Vec<Self> {
        let count = (u64::BITS - largest.leading_zeros()).div_ceil(8);
        let limb = |number: u32| Self {
            part: Part::Limb(largest),
            ..Self::new(
                name,
                [index, &[number]].concat(),
                (largest >> (8 * number)).min(255) as u32 + 1,
            )
        };
        (0..count).map(limb).collect()
    }

    /// The length of the ragged row `name[index]`, which has up to `most` items.
    pub fn length(name: &str, index: &[u32], most: u32) -> Self {
        Self {
            part: Part::Length,
            ..Self::new(name, index.to_vec(), most + 1)
        }
    }

    /// The index of the model's cell: [`Cell::index`] without the number of a limb.
    pub fn whole_index(&self) -> &[u32] {
        match (self.part, self.index.split_last()) {
            (Part::Limb(_), Some((_, whole))) => whole,
            _ => &self.index,
        }
    }

    /// The positions in `cells` of each cell of the model: one, or one for each of its limbs.
    pub fn wholes(cells: &[Self]) -> impl Iterator<Item = Range<usize>> + '_ {
        let goes_on = |_: &Self, next: &Self| {
            matches!(next.part, Part::Limb(_)) && next.index.last() != Some(&0)
        };
        cells.chunk_by(goes_on).scan(0, |end, parts| {
            *end += parts.len();
            Some(*end - parts.len()..*end)
        })
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)?;
        if self.index.is_empty() {
            Ok(())
        } else {
            write!(f, "{:?}", self.index)
        }
    }
}

/// One row of the table of examples.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Example {
    /// A value for each of [`Problem::inputs`].
    pub inputs: Vec<u32>,
    /// The expected value of each of [`Problem::outputs`]; `None` allows anything.
    pub outputs: Vec<Option<u32>>,
}

impl Example {
    /// An example with these inputs and expected outputs.
    pub fn new(inputs: Vec<u32>, outputs: Vec<Option<u32>>) -> Self {
        Self { inputs, outputs }
    }
}

/// A value for each of [`Problem::params`].
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Program(pub Vec<u32>);
