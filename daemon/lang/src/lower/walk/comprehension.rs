//! Comprehensions and generators.

use std::rc::Rc;

use super::loops::settle;
use super::{Flow, Walk};
use crate::lower::budget::Metered;
use crate::lower::builtins::{dictionary, list, operand, operators};
use crate::lower::circuit::number::Number;
use crate::lower::stop::{Result, Stop};
use crate::lower::store::exit::Landing;
use crate::lower::values::value::{ObjectKind, Sequence, Value};
use crate::syntax::{Builtin, Clause, Expr, Operator};

type Visit<'v, 'a> = &'v mut dyn FnMut(&mut Walk<'a>) -> Result<Flow>;

impl<'a> Walk<'a> {
    pub(super) fn comprehension(
        &mut self,
        item: &Expr,
        clauses: &[Clause],
        in_any_order: bool,
    ) -> Result<Value> {
        let made = self.store.heap.list(Vec::new())?;
        let object = made.object(ObjectKind::List).ok_or(Stop::Quiet)?;
        self.iterate(clauses, in_any_order, &mut |this| {
            let item = this.evaluate(item)?;
            this.store
                .change(object, |store, items| list::push(store, items, item))?;
            Ok(Flow::Next)
        })?;
        Ok(made)
    }

    /// `set` of a comprehension. Its members stay constants, which in a list they would not.
    pub(super) fn set_of(&mut self, item: &Expr, clauses: &[Clause]) -> Result<Value> {
        let made = dictionary::make(&mut self.store, ObjectKind::Set, None)?;
        let object = made.object(ObjectKind::Set).ok_or(Stop::Quiet)?;
        self.iterate(clauses, true, &mut |this| {
            let member = this.evaluate(item)?;
            let added = dictionary::put(&mut this.store, object, &member, &Value::None);
            added
                .map(|()| Flow::Next)
                .map_err(|stop| stop.at(item.span))
        })?;
        Ok(made)
    }

    /// `sum` of a comprehension. Its items need no positions, which an `if` would make costly.
    pub(super) fn sum(&mut self, item: &Expr, clauses: &[Clause]) -> Result<Value> {
        let total = self.store.heap.object(
            ObjectKind::Variable,
            Rc::new(Sequence::of(vec![Value::int(0)])),
        );
        let total = total.object(ObjectKind::Variable).ok_or(Stop::Quiet)?;
        self.iterate(clauses, true, &mut |this| {
            let item = this.evaluate(item)?;
            this.store.change(total, |store, total| {
                total.items[0] = operators::binary(store, Operator::Add, &total.items[0], &item)?;
                Ok(Flow::Next)
            })
        })?;
        Ok(self.store.content(total)?.items[0].clone())
    }

    /// `any`, `all` or `next` of a generator: the items after the one that decides do not run.
    pub(super) fn search(
        &mut self,
        builtin: Builtin,
        (item, clauses): (&Expr, &[Clause]),
        default: Option<Value>,
    ) -> Result<Value> {
        let decisive = builtin == Builtin::Any;
        let structured = std::mem::take(&mut self.store.heap.circuit.structured);
        let flow = self.scoped(Landing::Return, None, |this| {
            let found = this.iterate(clauses, builtin != Builtin::Next, &mut |this| {
                if builtin == Builtin::Next {
                    return this.evaluate(item).map(Flow::Return);
                }
                let truth = this.test(item)?;
                this.branch(&truth, |_, holds| match holds == decisive {
                    true => Ok(Flow::Return(Value::int(decisive.into()))),
                    false => Ok(Flow::Next),
                })
            })?;
            Ok(Ok(match (found, builtin) {
                (Flow::Return(value), _) => value,
                (_, Builtin::Next) => {
                    default.ok_or_else(|| Stop::raise("there is no next item"))?
                }
                _ => Number::Int((!decisive).into()).into(),
            }))
        });
        self.store.heap.circuit.structured = structured;
        match flow? {
            Flow::Return(value) => Ok(value),
            _ => Err(Stop::Quiet),
        }
    }

    /// Calls `visit` for each assignment that the clauses make, until it returns a value.
    fn iterate(
        &mut self,
        clauses: &[Clause],
        in_any_order: bool,
        visit: Visit<'_, 'a>,
    ) -> Result<Flow> {
        let Some((clause, rest)) = clauses.split_first() else {
            return visit(self);
        };
        let at_items = |stop: Stop| stop.at(clause.items.span);
        let mut source = self.evaluate(&clause.items)?;
        let mut each = |this: &mut Self, item| {
            this.assign(&clause.target, item)?;
            this.filter(&clause.tests, &mut |this| {
                this.nested(|this| this.iterate(rest, in_any_order, visit))
            })
        };
        let is_set = |value: &Value| value.object(ObjectKind::Set).is_some();
        let may_be_set = match &source {
            Value::Choice(choice) => choice.options.iter().any(|(_, option)| is_set(option)),
            other => is_set(other),
        };
        let is_constant = |entry: &[Value]| matches!(&entry[1], Value::Number(own) | Value::Str(own) if !own.varies());
        if in_any_order
            && let Some(set) = source.object(ObjectKind::Set)
            && let entries = self.store.content(set)?
            && entries.items.chunks(3).all(is_constant)
        {
            for entry in entries.items.chunks(3) {
                let is_there = operand::number(&mut self.store, &entry[0])?;
                let flow = self.branch(&is_there, |this, is_there| match is_there {
                    true => each(this, entry[1].clone()),
                    false => Ok(Flow::Next),
                })?;
                if !matches!(flow, Flow::Next) {
                    return Ok(flow);
                }
            }
            return Ok(Flow::Next);
        } else if in_any_order && may_be_set {
            source = Value::Tuple(operand::unordered(&mut self.store, &source).map_err(at_items)?);
        }
        let flow = self.scoped(Landing::Exhausted, None, |this| {
            this.each_item(&source, Landing::Exhausted, each)
                .map(settle(Landing::Exhausted))
        });
        flow.map_err(at_items)
    }

    fn filter(&mut self, tests: &[Expr], visit: Visit<'_, 'a>) -> Result<Flow> {
        let Some((test, rest)) = tests.split_first() else {
            return visit(self);
        };
        let truth = self.test(test)?;
        self.branch(&truth, |this, holds| match holds {
            true => this.filter(rest, visit),
            false => Ok(Flow::Next),
        })
    }
}
