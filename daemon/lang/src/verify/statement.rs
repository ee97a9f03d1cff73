//! Runs statements.

use super::value::Value;
use super::{Machine, Outcome, fault};
use crate::syntax::{Expr, ExprKind, Loop, Method, Operator, Span, Stmt, StmtKind, Target};

/// How a block ended, if not by running to its end.
pub enum Exit {
    Break,
    Continue,
    Return(Value),
}

impl Machine<'_> {
    pub(super) fn block(&mut self, block: &[Stmt]) -> Outcome<Option<Exit>> {
        for statement in block {
            let span = statement.span;
            // The commonest statements run here, without the cost of a call.
            let exit = match &statement.kind {
                StmtKind::Set(target, value) => {
                    let (cell, value) = (self.target(target)?, self.integer(value)?);
                    self.memory.set(cell, value, span)?;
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

    pub(super) fn assign(&mut self, target: &Target, value: Value, span: Span) -> Outcome<()> {
        match target {
            Target::Name(name) => *self.variable(*name) = Some(value),
            Target::Item(list, index) => {
                let (list, index) = (self.value(list)?, self.integer(index)?);
                replace(&list, index, value, span)?;
            }
            Target::Starred(_) | Target::Slice(..) => return fault(span, "this is not valid"),
            Target::Unpack(targets) => {
                let items = value.sequence(span)?.to_vec();
                if items.len() != targets.len() {
                    return fault(
                        span,
                        format!(
                            "{} values are unpacked into {} names",
                            items.len(),
                            targets.len()
                        ),
                    );
                }
                targets
                    .iter()
                    .zip(items)
                    .try_for_each(|(target, item)| self.assign(target, item, span))?;
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn execute(&mut self, statement: &Stmt) -> Outcome<Option<Exit>> {
        let span = statement.span;
        match &statement.kind {
            StmtKind::Declare(declaration) => {
                *self.variable(declaration.name) = Some(self.declare(declaration, span)?)
            }
            StmtKind::Define(name, function) => {
                let defined = &self.trial.model.functions[function.0 as usize];
                for (at, default) in defined.defaults.iter().enumerate() {
                    let Some(default) = default else { continue };
                    let value = self.value(default)?;
                    self.defaults.insert((defined.span, at), value);
                }
                *self.variable(*name) = Some(Value::Function(*function))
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
                let (cell, value) = (self.target(target)?, self.integer(value)?);
                self.memory.observe(cell, value, span)?;
            }
            StmtKind::Set(..) | StmtKind::If(..) | StmtKind::Return(_) => {
                return self.block(std::slice::from_ref(statement));
            }
            StmtKind::For(target, items, repeated) => return self.each(target, items, repeated),
            StmtKind::While(test, repeated) => {
                return self.repeat(repeated, span, |this| this.holds(test));
            }
            StmtKind::With(subject, name, body) => {
                let value = self.integer(subject)?;
                if let Some(name) = name {
                    *self.variable(*name) = Some(Value::Int(value));
                }
                return self.block(body);
            }
            StmtKind::Assert(test) if self.holds(test)? => {}
            StmtKind::Assert(_) => return fault(span, "this assertion fails"),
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
    fn update(
        &mut self,
        target: &Expr,
        operator: Operator,
        value: &Expr,
        span: Span,
    ) -> Outcome<()> {
        let mut item = None;
        let old = match &target.kind {
            ExprKind::Index(list, indices) if indices.len() == 1 => {
                let (list, index) = item.insert((self.value(list)?, self.integer(&indices[0])?));
                self.subscript(list, &[*index], span)?
            }
            _ => self.value(target)?,
        };
        let value = self.value(value)?;
        let new = match operator {
            Operator::Add if matches!(old, Value::Sequence(_)) && old.list(span).is_ok() => {
                self.method(Method::Extend, &old, &[value], span)?;
                return Ok(());
            }
            _ => self.operate(operator, &old, &value, span)?,
        };
        match (item, &target.kind) {
            (Some((list, index)), _) => replace(&list, index, new, span),
            (None, ExprKind::Name(name)) => self.assign(&Target::Name(*name), new, span),
            _ => fault(span, "this cannot be assigned"),
        }
    }

    #[inline(never)]
    fn each(&mut self, target: &Target, items: &Expr, repeated: &Loop) -> Outcome<Option<Exit>> {
        let source = self.value(items)?;
        let source = source.sequence(items.span)?;
        let (mut at, outer) = (0, self.loops.len());
        let exit = self.repeat(repeated, items.span, |this| {
            this.loops.truncate(outer);
            let Some(item) = source.get(at) else {
                return Ok(false);
            };
            at += 1;
            if let (Target::Name(name), &Value::Int(value)) = (target, &item) {
                this.loops.push((name.symbol, value));
                *this.variable(*name) = Some(item);
                return Ok(true);
            }
            this.assign(target, item, items.span).map(|()| true)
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

fn replace(list: &Value, index: i64, item: Value, span: Span) -> Outcome<()> {
    let at = list.sequence(span)?.position(index, span)?;
    list.list(span)?.borrow_mut()[at] = item;
    Ok(())
}
