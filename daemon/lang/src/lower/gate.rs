//! Run-time gates: runs each arm aside, then joins what they did.

use std::mem::{replace, take};

use smallvec::SmallVec;
use terpd_plugin_api::{InputId, NodeId};

use super::cell::{CellId, Content};
use super::group::{Arms, Group, Short};
use super::merge::Partition;
use super::names::Slot;
use super::report::Stop;
use super::{Lowering, Result};
use crate::syntax::Span;

/// Inputs from this id up stand for values that are computed elsewhere.
pub const FIRST_PLACEHOLDER: u32 = 1 << 30;

/// What a block does besides computing nodes. The graph view has only the first kind.
pub enum Step {
    Require(NodeId),
    /// The source computes this node here.
    Define(NodeId),
    /// The first node is the second, which must fit its size.
    Narrow(NodeId, NodeId),
    Switch(Box<Switch>),
}

pub struct Switch {
    pub key: NodeId,
    pub arms: Vec<(Group, Vec<Step>)>,
    /// Each placeholder that it defines, with its value in each arm.
    pub results: Vec<(NodeId, Vec<Option<NodeId>>)>,
}

impl Step {
    pub fn condition(&self) -> Option<NodeId> {
        match self {
            Step::Require(condition) => Some(*condition),
            _ => None,
        }
    }
}

/// What the arms of a gate did.
#[derive(Default)]
struct Effects {
    groups: SmallVec<[Group; 4]>,
    /// The steps of each arm, and whether it always faults.
    arms: SmallVec<[(Vec<Step>, bool); 4]>,
    /// Each cell that was set, with the arm and what it left there.
    writes: SmallVec<[(CellId, u32, Content); 8]>,
}

