//! Run-time gates: runs each arm aside, then joins what they did.

use std::mem::{replace, take};
use std::ops::Range;
use std::rc::Rc;

use smallvec::SmallVec;
use terpd_plugin_api::NodeId;

use super::Store;
use super::journal::Changes;
use crate::lower::circuit::facts::Fact;
use crate::lower::circuit::group::{Arms, Group, Short};
use crate::lower::circuit::merge::{Junction, Partition};
use crate::lower::circuit::number::Number;
use crate::lower::circuit::path::{Path, Step, Switch};
use crate::lower::circuit::tabulate::Builds;
use crate::lower::stop::{Class, Result, Stop};
use crate::lower::values::value::{Choice, Value};

/// What one arm did.
struct Outcome {
    path: Path,
    changes: Changes,
    /// Whether it ran to its end, if only for the sake of diagnostics.
    is_complete: bool,
    /// Its exits among those of the store, and what is known at its end if the gate has any.
    exits: Range<usize>,
    facts: Vec<Fact>,
}

/// A layer above the store, or the store itself, and so able to open gates.
pub trait Gates<'a>: Builds {
    fn store(&mut self) -> &mut Store<'a>;

    /// Runs `body` for each arm, which opens when `key` is in its group, and returns the results of
    /// the arms that get to their end.
    fn gate<K: Copy, T>(
        &mut self,
        key: NodeId,
        arms: &[(Group, K)],
        mut body: impl FnMut(&mut Self, K) -> Result<T>,
    ) -> Result<Arms<T>> {
        self.charge(20 * arms.len())?;
        if self.circuit().tabulating {
            return Err(Stop::Unsuited);
        }
        let (exits, objects) = (self.store().exits.len(), self.store().heap.objects);
        let facts = self.circuit().facts.mark();
        let (mut results, mut outcomes) = (Arms::new(), SmallVec::<[Outcome; 2]>::new());
        let mut ending = Stop::Quiet;
        for (group, arm) in arms {
            let store = self.store();
            let outside = (arms.len() > 1).then(|| store.enter_arm());
            store.gates.push(key);
            store.heap.circuit.suppose(key, group);
            let result = self.nested(|this| body(this, *arm));
            let store = self.store();
            store.gates.pop();
            match outside {
                Some(outside) => outcomes.push(store.leave_arm(outside, result.as_ref().err())),
                None if store.exits.len() == exits => store.heap.circuit.facts.retract(facts, drop),
                None => {}
            }
            match result {
                Ok(result) => results.push((group.clone(), result)),
                Err(stop) if !stop.ends_path() => return Err(stop),
                Err(stop) if matches!(stop, Stop::Gone) || matches!(ending, Stop::Quiet) => {
                    ending = stop
                }
                Err(_) => {}
            }
        }
        if arms.len() > 1 {
            let partition = Partition::new(key, arms.iter().map(|(group, _)| group.clone()));
            self.store().join(partition, &mut outcomes, objects)?;
        }
        match results.is_empty() {
            true => Err(ending.at_run_time()),
            false => Ok(results),
        }
    }

    /// A gate within an expression. It is a select in every view.
    fn choose<K: Copy>(
        &mut self,
        key: NodeId,
        arms: &[(Group, K)],
        body: impl FnMut(&mut Self, K) -> Result<Value>,
    ) -> Result<Value> {
        let structured = take(&mut self.circuit().structured);
        let options = self.gate(key, arms, body);
        self.circuit().structured = structured;
        self.store().heap.choice(key, options?)
    }

    /// `body(true)` where `test` is not 0, and `body(false)` where it is.
    #[inline]
    fn when(
        &mut self,
        test: &Number,
        mut body: impl FnMut(&mut Self, bool) -> Result<Value>,
    ) -> Result<Value> {
        if let Number::Int(truth) = test {
            return body(self, *truth != 0);
        }
        let truth = self.circuit().truth(test)?;
        if let (Some(truth), true) = (truth.constant(), self.circuit().tabulating) {
            return body(self, truth != 0);
        }
        let column = self.circuit().column(&truth)?;
        self.choose(column.root, &column.truths(), body)
    }

    /// `body` of each value that `number` can have. `classify` lumps values together.
    fn each_value(
        &mut self,
        number: &Number,
        classify: impl Fn(i64) -> i64,
        mut body: impl FnMut(&mut Self, i64) -> Result<Value>,
    ) -> Result<Value> {
        if let Some(value) = number.constant() {
            return body(self, classify(value));
        }
        let column = self.circuit().column(number)?;
        self.choose(column.root, &column.groups(classify), body)
    }

    /// `body` of each option that the open gates leave. One of the wrong type is only a fault, as
    /// long as another is not.
    fn each_option(
        &mut self,
        choice: &Choice,
        mut body: impl FnMut(&mut Self, &Value) -> Result<Value>,
    ) -> Result<Value> {
        let options = self.store().open_options(choice);
        let (mut mismatches, mut first) = (0, None);
        let result = self.choose(choice.key, &options, |this, option| {
            match body(this, option) {
                Err(stop) if stop.class() == Some(Class::Mismatch) => {
                    mismatches += 1;
                    first.get_or_insert(stop);
                    Err(Stop::Quiet)
                }
                result => result,
            }
        });
        match first {
            Some(mismatch) if mismatches == choice.options.len() => Err(mismatch),
            _ => result,
        }
    }
}

