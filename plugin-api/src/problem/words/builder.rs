//! Builds the words view, sharing equal nodes and folding what is constant.

use rustc_hash::FxHashMap;

use super::operator::{Operator, bits, mask};
use super::split::LARGEST_SMALL;
use super::{Word, WordOp, Words};
use crate::problem::graph::NodeId;
use crate::problem::simplify::{Folds, Shape, Simplify};
use crate::problem::table::{Table, TableId};
use crate::problem::{Cell, InputId, ParamId, Part};

/// Builds [`Words`], or derives them from others, as [`GraphBuilder`](crate::GraphBuilder) does.
///
/// Ids that it hands out refer to [`WordsBuilder::words`], which only ever grows.
#[derive(Clone, Debug, Default)]
pub struct WordsBuilder {
    words: Words,
    nodes: FxHashMap<WordOp, NodeId>,
    folds: Folds,
}

impl WordsBuilder {
    /// An empty builder.
    pub fn new() -> Self {
        Self::default()
    }

    /// The nodes and tables so far, unused ones too, without outputs or conditions.
    pub fn words(&self) -> &Words {
        &self.words
    }

    /// The node's value, if it is a constant.
    pub fn value(&self, node: NodeId) -> Option<u64> {
        match self.words.node(node).op {
            WordOp::Const(value) => Some(value),
            _ => None,
        }
    }

    /// The node with this value.
    pub fn constant(&mut self, value: u64) -> NodeId {
        self.intern(value, WordOp::Const(value))
    }

    /// The node of a param with `size` values.
    pub fn param(&mut self, param: ParamId, size: u32) -> NodeId {
        self.intern(size.saturating_sub(1).into(), WordOp::Param(param))
    }

    /// The node of an input with `size` values.
    pub fn input(&mut self, input: InputId, size: u32) -> NodeId {
        self.intern(size.saturating_sub(1).into(), WordOp::Input(input))
    }

    /// Registers a table for [`WordsBuilder::look_up`].
    pub fn table(&mut self, table: Table) -> TableId {
        self.folds.register(&mut self.words.tables, table)
    }

    /// `table[arguments]`. No argument may have more values than the table's shape allows.
    pub fn look_up(&mut self, table: TableId, arguments: &[NodeId]) -> NodeId {
        self.simple_look_up(table, arguments)
    }

    /// `function(node)`, as a table, so the node must have few values.
    pub fn map(&mut self, node: NodeId, function: impl FnMut(u32) -> u32) -> NodeId {
        self.simple_map(node, function)
    }

    /// `cases[key]`. There must be a case for each value of the key.
    pub fn select(&mut self, key: NodeId, cases: &[NodeId]) -> NodeId {
        self.simple_select(key, cases)
    }

    /// The word of 1 to 8 bytes, the least significant first. None may be above 255.
    pub fn join(&mut self, limbs: &[NodeId]) -> NodeId {
        let word = |of: &dyn Fn(NodeId) -> Option<u64>| {
            let mut limbs = limbs.iter().rev();
            limbs.try_fold(0, |word: u64, &limb| Some(word << 8 | of(limb)?))
        };
        if let Some(value) = word(&|limb| self.value(limb)) {
            return self.constant(value);
        }
        let largest = word(&|limb| Some(self.largest(limb))).unwrap_or(u64::MAX);
        match limbs {
            [only] => *only,
            _ => self.intern(largest, WordOp::Join(limbs.into())),
        }
    }

    /// Byte `number` of `word`, from 0 for the least significant to 7.
    pub fn limb(&mut self, word: NodeId, number: u8) -> NodeId {
        let Word { largest, op } = self.words.node(word);
        match op {
            WordOp::Const(value) => self.constant(value >> (8 * number) & 255),
            WordOp::Join(limbs) if let Some(&limb) = limbs.get(usize::from(number)) => limb,
            _ if number == 0 && *largest <= 255 => word,
            _ => self.intern(
                (largest >> (8 * number)).min(255),
                WordOp::Limb(word, number),
            ),
        }
    }

