//! The first layer: numbers that depend on cells, and the circuit that computes them.
//!
//! A number with few values is a node of a graph of tables and selects. Any other is a term, an
//! exact integer with known bounds, whose width is chosen only once the whole model has run.

mod arithmetic;
mod exact;
pub mod facts;
pub mod gates_view;
pub mod group;
mod image;
mod implication;
pub mod merge;
pub mod number;
pub mod path;
mod residue;
pub mod tabulate;
mod wide;
pub mod words;

use std::cell::OnceCell;

use terpd_plugin_api::{Graph, GraphBuilder, InputId, NodeId};

pub use self::exact::Operation;
use self::facts::Facts;
use self::image::Images;
use self::number::Entries;
use self::path::Path;
use self::tabulate::Tables;
use self::words::terms::Terms;
use super::budget::{Budget, Metered};
use super::stop::Result;

/// Inputs from this id up stand for values that are computed elsewhere.
const FIRST_PLACEHOLDER: u32 = 1 << 30;

/// Arithmetic on operands of at most this many values may be a table.
pub const NARROW: u32 = 127;
/// A cell of more values than this is read as a word. Up to it, gates know its values one by one.
pub const TRACKED: u32 = 1024;

/// What a circuit is made of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    /// Tables where they are small, and operators on words elsewhere.
    Words,
    /// Tables however large, for backends without words. Some models are unsuited to it.
    Tables,
}

pub struct Circuit {
    pub budget: Budget,
    pub style: Style,
    pub builder: GraphBuilder,
    /// The constants 0 and 1.
    pub no: NodeId,
    pub yes: NodeId,
    pub terms: Terms,
    pub tables: Tables,
    pub facts: Facts,
    pub images: Images,
    pub path: Path,
    /// Whether gates keep their structure, rather than becoming selects.
    pub structured: bool,
    /// Whether an entry of a function's table is being computed, for which only constants will do.
    pub tabulating: bool,
    placeholders: u32,
    /// For each small size, the numbers below it.
    identities: [OnceCell<Entries>; 128],
    /// How many of the builder's nodes and tables have been paid for.
    paid: (usize, usize),
}

impl Circuit {
    pub fn new(budget: Budget, style: Style) -> Self {
        let mut builder = GraphBuilder::new();
        let (no, yes) = (builder.constant(0), builder.constant(1));
        Self {
            budget,
            style,
            builder,
            no,
            yes,
            terms: Terms::default(),
            tables: Tables::default(),
            facts: Facts::default(),
            images: Images::default(),
            path: Path::default(),
            structured: false,
            tabulating: false,
            placeholders: 0,
            identities: std::array::from_fn(|_| OnceCell::new()),
            paid: (0, 0),
        }
    }

    pub fn size(&self, node: NodeId) -> u32 {
        self.builder.graph().node(node).size
    }

    /// A new node of this size, about which nothing else is known.
    pub fn placeholder(&mut self, size: u32) -> NodeId {
        self.placeholders += 1;
        self.builder
            .input(InputId(FIRST_PLACEHOLDER + self.placeholders), size)
    }

    /// Pays for what the builder has made since the last time.
    #[inline]
    pub fn charge_for_graph(&mut self) -> Result<()> {
        let Graph { nodes, tables, .. } = self.builder.graph();
        let new_tables = tables[self.paid.1..].iter();
        let entries: usize = new_tables.map(|table| table.values.len()).sum();
        let steps = 1 + 20 * (nodes.len() - self.paid.0) + 2 * entries;
        self.paid = (nodes.len(), tables.len());
        self.charge(steps)
    }
}

impl Metered for Circuit {
    #[inline]
    fn budget(&mut self) -> &mut Budget {
        &mut self.budget
    }
}
