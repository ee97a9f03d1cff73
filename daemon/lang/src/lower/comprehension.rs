//! Comprehensions and generators.

use super::value::Value;
use super::{Lowering, Result};
use crate::syntax::{Clause, Expr, Span};

impl Lowering<'_> {
    pub(super) fn comprehension(
        &mut self,
        item: &Expr,
        clauses: &[Clause],
        span: Span,
    ) -> Result<Value> {
        let mut items = Vec::new();
        self.iterate(clauses, &mut |this| {
            items.push(this.evaluate(item)?);
            this.make_room_for(1, items.len(), item.span).map(|()| true)
        })?;
        self.list(items, false, span)
    }

    /// `any` or `all` of a generator: items after the first whose truth is `decisive` do not run.
    pub(super) fn quantify(
        &mut self,
        item: &Expr,
        clauses: &[Clause],
        decisive: bool,
    ) -> Result<Value> {
        let mut so_far = Value::Int((!decisive).into());
        self.iterate(clauses, &mut |this| {
            let next = this.decide(&so_far, item.span, |this, holds| {
                if holds == decisive {
                    return Ok(Value::Int(decisive.into()));
                }
                let value = this.evaluate(item)?;
                this.boolean(&value, item.span)
            })?;
            so_far = this.number(&next, item.span)?;
            Ok(so_far.constant() != Some(decisive.into()))
        })?;
        Ok(so_far)
    }

    /// Calls `visit` for each assignment that the clauses make, for as long as it says to go on.
    fn iterate(
        &mut self,
        clauses: &[Clause],
        visit: &mut dyn FnMut(&mut Self) -> Result<bool>,
    ) -> Result<bool> {
        let Some((clause, rest)) = clauses.split_first() else {
            return visit(self);
        };
        let (source, span) = (self.evaluate(&clause.items)?, clause.items.span);
        let mut at = 0;
        'items: while let Some(value) = self.next_item(&source, &mut at, span)? {
            self.assign(&clause.target, value, span)?;
            for test in &clause.tests {
                let truth = self.test(test)?;
                if self.constant(&truth, "the test of a comprehension", test.span)? == 0 {
                    continue 'items;
                }
            }
            if !self.nested(span, |this| this.iterate(rest, visit))? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
