//! Runs that leave a path by `break`, `continue` or `return`, and how they land.

use std::mem::{replace, take};
use std::rc::Rc;

use terpd_plugin_api::NodeId;

use super::Store;
use super::journal::Changes;
pub use super::journal::Landing;
use crate::lower::circuit::merge::{Junction, Test};
use crate::lower::circuit::number::Number;
use crate::lower::circuit::path::Path;
use crate::lower::stop::{Result, Stop};
use crate::lower::values::value::Value;

pub struct Exit {
    /// The depth of the scope at whose end it lands.
    target: usize,
    /// Whether a run that entered the innermost open gate takes it, unless it took an earlier one.
    pub guard: NodeId,
    /// Whether its runs had faulted before they came to a gate that they left from.
    pub is_doomed: bool,
    changes: Changes,
    value: Value,
}

/// The target of the runs that fail an `assume`.
const NOWHERE: usize = usize::MAX;

impl Exit {
    pub fn lands(&self) -> bool {
        self.target != NOWHERE
    }
}

/// How things stood when a scope opened.
pub struct Opened {
    depth: usize,
    exits: usize,
    facts: usize,
    objects: u64,
    doomed: bool,
    blind: bool,
    gone: Option<NodeId>,
}

/// How things stood before something was tried.
pub struct Trial(Opened, Path);