impl<'a> Gates<'a> for Store<'a> {
    #[inline]
    fn store(&mut self) -> &mut Store<'a> {
        self
    }
}

/// What an arm sets aside while it runs.
struct Outside {
    path: Path,
    blind: bool,
    facts: usize,
    exits: usize,
    objects: u64,
}

impl Store<'_> {
    pub fn open_options<'c>(&self, choice: &'c Choice) -> Arms<&'c Value> {
        let allowed = self.heap.circuit.facts.allowed(choice.key);
        let open = |(group, option): &'c (Group, Value)| {
            let Some(allowed) = allowed else {
                return Some((group.clone(), option));
            };
            let is_allowed = |value: &u32| allowed.binary_search(value).is_ok();
            let group: Group = group.iter().copied().filter(is_allowed).collect();
            (!group.is_empty()).then_some((group, option))
        };
        choice.options.iter().filter_map(open).collect()
    }

    fn enter_arm(&mut self) -> Outside {
        self.open_scope(None, self.slots.len());
        Outside {
            path: take(&mut self.heap.circuit.path),
            blind: self.blind,
            facts: self.heap.circuit.facts.mark(),
            exits: self.exits.len(),
            objects: self.heap.objects,
        }
    }

    fn leave_arm(&mut self, outside: Outside, stop: Option<&Stop>) -> Outcome {
        if stop.is_some_and(|stop| !matches!(stop, Stop::Gone)) {
            self.heap.circuit.doom();
        }
        // What a fault made this arm skip leaves no other path in the dark.
        if !self.has_errors {
            self.blind = outside.blind;
        }
        let (mut facts, may_matter) = (Vec::new(), self.can_leave());
        self.heap.circuit.facts.retract(outside.facts, |fact| {
            if may_matter {
                facts.push(fact);
            }
        });
        let births = outside.objects..self.heap.objects;
        let changes = self.changes(self.journal.scopes.len() - 1, births);
        self.undo_scope();
        Outcome {
            path: replace(&mut self.heap.circuit.path, outside.path),
            changes,
            is_complete: stop.is_none(),
            exits: outside.exits..self.exits.len(),
            facts,
        }
    }

    fn join(&mut self, partition: Partition, arms: &mut [Outcome], objects: u64) -> Result<()> {
        let (key, groups) = (partition.root, partition.groups.clone());
        let junction = Rc::new(Junction::Gate(partition));
        let goes_on = |arm: &Outcome| arm.is_complete && !arm.path.doomed;
        let going = arms.iter().filter(|arm| goes_on(arm)).count();
        // What a doomed arm leaves behind matters to no solution, but to later diagnostics.
        let paths = arms.iter_mut().map(|arm| {
            let counts = goes_on(arm) || going == 0 && arm.exits.is_empty();
            Some(take(&mut arm.changes)).filter(|_| counts)
        });
        let mut results = self.heap.circuit.structured.then(Vec::new);
        self.merge_paths(&junction, paths.collect(), objects, results.as_mut())?;
        self.blind |= going == 0 && arms.iter().any(|arm| arm.path.doomed);

        let circuit = &mut self.heap.circuit;
        let was_doomed = circuit.path.doomed;
        circuit.path.doomed |= going == 0;
        if let Some(results) = results {
            let steps = arms.iter_mut().map(|arm| take(&mut arm.path.steps));
            let arms = groups.into_iter().zip(steps).collect();
            let switch = Switch { key, arms, results };
            circuit.path.steps.push(Step::Switch(Box::new(switch)));
            return Ok(());
        }
        // One select can carry a condition of each arm.
        let most = arms.iter().map(|arm| arm.path.steps.len()).max();
        for at in 0..most.unwrap_or(0) {
            let own = |arm: &Outcome| arm.path.steps.get(at).and_then(Step::condition);
            let cases = Short::from_iter(arms.iter().map(|arm| own(arm).or(Some(circuit.yes))));
            if let Some(condition) = circuit.merge_nodes(&junction, &cases)? {
                circuit.require(condition);
            }
        }
        if arms.iter().all(|arm| arm.exits.is_empty()) {
            return Ok(());
        }

        for (at, arm) in arms.iter().enumerate() {
            for exit in &mut self.exits[arm.exits.clone()] {
                let mut cases = Short::from_elem(Some(circuit.no), arms.len());
                cases[at] = Some(exit.guard);
                exit.is_doomed |= was_doomed;
                exit.guard = circuit
                    .merge_nodes(&junction, &cases)?
                    .unwrap_or(circuit.no);
                circuit.path.gone = Some(circuit.or(circuit.path.gone, exit.guard));
            }
        }
        // The runs that go on are those that did not leave.
        let survivors = arms.iter_mut().zip(&groups).filter(|(arm, _)| goes_on(arm));
        let mut values = Vec::new();
        for (arm, group) in survivors {
            match going {
                1 => arm
                    .facts
                    .drain(..)
                    .rev()
                    .for_each(|fact| circuit.facts.push(fact)),
                _ => values.extend_from_slice(group),
            }
        }
        if going > 1 && going < groups.len() {
            values.sort_unstable();
            circuit.suppose(key, &Group::of(&values));
        }
        Ok(())
    }
}