    /// [`Operator::apply`], at a `width` of 1 to 64 bits.
    pub fn apply(&mut self, operator: Operator, width: u8, a: NodeId, b: NodeId) -> NodeId {
        use Operator::*;
        let all = mask(width);
        let (left, right) = (self.value(a), self.value(b));
        if let (Some(left), Some(right)) = (left, right) {
            return self.constant(operator.apply(width, left, right));
        }
        if operator.commutes() && (left.is_some() || right.is_none() && a > b) {
            return self.apply(operator, width, b, a);
        }
        let right = right.map(|value| value & all);
        let (most, other) = (self.largest(a).min(all), self.largest(b).min(all));
        let filled = |largest: u64| u64::MAX.checked_shr(largest.leading_zeros()).unwrap_or(0);
        let keeps_left = match (operator, right) {
            (Add | Subtract | Or | Xor | ShiftLeft | ShiftRight | Remainder, Some(0)) => true,
            (Multiply | Divide, Some(1)) => true,
            (Remainder, Some(modulus)) => most < modulus,
            (And, Some(kept)) => kept & filled(most) == filled(most),
            (And | Or, _) => a == b,
            _ => false,
        };
        match (operator, right) {
            _ if keeps_left && self.largest(a) <= all => return a,
            (Subtract | Xor | Less, _) if a == b => return self.constant(0),
            (Equal, _) if a == b => return self.constant(1),
            (Equal, Some(value)) if value > most => return self.constant(0),
            (Less, Some(bound)) if bound > most => return self.constant(1),
            (Less, Some(0)) => return self.constant(0),
            _ => {}
        }
        let largest = match (operator, right) {
            (Add, _) => most.saturating_add(other),
            (Multiply, _) => most.saturating_mul(other),
            (Divide, Some(divisor @ 1..)) => most / divisor,
            (Remainder, Some(modulus @ 1..)) => most.min(modulus - 1),
            (And, Some(kept)) => most.min(kept & filled(most)),
            (And, _) => most.min(other),
            (Or | Xor, _) => filled(most | other),
            (ShiftLeft, Some(by)) if by >= width.into() => 0,
            (ShiftLeft, _) => most.saturating_mul(1 << other.min(63)),
            (ShiftRight, Some(by)) => ShiftRight.apply(width, most, by),
            (Remainder | ShiftRight, _) => most,
            (Subtract | Divide, _) => all,
            (Equal | Less, _) => 1,
        };
        self.intern(largest.min(all), WordOp::Apply(operator, width, [a, b]))
    }

    /// The conditions under which `nodes`, one for each of `cells`, spell values of the model:
    /// limbs stay within their cell's domain, and what lies past a ragged row's length is 0.
    ///
    /// A Problem must require them of its unknowns: see [`Words::bounds`].
    pub fn well_formed(&mut self, cells: &[Cell], nodes: &[NodeId]) -> Vec<NodeId> {
        let rows = cells.iter().zip(nodes);
        let lengths: FxHashMap<(&str, &[u32]), NodeId> = rows
            .filter(|(cell, _)| cell.part == Part::Length)
            .map(|(cell, &node)| ((&*cell.name, &*cell.index), node))
            .collect();
        let mut conditions = Vec::new();
        for parts in Cell::wholes(cells) {
            let cell = &cells[parts.start];
            if let Part::Limb(largest) = cell.part {
                conditions.push(self.within(&nodes[parts.clone()], largest));
            }
            let index = cell.whole_index();
            let row = |depth: usize| Some((*lengths.get(&(&cell.name, &index[..depth]))?, depth));
            let Some((length, depth)) = (0..index.len()).rev().find_map(row) else {
                continue;
            };
            let is_inside = self.map(length, |length| (index[depth] < length).into());
            for &node in &nodes[parts] {
                let is_zero = self.map(node, |value| (value == 0).into());
                let always = self.constant(1);
                conditions.push(self.select(is_inside, &[is_zero, always]));
            }
        }
        conditions.retain(|&condition| self.value(condition) != Some(1));
        conditions
    }

    /// Copies what `roots` depend on in `words`, and returns their images, in order.
    ///
    /// `leaf` is asked about each param and input node. It returns a node of no larger values to
    /// stand in its place, or `None` to keep it.
    pub fn import(
        &mut self,
        words: &Words,
        roots: &[NodeId],
        mut leaf: impl FnMut(&mut Self, &Word) -> Option<NodeId>,
    ) -> Vec<NodeId> {
        let needed = words.cone(roots.iter().copied());
        let mut images = vec![NodeId(0); words.nodes.len()];
        let mut tables = vec![None; words.tables.len()];
        let mut operands = Vec::new();
        for (at, node) in words.nodes.iter().enumerate().filter(|&(at, _)| needed[at]) {
            operands.clear();
            operands.extend(node.op.operands().map(|operand| images[operand.index()]));
            images[at] = match node.op {
                WordOp::Const(value) => self.constant(value),
                WordOp::Param(_) | WordOp::Input(_) => {
                    leaf(self, node).unwrap_or_else(|| self.intern(node.largest, node.op.clone()))
                }
                WordOp::Table(table, _) => {
                    let register = || self.table(words.tables[table.index()].clone());
                    let table = *tables[table.index()].get_or_insert_with(register);
                    self.look_up(table, &operands)
                }
                WordOp::Select(..) => self.select(operands[0], &operands[1..]),
                WordOp::Join(_) => self.join(&operands),
                WordOp::Limb(_, number) => self.limb(operands[0], number),
                WordOp::Apply(operator, width, _) => {
                    self.apply(operator, width, operands[0], operands[1])
                }
            };
        }
        roots.iter().map(|root| images[root.index()]).collect()
    }

