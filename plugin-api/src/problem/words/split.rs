//! Derives the graph view from the words view, for backends that know only tables and selects.
//!
//! A node stays whole for as long as only tables and selects touch it. Operators get its bits.

use super::bits::Circuit;
use super::{Word, WordOp, Words};
use crate::Error;
use crate::problem::graph::{Graph, Node, NodeId, Op};
use crate::problem::table::Table;

/// The largest value that a node of the graph view may have.
pub(super) const LARGEST_SMALL: u64 = 1 << 23;
/// The largest value of a node whose bits are taken from it, rather than from its parts.
const LARGEST_MAPPED: u64 = 1023;
/// The most nodes, and the most table entries, of a derived graph.
const MOST_NODES: usize = 2_000_000;
const MOST_ENTRIES: usize = 1 << 26;

pub(super) fn graph(words: &Words) -> Result<Graph, Error> {
    if words.is_graph() {
        return Ok(unchanged(words));
    }
    let mut splitter = Splitter {
        words,
        circuit: Circuit::new(),
        wholes: vec![None; words.nodes.len()],
        bits: vec![None; words.nodes.len()],
    };
    let (mut tables, mut entries) = (0, 0);
    for (at, node) in words.nodes.iter().enumerate() {
        splitter.translate(at, node);
        let graph = splitter.circuit.builder.graph();
        let new = graph.tables[tables..].iter();
        entries += new.map(|table| table.values.len()).sum::<usize>();
        tables = graph.tables.len();
        if graph.nodes.len() > MOST_NODES || entries > MOST_ENTRIES {
            return Err(Error::failed(format!(
                "the task is too large for a backend without words: split into bits, it has more \
                 than {MOST_NODES} nodes or {MOST_ENTRIES} table entries"
            )));
        }
    }
    let [outputs, conditions] = [&words.outputs, &words.conditions]
        .map(|nodes| Vec::from_iter(nodes.iter().map(|&node| splitter.whole(node))));
    Ok(splitter.circuit.builder.finish(&outputs, &conditions))
}

fn unchanged(words: &Words) -> Graph {
    let node = |word: &Word| Node {
        size: word.largest as u32 + 1,
        op: match &word.op {
            WordOp::Param(param) => Op::Param(*param),
            WordOp::Input(input) => Op::Input(*input),
            WordOp::Table(table, arguments) => Op::Table(*table, arguments.clone()),
            WordOp::Select(key, cases) => Op::Select(*key, cases.clone()),
            _ => Op::Const(word.largest as u32),
        },
    };
    Graph {
        nodes: words.nodes.iter().map(node).collect(),
        tables: words.tables.clone(),
        outputs: words.outputs.clone(),
        conditions: words.conditions.clone(),
    }
}

/// Each node of the words view has one of the two forms at first, and the other once it is needed.
struct Splitter<'a> {
    words: &'a Words,
    circuit: Circuit,
    wholes: Vec<Option<NodeId>>,
    bits: Vec<Option<Vec<NodeId>>>,
}

