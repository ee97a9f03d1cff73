//! Finds choices that a proof need not try, since others do the same.
//!
//! A solver refutes every reordering of a program anew. So the template is cut into `stages`, and
//! the `group` of harmless changes to the values between them is worked out backwards from the
//! goal. If any program reaches the goal, so does a first one in the order of the choices. That
//! one has no choice from which an earlier one differs only by a harmless change, and none that
//! another line makes needless: see `dominance` and `alike`.
//!
//! The goal may be loosened, to the outputs in any order or negated, as that can make many more
//! changes harmless. Refuting the loose goal refutes the true one; reaching it shows nothing.

mod alike;
mod dominance;
mod function;
mod group;
mod stages;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashSet;
use terpd_bridge::{Halt, Monitor};
use terpd_plugin_api::{Example, NodeId, Problem, Program};

use self::function::{Function, Functions};
use self::group::Group;
use self::stages::{Pick, Stage};

/// The most pairs of choices that are compared, over all stages.
const MOST_PAIRS: usize = 400_000;

pub(crate) struct Cuts {
    pub lines: Vec<Line>,
    /// For some outputs, the nodes that may stand in for each, with whether they are negated.
    pub stand_ins: Vec<(NodeId, Vec<(NodeId, bool)>)>,
}

pub(crate) struct Line {
    pub params: Vec<usize>,
    /// The values of the params that are worth trying.
    pub choices: Vec<Vec<u32>>,
    /// An earlier line, a choice of that and one of this, which need not be tried together.
    pub needless: Vec<(usize, usize, usize)>,
    /// Some of its choices, which are needless unless another line takes one of these.
    pub conditional: Vec<(Vec<usize>, Vec<Pick>)>,
}

/// What is left of the stages for one way of loosening the goal.
struct Reduction {
    /// After each stage.
    groups: Vec<Group>,
    stages: Vec<Stage>,
}

impl Cuts {
    /// They hold for just these examples. `None` if the template is too large for this, or nothing can be cut.
    pub(crate) fn find(
        problem: &Problem,
        examples: &[&Example],
        monitor: &Monitor,
    ) -> Result<Option<Self>, Halt> {
        let words = problem.words()?;
        let roots = [&words.conditions[..], &words.outputs].concat();
        let functions = &mut Functions::default();
        let Some(mut stages) = stages::cut(problem, &roots, functions, monitor)? else {
            return Ok(None);
        };
        stages.iter_mut().for_each(|stage| rank(stage, functions));

        let ends = &stages[stages.len() - 1].after;
        let slots = stages::slots(words, ends);
        let is_output = |at: usize| !words.conditions.contains(&ends[at]);
        let mut reduce = |swaps: bool, flips: bool| {
            let flips = (0..ends.len()).map(|at| flips && is_output(at) && slots[at].size == 2);
            let swaps = |a, b| swaps && is_output(a) && is_output(b);
            let goal = Group::new(&slots, flips.collect(), swaps);
            Reduction::new(&stages, goal, functions, monitor)
        };
        let mut best = reduce(false, false)?;
        for (swaps, flips) in [(false, true), (true, false), (true, true)] {
            let looser = reduce(swaps, flips)?;
            let pairs = looser.stages.iter().zip(&best.stages);
            if 2 * pairs
                .filter(|(a, b)| a.choices.len() < b.choices.len())
                .count()
                > stages.len()
            {
                best = looser;
            }
        }

        let any = Program(vec![0; problem.params.len()]);
        let alike = alike::pairs(words, &any, &stages[0].before, examples);
        let lines = best.lines(&alike, functions, monitor)?;
        let is_cut = |(line, stage): (&Line, &Stage)| {
            line.choices.len() < stage.choices.len() || !line.needless.is_empty()
        };
        let stand_ins = stand_ins(&best.groups[stages.len() - 1], ends);
        let is_useful = lines.iter().zip(&stages).any(is_cut);
        Ok(is_useful.then_some(Self { lines, stand_ins }))
    }
}

impl Reduction {
    fn new(
        stages: &[Stage],
        goal: Group,
        functions: &mut Functions,
        monitor: &Monitor,
    ) -> Result<Self, Halt> {
        let (mut groups, mut stages, mut group) = (Vec::new(), stages.to_vec(), goal);
        for stage in stages.iter_mut().rev() {
            monitor.checkpoint()?;
            let mut seen = FxHashSet::default();
            (stage.choices)
                .retain(|choice| seen.insert(group.canonical(&choice.effect, functions)));
            let before = group.before(stage, functions);
            groups.insert(0, std::mem::replace(&mut group, before));
        }
        Ok(Self { groups, stages })
    }

    fn lines(
        &self,
        alike: &[[NodeId; 2]],
        functions: &mut Functions,
        monitor: &Monitor,
    ) -> Result<Vec<Line>, Halt> {
        // By then nearly every program has read one of each pair.
        let stages_for_alike = self.stages[0].slots.len();
        let line = |(at, stage): (usize, &Stage)| {
            let readers = dominance::readers(&self.stages, at, functions);
            let unread = readers.map(|readers| ((1..stage.choices.len()).collect(), readers));
            let mirrored = |&pair: &[NodeId; 2]| {
                let readers =
                    pair.map(|node| stages::readers(&self.stages, 0..at, node, functions));
                (
                    alike::needless(pair, stage, &self.groups[at], functions),
                    readers.concat(),
                )
            };
            let early = alike.iter().filter(|_| at < stages_for_alike);
            Line {
                params: stage.params.clone(),
                choices: stage.choices.iter().map(|c| c.values.clone()).collect(),
                needless: Vec::new(),
                conditional: early.map(mirrored).chain(unread).collect(),
            }
        };
        let mut lines = Vec::from_iter(self.stages.iter().enumerate().map(line));
        let (count, mut pairs) = (lines.len(), 0);
        for (earlier, at) in (1..count).flat_map(|distance| (0..).zip(distance..count)) {
            let both = [&self.stages[earlier], &self.stages[at]];
            pairs += both[0].choices.len() * both[1].choices.len();
            let needless = match at - earlier {
                _ if pairs > MOST_PAIRS => break,
                1 => dominance::in_a_row(both, &self.groups[at], functions, monitor)?,
                _ => dominance::apart(both, &self.groups[at], functions, monitor)?,
            };
            (lines[at].needless).extend(needless.into_iter().map(|(a, b)| (earlier, a, b)));
        }
        Ok(lines)
    }
}

/// Any order is sound. This one is alike in all stages, so that a run of lines has few orders left.
fn rank(stage: &mut Stage, functions: &Functions) {
    stage.choices.sort_by_cached_key(|choice| {
        let computed = choice.effect.iter().map(|&id| functions.get(id));
        let mut computed: Vec<&Function> = computed.filter(|f| f.passes().is_none()).collect();
        computed.sort_unstable();
        computed
    });
}

fn stand_ins(goal: &Group, ends: &[NodeId]) -> Vec<(NodeId, Vec<(NodeId, bool)>)> {
    let others = |at: usize| {
        let class = (0..ends.len()).filter(|&other| goal.classes[other] == goal.classes[at]);
        let signed = class.flat_map(|other| [(ends[other], false), (ends[other], true)]);
        Vec::from_iter(signed.filter(|&(_, negated)| !negated || goal.flips[at]))
    };
    let all = (0..ends.len()).map(|at| (ends[at], others(at)));
    all.filter(|(_, others)| others.len() > 1).collect()
}
