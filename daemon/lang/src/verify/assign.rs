//! Assignments: to names, items and slices, by unpacking, and `+=` with its like.

use super::failure::{Outcome, fault};
use super::items::{Selection, position};
use super::lists::changeable;
use super::machine::{Machine, check_length};
use super::value::Value;
use crate::syntax::{Expr, ExprKind, Method, Operator, Span, Target};

impl Machine<'_> {
    pub fn assign(&mut self, target: &Target, value: Value, span: Span) -> Outcome<()> {
        match target {
            Target::Name(name) => *self.variable(*name) = Some(value),
            Target::Item(base, key) => {
                let (base, key) = (self.value(base)?, self.value(key)?);
                self.replace(&base, &key, value, span)?;
            }
            Target::Slice(base, bounds) => {
                let (base, bounds) = (self.value(base)?, self.values(&bounds[..])?);
                self.replace_slice(&base, &bounds, &value, span)?;
            }
            Target::Unpack(targets) => self.unpack(targets, &value, span)?,
            Target::Starred(target) => self.assign(target, value, span)?,
        }
        Ok(())
    }

    #[inline(never)]
    pub fn update(
        &mut self,
        target: &Expr,
        operator: Operator,
        value: &Expr,
        span: Span,
    ) -> Outcome<()> {
        let mut item = None;
        let old = match &target.kind {
            ExprKind::Index(base, indices) => {
                let (base, key) = item.insert((self.value(base)?, self.key_of(indices, span)?));
                self.subscript(base, key, indices, span)?
            }
            _ => self.value(target)?,
        };
        let value = self.value(value)?;
        let new = match (operator, &old) {
            (Operator::Add | Operator::Multiply, Value::Row(_)) => {
                return changeable(&old, span).map(drop);
            }
            (Operator::Add, _) if old.as_list().is_some() => {
                self.list_method(Method::Extend, &old, &[value], span)?;
                old
            }
            (Operator::BitOr, Value::Table(table)) if !table.is_set => {
                self.table_method(Method::Update, table, &[value], span)?;
                old
            }
            _ => {
                let new = self.operate(operator, &old, &value, span)?;
                in_place(old, new)
            }
        };
        match (item, &target.kind) {
            (Some((base, key)), _) => self.replace(&base, &key, new, span),
            (None, ExprKind::Name(name)) => self.assign(&Target::Name(*name), new, span),
            _ => fault(span, "this cannot be assigned"),
        }
    }

    fn unpack(&mut self, targets: &[Target], value: &Value, span: Span) -> Outcome<()> {
        let mut items = self.items(value, span)?;
        let star = targets
            .iter()
            .position(|target| matches!(target, Target::Starred(_)));
        match star {
            Some(star) if let Some(rest) = (items.len() + 1).checked_sub(targets.len()) => {
                let rest = self.list(items.drain(star..star + rest).collect(), span)?;
                items.insert(star, rest);
            }
            None if items.len() == targets.len() => {}
            _ => {
                let (values, names) = (items.len(), targets.len());
                return fault(
                    span,
                    format!("{values} values are unpacked into {names} names"),
                );
            }
        }
        targets
            .iter()
            .zip(items)
            .try_for_each(|(target, item)| self.assign(target, item, span))
    }

    fn replace(&mut self, base: &Value, key: &Value, item: Value, span: Span) -> Outcome<()> {
        match base {
            Value::Table(table) if !table.is_set => self.insert(table, key, item, span),
            _ => {
                let (items, index) = (changeable(base, span)?, self.saturated(key, span)?);
                let at = position(index, items.borrow().len(), span)?;
                items.borrow_mut()[at] = item;
                Ok(())
            }
        }
    }

    fn replace_slice(
        &mut self,
        base: &Value,
        bounds: &[Value],
        new: &Value,
        span: Span,
    ) -> Outcome<()> {
        let (new, mut items) = (self.items(new, span)?, changeable(base, span)?.borrow_mut());
        let selection = self.selection(bounds, items.len(), span)?;
        let Selection { start, step, count } = selection;
        if step == 1 {
            items.splice(start as usize..start as usize + count, new);
        } else if count == new.len() {
            selection
                .positions()
                .zip(new)
                .for_each(|(at, item)| items[at] = item);
        } else {
            return fault(
                span,
                format!("{} values are assigned to a slice of {count}", new.len()),
            );
        }
        self.spend(items.len() / 16, span)?;
        check_length(items.len(), span)
    }
}

/// A list or a set takes on the items of `new`, for all its names to see.
fn in_place(old: Value, new: Value) -> Value {
    match (&old, &new) {
        (Value::Table(old), Value::Table(new)) => old.entries.swap(&new.entries),
        _ if let (Some(old), Some(new)) = (old.as_list(), new.as_list()) => old.swap(new),
        _ => return new,
    }
    old
}
