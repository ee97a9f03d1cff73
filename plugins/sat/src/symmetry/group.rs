//! The ways in which the slots between two stages can be swapped or negated without changing
//! whether the later stages can reach the goal.

use rustc_hash::FxHashSet;

use super::function::{FunctionId, Functions, Slot};
use super::stages::Stage;

pub(super) struct Group {
    /// For each slot, the first of those that it can be swapped with. Those agree in `flips`.
    pub classes: Vec<usize>,
    /// For each slot, whether it can be negated.
    pub flips: Vec<bool>,
}

impl Group {
    /// The slots of the same size and flip are in one class if `swaps` says so of the first and each other.
    pub fn new(
        slots: &[Slot],
        flips: Vec<bool>,
        mut swaps: impl FnMut(usize, usize) -> bool,
    ) -> Self {
        let mut classes: Vec<usize> = Vec::new();
        for at in 0..slots.len() {
            let is_like = |&first: &usize| {
                classes[first] == first
                    && (slots[first].size, flips[first]) == (slots[at].size, flips[at])
                    && swaps(first, at)
            };
            let class = (0..at).find(is_like);
            classes.push(class.unwrap_or(at));
        }
        Self { classes, flips }
    }

    /// What can be done before `stage`, when this can be done after it: whatever the stage can
    /// make up for by another choice, whichever choice it had.
    pub fn before(&self, stage: &Stage, functions: &mut Functions) -> Self {
        let choices = &stage.choices;
        let effects = choices.iter().map(|c| self.canonical(&c.effect, functions));
        let effects = FxHashSet::from_iter(effects);
        let plain = Vec::from_iter(stage.slots.iter().map(|&slot| functions.slot(slot)));
        let absorbs = |changed: &[FunctionId], functions: &mut Functions| {
            choices.iter().all(|choice| {
                let effect = self.after_both(changed, &choice.effect, functions);
                effect.is_some_and(|effect| effects.contains(&effect))
            })
        };
        let can_flip = |slot: &Slot| {
            let mut changed = plain.clone();
            slot.size == 2 && {
                changed[slot.position] = functions.negation(plain[slot.position]);
                absorbs(&changed, functions)
            }
        };
        let flips = stage.slots.iter().map(can_flip).collect();
        Self::new(&stage.slots, flips, |a, b| {
            let mut changed = plain.clone();
            changed.swap(a, b);
            absorbs(&changed, functions)
        })
    }

    /// It is the same for two effects only if the group takes one to the other.
    pub fn canonical(&self, effect: &[FunctionId], functions: &mut Functions) -> Vec<FunctionId> {
        let normal =
            |(&id, &flips): (&FunctionId, &bool)| match flips && functions.get(id).at_zero() == 1 {
                true => functions.negation(id),
                false => id,
            };
        let normal = effect.iter().zip(&self.flips).map(normal);
        let mut classed = Vec::from_iter(self.classes.iter().zip(normal));
        classed.sort_unstable();
        classed.into_iter().map(|(_, id)| id).collect()
    }

    /// The canonical effect of one after the other. `None` if that is too large.
    pub fn after_both(
        &self,
        first: &[FunctionId],
        second: &[FunctionId],
        functions: &mut Functions,
    ) -> Option<Vec<FunctionId>> {
        let both = second.iter().map(|&id| functions.compose(id, first));
        let both: Vec<FunctionId> = both.collect::<Option<_>>()?;
        Some(self.canonical(&both, functions))
    }
}
