//! Straight-line code on registers, hoisted: each step is in the outermost loop that it can be in.

use std::sync::Arc;

use terpd_plugin_api::Operator;

/// What a step costs beside its lanes, counted in operations on one lane.
const DISPATCH: u64 = 64;

/// A select with more cases fetches each lane's own, rather than blend them all.
pub(super) const FEW_CASES: usize = 8;

/// What a step does with its operands `a`, `b`, ...
#[derive(Clone)]
pub(crate) enum Action {
    /// `operator(a, b) & mask`.
    Apply(Operator, u64),
    /// `operator(a, constant) & mask`.
    ApplyConstant(Operator, u64, u64),
    /// `a * factor + b`.
    Scale(u64),
    /// `a >> shift & mask`.
    Field(u32, u64),
    /// `table[a]`.
    LookUp(Arc<[u32]>),
    /// Entry `a` of a table that is packed in one word, with `2**scale` bits for each.
    Unpack { entries: u32, scale: u32 },
    /// Operand number `a + 1`.
    Select,
    /// `b`, and any bits under `mask` in which `a` is not `value`.
    Miss { mask: u64, value: u64 },
}

pub(crate) struct Step {
    pub action: Action,
    pub operands: Vec<usize>,
    pub result: usize,
}

#[derive(Default)]
pub(crate) struct Tape {
    pub steps: Vec<Step>,
    /// About how many simple operations it makes on each lane.
    weight: u64,
}

impl Tape {
    /// The work of running it on so many lanes.
    pub fn cost(&self, lanes: usize) -> u64 {
        self.weight * lanes as u64 + DISPATCH * (self.steps.len() as u64 + 1)
    }

    fn push(&mut self, step: Step) {
        use Operator::{Divide, Remainder};
        self.weight += match step.action {
            Action::Apply(Divide | Remainder, _) => 32,
            Action::ApplyConstant(Divide | Remainder, ..) => 32,
            Action::LookUp(_) => 6,
            Action::Select => (step.operands.len() - 1).min(FEW_CASES) as u64,
            _ => 1,
        };
        self.steps.push(step);
    }
}

/// The result of a step, or something given, before it has a register.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Value(usize);

/// Steps whose results have no registers yet.
#[derive(Default)]
pub(super) struct Draft {
    /// For each value, how many loops it is within.
    depths: Vec<usize>,
    steps: Vec<(Action, Vec<Value>, Value)>,
}

/// The register of each value that is given or kept.
pub(super) struct Registers {
    of_values: Vec<usize>,
    pub count: usize,
}

impl Registers {
    pub fn of(&self, value: Value) -> usize {
        self.of_values[value.0]
    }
}

impl Draft {
    /// A value that is put in its register from outside, within so many loops.
    pub fn given(&mut self, depth: usize) -> Value {
        self.depths.push(depth);
        Value(self.depths.len() - 1)
    }

    pub fn step(&mut self, action: Action, operands: &[Value]) -> Value {
        let depth = operands.iter().map(|value| self.depths[value.0]).max();
        let result = self.given(depth.unwrap_or(0));
        self.steps.push((action, operands.into(), result));
        result
    }

    /// One tape for outside all loops and one for each. A register is used again once its value
    /// is dead, unless an inner loop reads it or it is to be `kept`.
    pub fn finish(mut self, loops: usize, kept: &[Value]) -> (Vec<Tape>, Registers) {
        const FOR_EVER: usize = usize::MAX;
        let depths = self.depths;
        self.steps.sort_by_key(|&(_, _, result)| depths[result.0]);
        let mut last_reads = vec![FOR_EVER; depths.len()];
        for (at, (_, operands, result)) in self.steps.iter().enumerate() {
            last_reads[result.0] = at;
            for &Value(operand) in operands {
                let is_outer = depths[operand] < depths[result.0];
                last_reads[operand] = last_reads[operand].max(if is_outer { FOR_EVER } else { at });
            }
        }
        kept.iter().for_each(|value| last_reads[value.0] = FOR_EVER);

        let mut of_values = vec![FOR_EVER; depths.len()];
        (self.steps.iter()).for_each(|(_, _, result)| of_values[result.0] = 0);
        let mut count = 0;
        for register in of_values.iter_mut().filter(|at| **at == FOR_EVER) {
            (*register, count) = (count, count + 1);
        }
        let mut tapes = Vec::from_iter((0..=loops).map(|_| Tape::default()));
        let mut free = Vec::new();
        for (at, (action, operands, result)) in self.steps.into_iter().enumerate() {
            for &Value(operand) in &operands {
                if last_reads[operand] == at {
                    last_reads[operand] = FOR_EVER;
                    free.push(of_values[operand]);
                }
            }
            of_values[result.0] = free.pop().unwrap_or_else(|| {
                count += 1;
                count - 1
            });
            tapes[depths[result.0]].push(Step {
                action,
                operands: operands.iter().map(|value| of_values[value.0]).collect(),
                result: of_values[result.0],
            });
        }
        (tapes, Registers { of_values, count })
    }
}
