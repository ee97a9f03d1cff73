//! The words view: the graph view's circuit, with operators on machine words beside its tables.

mod bits;
pub(crate) mod builder;
pub(crate) mod operator;
mod split;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use self::operator::Operator;
use super::graph::{Graph, NodeId, Op};
use super::table::{Table, TableId};
use super::{Example, InputId, ParamId, Program};

/// Every node has a value for every program and input. Faults are explicit, as `conditions`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Words {
    /// Each node comes after its operands.
    pub nodes: Vec<Word>,
    /// The functions that [`WordOp::Table`] nodes look up.
    pub tables: Vec<Table>,
    /// The node of each of the Problem's outputs, as for [`Graph::outputs`]. The limbs of a wide
    /// output are usually [`WordOp::Limb`]s of one node.
    pub outputs: Vec<NodeId>,
    /// Nodes of at most two values that must all be 1, on every example.
    pub conditions: Vec<NodeId>,
    /// How many of the first `conditions` say only that the params spell a program: that limbs
    /// stay within their cell's domain, and that what lies past a ragged row's length is 0.
    #[serde(default)]
    pub bounds: u32,
}

/// One value of the computation: an unsigned word of up to 64 bits.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Word {
    /// The node's values lie in `0..=largest`.
    pub largest: u64,
    /// How it is computed.
    pub op: WordOp,
}

/// The kinds of node. No release adds one.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum WordOp {
    /// A fixed value.
    Const(u64),
    /// An unknown of the program.
    Param(ParamId),
    /// An input of the example.
    Input(InputId),
    /// A look-up, as [`Op::Table`].
    Table(TableId, Vec<NodeId>),
    /// `Select(key, cases)` is `cases[key]`. There is one case for each value of the key.
    Select(NodeId, Vec<NodeId>),
    /// The word of these 2 to 8 bytes, the least significant first. None is above 255.
    Join(Vec<NodeId>),
    /// `Limb(word, n)` is byte `n` of the word, counted from the least significant.
    Limb(NodeId, u8),
    /// `Apply(operator, width, [a, b])` is [`Operator::apply`]. An operand may be narrower or wider.
    Apply(Operator, u8, [NodeId; 2]),
}

impl Word {
    /// The bits that its values take; none if it is always 0.
    pub fn width(&self) -> u8 {
        operator::bits(self.largest)
    }
}

impl WordOp {
    /// The nodes that this one reads.
    #[inline]
    pub fn operands(&self) -> impl Iterator<Item = NodeId> + '_ {
        let (first, rest) = match self {
            Self::Const(_) | Self::Param(_) | Self::Input(_) => (None, &[][..]),
            Self::Table(_, operands) | Self::Join(operands) => (None, &operands[..]),
            Self::Select(key, cases) => (Some(*key), &cases[..]),
            Self::Limb(word, _) => (Some(*word), &[][..]),
            Self::Apply(_, _, operands) => (None, &operands[..]),
        };
        first.into_iter().chain(rest.iter().copied())
    }
}

impl Words {
    /// The node with this id.
    #[inline]
    pub fn node(&self, id: NodeId) -> &Word {
        &self.nodes[id.index()]
    }

    /// The value of every node when `program` runs on `inputs`.
    pub fn evaluate(&self, program: &Program, inputs: &[u32]) -> Vec<u64> {
        let mut values: Vec<u64> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            let of = |id: &NodeId| values[id.index()];
            let value = match &node.op {
                WordOp::Const(value) => *value,
                WordOp::Param(param) => program.0[param.index()].into(),
                WordOp::Input(input) => inputs[input.index()].into(),
                WordOp::Table(table, arguments) => {
                    let row = arguments.iter().map(|argument| of(argument) as u32);
                    self.tables[table.index()].get(row).into()
                }
                WordOp::Select(key, cases) => of(&cases[of(key) as usize]),
                WordOp::Join(limbs) => limbs.iter().rfold(0, |word, limb| word << 8 | of(limb)),
                WordOp::Limb(word, number) => of(word) >> (8 * number) & 255,
                WordOp::Apply(operator, width, [a, b]) => operator.apply(*width, of(a), of(b)),
            };
            values.push(value);
        }
        values
    }

    /// How many conditions and observations `program` misses on `example`; 0 if it fits.
    pub fn misses(&self, program: &Program, example: &Example) -> usize {
        let values = self.evaluate(program, &example.inputs);
        self.demands(example)
            .filter(|&(node, value)| values[node.index()] != u64::from(value))
            .count()
    }

    /// Each node whose value `example` prescribes, with that value: conditions, then observations.
    pub fn demands<'a>(&'a self, example: &'a Example) -> impl Iterator<Item = (NodeId, u32)> + 'a {
        super::graph::demands(&self.conditions, &self.outputs, example)
    }

    /// For each node, whether any of `roots` depends on it.
    pub fn cone(&self, roots: impl IntoIterator<Item = NodeId>) -> Vec<bool> {
        super::graph::cone(&self.nodes, roots, |node| node.op.operands())
    }

    /// Whether it has only small values, tables and selects, and so is a [`Graph`] as it stands.
    pub fn is_graph(&self) -> bool {
        self.nodes.iter().all(|node| {
            let on_words = matches!(
                node.op,
                WordOp::Join(_) | WordOp::Limb(..) | WordOp::Apply(..)
            );
            !on_words && node.largest <= split::LARGEST_SMALL
        })
    }

    /// The same circuit in the graph view: node for node if it [`is_graph`](Self::is_graph), and
    /// otherwise with its words split into bits. It fails if that takes too many nodes.
    pub fn to_graph(&self) -> Result<Graph, crate::Error> {
        split::graph(self)
    }
}

impl From<Graph> for Words {
    fn from(graph: Graph) -> Self {
        let word = |node: super::graph::Node| Word {
            largest: u64::from(node.size) - 1,
            op: match node.op {
                Op::Const(value) => WordOp::Const(value.into()),
                Op::Param(param) => WordOp::Param(param),
                Op::Input(input) => WordOp::Input(input),
                Op::Table(table, arguments) => WordOp::Table(table, arguments),
                Op::Select(key, cases) => WordOp::Select(key, cases),
            },
        };
        Self {
            nodes: graph.nodes.into_iter().map(word).collect(),
            tables: graph.tables,
            outputs: graph.outputs,
            conditions: graph.conditions,
            bounds: 0,
        }
    }
}
