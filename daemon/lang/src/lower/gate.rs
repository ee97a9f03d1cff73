//! Run-time gates: runs each arm aside, then joins what they did.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use terpd_plugin_api::{InputId, NodeId};

use super::cell::{CellId, Content};
use super::merge::Partition;
use super::names::Slot;
use super::number::Column;
use super::report::Stop;
use super::{Lowering, Result};
use crate::syntax::Span;

/// Values of a gate's key, in ascending order.
pub type Group = Rc<[u32]>;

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
    pub fn condition(self) -> Option<NodeId> {
        match self {
            Step::Require(condition) => Some(condition),
            _ => None,
        }
    }
}

/// What one arm did.
struct Effects {
    steps: Vec<Step>,
    writes: Vec<(CellId, Content)>,
    doomed: bool,
}

impl Column {
    /// The root's values, grouped by what `classify` makes of their numbers.
    pub fn groups<K: Copy + Ord>(&self, classify: impl Fn(i64) -> K) -> Vec<(Group, K)> {
        let mut values: Vec<(K, u32)> = self
            .live()
            .map(|(value, entry)| (classify(entry), value))
            .collect();
        values.sort_unstable();
        let group = |run: &[(K, u32)]| (run.iter().map(|&(_, value)| value).collect(), run[0].0);
        values.chunk_by(|a, b| a.0 == b.0).map(group).collect()
    }
}

impl Lowering<'_> {
    /// Runs `body` for each arm, which opens when `key` is in its group, and returns the results of
    /// the arms that do not always fault.
    pub(super) fn gate<K, T>(
        &mut self,
        key: NodeId,
        arms: Vec<(Group, K)>,
        span: Span,
        mut body: impl FnMut(&mut Self, K) -> Result<T>,
    ) -> Result<Vec<(Group, T)>> {
        self.charge(20 * arms.len(), span)?;
        let alone = arms.len() == 1;
        let (slot_mark, cell_mark) = (self.slot_journal.len(), self.cell_journal.len());
        let (mut groups, mut effects, mut results, mut assigned) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let mut first_fault = Stop::Quiet;
        for (group, arm) in arms {
            let outside = (!alone).then(|| {
                (
                    std::mem::take(&mut self.block),
                    std::mem::take(&mut self.doomed),
                )
            });
            self.facts.push((key, group.clone()));
            let result = self.isolating_lists(|this| this.nested(span, |this| body(this, arm)));
            self.facts.pop();
            self.undo_assignments(slot_mark, &mut assigned);
            if result.is_err() && !alone {
                self.doom();
            }
            if let Some((block, doomed)) = outside {
                effects.push(Effects {
                    steps: std::mem::replace(&mut self.block, block),
                    doomed: std::mem::replace(&mut self.doomed, doomed),
                    writes: self.undo_writes(cell_mark),
                });
            }
            match result {
                Ok(result) => results.push((group.clone(), result)),
                Err(fault @ Stop::Fault(_)) if matches!(first_fault, Stop::Quiet) => {
                    first_fault = fault
                }
                Err(Stop::Fault(_) | Stop::Quiet) => {}
                Err(stop) => return Err(stop),
            }
            groups.push(group);
        }
        assigned.sort_unstable();
        assigned.dedup();
        assigned
            .into_iter()
            .for_each(|slot| self.fill(slot, Slot::Gated));
        if effects.len() > 1 {
            self.join(key, groups, effects, span)?;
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
        let outer = std::mem::replace(&mut self.mutable_since, self.epoch);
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

    fn undo_writes(&mut self, mark: usize) -> Vec<(CellId, Content)> {
        let undone = self.cell_journal.split_off(mark);
        let writes = undone
            .iter()
            .map(|&(cell, _)| (cell, self.cells[cell.index()].content))
            .collect();
        for &(cell, before) in undone.iter().rev() {
            self.cells[cell.index()].content = before;
        }
        writes
    }

    fn join(
        &mut self,
        key: NodeId,
        groups: Vec<Group>,
        arms: Vec<Effects>,
        span: Span,
    ) -> Result<()> {
        // What a doomed arm leaves in a cell matters to no solution.
        let all_doomed = arms.iter().all(|arm| arm.doomed);
        let counts = |at: usize| all_doomed || !arms[at].doomed;
        self.doomed |= all_doomed;

        let mut order = Vec::new();
        let mut writes: FxHashMap<CellId, Vec<(usize, Content)>> = FxHashMap::default();
        for (at, arm) in arms.iter().enumerate().filter(|&(at, _)| counts(at)) {
            for &(cell, content) in &arm.writes {
                let list = writes.entry(cell).or_insert_with(|| {
                    order.push(cell);
                    Vec::new()
                });
                list.push((at, content));
            }
        }
        let mut partition = Partition::new(key, &groups);
        let mut results = Vec::new();
        for cell in order {
            let before = self.cells[cell.index()].content;
            let mut contents: Vec<_> = (0..arms.len())
                .map(|at| counts(at).then_some(before))
                .collect();
            writes[&cell]
                .iter()
                .for_each(|&(at, content)| contents[at] = Some(content));
            let values = contents
                .iter()
                .map(|content| content.and_then(|content| content.value))
                .collect();
            let flags = contents
                .iter()
                .map(|content| content.map(|content| content.is_set))
                .collect();
            let value = self.carry_out(&mut partition, values, &mut results, span)?;
            let is_set = self
                .carry_out(&mut partition, flags, &mut results, span)?
                .unwrap_or(self.no);
            self.put(cell, Content { value, is_set });
        }

        if self.structured {
            let arms = groups
                .iter()
                .cloned()
                .zip(arms.into_iter().map(|arm| arm.steps))
                .collect();
            self.block
                .push(Step::Switch(Box::new(Switch { key, arms, results })));
            return Ok(());
        }
        // One select can carry a condition of each arm.
        let mut conditions: Vec<_> = arms
            .into_iter()
            .map(|arm| arm.steps.into_iter().filter_map(Step::condition))
            .collect();
        loop {
            let next: Vec<Option<NodeId>> = conditions.iter_mut().map(Iterator::next).collect();
            if next.iter().all(Option::is_none) {
                return Ok(());
            }
            let cases: Vec<_> = next
                .iter()
                .map(|condition| condition.or(Some(self.yes)))
                .collect();
            let condition = self.merge(&mut partition, &cases, span)?;
            self.block.extend(condition.map(Step::Require));
        }
    }

    /// The value after a gate of something that has these values in its arms.
    fn carry_out(
        &mut self,
        partition: &mut Partition,
        cases: Vec<Option<NodeId>>,
        results: &mut Vec<(NodeId, Vec<Option<NodeId>>)>,
        span: Span,
    ) -> Result<Option<NodeId>> {
        let given = || cases.iter().flatten().copied();
        // A node that two arms share cannot depend on anything inside either.
        let shared = given().count() > 1 && given().min() == given().max();
        if !self.structured || shared || given().all(|case| self.builder.value(case).is_some()) {
            return self.merge(partition, &cases, span);
        }
        self.charge(30 + cases.len(), span)?;
        let result = self.placeholder(given().map(|case| self.size(case)).max().unwrap_or(1));
        results.push((result, cases));
        Ok(Some(result))
    }
}
