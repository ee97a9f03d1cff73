//! Reads and binds names, and assigns to any target.

use std::rc::Rc;

use super::Walk;
use crate::lower::builtins::indexing::{self, Subscript};
use crate::lower::builtins::{list, operand, operators, slices};
use crate::lower::circuit::number::Number;
use crate::lower::circuit::tabulate::Builds;
use crate::lower::stop::{Result, Stop};
use crate::lower::store::gate::Gates;
use crate::lower::values::value::{ObjectKind, Sequence, Value};
use crate::syntax::{Comparison, Expr, ExprKind, Name, Operator, Target};

impl Walk<'_> {
    #[inline]
    pub(super) fn slot(&self, name: Name) -> usize {
        name.local.map_or(name.symbol.index(), |local| {
            self.frame.base + local as usize
        })
    }

    #[inline]
    pub(super) fn look_up(&mut self, name: Name) -> Result<Value> {
        match self.store.slot(self.slot(name)) {
            Value::Number(Number::Int(value)) => Ok(Value::int(*value)),
            Value::Object(variable) if name.boxed => {
                let variable = variable.clone();
                let value = self.store.content(&variable)?.items[0].clone();
                self.assigned(name, value)
            }
            value @ (Value::Unbound | Value::Broken | Value::Unmerged(_) | Value::Choice(_)) => {
                self.assigned(name, value.clone())
            }
            value => Ok(value.clone()),
        }
    }

    /// What a name holds on the runs that have assigned it, which all must have.
    fn assigned(&mut self, name: Name, value: Value) -> Result<Value> {
        let text = self.model.name(name.symbol);
        let is_unbound = |option: &Value| matches!(option, Value::Unbound);
        match value {
            Value::Unmerged(value) => {
                let merged = self.store.heap.merge_now(&value)?;
                self.assigned(name, merged)
            }
            Value::Choice(choice)
                if choice.options.iter().any(|(_, option)| is_unbound(option)) =>
            {
                self.each_option(&choice, |_, option| match option {
                    Value::Unbound => Err(Stop::fault(format!("`{text}` has no value here"))),
                    _ => Ok(option.clone()),
                })
            }
            Value::Broken => Err(Stop::Quiet),
            // The statement that assigns it may have been skipped.
            Value::Unbound if self.store.blind && !self.computing => Err(Stop::Quiet),
            Value::Unbound if self.store.is_gated() || self.computing && name.local.is_some() => {
                Err(Stop::fault(format!("`{text}` has no value here")))
            }
            Value::Unbound => Err(Stop::error(format!(
                "`{text}` is used before it is assigned"
            ))),
            value => Ok(value),
        }
    }

    #[inline]
    pub(super) fn bind(&mut self, name: Name, mut value: Value) -> Result<()> {
        let slot = self.slot(name);
        match self.store.slot(slot) {
            Value::Object(variable) if name.boxed => {
                let variable = variable.clone();
                self.store
                    .replace(&variable, Rc::new(Sequence::of(vec![Value::None])))?;
                self.store.heap.fuse(&mut value)?;
                self.store
                    .replace(&variable, Rc::new(Sequence::of(vec![value])))
            }
            _ => self.store.assign(slot, value),
        }
    }

    /// As [`Walk::assign`], for `=`: `x = 1` where `x.set_to(1)` was meant would drop the cell.
    pub(super) fn assign_anew(&mut self, target: &Target, value: Value) -> Result<()> {
        let arrays = &self.store.arrays;
        if let Target::Name(Name {
            symbol,
            local: None,
            ..
        }) = *target
            && !arrays.surveying
            && let Some(&array) = arrays.by_name.get(&symbol)
        {
            let is_dropped = match self.store.slot(symbol.index()) {
                Value::Cell(cell) => {
                    let cell = arrays.cell(*cell);
                    cell.array == array && cell.content.is_set == self.store.heap.circuit.no
                }
                _ => false,
            };
            if is_dropped {
                let name = self.model.name(symbol);
                let stop = Stop::error(format!(
                    "`{name}` is a cell, so it cannot be assigned with `=`"
                ));
                return Err(stop.with_help(format!("write `{name}.set_to(value)`")));
            }
        }
        self.assign(target, value)
    }

    pub(super) fn assign(&mut self, target: &Target, value: Value) -> Result<()> {
        match target {
            Target::Name(name) => self.bind(*name, value),
            Target::Item(base, index) => {
                let (own, index) = (self.evaluate(base)?, self.evaluate(index)?);
                indexing::assign(&mut self.store, &own, Subscript::of(&[index]), &value)
                    .map_err(|stop| stop.at(base.span))
            }
            Target::Slice(base, parts) => {
                let (own, parts) = (self.evaluate(base)?, self.evaluate_all(&parts[..])?);
                indexing::assign_slice(&mut self.store, &own, &parts, &value)
                    .map_err(|stop| stop.at(base.span))
            }
            Target::Unpack(targets) => self.unpack(targets, &value),
            Target::Starred(target) => self.assign(target, value),
        }
    }

    pub(super) fn mark_broken(&mut self, target: &Target) -> Result<()> {
        match target {
            Target::Name(name) => self.bind(*name, Value::Broken),
            Target::Item(..) | Target::Slice(..) => {
                self.store.blind = true;
                Ok(())
            }
            Target::Unpack(targets) => targets
                .iter()
                .try_for_each(|target| self.mark_broken(target)),
            Target::Starred(target) => self.mark_broken(target),
        }
    }

    /// `target += value`, and its like.
    pub(super) fn update(&mut self, target: &Expr, operator: Operator, value: &Expr) -> Result<()> {
        let at_target = |stop: Stop| stop.at(target.span);
        let ExprKind::Index(base, indices) = &target.kind else {
            let (old, value) = (self.evaluate(target)?, self.evaluate(value)?);
            let new = operators::update(&mut self.store, operator, &old, &value)?;
            drop(old);
            return match target.kind {
                ExprKind::Name(name) => self.bind(name, new),
                _ => Ok(()),
            };
        };
        let (base, indices) = (self.evaluate(base)?, self.evaluate_all(indices)?);
        let old =
            indexing::item(&mut self.store, &base, Subscript::of(&indices)).map_err(at_target)?;
        let value = self.evaluate(value)?;
        let new = operators::update(&mut self.store, operator, &old, &value)?;
        let is_changeable = |base: &Value| matches!(base, Value::Object(_) | Value::Choice(_));
        // A list that has changed in place is where it was.
        let is_object = |old: &Value| match old {
            Value::Choice(choice) => choice
                .options
                .iter()
                .all(|o| matches!(o.1, Value::Object(_))),
            _ => matches!(old, Value::Object(_)),
        };
        if is_object(&old) && (is_changeable(&base) || matches!(base, Value::Tuple(_))) {
            return Ok(());
        }
        indexing::assign(&mut self.store, &base, Subscript::of(&indices), &new).map_err(at_target)
    }

    fn unpack(&mut self, targets: &[Target], value: &Value) -> Result<()> {
        let store = &mut self.store;
        let items = operand::sequence(store, value)?;
        let star = targets
            .iter()
            .position(|target| matches!(target, Target::Starred(_)));
        let wanted = targets.len() - usize::from(star.is_some());
        let comparison = if star.is_some() {
            Comparison::GreaterOrEqual
        } else {
            Comparison::Equal
        };
        let fits = store
            .circuit()
            .compare(comparison, &items.length, &Number::count(wanted))?;
        store.demand(&fits, || {
            let length = items
                .length
                .constant()
                .map_or("too few or too many".into(), |n| n.to_string());
            Stop::raise(format!("{length} values are unpacked into {wanted} names"))
        })?;
        let mut values = Vec::with_capacity(targets.len());
        for at in 0..targets.len() {
            let after = (targets.len() - at) as i64;
            values.push(match star.map(|star| at.cmp(&star)) {
                None | Some(std::cmp::Ordering::Less) => {
                    items.items.get(at).cloned().ok_or(Stop::Quiet)?
                }
                Some(std::cmp::Ordering::Greater) => {
                    list::get(store, &items, &Number::Int(-after))?
                }
                Some(std::cmp::Ordering::Equal) => {
                    let stop = if after == 1 {
                        Value::None
                    } else {
                        Value::int(1 - after)
                    };
                    let rest = slices::slice(
                        store,
                        &items,
                        &[Number::count(at).into(), stop, Value::None],
                    )?;
                    store.heap.object(ObjectKind::List, rest)
                }
            });
        }
        targets
            .iter()
            .zip(values)
            .try_for_each(|(target, value)| self.assign(target, value))
    }
}
