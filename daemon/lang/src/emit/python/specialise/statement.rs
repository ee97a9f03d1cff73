//! Statements, and the branches of an `if`.

use super::marks::{Mark, Step, Stop};
use super::state::Specialiser;
use super::value::Value;
use crate::diagnostic::printable;
use crate::emit::python::code::{self, Stmt as Code};
use crate::limits::with_stack;
use crate::syntax::{Expr, ExprKind, Span, Stmt, StmtKind};

/// The steps after which a loop or a call is left to the code, however little it would leave there.
const STEPS: u64 = 400_000;

/// A test, as far as it is known.
pub enum Truth {
    Known(bool),
    Open(code::Expr),
}

impl Specialiser<'_> {
    pub fn block(&mut self, block: &[Stmt]) -> Step<()> {
        with_stack(|| {
            block
                .iter()
                .try_for_each(|statement| self.statement(statement))
        })
    }

    pub fn spend(&mut self) -> Step<()> {
        self.steps += 1;
        match self.venture {
            Some((site, start)) if self.steps - start > STEPS => Err(Stop::Again(Mark::Kept(site))),
            _ => Ok(()),
        }
    }

    /// Unrolls or expands what is written at `site`, if that does not take too long.
    pub fn venture<T>(&mut self, site: Span, work: impl FnOnce(&mut Self) -> Step<T>) -> Step<T> {
        let outer = self.venture;
        self.venture.get_or_insert((site, self.steps));
        let ended = work(self);
        self.venture = outer;
        ended
    }

    pub fn test(&mut self, test: &Expr) -> Step<Truth> {
        let value = self.evaluate(test)?;
        self.truth(&value)
    }

    pub fn truth(&mut self, value: &Value) -> Step<Truth> {
        let value = self.load(value.clone())?;
        self.choices += usize::from(matches!(value, Value::Known(_, true)));
        Ok(Truth::Known(match &value {
            Value::Known(..) if let Some(number) = value.as_int() => !number.is_zero(),
            Value::Known(..) if value.is_none() => false,
            _ if let Some(truth) = self.decided(&value) => truth,
            _ if let Some(length) = self.length(&value) => !length.is_zero(),
            Value::Dynamic(_, kind) if kind.bounds().is_some_and(|it| !it.has_zero()) => true,
            Value::Dynamic(..) => return Ok(Truth::Open(self.view(&value)?.0)),
            _ => true,
        }))
    }

    /// Writes an `if`, and goes on where its branches meet. Returns what those gave that end.
    pub fn fork<T>(
        &mut self,
        test: code::Expr,
        mut branch: impl FnMut(&mut Self, bool) -> Step<T>,
    ) -> Step<Vec<T>> {
        let mut write = |holds| {
            self.apart(|this| {
                this.suppose(&test, holds);
                branch(this, holds)
            })
        };
        let ((then, first), (otherwise, second)) = (write(true)?, write(false)?);
        self.write(Code::If(test, then, otherwise));
        let (results, paths): (_, Vec<_>) = first.into_iter().chain(second).unzip();
        self.meet(paths).map(|()| results)
    }

    /// The first line of the model's text here, for a message.
    pub fn quote(&self, span: Span) -> String {
        let line = self.subject.text(span).lines().next();
        printable(line.unwrap_or_default())
            .chars()
            .take(64)
            .collect()
    }

    fn statement(&mut self, statement: &Stmt) -> Step<()> {
        let span = statement.span;
        self.spend()?;
        match &statement.kind {
            StmtKind::Declare(declaration) => self.declare(declaration, span),
            StmtKind::Define(name, id) => self.define(*id, Some(*name)).map(drop),
            StmtKind::Assign(targets, value) => {
                let mut value = self.evaluate(value)?;
                if targets.len() > 1 {
                    value = self.hold(value, || "value".into());
                }
                let mut targets = targets.iter();
                targets.try_for_each(|target| self.assign(target, value.clone(), span))
            }
            StmtKind::Update(target, operator, value) => {
                self.update(target, *operator, value, span)
            }
            StmtKind::Set(target, value) => {
                let (target, value) = (self.evaluate(target)?, self.evaluate(value)?);
                self.set(&target, &value, span)
            }
            StmtKind::Observe(target, value) => {
                let (target, value) = (self.evaluate(target)?, self.evaluate(value)?);
                self.observe(&target, &value, span)
            }
            StmtKind::If(arms, otherwise) => self.branches(arms, otherwise),
            StmtKind::For(target, items, repeated) => self.each(target, items, repeated, span),
            StmtKind::While(test, repeated) => self.repeat(test, repeated, span),
            StmtKind::With(subject, name, body) => {
                let value = self.operand(subject)?;
                if let Some(name) = name {
                    self.assign_name(*name, value)?;
                }
                self.block(body)
            }
            StmtKind::Assert(test) => {
                let text = self.quote(span);
                let message = match text.strip_prefix("assert") {
                    Some(test) => format!("expected {}", test.trim()),
                    None => format!("the model reaches: {text}"),
                };
                let truth = self.test(test)?;
                self.insist(truth, message)
            }
            StmtKind::Return(value) => self.finish_with(value, span),
            StmtKind::Specify(..) => Ok(()),
            StmtKind::Break => self.jump(true),
            StmtKind::Continue => self.jump(false),
            StmtKind::Evaluate(value) => match &value.kind {
                ExprKind::Call(callee, arguments) => {
                    self.call(callee, arguments, false, value.span)
                }
                _ => self.evaluate(value),
            }
            .map(drop),
        }
    }

    /// Faults unless the test holds.
    pub fn insist(&mut self, truth: Truth, message: String) -> Step<()> {
        match truth {
            Truth::Known(true) => {}
            Truth::Known(false) => return self.fault(message),
            Truth::Open(test) => {
                self.suppose(&test, true);
                self.require(test, message);
            }
        }
        Ok(())
    }

    fn branches(&mut self, arms: &[(Expr, Vec<Stmt>)], otherwise: &[Stmt]) -> Step<()> {
        for (at, (test, body)) in arms.iter().enumerate() {
            match self.test(test)? {
                Truth::Known(true) => return self.block(body),
                Truth::Known(false) => {}
                Truth::Open(test) => {
                    let branch = |this: &mut Self, holds| match holds {
                        true => this.block(body),
                        false => with_stack(|| this.branches(&arms[at + 1..], otherwise)),
                    };
                    return self.fork(test, branch).map(drop);
                }
            }
        }
        self.block(otherwise)
    }
}
