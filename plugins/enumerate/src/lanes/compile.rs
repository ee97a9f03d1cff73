//! Turns a stage into tapes.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use terpd_plugin_api::{Cell, NodeId, Operator, TableId, WordOp, Words};

use super::tables;
use super::tape::{Action, Draft, Tape, Value};
use crate::bits::ones;
use crate::demand::Demand;
use crate::plan::stage::{Digit, Stage, System};

/// Nested loops over digits, with a tape before the first and one in each.
pub(crate) struct Code {
    pub tapes: Vec<Tape>,
    pub registers: usize,
    /// Registers, with what they always hold.
    pub constants: Vec<(usize, u64)>,
    /// The register of each loop's digit, and its number of values.
    pub digits: Vec<(usize, usize)>,
    /// Params, with the registers in which they come in.
    pub inputs: Vec<(usize, usize)>,
    /// Params, with the registers in which they go out.
    pub outputs: Vec<(usize, usize)>,
    /// For a filter, one register that is 0 where the demands are met. For a system, one for the
    /// node of each equation; its digit sets each unknown alone, and then none.
    pub results: Vec<usize>,
}

/// The bits that a lane needs for any stage on these nodes.
pub(crate) fn lane_width(cells: &[Cell], words: &Words, needed: &[bool]) -> u32 {
    let mut largest = cells.iter().fold(0, |all, cell| all | (cell.size - 1)) as u64;
    for (node, _) in words.nodes.iter().zip(needed).filter(|pair| *pair.1) {
        largest |= node.largest;
        if let WordOp::Table(table, _) = node.op {
            largest |= words.tables[table.index()].values.len() as u64;
        }
    }
    u64::BITS - largest.leading_zeros()
}

/// `set` has the params of which earlier stages have set any bit.
pub(crate) fn compile(cells: &[Cell], words: &Words, stage: &Stage, set: &[usize]) -> Code {
    let mut draft = Draft::default();
    let inputs = Vec::from_iter(set.iter().map(|&param| (param, draft.given(0))));
    let mut compiler = Compiler {
        words,
        draft,
        params: inputs.iter().copied().collect(),
        digits: Vec::new(),
        constants: FxHashMap::default(),
        nodes: FxHashMap::default(),
    };
    let results = match stage {
        Stage::Filter(digits, demands) => vec![compiler.filter(cells, digits, demands)],
        Stage::Sieve(system) | Stage::Solve(system) => compiler.system(system),
    };
    let mut kept = results.clone();
    kept.extend(compiler.params.values());
    let (tapes, registers) = compiler.draft.finish(compiler.digits.len(), &kept);
    let placed = |(param, value)| (param, registers.of(value));
    let constants = compiler.constants.into_iter();
    let digits = compiler.digits.into_iter();
    Code {
        tapes,
        registers: registers.count,
        constants: constants.map(|(n, at)| (registers.of(at), n)).collect(),
        digits: digits.map(|(at, n)| (registers.of(at), n)).collect(),
        inputs: inputs.into_iter().map(placed).collect(),
        outputs: compiler.params.into_iter().map(placed).collect(),
        results: results.into_iter().map(|at| registers.of(at)).collect(),
    }
}

struct Compiler<'a> {
    words: &'a Words,
    draft: Draft,
    params: BTreeMap<usize, Value>,
    digits: Vec<(Value, usize)>,
    constants: FxHashMap<u64, Value>,
    nodes: FxHashMap<NodeId, Value>,
}

