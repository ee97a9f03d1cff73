//! Translates a graph to a tape, node by node.

use rustc_hash::FxHashMap;
use terpd_plugin_api::{NodeId, Op as Kind, TableId};

use super::builder::{Builder, Condition};
use super::select::Set;
use super::tables::Plan;
use super::{Op, Value};
use crate::template::Template;

/// What a tape is made for.
#[derive(Clone, Copy)]
pub struct Target {
    /// The entries in a table that one instruction can look up.
    pub width: usize,
    /// Whether the bits of a byte are eight examples, wherever a value depends on the inputs.
    pub packed: bool,
}

pub struct Translator<'a> {
    pub template: &'a Template,
    pub target: Target,
    pub builder: Builder,
    /// The value of each node so far.
    pub values: Vec<Value>,
    pub memberships: FxHashMap<(Value, Set), Condition>,
    pub plans: FxHashMap<TableId, Plan>,
}

impl<'a> Translator<'a> {
    pub fn new(template: &'a Template, target: Target) -> Option<Self> {
        let mut translator = Self {
            template,
            target,
            builder: Builder::default(),
            values: Vec::with_capacity(template.graph.nodes.len()),
            memberships: FxHashMap::default(),
            plans: FxHashMap::default(),
        };
        for (at, node) in template.graph.nodes.iter().enumerate() {
            u8::try_from(node.size - 1).ok()?;
            let value = match &node.op {
                Kind::Const(value) => translator.builder.splat(*value as u8),
                Kind::Param(_) | Kind::Input(_) => translator
                    .builder
                    .push(Op::Load(template.slots[at]? as u32)),
                Kind::Table(table, arguments) if translator.is_packed(NodeId(at as u32)) => {
                    translator
                        .packed_table(&template.graph.tables[table.index()].values, arguments)?
                }
                Kind::Table(table, arguments) => translator.table(*table, arguments)?,
                Kind::Select(key, cases) if translator.is_packed(NodeId(at as u32)) => {
                    let cases: Vec<Value> =
                        cases.iter().map(|&case| translator.bits(case)).collect();
                    translator.choose(*key, &cases)
                }
                Kind::Select(key, cases) => {
                    let cases: Vec<Value> = cases
                        .iter()
                        .map(|case| translator.values[case.index()])
                        .collect();
                    translator.choose(*key, &cases)
                }
            };
            translator.values.push(value);
        }
        Some(translator)
    }

    pub fn outputs(&mut self) -> Vec<Value> {
        let graph = &self.template.graph;
        let output = |&node: &NodeId| {
            if self.target.packed {
                self.bits(node)
            } else {
                self.values[node.index()]
            }
        };
        graph.outputs.iter().map(output).collect()
    }

    pub fn is_packed(&self, node: NodeId) -> bool {
        self.target.packed && self.template.varies[node.index()]
    }

    /// `cases[key]`.
    pub fn choose(&mut self, key: NodeId, cases: &[Value]) -> Value {
        if self.is_packed(key) {
            return self
                .builder
                .mux(self.values[key.index()], cases[0], cases[1]);
        }
        let (root, by_root) = self.by_root(key, cases);
        self.select(root, &by_root)
    }

    /// Looks through a key that is a table of one node: that node, and the case for each of its values.
    pub fn by_root<T: Copy>(&self, key: NodeId, cases: &[T]) -> (Value, Vec<T>) {
        let graph = &self.template.graph;
        match &graph.node(key).op {
            Kind::Table(table, arguments) if arguments.len() == 1 => {
                let cases = graph.tables[table.index()]
                    .values
                    .iter()
                    .map(|&key| cases[key as usize]);
                (self.values[arguments[0].index()], cases.collect())
            }
            _ => (self.values[key.index()], cases.to_vec()),
        }
    }

    /// A Boolean node's value in every bit.
    fn bits(&mut self, node: NodeId) -> Value {
        let value = self.values[node.index()];
        if self.is_packed(node) {
            value
        } else {
            self.look_up(&[0, u8::MAX], value)
        }
    }

    /// Splits on one argument after another, as the bits of a byte cannot index a table.
    fn packed_table(&mut self, entries: &[u32], arguments: &[NodeId]) -> Option<Value> {
        const LARGEST: usize = 1 << 10;
        if entries.iter().all(|&entry| entry == entries[0]) {
            return Some(self.builder.splat((entries[0] as u8).wrapping_neg()));
        }
        let (&key, rest) = arguments
            .split_first()
            .filter(|_| entries.len() <= LARGEST)?;
        let parts = entries.chunks(entries.len() / self.template.graph.node(key).size as usize);
        let cases = parts
            .map(|part| self.packed_table(part, rest))
            .collect::<Option<Vec<_>>>()?;
        Some(self.choose(key, &cases))
    }
}
