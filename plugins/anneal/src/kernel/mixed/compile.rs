//! Translates a template to steps, each on the narrowest lanes that give its exact value.

use std::hash::Hash;

use rustc_hash::FxHashMap;
use terpd_plugin_api::{NodeId, Operator, Table, WordOp, Words};

use super::lane::{Files, Size};
use super::phases::{Phase, phases};
use super::registers::{Emitter, Value};
use super::steps::{Action, Code};
use crate::kernel::instruction_set::InstructionSet;
use crate::kernel::taped::Taped;
use crate::tape::Segments;
use crate::template::Template;

/// With more, it is faster to go lane by lane.
const MOST_BLENDS: usize = 20;

pub fn compile(template: &Template, set: InstructionSet) -> (Code, Files) {
    let words = &template.words;
    let mut compiler = Compiler {
        template,
        words,
        emitter: Emitter::new(template.first_result() + words.outputs.len()),
        homes: vec![None; words.nodes.len()],
        copies: FxHashMap::default(),
    };
    let results = || words.outputs.iter().zip(&template.graded);
    let mut roots = Vec::new();
    for (&node, &is_graded) in results() {
        match is_graded {
            true => roots.extend(words.node(node).op.operands()),
            false => roots.push(node),
        }
    }
    let mut segments = Segments::new(template, set.width());
    for phase in phases(words, &roots, &mut segments) {
        if compiler.tape(&phase, &mut segments, set).is_none() {
            phase.nodes.iter().for_each(|&node| compiler.node(node));
        }
    }
    for (slot, (&node, &is_graded)) in (template.first_result()..).zip(results()) {
        compiler.store(node, is_graded, Emitter::slot(slot));
    }
    compiler.emitter.finish()
}

struct Compiler<'a> {
    template: &'a Template,
    words: &'a Words,
    emitter: Emitter,
    /// Each node's value, in the lanes that it was computed in.
    homes: Vec<Option<Value>>,
    /// The same in other lanes.
    copies: FxHashMap<(NodeId, Size), Value>,
}

