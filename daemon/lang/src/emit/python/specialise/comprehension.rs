//! Comprehensions and generators: item by item while emitting, or as loops in the code.

use super::marks::{Step, Stop, keep};
use super::state::Specialiser;
use super::statement::Truth;
use super::types::Type;
use super::value::{Form, Value};
use crate::emit::python::code::{Effect, Expr as Code, Gathering, Op, Role, Stmt};
use crate::syntax::{Clause, Expr, Span};

type Visit<'v, 'a> = &'v mut dyn FnMut(&mut Specialiser<'a>) -> Step<()>;

impl<'a> Specialiser<'a> {
    pub fn gather(
        &mut self,
        how: Gathering,
        item: &Expr,
        clauses: &[Clause],
        site: Span,
    ) -> Step<Value> {
        if self.is_kept(site) {
            return self.write_gathering(how, item, clauses, site);
        }
        let mut items = Vec::new();
        let ended = self.clauses(clauses, site, &mut |this| {
            if let Gathering::List | Gathering::First = how {
                let item = this.evaluate(item)?;
                items.push(this.hold(item, || "item".into()));
                return if how == Gathering::List {
                    Ok(())
                } else {
                    Err(Stop::Break)
                };
            }
            match this.test(item)? {
                Truth::Known(truth) if truth == (how == Gathering::All) => Ok(()),
                Truth::Known(_) => Err(Stop::Break),
                Truth::Open(_) => keep(site),
            }
        });
        let is_exhausted = match ended {
            Err(Stop::Break) => false,
            ended => ended.map(|()| true)?,
        };
        Ok(match how {
            Gathering::List | Gathering::First => self.object(Form::List, items, site, true),
            _ => Value::bool(is_exhausted == (how == Gathering::All)),
        })
    }

    /// `next(generator, default)`
    pub fn first(
        &mut self,
        item: &Expr,
        clauses: &[Clause],
        default: Option<Value>,
        site: Span,
    ) -> Step<Value> {
        let found = self.gather(Gathering::First, item, clauses, site)?;
        if let Some(items) = self.items(&found)? {
            let found = items.into_iter().next().or(default);
            return found.map_or_else(|| self.fault("the generator has no item"), Ok);
        }
        let (found, kind) = self.view(&found)?;
        let default = default.map(|default| self.lift(&default)).transpose()?;
        let (default, other): (Vec<_>, Vec<_>) = default.into_iter().unzip();
        let kinds = other.into_iter().chain([kind.item(self.unknown())]);
        let items = self.temporary(Code::call("iter", [found]));
        let faults = Effect::FAULTS.when(default.is_empty());
        let code = Code::call("next", [items].into_iter().chain(default)).with(faults);
        Ok(self.compute(code, Type::of_all(kinds, self.unknown())))
    }

    fn write_gathering(
        &mut self,
        how: Gathering,
        item: &Expr,
        clauses: &[Clause],
        site: Span,
    ) -> Step<Value> {
        let (outer, mut kind) = (std::mem::take(&mut self.out), self.any());
        let ended = self.clauses(clauses, site, &mut |this| {
            let code = match how {
                Gathering::List | Gathering::First => {
                    let (value, code);
                    value = this.evaluate(item)?;
                    (code, kind) = this.lift(&value)?;
                    code
                }
                _ => match this.test(item)? {
                    Truth::Known(truth) => Code::bool(truth),
                    Truth::Open(test) => test,
                },
            };
            this.write(Stmt::Yield(code));
            Ok(())
        });
        let (body, result) = (
            std::mem::replace(&mut self.out, outer),
            self.variable("items", Role::Temporary),
        );
        self.write(Stmt::Gather(result, how, body));
        let kind = match how {
            Gathering::List | Gathering::First => Type::list(kind),
            _ => Type::BOOL,
        };
        ended.map(|()| Value::Dynamic(Op::Var(result).of([]), kind))
    }

    /// Calls `visit` for each assignment that the clauses make. It ends them by `Stop::Break`.
    fn clauses(&mut self, clauses: &[Clause], site: Span, visit: Visit<'_, 'a>) -> Step<()> {
        let [clause, inner @ ..] = clauses else {
            return visit(self);
        };
        let source = self.operand(&clause.items)?;
        let mut body = |this: &mut Self| {
            this.filtered(&clause.tests, site, &mut |this| {
                this.clauses(inner, site, visit)
            })
        };
        if self.is_kept(site) {
            return self.write_for(&source, &clause.target, site, &mut body, &[]);
        }
        match self.unroll_over(&source, &clause.target, site, &mut body)? {
            true => Ok(()),
            false => Err(Stop::Break),
        }
    }

    fn filtered(&mut self, tests: &[Expr], site: Span, visit: Visit<'_, 'a>) -> Step<()> {
        let [test, rest @ ..] = tests else {
            return visit(self);
        };
        match self.test(test)? {
            Truth::Known(true) => self.filtered(rest, site, visit),
            Truth::Known(false) => Ok(()),
            Truth::Open(_) if !self.is_kept(site) => keep(site),
            Truth::Open(test) => {
                let branch = |this: &mut Self, holds| match holds {
                    true => this.filtered(rest, site, visit),
                    false => Ok(()),
                };
                self.fork(test, branch).map(drop)
            }
        }
    }
}
