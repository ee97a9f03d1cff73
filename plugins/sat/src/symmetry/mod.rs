//! Finds choices that a proof need not try, since others do the same.
//!
//! A solver refutes every reordering of a program anew. So the template is cut into `stages`, and
//! the `group` of harmless changes to the values between them is worked out backwards from the
//! goal. If any program reaches the goal, so does a first one in the order of the choices. That
//! one has no choice, and no two in a row, for which earlier ones differ only by a harmless change.
//!
//! The goal may be loosened, to the outputs in any order or negated, as that can make many more
//! changes harmless. Refuting the loose goal refutes the true one; reaching it shows nothing.

mod function;
mod group;
mod stages;

use rustc_hash::FxHashSet;
use terpd_bridge::{Halt, Monitor};
use terpd_plugin_api::{NodeId, Problem};

use self::function::{Function, Functions};
use self::group::Group;
use self::stages::{Choice, Stage};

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
    /// A choice of the line before and one of this, which need not be tried together.
    pub needless: Vec<(usize, usize)>,
}

/// What is left of the stages for one way of loosening the goal.
struct Reduction {
    /// After each stage.
    groups: Vec<Group>,
    choices: Vec<Vec<Choice>>,
}

impl Cuts {
    /// `None` if the template is too large for this, or nothing can be cut.
    pub(crate) fn find(problem: &Problem, monitor: &Monitor) -> Result<Option<Self>, Halt> {
        let words = problem.words()?;
        let roots = [&words.conditions[..], &words.outputs].concat();
        let functions = &mut Functions::default();
        let Some((mut stages, ends)) = stages::cut(problem, &roots, functions, monitor)? else {
            return Ok(None);
        };
        stages.iter_mut().for_each(|stage| rank(stage, functions));

        let slots = stages::slots(words, &ends);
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
            let pairs = looser.choices.iter().zip(&best.choices);
            if 2 * pairs.filter(|(a, b)| a.len() < b.len()).count() > stages.len() {
                best = looser;
            }
        }

        let mut lines = Vec::new();
        let mut pairs_left = MOST_PAIRS;
        for (at, (stage, choices)) in stages.iter().zip(&best.choices).enumerate() {
            let earlier = at.checked_sub(1).map_or(&[][..], |at| &best.choices[at]);
            let mut needless = Vec::new();
            if let Some(left) = pairs_left.checked_sub(earlier.len() * choices.len()) {
                pairs_left = left;
                needless = needless_pairs(earlier, choices, &best.groups[at], functions, monitor)?;
            }
            lines.push(Line {
                params: stage.params.clone(),
                choices: choices.iter().map(|choice| choice.values.clone()).collect(),
                needless,
            });
        }
        let is_cut = |(line, stage): (&Line, &Stage)| {
            line.choices.len() < stage.choices.len() || !line.needless.is_empty()
        };
        let stand_ins = stand_ins(&best.groups[stages.len() - 1], &ends);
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
        let (mut groups, mut choices, mut group) = (Vec::new(), Vec::new(), goal);
        for stage in stages.iter().rev() {
            monitor.checkpoint()?;
            let mut seen = FxHashSet::default();
            let is_new = |choice: &&Choice| seen.insert(group.canonical(&choice.effect, functions));
            let kept = Vec::from_iter(stage.choices.iter().filter(is_new).cloned());
            let before = group.before(stage, &kept, functions);
            groups.insert(0, std::mem::replace(&mut group, before));
            choices.insert(0, kept);
        }
        Ok(Self { groups, choices })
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

fn needless_pairs(
    firsts: &[Choice],
    seconds: &[Choice],
    group: &Group,
    functions: &mut Functions,
    monitor: &Monitor,
) -> Result<Vec<(usize, usize)>, Halt> {
    let (mut seen, mut needless) = (FxHashSet::default(), Vec::new());
    for (a, first) in firsts.iter().enumerate() {
        monitor.checkpoint()?;
        for (b, second) in seconds.iter().enumerate() {
            let effect = group.after_both(&first.effect, &second.effect, functions);
            if effect.is_some_and(|effect| !seen.insert(effect)) {
                needless.push((a, b));
            }
        }
    }
    Ok(needless)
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
