//! Runs statements, and goes on after one that fails.

use super::{Flow, Walk};
use crate::diagnostic::Severity;
use crate::limits;
use crate::lower::budget::Metered;
use crate::lower::builtins::cells;
use crate::lower::circuit::tabulate::Builds;
use crate::lower::request::Leniency;
use crate::lower::stop::{Class, Result, Stop};
use crate::lower::values::value::Value;
use crate::syntax::{Expr, ExprKind, Stmt, StmtKind};

impl Walk<'_> {
    /// Outside functions that compute, a failed statement is reported and skipped.
    pub(super) fn run_block(&mut self, block: &[Stmt]) -> Result<Flow> {
        for statement in block {
            match self.charge(1).and_then(|()| self.run_statement(statement)) {
                Ok(Flow::Next) => {}
                Ok(flow) => return Ok(flow),
                Err(stop) if self.computing => return Err(stop.at(statement.span)),
                Err(stop) => {
                    self.recover(stop.at(statement.span), statement)?;
                    self.charge(100)?;
                    self.skip(statement)?;
                }
            }
        }
        Ok(Flow::Next)
    }

    fn run_statement(&mut self, statement: &Stmt) -> Result<Flow> {
        let span = statement.span;
        match &statement.kind {
            StmtKind::Assign(targets, value) => {
                let value = self.evaluate(value)?;
                let (last, others) = targets.split_last().ok_or(Stop::Quiet)?;
                for target in others {
                    self.assign_anew(target, value.clone())?;
                }
                self.assign_anew(last, value)?;
            }
            StmtKind::Update(target, operator, value) => self.update(target, *operator, value)?,
            StmtKind::Declare(_)
            | StmtKind::Set(..)
            | StmtKind::Observe(..)
            | StmtKind::With(..)
                if self.store.is_tabulating() =>
            {
                return Err(Stop::Unsuited);
            }
            StmtKind::Set(..) | StmtKind::Observe(..) | StmtKind::With(..)
                if self.store.arrays.surveying => {}
            StmtKind::Declare(declaration) => self.declare(declaration, span)?,
            StmtKind::Define(name, function) => {
                let function = self.closure(*function)?;
                self.bind(*name, function)?;
            }
            StmtKind::Set(cell, value) => {
                let target = self
                    .evaluate(cell)
                    .inspect_err(|_| self.store.blind = true)?;
                self.check_result_domain(&target, value);
                let result = self.evaluate(value).and_then(|own| {
                    cells::set(&mut self.store, &target, &own, value.span)
                        .map_err(|stop| stop.at(cell.span))
                });
                if result.is_err() && !self.computing {
                    self.store.pretend_set(&target);
                }
                result.and_then(|()| self.circuit().charge_for_graph())?;
            }
            StmtKind::Observe(cell, value) => {
                self.observes = true;
                let (target, value) = (self.evaluate(cell)?, self.evaluate(value)?);
                cells::observe(&mut self.store, &target, &value)
                    .map_err(|stop| stop.at(cell.span))?;
            }
            StmtKind::If(arms, otherwise) => {
                return self.nested(|this| this.run_if(arms, otherwise));
            }
            StmtKind::For(target, items, body) => {
                return self.nested(|this| this.run_for(target, items, body));
            }
            StmtKind::While(test, body) => return self.nested(|this| this.run_while(test, body)),
            StmtKind::With(subject, name, body) => return self.run_with(subject, *name, body),
            StmtKind::Assert(test) => {
                let truth = self.test(test)?;
                self.observes |= !truth.is_in_source() || self.store.is_gated();
                if !self.store.arrays.request.excuses(Leniency::Asserts) {
                    self.store
                        .demand(&truth, || Stop::fault("this assertion fails"))?;
                }
            }
            StmtKind::Specify(what, argument) => self.specify(*what, argument, span)?,
            StmtKind::Return(value) => return self.evaluate(value).map(Flow::Return),
            StmtKind::Break => return Ok(Flow::Break),
            StmtKind::Continue => return Ok(Flow::Continue),
            StmtKind::Evaluate(Expr {
                kind: ExprKind::Call(callee, arguments),
                span,
            }) => {
                let result = self.nested(|this| this.call(callee, arguments, false, *span));
                result.map_err(|stop| stop.at(*span))?;
            }
            StmtKind::Evaluate(value) => drop(self.evaluate(value)?),
        }
        Ok(Flow::Next)
    }

    /// Reports what stopped a statement and dooms its path, unless there is no going on.
    fn recover(&mut self, stop: Stop, statement: &Stmt) -> Result<()> {
        let (is_gated, arrays) = (self.store.is_gated(), &self.store.arrays);
        // A later view knows other constants than the first did, but must not judge anew.
        let is_first_view = arrays.known_params.is_none();
        // A survey skips gates, so what follows them is not to be trusted.
        let is_unsure =
            arrays.surveying && self.store.blind && !matches!(statement.kind, StmtKind::Declare(_));
        match stop {
            Stop::Problem(problem) if problem.class != Class::Limit => match problem.class {
                _ if is_unsure => {}
                Class::Fault | Class::Raise if !problem.in_source || is_gated || !is_first_view => {
                    self.report.warn_of(&problem, is_gated)
                }
                class => {
                    if class == Class::Symbolic {
                        self.findings.to_unroll.extend(&self.symbolic_withs);
                        self.report.wants_values = true;
                    }
                    self.store.has_errors = true;
                    self.report.error(*problem);
                }
            },
            Stop::Quiet => {}
            _ => return Err(stop),
        }
        self.circuit().doom();
        match self.report.count(Severity::Error) >= limits::DIAGNOSTICS {
            true => Err(Stop::Enough),
            false => Ok(()),
        }
    }

    /// Makes sure that what a failed statement left undone is not reported too.
    fn skip(&mut self, statement: &Stmt) -> Result<()> {
        match &statement.kind {
            StmtKind::Declare(declaration) => self.bind(declaration.name, Value::Broken)?,
            StmtKind::Define(name, _)
            | StmtKind::Update(
                Expr {
                    kind: ExprKind::Name(name),
                    ..
                },
                ..,
            ) => self.bind(*name, Value::Broken)?,
            StmtKind::Assign(targets, _) => targets
                .iter()
                .try_for_each(|target| self.mark_broken(target))?,
            StmtKind::Return(_) => return Err(Stop::Quiet),
            StmtKind::Set(..)
            | StmtKind::Observe(..)
            | StmtKind::Assert(_)
            | StmtKind::Specify(..) => {}
            _ => self.store.blind = true,
        }
        Ok(())
    }
}