    /// The view of these outputs and conditions, renumbered, without anything they do not need.
    ///
    /// The `bounds`, from [`WordsBuilder::well_formed`], become its first conditions.
    pub fn finish(self, outputs: &[NodeId], bounds: &[NodeId], conditions: &[NodeId]) -> Words {
        let distinct = |conditions: &[NodeId]| {
            let mut seen = vec![false; self.words.nodes.len()];
            let mut kept = conditions.to_vec();
            kept.retain(|&condition| {
                !std::mem::replace(&mut seen[condition.index()], true)
                    && self.value(condition) != Some(1)
            });
            kept
        };
        let bounds = distinct(bounds);
        let conditions = [&bounds[..], &distinct(conditions)].concat();
        let needed = self.words.cone(outputs.iter().chain(&conditions).copied());
        let mut images = vec![NodeId(0); needed.len()];
        let mut tables = vec![None; self.words.tables.len()];
        let mut words = Words::default();
        let nodes = self.words.nodes.into_iter().enumerate();
        for (at, mut node) in nodes.filter(|&(at, _)| needed[at]) {
            let rename = |id: &mut NodeId| *id = images[id.index()];
            match &mut node.op {
                WordOp::Const(_) | WordOp::Param(_) | WordOp::Input(_) => {}
                WordOp::Table(table, arguments) => {
                    *table = *tables[table.index()].get_or_insert_with(|| {
                        words.tables.push(self.words.tables[table.index()].clone());
                        TableId(words.tables.len() as u32 - 1)
                    });
                    arguments.iter_mut().for_each(rename);
                }
                WordOp::Select(key, cases) => cases.iter_mut().chain([key]).for_each(rename),
                WordOp::Join(limbs) => limbs.iter_mut().for_each(rename),
                WordOp::Limb(word, _) => rename(word),
                WordOp::Apply(_, _, operands) => operands.iter_mut().for_each(rename),
            }
            images[at] = NodeId(words.nodes.len() as u32);
            words.nodes.push(node);
        }
        words.outputs = outputs.iter().map(|id| images[id.index()]).collect();
        words.conditions = conditions.iter().map(|id| images[id.index()]).collect();
        words.bounds = bounds.len() as u32;
        words
    }

    /// Whether these limbs spell at most `largest`, or that their cell is not set: one more than
    /// `largest` allows in the last limb, and 255 in each of the others.
    fn within(&mut self, limbs: &[NodeId], largest: u64) -> NodeId {
        let last = limbs.len() - 1;
        let top = (largest >> (8 * last)) as u32;
        let in_domain = self.map(limbs[last], |limb| limb.min(top));
        let word = self.join(&[&limbs[..last], &[in_domain]].concat());
        let bound = self.constant(largest);
        let width = bits(self.largest(word) | largest);
        let mut is_past = self.apply(Operator::Less, width, bound, word);
        if self.largest(word) <= largest {
            is_past = self.constant(0);
        }
        let mut cases = [self.map(is_past, |is_past| 1 - is_past); 2];
        let is_unset = self.map(limbs[last], |limb| (limb > top).into());
        let rest = self.join(&limbs[..last]);
        let ones = self.constant(mask(8 * last as u8));
        cases[1] = self.apply(Operator::Equal, 8 * last as u8, rest, ones);
        self.select(is_unset, &cases)
    }

    fn largest(&self, node: NodeId) -> u64 {
        self.words.node(node).largest
    }

    fn intern(&mut self, largest: u64, op: WordOp) -> NodeId {
        let op = if largest == 0 { WordOp::Const(0) } else { op };
        *self.nodes.entry(op).or_insert_with_key(|op| {
            let op = op.clone();
            self.words.nodes.push(Word { largest, op });
            NodeId(self.words.nodes.len() as u32 - 1)
        })
    }
}

impl Simplify for WordsBuilder {
    fn shape(&self, node: NodeId) -> Shape<'_> {
        match &self.words.node(node).op {
            &WordOp::Const(value) if value <= LARGEST_SMALL => Shape::Const(value as u32),
            WordOp::Table(map, arguments) if arguments.len() == 1 => Shape::Map(*map, arguments[0]),
            WordOp::Select(key, cases) => Shape::Select(*key, cases),
            _ => Shape::Other,
        }
    }

    fn size(&self, node: NodeId) -> u32 {
        self.largest(node) as u32 + 1
    }

    fn tables(&mut self) -> (&mut Folds, &mut Vec<Table>) {
        (&mut self.folds, &mut self.words.tables)
    }

    fn entry(&self, map: TableId, at: usize) -> u32 {
        self.words.tables[map.index()].values[at]
    }

    fn add_constant(&mut self, value: u32) -> NodeId {
        self.constant(value.into())
    }

    fn add_look_up(&mut self, size: u32, table: TableId, arguments: Vec<NodeId>) -> NodeId {
        self.intern((size - 1).into(), WordOp::Table(table, arguments))
    }

    fn add_select(&mut self, key: NodeId, cases: Vec<NodeId>) -> NodeId {
        let largest = cases.iter().map(|&case| self.largest(case)).max();
        self.intern(largest.unwrap_or(0), WordOp::Select(key, cases))
    }
}
