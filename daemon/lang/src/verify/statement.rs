//! Runs statements.

use super::failure::{Outcome, fault};
use super::machine::Machine;
use super::value::Value;
use crate::syntax::{Expr, ExprKind, Loop, Span, Specifier, Stmt, StmtKind, Target};

/// How a block ended, if not by running to its end.
pub enum Exit {
    Break,
    Continue,
    Return(Value),
}

impl Machine<'_> {
    #[inline(always)]
    pub fn block(&mut self, block: &[Stmt]) -> Outcome<Option<Exit>> {
        match self.journal {
            None => self.plain_block(block),
            Some(_) => self.recorded_block(block),
        }
    }

    pub fn plain_block(&mut self, block: &[Stmt]) -> Outcome<Option<Exit>> {
        for statement in block {
            let span = statement.span;
            // The commonest statements run here, without the cost of a call.
            let exit = match &statement.kind {
                StmtKind::Set(target, value) => {
                    self.run_set(target, value, span)?;
                    continue;
                }
                StmtKind::If(arms, otherwise) => {
                    let mut taken = otherwise;
                    for (test, body) in arms {
                        if self.holds(test)? {
                            taken = body;
                            break;
                        }
                    }
                    self.deeper(span, |this| this.block(taken))?
                }
                StmtKind::Return(value) => return Ok(Some(Exit::Return(self.value(value)?))),
                _ => self.deeper(span, |this| this.execute(statement))?,
            };
            if exit.is_some() {
                return Ok(exit);
            }
        }
        Ok(None)
    }

    #[inline(never)]
    fn execute(&mut self, statement: &Stmt) -> Outcome<Option<Exit>> {
        let span = statement.span;
        match &statement.kind {
            StmtKind::Declare(declaration) => {
                *self.variable(declaration.name) = Some(self.declare(declaration, span)?)
            }
            StmtKind::Define(name, function) => {
                *self.variable(*name) = Some(self.define(*function)?)
            }
            StmtKind::Assign(targets, value) => {
                let value = self.value(value)?;
                if let [Target::Name(name)] = targets[..] {
                    *self.variable(name) = Some(value);
                    return Ok(None);
                }
                for target in targets {
                    self.assign(target, value.clone(), span)?;
                }
            }
            StmtKind::Update(target, operator, value) => {
                self.update(target, *operator, value, span)?
            }
            StmtKind::Observe(target, value) => {
                let (target, value) = (self.value(target)?, self.value(value)?);
                self.observe(&target, &value, span)?;
            }
            StmtKind::Set(..) | StmtKind::If(..) | StmtKind::Return(_) => {
                return self.block(std::slice::from_ref(statement));
            }
            StmtKind::For(target, items, repeated) => return self.each(target, items, repeated),
            StmtKind::While(test, repeated) => {
                return self.repeat(repeated, span, |this| this.holds(test));
            }
            StmtKind::With(subject, name, body) => {
                let value = match self.small(subject) {
                    Ok(value) => Value::Int(value),
                    other => self
                        .settle(other)
                        .and_then(|value| self.loaded(&value, subject.span))?,
                };
                if let Some(name) = name {
                    *self.variable(*name) = Some(value);
                }
                return self.block(body);
            }
            StmtKind::Assert(test) if self.holds(test)? => {}
            StmtKind::Assert(_) => return fault(span, "this assertion fails"),
            StmtKind::Specify(specifier, argument) => self.specify(*specifier, argument, span)?,
            StmtKind::Break => return Ok(Some(Exit::Break)),
            StmtKind::Continue => return Ok(Some(Exit::Continue)),
            StmtKind::Evaluate(value) => drop(match &value.kind {
                ExprKind::Call(callee, arguments) => self.call(callee, arguments, false, span)?,
                _ => self.value(value)?,
            }),
        }
        Ok(None)
    }

    #[inline(never)]
    fn specify(&mut self, specifier: Specifier, argument: &Expr, span: Span) -> Outcome<()> {
        match specifier {
            Specifier::Ensure | Specifier::Assume if self.holds(argument)? => Ok(()),
            Specifier::Ensure => fault(span, "this `ensure` fails"),
            Specifier::Assume => {
                self.is_excused = true;
                fault(span, "")
            }
            Specifier::Minimize | Specifier::Maximize => {
                let cost = self.value(argument)?;
                match i128::try_from(self.integer(&cost, argument.span)?) {
                    Ok(cost) if self.cost.replace(cost).is_none() => Ok(()),
                    Ok(_) => fault(span, "a run has one cost"),
                    Err(_) => fault(span, "this has too many bits"),
                }
            }
        }
    }

    #[inline(never)]
    fn each(&mut self, target: &Target, items: &Expr, repeated: &Loop) -> Outcome<Option<Exit>> {
        let (source, span) = (self.value(items)?, items.span);
        let (mut cursor, outer) = (self.cursor(&source, span)?, self.loops.len());
        let exit = self.repeat(repeated, span, |this| {
            this.loops.truncate(outer);
            let Some(item) = this.advance(&mut cursor, span)? else {
                return Ok(false);
            };
            if let (Target::Name(name), &Value::Int(value)) = (target, &item) {
                this.loops.push((name.symbol, value));
                *this.variable(*name) = Some(item);
                return Ok(true);
            }
            this.assign(target, item, span).map(|()| true)
        })?;
        self.loops.truncate(outer);
        Ok(exit)
    }

    /// Runs a loop for as long as `advance` says to.
    fn repeat(
        &mut self,
        repeated: &Loop,
        span: Span,
        mut advance: impl FnMut(&mut Self) -> Outcome<bool>,
    ) -> Outcome<Option<Exit>> {
        while advance(self)? {
            self.spend(1, span)?;
            match self.block(&repeated.body)? {
                None | Some(Exit::Continue) => {}
                Some(Exit::Break) => return Ok(None),
                exit => return Ok(exit),
            }
        }
        self.block(&repeated.otherwise)
    }
}
