//! Python's variables, and what run-time gates do to them.

use super::group::Short;
use super::report::Stop;
use super::value::Value;
use super::{Lowering, Result};
use crate::syntax::{BUILTINS, Model, Name, Span, Target};

#[derive(Clone)]
pub enum Slot {
    Unassigned,
    Holds(Value),
    /// Assigned under a gate that has closed, so its value would depend on the program.
    Gated,
    /// Its assignment failed, which has been reported.
    Broken,
}

pub fn globals(model: &Model) -> Vec<Slot> {
    let slot = |(at, &unknown): (usize, &bool)| match at {
        _ if at < BUILTINS.len() => Slot::Holds(Value::Builtin(at)),
        _ if unknown => Slot::Broken,
        _ => Slot::Unassigned,
    };
    model.unknown.iter().enumerate().map(slot).collect()
}

impl Lowering<'_> {
    #[inline]
    pub(super) fn slot(&self, name: Name) -> usize {
        name.local
            .map_or(name.symbol.index(), |local| self.frame + local as usize)
    }

    #[inline]
    pub(super) fn look_up(&self, name: Name, span: Span) -> Result<Value> {
        match &self.slots[self.slot(name)] {
            Slot::Holds(Value::Int(value)) => Ok(Value::Int(*value)),
            Slot::Holds(value) if !self.pure => Ok(value.clone()),
            _ => self.look_up_slowly(name, span),
        }
    }

    fn look_up_slowly(&self, name: Name, span: Span) -> Result<Value> {
        let text = self.model.name(name.symbol);
        Err(match &self.slots[self.slot(name)] {
            Slot::Holds(
                Value::Known(_)
                | Value::Varying(..)
                | Value::Cell(_)
                | Value::Array(_)
                | Value::Choice(_),
            ) if self.pure => Stop::error(
                span,
                format!("`{text}` depends on cells, which this function cannot see"),
            )
            .with_help("pass the value as an argument, or decorate the function with `@Inline()`"),
            Slot::Holds(value) => return Ok(value.clone()),
            Slot::Unassigned if self.pure && name.local.is_some() => {
                Stop::fault(span, true, format!("`{text}` has no value here"))
            }
            Slot::Unassigned => {
                Stop::error(span, format!("`{text}` is used before it is assigned"))
            }
            Slot::Gated => Stop::not_constant(
                span,
                format!("`{text}` was assigned under a run-time gate, so it has no value after it"),
            )
            .with_help("assign it again first, or make it a Var and use `set_to`"),
            Slot::Broken => Stop::Quiet,
        })
    }

    #[inline]
    pub(super) fn bind(&mut self, name: Name, value: Value) {
        self.fill(self.slot(name), Slot::Holds(value));
    }

    #[inline]
    pub(super) fn fill(&mut self, at: usize, slot: Slot) {
        let before = std::mem::replace(&mut self.slots[at], slot);
        if !self.pure {
            self.forget_readers_of(at);
            if !self.facts.is_empty() {
                self.slot_journal.push((at, before));
            }
        }
    }

    /// Takes back the assignments since the journal had this length, and notes their slots.
    #[inline]
    pub(super) fn undo_assignments(&mut self, mark: usize, assigned: &mut Short<usize>) {
        while self.slot_journal.len() > mark {
            // A slot past the end belonged to a function that has returned.
            if let Some((at, before)) = self
                .slot_journal
                .pop()
                .filter(|(at, _)| *at < self.slots.len())
            {
                self.slots[at] = before;
                self.forget_readers_of(at);
                assigned.push(at);
            }
        }
    }

    pub(super) fn assign(&mut self, target: &Target, value: Value, span: Span) -> Result<()> {
        match target {
            Target::Name(name) => self.bind(*name, value),
            Target::Item(list, index) => {
                let (base, position) = (self.evaluate(list)?, self.evaluate(index)?);
                self.replace_item(&base, &position, value, list.span)?;
            }
            Target::Starred(_) | Target::Slice(..) => {
                return Err(Stop::error(span, "this is not supported in a model"));
            }
            Target::Unpack(targets) if targets.is_empty() => {
                return Err(Stop::error(span, "there is no name to unpack this into"));
            }
            Target::Unpack(targets) => {
                for (at, target) in targets.iter().enumerate() {
                    let item = self.unpack(&value, at, targets.len(), span)?;
                    self.assign(target, item, span)?;
                }
            }
        }
        Ok(())
    }

    pub(super) fn mark_broken(&mut self, target: &Target) {
        match target {
            Target::Name(name) => self.fill(self.slot(*name), Slot::Broken),
            Target::Item(..) | Target::Starred(_) | Target::Slice(..) => {}
            Target::Unpack(targets) => targets.iter().for_each(|target| self.mark_broken(target)),
        }
    }

    fn unpack(&mut self, value: &Value, at: usize, wanted: usize, span: Span) -> Result<Value> {
        if let Value::Choice(choice) = value {
            return self.each_option(choice, span, |this, option| {
                this.unpack(option, at, wanted, span)
            });
        }
        let length = self.length(value, span)?;
        if length != wanted as u64 {
            return Err(Stop::fault(
                span,
                true,
                format!("{length} values are unpacked into {wanted} names"),
            ));
        }
        self.item(value, &[Value::Int(at as i64)], span)
    }

    /// A function's table is out of date once a global that it may read has changed.
    fn forget_readers_of(&mut self, slot: usize) {
        if self.model.read_by_functions.get(slot) == Some(&true) {
            self.tables.forget_functions();
        }
    }
}