impl Splitter<'_> {
    fn translate(&mut self, at: usize, node: &Word) {
        self.wholes[at] = self.as_whole(node);
        // The bits of a whole node take tables of its size. Those of its parts are cheaper.
        let has_parts = !matches!(node.op, WordOp::Param(_) | WordOp::Input(_));
        if self.wholes[at].is_none() || has_parts && node.largest > LARGEST_MAPPED {
            let mut bits = self.as_bits(node);
            bits.resize(node.width().into(), self.circuit.zero);
            self.bits[at] = Some(bits);
        }
    }

    fn as_whole(&mut self, node: &Word) -> Option<NodeId> {
        let size = (node.largest as u32).wrapping_add(1);
        let builder = &mut self.circuit.builder;
        Some(match &node.op {
            &WordOp::Const(value) if value <= LARGEST_SMALL => builder.constant(value as u32),
            WordOp::Param(param) => builder.param(*param, size),
            WordOp::Input(input) => builder.input(*input, size),
            WordOp::Table(table, arguments) => {
                let table = builder.table(self.words.tables[table.index()].clone());
                let arguments = Vec::from_iter(arguments.iter().map(|&node| self.whole(node)));
                self.circuit.builder.look_up(table, &arguments)
            }
            WordOp::Select(key, cases) => {
                let cases = cases.iter().map(|case| self.wholes[case.index()]);
                let cases: Vec<NodeId> = cases.collect::<Option<_>>()?;
                let key = self.whole(*key);
                self.circuit.builder.select(key, &cases)
            }
            _ => return None,
        })
    }

    fn as_bits(&mut self, node: &Word) -> Vec<NodeId> {
        let width = node.width();
        match &node.op {
            WordOp::Select(key, cases) => {
                let key = self.whole(*key);
                let cases = Vec::from_iter(cases.iter().map(|&case| self.bits(case, width)));
                let bit = |at: usize| {
                    let cases = Vec::from_iter(cases.iter().map(|case| case[at]));
                    self.circuit.builder.select(key, &cases)
                };
                (0..width.into()).map(bit).collect()
            }
            WordOp::Table(table, arguments) => {
                let Table { shape, values, .. } = &self.words.tables[table.index()];
                let arguments = Vec::from_iter(arguments.iter().map(|&node| self.whole(node)));
                let builder = &mut self.circuit.builder;
                let bit = |at: u8| {
                    let values = Vec::from_iter(values.iter().map(|value| value >> at & 1));
                    let table = builder.table(Table::new(shape.clone(), values));
                    builder.look_up(table, &arguments)
                };
                (0..width).map(bit).collect()
            }
            WordOp::Join(limbs) => limbs.iter().flat_map(|&limb| self.bits(limb, 8)).collect(),
            WordOp::Limb(word, number) => {
                let mut bits = self.bits(*word, 8 * (number + 1));
                bits.split_off(8 * usize::from(*number))
            }
            WordOp::Apply(operator, width, operands) => {
                let [a, b] = operands.map(|operand| self.bits(operand, *width));
                self.circuit.apply(*operator, &a, &b)
            }
            _ => {
                let bit = |at| (node.largest >> at & 1) as u32;
                let bits = (0..width).map(|at| self.circuit.builder.constant(bit(at)));
                bits.collect()
            }
        }
    }

    /// The low bits of a node, or all of them and then zeros.
    fn bits(&mut self, node: NodeId, count: u8) -> Vec<NodeId> {
        let builder = &mut self.circuit.builder;
        let mut bits = self.bits[node.index()]
            .get_or_insert_with(|| {
                let whole = self.wholes[node.index()].unwrap_or(self.circuit.zero);
                let places = 0..self.words.node(node).width();
                Vec::from_iter(places.map(|at| builder.map(whole, |value| value >> at & 1)))
            })
            .clone();
        bits.resize(count.into(), self.circuit.zero);
        bits
    }

    /// The one node of an argument, a key, an output or a condition, which have few values.
    fn whole(&mut self, node: NodeId) -> NodeId {
        if let Some(whole) = self.wholes[node.index()] {
            return whole;
        }
        let word = self.words.node(node);
        let bits = self.bits(node, word.width());
        let whole = self.combine(&bits, word.largest as u32);
        *self.wholes[node.index()].insert(whole)
    }

    fn combine(&mut self, bits: &[NodeId], largest: u32) -> NodeId {
        let (low, high) = match bits {
            [] => return self.circuit.zero,
            [only] => return *only,
            _ => bits.split_at(bits.len() / 2),
        };
        let halves = [high, low].map(|half| self.combine(half, u32::MAX));
        let shape = vec![1 << high.len(), 1 << low.len()];
        let values = (0..1 << bits.len()).map(|value: u32| value.min(largest));
        let builder = &mut self.circuit.builder;
        let table = builder.table(Table::new(shape, Vec::from_iter(values)));
        builder.look_up(table, &halves)
    }
}