impl Store<'_> {
    /// Opens a scope at whose end exits land. The slots from `frame` on do not outlast it.
    pub fn open(&mut self, landing: Option<Landing>, frame: Option<usize>) -> Opened {
        self.open_scope(landing, frame.unwrap_or(self.slots.len()));
        let circuit = &self.heap.circuit;
        Opened {
            depth: self.journal.scopes.len() - 1,
            exits: self.exits.len(),
            facts: circuit.facts.mark(),
            objects: self.heap.objects,
            doomed: circuit.path.doomed,
            blind: self.blind,
            gone: circuit.path.gone,
        }
    }

    /// Lets no further exit land at the end of the innermost scope.
    pub fn seal(&mut self) {
        let innermost = self.journal.scopes.last_mut();
        innermost.into_iter().for_each(|scope| scope.landing = None);
    }

    pub fn exits(&self) -> usize {
        self.exits.len()
    }

    /// Whether a scope is open that a run could leave for.
    pub(super) fn can_leave(&self) -> bool {
        self.journal
            .scopes
            .iter()
            .any(|scope| scope.landing.is_some())
    }

    /// Whether any run is to land at the end of this scope.
    pub fn expects(&self, opened: &Opened) -> bool {
        self.exits[opened.exits..]
            .iter()
            .any(|exit| exit.target == opened.depth)
    }

    /// Sets aside the runs that get here, until the nearest such landing. Nothing follows it.
    pub fn leave(&mut self, landing: Landing, value: Value) -> Stop {
        let circuit = &self.heap.circuit;
        let target = self
            .journal
            .scopes
            .iter()
            .rposition(|scope| scope.landing == Some(landing));
        let Some(target) = target.filter(|_| !circuit.structured && !circuit.tabulating) else {
            return Stop::Unsuited;
        };
        if !circuit.path.doomed {
            let (guard, changes) = (circuit.yes, self.changes(target, 0..self.heap.objects));
            self.exits.push(Exit {
                target,
                guard,
                is_doomed: false,
                changes,
                value,
            });
            self.heap.circuit.path.gone = Some(guard);
        }
        Stop::Gone
    }

    /// Lets the runs for which `test` is 0 leave for good. Says whether there can be any.
    pub fn assume(&mut self, test: &Number) -> Result<bool> {
        let circuit = &mut self.heap.circuit;
        let guard = circuit.fails(test)?;
        if guard == circuit.no || circuit.path.doomed {
            return Ok(false);
        }
        circuit.path.gone = Some(circuit.or(circuit.path.gone, guard));
        self.exits.push(Exit {
            target: NOWHERE,
            is_doomed: false,
            guard,
            changes: Changes::default(),
            value: Value::None,
        });
        Ok(true)
    }

    /// Once the model has run: for each `assume`, whether a run gets to it and fails it.
    pub fn assumptions(&self) -> impl Iterator<Item = NodeId> {
        let exits = self.exits.iter().filter(|exit| !exit.lands());
        exits.map(|exit| exit.guard)
    }

    /// The nodes that decide whether a run that counts gets here.
    pub fn deciders(&self) -> Vec<NodeId> {
        let exits = self.exits.iter().filter(|exit| exit.lands());
        let guards = exits.map(|exit| exit.guard);
        guards.chain(self.gates.iter().copied()).collect()
    }

    /// Closes a scope. `ending` is how the runs that took no exit ended, with their value if any
    /// got to its end. The result is that of all that are on the path afterwards.
    pub fn land(&mut self, opened: Opened, ending: Result<Value>) -> Result<Value> {
        if !self.expects(&opened) {
            self.keep_scope();
            return ending;
        }
        let (mut paths, mut values, mut tests) = (Vec::new(), Vec::new(), Vec::new());
        let (mut landed, mut gone) = (None, opened.gone);
        let circuit = &mut self.heap.circuit;
        if ending
            .as_ref()
            .is_err_and(|stop| !matches!(stop, Stop::Gone))
        {
            circuit.doom();
        }
        let mut further = Vec::new();
        for mut exit in self.exits.drain(opened.exits..) {
            if exit.target == opened.depth {
                let so_far = *landed.insert(circuit.or(landed, exit.guard));
                tests.push(so_far);
                // What was skipped after its fault must not spoil the values of the others.
                let counts = !exit.is_doomed || opened.doomed;
                paths.push(Some(exit.changes).filter(|_| counts));
                values.push(Some(exit.value).filter(|_| counts));
            } else {
                exit.guard = landed.map_or(exit.guard, |landed| circuit.unless(exit.guard, landed));
                gone = Some(circuit.or(gone, exit.guard));
                further.push(exit);
            }
        }
        self.exits.append(&mut further);
        let was_doomed = replace(&mut circuit.path.doomed, opened.doomed);
        circuit.path.gone = gone;
        circuit.facts.retract(opened.facts, drop);
        self.blind = opened.blind || self.blind && self.has_errors;
        match ending {
            Ok(value) if !was_doomed => {
                paths.push(Some(self.changes(opened.depth, 0..self.heap.objects)));
                values.push(Some(value));
            }
            Err(stop) if !stop.ends_path() => {
                self.keep_scope();
                return Err(stop);
            }
            _ => {}
        }
        self.undo_scope();
        if values.iter().all(Option::is_none) {
            return Err(Stop::Quiet);
        }

        let circuit = &mut self.heap.circuit;
        let test = |&node: &NodeId| {
            Ok(Test::of(
                &circuit.whole_column(&Number::Varying(node, None))?,
            ))
        };
        let tests = tests[..paths.len() - 1]
            .iter()
            .map(test)
            .collect::<Result<_>>()?;
        let junction = Rc::new(Junction::Exits(tests));
        let value = self.heap.merge(&junction, &values)?;
        drop(values);
        self.merge_paths(&junction, paths, opened.objects, None)?;
        Ok(value.at_run_time())
    }

    /// Begins something that may be taken back, with a path of its own.
    pub fn begin_trial(&mut self) -> Trial {
        let doomed = self.heap.circuit.path.doomed;
        let opened = self.open(None, None);
        let path = replace(
            &mut self.heap.circuit.path,
            Path {
                doomed,
                ..Path::default()
            },
        );
        Trial(opened, path)
    }

    /// Ends a trial that left no exits to land, and returns its conditions unless it is taken back.
    pub fn end_trial(&mut self, Trial(opened, path): Trial, is_kept: bool) -> Vec<NodeId> {
        let circuit = &mut self.heap.circuit;
        let mut own = replace(&mut circuit.path, path);
        if !is_kept {
            circuit.facts.retract(opened.facts, drop);
            self.exits.truncate(opened.exits);
            self.blind = opened.blind;
            self.undo_scope();
            return Vec::new();
        }
        let mut conditions = Vec::new();
        for step in take(&mut own.steps) {
            match step.condition() {
                Some(condition) => {
                    circuit.require(condition);
                    conditions.push(condition);
                }
                None => circuit.path.steps.push(step),
            }
        }
        circuit.path.doomed |= own.doomed;
        if let Some(excused) = own.gone {
            circuit.path.gone = Some(circuit.or(circuit.path.gone, excused));
        }
        self.keep_scope();
        conditions
    }
}