impl Lowering<'_> {
    /// Runs `body` for each arm, which opens when `key` is in its group, and returns the results of
    /// the arms that do not always fault.
    pub(super) fn gate<K: Copy, T>(
        &mut self,
        key: NodeId,
        arms: &[(Group, K)],
        span: Span,
        mut body: impl FnMut(&mut Self, K) -> Result<T>,
    ) -> Result<Arms<T>> {
        self.charge(20 * arms.len(), span)?;
        let alone = arms.len() == 1;
        let (slot_mark, cell_mark) = (self.slot_journal.len(), self.cell_journal.len());
        let (mut effects, mut assigned) = (Effects::default(), Short::new());
        let mut results = Arms::with_capacity(arms.len());
        let (mut first_fault, blind) = (Stop::Quiet, self.blind);
        for (group, arm) in arms {
            let outside = (!alone).then(|| (take(&mut self.block), take(&mut self.doomed)));
            self.facts.push((key, group.clone()));
            let result = self.isolating_lists(|this| this.nested(span, |this| body(this, *arm)));
            self.facts.pop();
            self.undo_assignments(slot_mark, &mut assigned);
            if let Some((block, doomed)) = outside {
                if result.is_err() {
                    self.doom();
                }
                // What a fault made this arm skip leaves no other path in the dark.
                if !self.has_errors {
                    self.blind = blind;
                }
                self.undo_writes(cell_mark, &mut effects);
                effects.groups.push(group.clone());
                effects.arms.push((
                    replace(&mut self.block, block),
                    replace(&mut self.doomed, doomed),
                ));
            }
            match result {
                Ok(result) => results.push((group.clone(), result)),
                Err(fault @ Stop::Fault(_)) if matches!(first_fault, Stop::Quiet) => {
                    first_fault = fault
                }
                Err(Stop::Fault(_) | Stop::Quiet) => {}
                Err(stop) => return Err(stop),
            }
        }
        assigned.sort_unstable();
        assigned.dedup();
        for &slot in &assigned {
            self.fill(slot, Slot::Gated);
        }
        if effects.arms.len() > 1 {
            self.join(key, &mut effects, span)?;
        }
        if results.is_empty() {
            Err(first_fault.at_run_time())
        } else {
            Ok(results)
        }
    }

    /// Runs `work` so that it can change only the lists that it makes.
    pub(super) fn isolating_lists<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.epoch += 1;
        let outer = replace(&mut self.mutable_since, self.epoch);
        let result = work(self);
        self.mutable_since = outer;
        result
    }

    /// A new node of this size, about which nothing else is known.
    pub(super) fn placeholder(&mut self, size: u32) -> NodeId {
        self.placeholders += 1;
        self.builder
            .input(InputId(FIRST_PLACEHOLDER + self.placeholders), size)
    }

    /// Takes back what the arm that has just run wrote, and notes it in `effects`.
    fn undo_writes(&mut self, mark: usize, effects: &mut Effects) {
        let arm = effects.arms.len() as u32;
        for &(cell, _) in &self.cell_journal[mark..] {
            let content = self.cells[cell.index()].content;
            effects.writes.push((cell, arm, content));
        }
        for &(cell, before) in self.cell_journal[mark..].iter().rev() {
            self.cells[cell.index()].content = before;
        }
        self.cell_journal.truncate(mark);
    }

    fn join(&mut self, key: NodeId, effects: &mut Effects, span: Span) -> Result<()> {
        let Effects {
            groups,
            arms,
            writes,
        } = effects;
        // What a doomed arm leaves in a cell matters to no solution.
        let all_doomed = arms.iter().all(|&(_, doomed)| doomed);
        let counts = |arm: usize| all_doomed || !arms[arm].1;
        self.doomed |= all_doomed;
        self.blind |= all_doomed;
        writes.retain(|&mut (_, arm, _)| counts(arm as usize));
        writes.sort_unstable_by_key(|&(cell, ..)| cell.0);

        let mut partition = Partition::new(key, groups);
        let mut results = Vec::new();
        let mut values = Short::from_elem(None, arms.len());
        let mut flags = Short::from_elem(None, arms.len());
        let (values, flags) = (&mut values[..], &mut flags[..]);
        for writes in writes.chunk_by(|a, b| a.0 == b.0) {
            let cell = writes[0].0;
            let before = self.cells[cell.index()].content;
            for arm in (0..arms.len()).filter(|&arm| counts(arm)) {
                (values[arm], flags[arm]) = (before.value, Some(before.is_set));
            }
            for &(_, arm, Content { value, is_set }) in writes {
                (values[arm as usize], flags[arm as usize]) = (value, Some(is_set));
            }
            let value = self.carry_out(&mut partition, values, &mut results, span)?;
            let is_set = self.carry_out(&mut partition, flags, &mut results, span)?;
            let is_set = is_set.unwrap_or(self.no);
            self.put(cell, Content { value, is_set });
        }

        if self.structured {
            let steps = arms.drain(..).map(|(steps, _)| steps);
            let arms = groups.iter().cloned().zip(steps).collect();
            let switch = Switch { key, arms, results };
            self.block.push(Step::Switch(Box::new(switch)));
            return Ok(());
        }
        // One select can carry a condition of each arm.
        for at in 0..arms.iter().map(|(steps, _)| steps.len()).max().unwrap_or(0) {
            for (case, (steps, _)) in values.iter_mut().zip(&*arms) {
                *case = steps.get(at).and_then(Step::condition).or(Some(self.yes));
            }
            let condition = self.merge(&mut partition, values, span)?;
            self.block.extend(condition.map(Step::Require));
        }
        Ok(())
    }

    /// The value after a gate of something that has these values in its arms.
    fn carry_out(
        &mut self,
        partition: &mut Partition,
        cases: &[Option<NodeId>],
        results: &mut Vec<(NodeId, Vec<Option<NodeId>>)>,
        span: Span,
    ) -> Result<Option<NodeId>> {
        let given = || cases.iter().flatten().copied();
        // A node that two arms share cannot depend on anything inside either.
        let shared = || given().count() > 1 && given().min() == given().max();
        if !self.structured || shared() || given().all(|case| self.builder.value(case).is_some()) {
            return self.merge(partition, cases, span);
        }
        self.charge(30 + cases.len(), span)?;
        let result = self.placeholder(given().map(|case| self.size(case)).max().unwrap_or(1));
        results.push((result, cases.to_vec()));
        Ok(Some(result))
    }
}
