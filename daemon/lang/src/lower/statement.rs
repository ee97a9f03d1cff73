//! Runs statements.

use super::control::Flow;
use super::names::Slot;
use super::report::Stop;
use super::value::Value;
use super::{Lowering, Result};
use crate::syntax::{Expr, ExprKind, Method, Name, Operator, Span, Stmt, StmtKind, Target};

impl Lowering<'_> {
    /// Outside functions that compute with integers, a failed statement is reported and skipped.
    pub(super) fn run_block(&mut self, block: &[Stmt]) -> Result<Flow> {
        for statement in block {
            self.charge(1, statement.span)?;
            match self.run_statement(statement) {
                Ok(Flow::Next) => {}
                Err(stop) if !self.pure => {
                    self.recover(stop)?;
                    self.charge(100, statement.span)?;
                    self.skip(statement)?;
                }
                ended => return ended,
            }
        }
        Ok(Flow::Next)
    }

    fn run_statement(&mut self, statement: &Stmt) -> Result<Flow> {
        let span = statement.span;
        match &statement.kind {
            StmtKind::Declare(_)
            | StmtKind::Set(..)
            | StmtKind::Observe(..)
            | StmtKind::With(..)
                if self.pure =>
            {
                let stop = Stop::error(
                    span,
                    "a function that computes with integers cannot work on cells",
                );
                return Err(stop.with_help("decorate its callers with `@Inline()`"));
            }
            StmtKind::Set(..) | StmtKind::Observe(..) | StmtKind::With(..) if self.surveying => {}
            StmtKind::Declare(declaration) => self.declare(declaration, span)?,
            StmtKind::Define(name, function) => self.define(*name, *function)?,
            StmtKind::Assign(targets, value) => {
                let value = self.evaluate(value)?;
                for target in targets {
                    self.check_not_a_cell(target, span)?;
                    self.assign(target, value.clone(), span)?;
                }
            }
            StmtKind::Update(target, operator, value) => {
                self.update(target, *operator, value, span)?
            }
            StmtKind::Set(cell, value) => {
                let target = self.evaluate(cell).inspect_err(|_| self.blind = true)?;
                self.check_result_domain(&target, value);
                let spans = [cell.span, value.span];
                let result = self
                    .evaluate(value)
                    .and_then(|value| self.set(&target, &value, spans));
                result.inspect_err(|_| self.pretend_set(&target))?;
                self.charge_for_graph(span)?;
            }
            StmtKind::Observe(cell, value) => {
                self.observes = true;
                let (target, value) = (self.evaluate(cell)?, self.evaluate(value)?);
                self.observe(&target, &value, cell.span)?;
            }
            StmtKind::If(arms, otherwise) => {
                return self.nested(span, |this| this.run_if(arms, otherwise));
            }
            StmtKind::For(target, items, body) => {
                let sequence = self.evaluate(items)?;
                return self.nested(span, |this| {
                    this.run_for(target, &sequence, body, items.span)
                });
            }
            StmtKind::While(test, body) => {
                return self.nested(span, |this| this.run_while(test, body));
            }
            StmtKind::With(subject, name, body) => self.run_with(subject, *name, body)?,
            StmtKind::Assert(test) => {
                self.observes = true;
                let truth = self.test(test)?;
                if !self.demand(&truth, |truth| truth != 0, span)? {
                    return Err(Stop::fault(
                        span,
                        matches!(truth, Value::Int(_)),
                        "this assertion fails",
                    ));
                }
            }
            StmtKind::Return(value) => return self.evaluate(value).map(Flow::Return),
            StmtKind::Break => return Ok(Flow::Break),
            StmtKind::Continue => return Ok(Flow::Continue),
            StmtKind::Evaluate(Expr {
                kind: ExprKind::Call(callee, arguments),
                ..
            }) => {
                self.nested(span, |this| this.call(callee, arguments, false, span))?;
            }
            StmtKind::Evaluate(value) => drop(self.evaluate(value)?),
        }
        Ok(Flow::Next)
    }

    /// Makes sure that what a failed statement left undone is not reported too.
    fn skip(&mut self, statement: &Stmt) -> Result<()> {
        match &statement.kind {
            StmtKind::Declare(declaration) => self.fill(self.slot(declaration.name), Slot::Broken),
            StmtKind::Assign(targets, _) => {
                targets.iter().for_each(|target| self.mark_broken(target))
            }
            StmtKind::Update(
                Expr {
                    kind: ExprKind::Name(name),
                    ..
                },
                ..,
            ) => self.fill(self.slot(*name), Slot::Broken),
            StmtKind::Return(_) => return Err(Stop::Quiet),
            StmtKind::Set(..)
            | StmtKind::Observe(..)
            | StmtKind::Assert(_)
            | StmtKind::Define(..) => {}
            _ => self.blind = true,
        }
        Ok(())
    }

    /// `x = 1` where `x.set_to(1)` was meant would drop the cell in silence.
    fn check_not_a_cell(&mut self, target: &Target, span: Span) -> Result<()> {
        if let Target::Name(Name {
            symbol,
            local: None,
            ..
        }) = *target
            && !self.surveying
            && let Slot::Holds(Value::Cell(cell)) = self.slots[symbol.index()]
            && let Some(array) = self.arrays_by_name.get(&symbol)
            && self.cells[cell.index()].array == *array
            && self.cells[cell.index()].content.is_set == self.no
        {
            let name = self.model.name(symbol);
            let stop = Stop::error(
                span,
                format!("`{name}` is a cell, so it cannot be assigned with `=`"),
            );
            return Err(stop.with_help(format!("write `{name}.set_to(value)`")));
        }
        Ok(())
    }

    fn update(
        &mut self,
        target: &Expr,
        operator: Operator,
        value: &Expr,
        span: Span,
    ) -> Result<()> {
        let place = match &target.kind {
            ExprKind::Index(base, indices) => {
                Some((self.evaluate(base)?, self.evaluate_all(indices)?))
            }
            _ => None,
        };
        let old = match &place {
            Some((base, indices)) => self.item(base, indices, target.span)?,
            None => self.evaluate(target)?,
        };
        let value = self.evaluate(value)?;
        if matches!(&old, Value::List(list) if !list.is_tuple) {
            return match operator {
                Operator::Add => self.method(Method::Extend, &old, &[value], span).map(drop),
                _ => Err(Stop::error(span, "only `+=` can change a list in place")),
            };
        }
        let new = self.binary(operator, old, value, span)?;
        match (&place, &target.kind) {
            (Some((base, indices)), _) => self.replace_item(base, &indices[0], new, target.span)?,
            (None, ExprKind::Name(name)) => self.bind(*name, new),
            _ => {}
        }
        Ok(())
    }
}
