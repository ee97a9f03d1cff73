//! Works out what each choice of a line does to the values that pass through its stage. Any way of
//! cutting a template into stages is sound.

use std::ops::Range;

use terpd_bridge::{Cutting, Halt, Monitor};
use terpd_plugin_api::{NodeId, ParamId, Problem, WordOp, Words};

use super::function::{FunctionId, Functions, Slot};

/// The most nodes that are evaluated, over all the choices of all the stages.
const MOST_WORK: usize = 2_000_000;
const MOST_STAGES: usize = 64;
const MOST_SLOTS: usize = 64;
const LARGEST_SLOT: u64 = 255;

/// A stage, and one of its choices.
pub(crate) type Pick = (usize, usize);

#[derive(Clone)]
pub(super) struct Stage {
    pub params: Vec<usize>,
    /// What it is given.
    pub slots: Vec<Slot>,
    /// The nodes of its slots, and of those of the next stage.
    pub before: Vec<NodeId>,
    pub after: Vec<NodeId>,
    pub choices: Vec<Choice>,
}

impl Stage {
    pub fn position(&self, node: NodeId) -> Option<usize> {
        self.before.iter().position(|&other| other == node)
    }

    /// The choices that do more with `node` than pass it on.
    pub fn readers(&self, node: NodeId, functions: &Functions) -> Vec<usize> {
        let is_it = |slot: &Slot| self.before[slot.position] == node;
        let reads = |at: &usize| {
            let effect = self.choices[*at].effect.iter().zip(&self.after);
            let mut others = effect.filter(|&(_, &other)| other != node);
            others.any(|(&id, _)| functions.get(id).support().iter().any(is_it))
        };
        (0..self.choices.len()).filter(reads).collect()
    }

    /// The position after it of the value that it computes, if it passes all others on.
    pub fn only_new_slot(&self) -> Option<usize> {
        let mut new = (0..self.after.len()).filter(|&at| !self.before.contains(&self.after[at]));
        new.next().filter(|_| new.next().is_none())
    }
}

#[derive(Clone)]
pub(super) struct Choice {
    /// One for each param of the stage.
    pub values: Vec<u32>,
    /// Each slot of the next stage, as a function of this one's.
    pub effect: Vec<FunctionId>,
}

/// At least two stages, or `None` if they would be too large.
pub(super) fn cut(
    problem: &Problem,
    roots: &[NodeId],
    functions: &mut Functions,
    monitor: &Monitor,
) -> Result<Option<Vec<Stage>>, Halt> {
    let words = problem.words()?;
    let index = |param: ParamId| problem.params[param.index()].whole_index().first().copied();
    let cutting = Cutting::new(words, roots, index);
    let positions = |line: &Vec<ParamId>| Vec::from_iter(line.iter().map(|param| param.index()));
    let lines = Vec::from_iter(cutting.lines.iter().map(positions));
    if !(2..=MOST_STAGES).contains(&lines.len()) {
        return Ok(None);
    }
    let sizes = |line: &[usize]| Vec::from_iter(line.iter().map(|&at| problem.params[at].size));
    let count = |line: &[usize]| sizes(line).into_iter().map(f64::from).product::<f64>();
    let work = |(line, level): (&Vec<usize>, usize)| {
        count(line) * (cutting.within(level).len() + cutting.crossing(level).len()) as f64
    };
    let is_small = |level| {
        let slots = cutting.crossing(level);
        slots.len() <= MOST_SLOTS && slots.iter().all(|&n| words.node(n).largest <= LARGEST_SLOT)
    };
    let total: f64 = lines.iter().zip(1..).map(work).sum();
    if total > MOST_WORK as f64 || !(0..=lines.len()).all(is_small) {
        return Ok(None);
    }

    let mut known = vec![None; words.nodes.len()];
    for node in cutting.within(0) {
        if let WordOp::Const(value) = words.node(node).op {
            known[node.index()] = Some(functions.constant(value));
        }
    }
    let mut stages = Vec::new();
    for (line, level) in lines.iter().zip(1..) {
        let (before, after) = (cutting.crossing(level - 1), cutting.crossing(level));
        let slots = slots(words, &before);
        for (node, &slot) in before.iter().zip(&slots) {
            known[node.index()] = Some(functions.slot(slot));
        }
        let (within, sizes) = (cutting.within(level), sizes(line));
        let mut choices = Vec::new();
        for number in 0..count(line) as u32 {
            monitor.checkpoint()?;
            let values = digits(number, &sizes);
            for &node in &within {
                known[node.index()] = match &words.node(node).op {
                    WordOp::Param(param) => (line.iter().position(|&at| at == param.index()))
                        .map(|at| functions.constant(values[at].into())),
                    op => evaluate(words, op, &known, functions),
                };
            }
            let Some(effect) = after.iter().map(|node| known[node.index()]).collect() else {
                return Ok(None);
            };
            choices.push(Choice { values, effect });
        }
        stages.push(Stage {
            params: line.clone(),
            slots,
            before,
            after,
            choices,
        });
    }
    Ok(Some(stages))
}

/// The choices of the stages in this range that read `node`.
pub(super) fn readers(
    stages: &[Stage],
    range: Range<usize>,
    node: NodeId,
    functions: &Functions,
) -> Vec<Pick> {
    let of = |at: usize| {
        stages[at]
            .readers(node, functions)
            .into_iter()
            .map(move |choice| (at, choice))
    };
    range.flat_map(of).collect()
}

pub(super) fn slots(words: &Words, nodes: &[NodeId]) -> Vec<Slot> {
    let slot = |(position, &node): (usize, &NodeId)| Slot {
        position,
        size: words.node(node).largest as usize + 1,
    };
    nodes.iter().enumerate().map(slot).collect()
}

/// The last varies fastest.
fn digits(mut number: u32, sizes: &[u32]) -> Vec<u32> {
    let mut digits = vec![0; sizes.len()];
    for (digit, size) in digits.iter_mut().zip(sizes).rev() {
        (*digit, number) = (number % size, number / size);
    }
    digits
}

fn evaluate(
    words: &Words,
    op: &WordOp,
    known: &[Option<FunctionId>],
    functions: &mut Functions,
) -> Option<FunctionId> {
    if let WordOp::Select(key, cases) = op
        && let Some(key) = functions.value(known[key.index()]?)
    {
        return known[cases[key as usize].index()];
    }
    let operands = op.operands().map(|operand| known[operand.index()]);
    let operands: Vec<FunctionId> = operands.collect::<Option<_>>()?;
    match *op {
        WordOp::Table(table, _) => functions.apply(&operands, |row| {
            let row = row.iter().map(|&value| value as u32);
            words.tables[table.index()].get(row).into()
        }),
        WordOp::Select(..) => functions.apply(&operands, |row| row[1 + row[0] as usize]),
        WordOp::Join(_) => functions.apply(&operands, |limbs| {
            limbs.iter().rfold(0, |word, limb| word << 8 | limb)
        }),
        WordOp::Limb(_, number) => functions.apply(&operands, |row| row[0] >> (8 * number) & 255),
        WordOp::Apply(operator, width, _) => {
            functions.apply(&operands, |row| operator.apply(width, row[0], row[1]))
        }
        WordOp::Const(_) | WordOp::Param(_) | WordOp::Input(_) => None,
    }
}
