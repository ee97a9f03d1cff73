//! Choices that are needless beside those of other lines.

use rustc_hash::FxHashSet;
use terpd_bridge::{Halt, Monitor};
use terpd_plugin_api::NodeId;

use super::function::{FunctionId, Functions};
use super::group::Group;
use super::stages::{self, Pick, Stage};

/// Of two stages in a row, the pairs of choices that do what an earlier pair does.
pub(super) fn in_a_row(
    [first, second]: [&Stage; 2],
    after: &Group,
    functions: &mut Functions,
    monitor: &Monitor,
) -> Result<Vec<(usize, usize)>, Halt> {
    let (mut seen, mut needless) = (FxHashSet::default(), Vec::new());
    for (a, choice) in first.choices.iter().enumerate() {
        monitor.checkpoint()?;
        let repeated = repeated(&choice.effect, second, after, &mut seen, functions);
        needless.extend(repeated.into_iter().map(|b| (a, b)));
    }
    Ok(needless)
}

/// Likewise for stages that are further apart. What the first has computed from slots that are still
/// there may make two choices of the second do the same.
pub(super) fn apart(
    [first, second]: [&Stage; 2],
    after: &Group,
    functions: &mut Functions,
    monitor: &Monitor,
) -> Result<Vec<(usize, usize)>, Halt> {
    let plain = Vec::from_iter(second.slots.iter().map(|&slot| functions.slot(slot)));
    let place = |node: &NodeId| second.position(*node);
    let places: Option<Vec<usize>> = first.before.iter().map(place).collect();
    let (Some(places), Some(new)) = (places, first.only_new_slot()) else {
        return Ok(Vec::new());
    };
    let Some(new_place) = place(&first.after[new]) else {
        return Ok(Vec::new());
    };
    let renamed = Vec::from_iter(places.iter().map(|&place| plain[place]));
    let mut needless = Vec::new();
    for (a, choice) in first.choices.iter().enumerate() {
        monitor.checkpoint()?;
        let mut known = plain.clone();
        known[new_place] = functions
            .compose(choice.effect[new], &renamed)
            .unwrap_or(plain[new_place]);
        let repeated = repeated(&known, second, after, &mut FxHashSet::default(), functions);
        needless.extend(repeated.into_iter().map(|b| (a, b)));
    }
    Ok(needless)
}

/// If a stage computes just one value, and the goal is not on that: the later stages and choices
/// that read it. Without any of them, its own choice makes no difference.
pub(super) fn readers(stages: &[Stage], at: usize, functions: &Functions) -> Option<Vec<Pick>> {
    let node = stages[at].after[stages[at].only_new_slot()?];
    let is_goal = stages.last()?.after.contains(&node);
    (!is_goal).then(|| stages::readers(stages, at + 1..stages.len(), node, functions))
}

/// The choices whose effect on these slots has been seen.
fn repeated(
    slots: &[FunctionId],
    stage: &Stage,
    after: &Group,
    seen: &mut FxHashSet<Vec<FunctionId>>,
    functions: &mut Functions,
) -> Vec<usize> {
    let is_repeated = |at: &usize| {
        let effect = after.after_both(slots, &stage.choices[*at].effect, functions);
        effect.is_some_and(|effect| !seen.insert(effect))
    };
    (0..stage.choices.len()).filter(is_repeated).collect()
}