impl Compiler<'_> {
    fn filter(&mut self, cells: &[Cell], digits: &[Digit], demands: &[Demand]) -> Value {
        let mut misses = self.constant(0);
        for &Digit {
            param,
            shift,
            count,
        } in digits
        {
            let mut value = self.digit(count as usize);
            let largest = cells[param].size - 1;
            if count <= largest {
                let rest = self.param(param);
                value = self.draft.step(Action::Scale(1 << shift), &[value, rest]);
            }
            self.params.insert(param, value);
            // Open bits are 0, so a param that is too large now will stay so.
            if count <= largest && !cells[param].size.is_power_of_two() {
                let bound = self.constant(largest.into());
                let is_past = (self.draft).step(Action::Apply(Operator::Less, 1), &[bound, value]);
                misses = (self.draft).step(Action::Miss { mask: 1, value: 0 }, &[is_past, misses]);
            }
        }
        for &Demand {
            node, mask, value, ..
        } in demands
        {
            let actual = self.cone(node);
            misses = self
                .draft
                .step(Action::Miss { mask, value }, &[actual, misses]);
        }
        misses
    }

    fn system(&mut self, system: &System) -> Vec<Value> {
        let point = self.digit(system.unknowns.len() + 1);
        let mut tables: BTreeMap<usize, Vec<u32>> = BTreeMap::new();
        for (at, unknown) in system.unknowns.iter().enumerate() {
            let zeros = || vec![0; system.unknowns.len() + 1];
            tables.entry(unknown.param).or_insert_with(zeros)[at] = 1 << unknown.shift;
        }
        for (param, table) in tables {
            let value = self.draft.step(Action::LookUp(table.into()), &[point]);
            self.params.insert(param, value);
        }
        let equations = system.equations.iter();
        equations.map(|equation| self.cone(equation.node)).collect()
    }

    fn digit(&mut self, count: usize) -> Value {
        let value = self.draft.given(self.digits.len() + 1);
        self.digits.push((value, count));
        value
    }

    fn param(&mut self, param: usize) -> Value {
        let known = self.params.get(&param).copied();
        known.unwrap_or_else(|| self.constant(0))
    }

    fn constant(&mut self, value: u64) -> Value {
        let known = self.constants.entry(value);
        *known.or_insert_with(|| self.draft.given(0))
    }

    /// Adds the steps that `root` still lacks.
    fn cone(&mut self, root: NodeId) -> Value {
        let (mut missing, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending = vec![root];
        while let Some(node) = pending.pop() {
            let op = &self.words.node(node).op;
            let is_leaf = matches!(op, WordOp::Const(_));
            if !is_leaf && !self.nodes.contains_key(&node) && seen.insert(node) {
                missing.push(node);
                pending.extend(op.operands());
            }
        }
        missing.sort_unstable();
        for node in missing {
            let value = self.translate(node);
            self.nodes.insert(node, value);
        }
        self.operand(root)
    }

    fn operand(&mut self, node: NodeId) -> Value {
        match self.words.node(node).op {
            WordOp::Const(value) => self.constant(value),
            _ => self.nodes[&node],
        }
    }

    fn operands(&mut self, op: &WordOp) -> Vec<Value> {
        op.operands().map(|node| self.operand(node)).collect()
    }

    fn translate(&mut self, node: NodeId) -> Value {
        let op = &self.words.node(node).op;
        match *op {
            WordOp::Const(value) => self.constant(value),
            WordOp::Param(param) => self.param(param.index()),
            WordOp::Input(_) => unreachable!("a sample has no inputs"),
            WordOp::Table(table, _) => {
                let arguments = self.operands(op);
                self.look_up(table, &arguments)
            }
            WordOp::Select(..) => {
                let operands = self.operands(op);
                self.draft.step(Action::Select, &operands)
            }
            WordOp::Join(_) => {
                let limbs = self.operands(op).into_iter().rev();
                let word =
                    limbs.reduce(|high, low| self.draft.step(Action::Scale(256), &[high, low]));
                word.unwrap_or_else(|| self.constant(0))
            }
            WordOp::Limb(word, number) => {
                let (word, shift) = (self.operand(word), 8 * u32::from(number));
                self.draft.step(Action::Field(shift, 255), &[word])
            }
            WordOp::Apply(operator, width, [a, b]) => self.apply(operator, ones(width), a, b),
        }
    }

    fn look_up(&mut self, table: TableId, arguments: &[Value]) -> Value {
        let table = &self.words.tables[table.index()];
        if let Some(action) = tables::as_operator(table) {
            return self.draft.step(action, arguments);
        }
        let mut position = arguments[0];
        for (&argument, &size) in arguments.iter().zip(&table.shape).skip(1) {
            position = (self.draft).step(Action::Scale(size.into()), &[position, argument]);
        }
        self.draft.step(tables::by_position(table), &[position])
    }

    fn apply(&mut self, operator: Operator, mask: u64, a: NodeId, b: NodeId) -> Value {
        use Operator::*;
        // The high bits of an operand do not reach the low bits of these.
        let is_upward = matches!(operator, Add | Subtract | Multiply | And | Or | Xor);
        let a = self.within(a, mask, is_upward || operator == ShiftLeft);
        let WordOp::Const(constant) = self.words.node(b).op else {
            let b = self.within(b, mask, is_upward);
            return self.draft.step(Action::Apply(operator, mask), &[a, b]);
        };
        let action = match (operator, constant & mask) {
            (Divide, by) if by.is_power_of_two() => Action::Field(by.ilog2(), mask),
            (Remainder, by) if by.is_power_of_two() => Action::Field(0, by - 1),
            (_, constant) => Action::ApplyConstant(operator, constant, mask),
        };
        self.draft.step(action, &[a])
    }

    fn within(&mut self, node: NodeId, mask: u64, may_spill: bool) -> Value {
        let value = self.operand(node);
        if may_spill || self.words.node(node).largest <= mask {
            return value;
        }
        self.draft.step(Action::Field(0, mask), &[value])
    }
}
