//! Translates a template to a tape, node by node.

use rustc_hash::FxHashMap;
use terpd_plugin_api::{NodeId, TableId, WordOp as Kind};

mod fetch;
mod modular;
mod operators;
pub mod select;
mod tables;

use self::select::Set;
use self::tables::Plan;
use super::builder::{Builder, Condition};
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
    pub values: Vec<Option<Value>>,
    /// The nodes that were read without having been translated. Each is loaded from the frame.
    pub imports: Vec<NodeId>,
    pub memberships: FxHashMap<(Value, Set), Condition>,
    pub plans: FxHashMap<TableId, Option<Plan>>,
    /// The selects that are fetched two at a time.
    pairs: FxHashMap<NodeId, [NodeId; 2]>,
}

impl<'a> Translator<'a> {
    /// Translates all of the template.
    pub fn new(template: &'a Template, target: Target) -> Option<Self> {
        let mut translator = Self::empty(template, target);
        if !target.packed {
            translator.pairs = fetch::pairs(&template.words);
        }
        for node in (0..template.words.nodes.len() as u32).map(NodeId) {
            translator.translate(node)?;
        }
        Some(translator)
    }

    pub fn empty(template: &'a Template, target: Target) -> Self {
        Self {
            template,
            target,
            builder: Builder::default(),
            values: vec![None; template.words.nodes.len()],
            imports: Vec::new(),
            memberships: FxHashMap::default(),
            plans: FxHashMap::default(),
            pairs: FxHashMap::default(),
        }
    }

    /// Whether the node and its operands are bytes, and there is a way to compute it on those.
    pub fn takes(&mut self, node: NodeId) -> bool {
        let words = &self.template.words;
        let op = &words.node(node).op;
        let is_byte = |node: NodeId| words.node(node).width() <= 8;
        is_byte(node)
            && op.operands().all(is_byte)
            && match *op {
                Kind::Table(table, _) => self.is_packed(node) || self.plan(table).is_some(),
                Kind::Apply(operator, _, operands) => {
                    !self.is_packed(node) && operators::is_supported(words, operator, operands)
                }
                Kind::Join(_) | Kind::Limb(..) => false,
                _ => true,
            }
    }

    pub fn translate(&mut self, node: NodeId) -> Option<()> {
        if !self.takes(node) {
            return None;
        }
        let words = &self.template.words;
        let value = match &words.node(node).op {
            Kind::Const(_) => self.value(node),
            Kind::Table(table, arguments) if self.is_packed(node) => {
                self.packed_table(&words.tables[table.index()].values, arguments)?
            }
            Kind::Table(table, arguments) => self.table(*table, arguments)?,
            Kind::Select(key, cases) if self.is_packed(node) => {
                let cases: Vec<Value> = cases.iter().map(|&case| self.bits(case)).collect();
                self.choose(*key, &cases)
            }
            Kind::Select(..) if let Some(&pair) = self.pairs.get(&node) => self.fetch(node, pair),
            Kind::Select(key, cases) => {
                let cases: Vec<Value> = cases.iter().map(|&case| self.value(case)).collect();
                self.choose(*key, &cases)
            }
            &Kind::Apply(operator, width, operands) => self.apply(operator, width, operands),
            _ => self
                .builder
                .push(Op::Load(self.template.slot(node)? as u32)),
        };
        self.values[node.index()] = Some(value);
        Some(())
    }

    pub fn value(&mut self, node: NodeId) -> Value {
        if let Kind::Const(value) = self.template.words.node(node).op {
            return self.builder.splat(value as u8);
        }
        *self.values[node.index()].get_or_insert_with(|| {
            self.imports.push(node);
            self.builder.push(Op::Load(self.imports.len() as u32 - 1))
        })
    }

    pub fn outputs(&mut self) -> Vec<Value> {
        let words = &self.template.words;
        let output = |&node: &NodeId| {
            if self.target.packed {
                self.bits(node)
            } else {
                self.value(node)
            }
        };
        words.outputs.iter().map(output).collect()
    }

    pub fn is_packed(&self, node: NodeId) -> bool {
        self.target.packed && self.template.varies[node.index()]
    }

    /// `cases[key]`.
    pub fn choose(&mut self, key: NodeId, cases: &[Value]) -> Value {
        if self.is_packed(key) {
            let selector = self.value(key);
            return self.builder.mux(selector, cases[0], cases[1]);
        }
        let (root, by_root) = self.by_root(key, cases);
        self.select(root, &by_root)
    }

    /// Looks through a key that is a table of one node: that node, and the case for each of its values.
    pub fn by_root<T: Copy>(&mut self, key: NodeId, cases: &[T]) -> (Value, Vec<T>) {
        let words = &self.template.words;
        match &words.node(key).op {
            Kind::Table(table, arguments)
                if arguments.len() == 1 && words.node(arguments[0]).width() <= 8 =>
            {
                let cases = words.tables[table.index()]
                    .values
                    .iter()
                    .map(|&key| cases[key as usize]);
                (self.value(arguments[0]), cases.collect())
            }
            _ => (self.value(key), cases.to_vec()),
        }
    }

    /// A Boolean node's value in every bit.
    fn bits(&mut self, node: NodeId) -> Value {
        let value = self.value(node);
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
        let parts = entries.chunks(entries.len() / self.template.size(key));
        let cases = parts
            .map(|part| self.packed_table(part, rest))
            .collect::<Option<Vec<_>>>()?;
        Some(self.choose(key, &cases))
    }
}
