//! The graph view: a flat, hash-consed, constant-folded circuit over small integers.

use serde::{Deserialize, Serialize};

use super::table::{Table, TableId};
use super::{Example, InputId, ParamId, Program};

index_type! {
    /// A position in [`Graph::nodes`].
    NodeId
}

/// Every node has a value for every program and input. Faults are explicit, as `conditions`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Graph {
    /// Each node comes after its operands.
    pub nodes: Vec<Node>,
    /// The functions that [`Op::Table`] nodes look up.
    pub tables: Vec<Table>,
    /// The node of each of the Problem's outputs. Its size may differ from the cell's: it is
    /// smaller if some values cannot occur, and a value beyond the cell's domain means "not set".
    pub outputs: Vec<NodeId>,
    /// Nodes of at most two values that must all be 1, on every example.
    pub conditions: Vec<NodeId>,
}

/// One value of the computation.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Node {
    /// The node's values lie in `0..size`.
    pub size: u32,
    /// How it is computed.
    pub op: Op,
}

/// The kinds of node. No release adds one.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Op {
    /// A fixed value.
    Const(u32),
    /// An unknown of the program.
    Param(ParamId),
    /// An input of the example.
    Input(InputId),
    /// A look-up. The arguments are distinct, none is constant, and their sizes are its shape.
    Table(TableId, Vec<NodeId>),
    /// `Select(key, cases)` is `cases[key]`. There is one case for each value of the key.
    Select(NodeId, Vec<NodeId>),
}

impl Op {
    /// The nodes that this one reads.
    pub fn operands(&self) -> impl Iterator<Item = NodeId> + '_ {
        let (first, rest) = match self {
            Op::Const(_) | Op::Param(_) | Op::Input(_) => (None, &[][..]),
            Op::Table(_, arguments) => (None, &arguments[..]),
            Op::Select(key, cases) => (Some(*key), &cases[..]),
        };
        first.into_iter().chain(rest.iter().copied())
    }
}

impl Graph {
    /// The node with this id.
    pub fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }

    /// The value of every node when `program` runs on `inputs`.
    pub fn evaluate(&self, program: &Program, inputs: &[u32]) -> Vec<u32> {
        let mut values: Vec<u32> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            let value = match &node.op {
                Op::Const(value) => *value,
                Op::Param(param) => program.0[param.index()],
                Op::Input(input) => inputs[input.index()],
                Op::Table(table, arguments) => {
                    self.tables[table.index()].get(arguments.iter().map(|a| values[a.index()]))
                }
                Op::Select(key, cases) => values[cases[values[key.index()] as usize].index()],
            };
            values.push(value);
        }
        values
    }

    /// How many conditions and observations `program` misses on `example`; 0 if it fits.
    pub fn misses(&self, program: &Program, example: &Example) -> usize {
        let values = self.evaluate(program, &example.inputs);
        self.demands(example)
            .filter(|&(node, value)| values[node.index()] != value)
            .count()
    }

    /// Each node whose value `example` prescribes, with that value: conditions, then observations.
    pub fn demands<'a>(&'a self, example: &'a Example) -> impl Iterator<Item = (NodeId, u32)> + 'a {
        demands(&self.conditions, &self.outputs, example)
    }

    /// For each node, whether any of `roots` depends on it.
    pub fn cone(&self, roots: impl IntoIterator<Item = NodeId>) -> Vec<bool> {
        cone(&self.nodes, roots, |node| node.op.operands())
    }
}

pub(super) fn demands<'a>(
    conditions: &'a [NodeId],
    outputs: &'a [NodeId],
    example: &'a Example,
) -> impl Iterator<Item = (NodeId, u32)> + 'a {
    let outputs = outputs.iter().zip(&example.outputs);
    let observed = outputs.filter_map(|(&node, &value)| Some((node, value?)));
    conditions.iter().map(|&node| (node, 1)).chain(observed)
}

pub(super) fn cone<'a, N, I: Iterator<Item = NodeId>>(
    nodes: &'a [N],
    roots: impl IntoIterator<Item = NodeId>,
    operands: impl Fn(&'a N) -> I,
) -> Vec<bool> {
    let mut needed = vec![false; nodes.len()];
    for root in roots {
        needed[root.index()] = true;
    }
    for (at, node) in nodes.iter().enumerate().rev() {
        if needed[at] {
            operands(node).for_each(|operand| needed[operand.index()] = true);
        }
    }
    needed
}