impl Compiler<'_> {
    fn tape(&mut self, phase: &Phase, segments: &mut Segments, set: InstructionSet) -> Option<()> {
        let nodes = phase.results.as_ref()?;
        let (tape, imports) = segments.tape(&phase.nodes, nodes)?;
        let operands = self.all(&imports, Size::U8);
        let results = Vec::from_iter(nodes.iter().map(|_| self.emitter.fresh(Size::U8)));
        for (node, &result) in nodes.iter().zip(&results) {
            self.homes[node.index()] = Some(result);
        }
        let action = Action::Tape(Box::new(Taped::new(tape, set)), results.len());
        self.emitter.emit(action, Size::U8, &results, &operands);
        Some(())
    }

    fn node(&mut self, id: NodeId) {
        let node = self.words.node(id);
        let size = Size::of(node.largest);
        self.homes[id.index()] = Some(match node.op {
            WordOp::Const(_) | WordOp::Param(_) | WordOp::Input(_) => return,
            WordOp::Table(table, ref arguments) => {
                self.look_up(&self.words.tables[table.index()], arguments, size)
            }
            WordOp::Select(key, ref cases) => self.select(key, cases, size),
            WordOp::Join(ref limbs) => {
                // Any further limbs are 0.
                let limbs = self.all(&limbs[..node.width().div_ceil(8).into()], Size::U8);
                self.emitter.compute(Action::Join, size, &limbs)
            }
            WordOp::Limb(word, number) => {
                let size = Size::of(self.largest(word));
                let (word, by) = (self.low(word, size), 8 * u32::from(number));
                let moved = self.emitter.compute(Action::ShiftRight(by), size, &[word]);
                self.emitter
                    .compute(Action::Convert(size), Size::U8, &[moved])
            }
            WordOp::Apply(operator, width, operands) => self.apply(operator, width, operands, size),
        });
    }

    fn store(&mut self, node: NodeId, is_graded: bool, slot: Value) {
        match self.words.node(node).op {
            WordOp::Apply(_, width, operands) if is_graded => {
                let all = filled(self.largest(operands[0]) | self.largest(operands[1]));
                let all = all & mask(width);
                let size = Size::of(all);
                let operands = operands.map(|node| self.exact(node, all, size));
                self.emitter
                    .emit(Action::Grade(all), size, &[slot], &operands);
            }
            _ => {
                let value = self.low(node, Size::U8);
                self.emitter
                    .emit(Action::Convert(Size::U8), Size::U8, &[slot], &[value]);
            }
        }
    }

    /// `result` is a size that holds the result.
    fn apply(&mut self, operator: Operator, width: u8, [a, b]: [NodeId; 2], result: Size) -> Value {
        use Operator::*;
        let all = mask(width);
        // The low bits of some results depend only on the low bits of an operand.
        let is_whole = match operator {
            Add | Subtract | Multiply | And | Or | Xor => [false, false],
            ShiftLeft => [false, true],
            Divide | Remainder | ShiftRight | Equal | Less => [true, true],
        };
        let whole = [a, b].into_iter().zip(is_whole).filter(|operand| operand.1);
        let sizes = whole.map(|(node, _)| Size::of(self.largest(node).min(all)));
        let size = sizes.fold(result, Size::max);
        let mut operand = |node, is_whole| match is_whole {
            true => self.exact(node, all, size),
            false => self.low(node, size),
        };
        let operands = [operand(a, is_whole[0]), operand(b, is_whole[1])];
        let by = match self.words.node(b).op {
            WordOp::Const(by) if by & all < 8 << size as u8 => Some((by & all) as u32),
            _ => None,
        };
        let (action, operands) = match (operator, by) {
            (ShiftLeft, Some(by)) => (Action::ShiftLeft(by, all), &operands[..1]),
            (ShiftRight, Some(by)) => (Action::ShiftRight(by), &operands[..1]),
            _ => (Action::Apply(operator, all), &operands[..]),
        };
        let value = match operator {
            Equal | Less => self.emitter.fresh(Size::U8),
            _ => self.emitter.fresh(size),
        };
        self.emitter.emit(action, size, &[value], operands);
        value
    }

    fn select(&mut self, key: NodeId, cases: &[NodeId], size: Size) -> Value {
        let Some((keys, cases)) = blends(cases) else {
            let operands = [vec![self.low(key, Size::U32)], self.all(cases, size)].concat();
            return self.emitter.compute(Action::Pick, size, &operands);
        };
        let operands = [vec![self.low(key, Size::U8)], self.all(&cases, size)].concat();
        self.emitter.compute(Action::Choose(keys), size, &operands)
    }

    fn look_up(&mut self, table: &Table, arguments: &[NodeId], size: Size) -> Value {
        let Some((keys, entries)) = blends(&table.values) else {
            let index = self.index(table, arguments, Size::U32);
            let action = Action::LookUp(table.values.clone());
            return self.emitter.compute(action, Size::U32, &[index]);
        };
        let mut operands = vec![self.index(table, arguments, Size::U8)];
        operands.extend(
            entries
                .iter()
                .map(|&e| self.emitter.constant(size, e.into())),
        );
        self.emitter.compute(Action::Choose(keys), size, &operands)
    }

    /// The position of the entry for these arguments.
    fn index(&mut self, table: &Table, arguments: &[NodeId], size: Size) -> Value {
        let [times, plus] = [Operator::Multiply, Operator::Add];
        let mut index = self.low(arguments[0], size);
        for (&argument, &count) in arguments.iter().zip(&table.shape).skip(1) {
            let count = self.emitter.constant(size, count.into());
            for (operator, operand) in [(times, count), (plus, self.low(argument, size))] {
                let action = Action::Apply(operator, u64::MAX);
                index = self.emitter.compute(action, size, &[index, operand]);
            }
        }
        index
    }

    fn all(&mut self, nodes: &[NodeId], size: Size) -> Vec<Value> {
        nodes.iter().map(|&node| self.low(node, size)).collect()
    }

    /// The bits `all` of a node, which lanes of this size must hold.
    fn exact(&mut self, node: NodeId, all: u64, size: Size) -> Value {
        let value = self.low(node, size);
        if self.largest(node) <= all {
            return value;
        }
        let action = Action::Apply(Operator::And, all);
        self.emitter.compute(action, size, &[value, value])
    }

    /// As many low bits of a node as lanes of this size hold.
    fn low(&mut self, id: NodeId, size: Size) -> Value {
        let node = self.words.node(id);
        if let WordOp::Const(value) = node.op {
            return self.emitter.constant(size, value);
        }
        *self.copies.entry((id, size)).or_insert_with(|| {
            if let Some(home) = self.homes[id.index()] {
                return match home.size == size {
                    true => home,
                    false => (self.emitter).compute(Action::Convert(home.size), size, &[home]),
                };
            }
            let first = self.template.slot(id).expect("operands come first");
            let count = usize::from(node.width().div_ceil(8)).min(1 << size as u8);
            let bytes = Vec::from_iter((first..first + count).map(Emitter::slot));
            match node.op {
                _ if size == Size::U8 => bytes[0],
                WordOp::Input(_) => self.emitter.compute(Action::Broadcast, size, &bytes),
                _ if count == 1 => self
                    .emitter
                    .compute(Action::Convert(Size::U8), size, &bytes),
                _ => self.emitter.compute(Action::Join, size, &bytes),
            }
        })
    }

    fn largest(&self, node: NodeId) -> u64 {
        self.words.node(node).largest
    }
}

/// If few keys pick another case than the commonest: those keys; and that case, followed by theirs.
fn blends<T: Copy + Eq + Hash>(cases: &[T]) -> Option<(Vec<u8>, Vec<T>)> {
    if cases.len() > 256 {
        return None;
    }
    let mut counts: FxHashMap<T, usize> = FxHashMap::default();
    for &case in cases {
        *counts.entry(case).or_default() += 1;
    }
    let commonest = *cases.iter().max_by_key(|case| counts[case])?;
    let others = (0..=u8::MAX).zip(cases.iter().copied());
    let (keys, mut cases): (Vec<u8>, Vec<T>) = others.filter(|c| c.1 != commonest).unzip();
    cases.insert(0, commonest);
    (keys.len() <= MOST_BLENDS).then_some((keys, cases))
}

fn mask(width: u8) -> u64 {
    u64::MAX >> (64 - width)
}

/// All the bits up to the highest of `value`.
fn filled(value: u64) -> u64 {
    u64::MAX >> (value | 1).leading_zeros()
}
