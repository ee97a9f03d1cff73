//! Expressions.

use dashu_int::IBig;

use super::marks::Step;
use super::state::Specialiser;
use super::statement::Truth;
use super::types::Type;
use super::value::{Form, Value};
use crate::emit::python::code::{Expr as Code, Gathering, Op, Role, Spelling, Stmt};
use crate::limits::with_stack;
use crate::syntax::{Comparison, Expr, ExprKind, Span};

impl Specialiser<'_> {
    pub fn evaluate(&mut self, expression: &Expr) -> Step<Value> {
        self.spend()?;
        with_stack(|| self.compound(expression))
    }

    /// The value of an expression, read if it is a cell.
    pub fn operand(&mut self, expression: &Expr) -> Step<Value> {
        let value = self.evaluate(expression)?;
        self.load(value)
    }

    /// With the items of each `*items` in its place, if it is known how many there are.
    pub fn values(&mut self, expressions: &[Expr]) -> Step<Vec<Value>> {
        let mut values = Vec::new();
        for expression in expressions {
            let ExprKind::Starred(items) = &expression.kind else {
                values.push(self.evaluate(expression)?);
                continue;
            };
            let source = self.operand(items)?;
            if let Some(items) = self.items(&source)? {
                values.extend(items);
                continue;
            }
            let (code, kind) = self.view(&source)?;
            let code = Op::Starred.of([self.temporary(Op::Listed.of([code]))]);
            values.push(Value::Dynamic(code, kind.item(self.unknown())));
        }
        Ok(values)
    }

    /// The start, the stop and the step of a slice.
    pub fn bounds(&mut self, bounds: &[Expr; 3]) -> Step<Vec<Value>> {
        bounds.iter().map(|bound| self.operand(bound)).collect()
    }

    /// A list or its like that is written out item by item.
    pub fn display(&mut self, form: Form, items: Vec<Value>, site: Span) -> Step<Value> {
        if !items.iter().any(Value::is_starred) && (form == Form::Tuple || !self.is_kept(site)) {
            return Ok(self.object(form, items, site, false));
        }
        self.written_out(form, items, site)
    }

    /// As [`Self::display`], in the code.
    pub fn written_out(&mut self, form: Form, items: Vec<Value>, site: Span) -> Step<Value> {
        let Value::Object(object) = self.object(form, Vec::new(), site, false) else {
            unreachable!("it is an object");
        };
        object.items.replace(items);
        let (code, kind) = self.spell(&object)?;
        Ok(self.compute(code, kind))
    }

    /// The value of one of two branches, by a test that only a run will know.
    pub fn choose(
        &mut self,
        test: Code,
        mut branch: impl FnMut(&mut Self, bool) -> Step<Value>,
    ) -> Step<Value> {
        let result = self.variable("value", Role::Temporary);
        let branches = self.fork(test, |this, holds| {
            let value = branch(this, holds)?;
            let (code, kind) = this.lift(&value)?;
            this.out.push(Stmt::Assign(result.into(), code));
            Ok((value, kind))
        })?;
        let (values, kinds): (Vec<_>, Vec<_>) = branches.into_iter().unzip();
        if let [a @ Value::Known(..), b] = &values[..]
            && a.is_same(b)
        {
            return Ok(a.clone());
        }
        Ok(Value::Dynamic(
            result.into(),
            Type::of_all(kinds, self.unknown()),
        ))
    }

    fn compound(&mut self, expression: &Expr) -> Step<Value> {
        let span = expression.span;
        Ok(match &expression.kind {
            ExprKind::Int(value) => self.number((*value).into(), span),
            ExprKind::Big(value) => self.number(value.clone(), span),
            ExprKind::Str(text) => Value::Known(Code::text(text), false),
            ExprKind::None | ExprKind::Nothing => Value::none(),
            ExprKind::Name(name) => self.read(*name)?,
            ExprKind::Builtin(builtin) => Value::Builtin(*builtin),
            ExprKind::Lambda(id) => self.define(*id, None)?,
            ExprKind::Hyper(name) => {
                match self.subject.hypers.get(self.subject.model.name(*name)) {
                    Some(&value) => Value::int(value),
                    None => return self.fault("this hyperparameter has no value"),
                }
            }
            ExprKind::Assign(name, value) => {
                let value = self.evaluate(value)?;
                self.assign_name(*name, value)?;
                self.read(*name)?
            }
            ExprKind::List(items) | ExprKind::Tuple(items) => {
                let is_list = matches!(expression.kind, ExprKind::List(_));
                let items = self.values(items)?;
                self.display(if is_list { Form::List } else { Form::Tuple }, items, span)?
            }
            ExprKind::Comprehension(item, clauses) | ExprKind::Generator(item, clauses) => {
                self.gather(Gathering::List, item, clauses, span)?
            }
            ExprKind::Index(base, indices) => {
                let (base, keys) = (self.evaluate(base)?, self.values(indices)?);
                self.subscript(base, keys, indices, span)?
            }
            ExprKind::Slice(base, bounds) => {
                let (base, bounds) = (self.operand(base)?, self.bounds(bounds)?);
                self.slice(base, &bounds, span)?
            }
            ExprKind::Not(operand) => {
                let value = self.operand(operand)?;
                match self.truth(&value)? {
                    Truth::Known(truth) => Value::bool(!truth).chosen_if(value.is_chosen()),
                    Truth::Open(test) => {
                        let opposite = self.compute(test.negated(), Type::BOOL);
                        for holds in [false, true] {
                            self.facts
                                .note_implication(&opposite, holds, &[&value], !holds);
                        }
                        opposite
                    }
                }
            }
            ExprKind::Binary(operator, left, right) => {
                let (a, b) = (self.evaluate(left)?, self.evaluate(right)?);
                // The parser writes `-x` and `~x` as subtractions from a number that is not there.
                self.operate(*operator, a, b, left.span == span, span)?
            }
            ExprKind::Compare(first, links) => {
                let first = self.evaluate(first)?;
                self.chain(first, links, span)?
            }
            ExprKind::And(operands) => self.connect(operands, true)?,
            ExprKind::Or(operands) => self.connect(operands, false)?,
            ExprKind::Conditional(parts) => {
                let branch =
                    |this: &mut Self, holds| this.evaluate(&parts[if holds { 1 } else { 2 }]);
                match self.test(&parts[0])? {
                    Truth::Known(holds) => branch(self, holds)?,
                    Truth::Open(test) => self.choose(test, branch)?,
                }
            }
            ExprKind::Call(callee, arguments) => self.call(callee, arguments, true, span)?,
            ExprKind::Keyword(_, value) => self.evaluate(value)?,
            ExprKind::Method(method, receiver, arguments) => {
                self.method(*method, receiver, arguments, span)?
            }
            ExprKind::Starred(_) | ExprKind::Invalid => return self.fault("this is not valid"),
        })
    }

    /// An integer as the model spells it.
    fn number(&self, value: IBig, span: Span) -> Value {
        let text = self.subject.text(span);
        let spelling = match text.strip_prefix("0x").or(text.strip_prefix("0X")) {
            Some(digits) if digits.bytes().all(|it| it.is_ascii_hexdigit()) => {
                Spelling::Hex(digits.len())
            }
            _ if text == "True" || text == "False" => Spelling::Bool,
            _ => Spelling::Decimal,
        };
        Value::Known(Op::Int(value, spelling).of([]), false)
    }

    /// `a and b and ...` if it `goes_on` after what is true, and else `a or b or ...`.
    fn connect(&mut self, operands: &[Expr], goes_on: bool) -> Step<Value> {
        let [first, rest @ ..] = operands else {
            return Ok(Value::bool(goes_on));
        };
        if rest.is_empty() {
            return self.evaluate(first);
        }
        let first = self.operand(first)?;
        self.short_circuit(first, goes_on, |this| {
            with_stack(|| this.connect(rest, goes_on))
        })
    }

    fn chain(&mut self, left: Value, links: &[(Comparison, Expr)], span: Span) -> Step<Value> {
        let [(comparison, right), rest @ ..] = links else {
            return Ok(Value::bool(true));
        };
        let right = self.evaluate(right)?;
        let holds = self.compare(*comparison, left, right.clone(), span)?;
        if rest.is_empty() {
            return Ok(holds);
        }
        self.short_circuit(holds, true, |this| {
            with_stack(|| this.chain(right.clone(), rest, span))
        })
    }

    fn short_circuit(
        &mut self,
        first: Value,
        goes_on: bool,
        mut rest: impl FnMut(&mut Self) -> Step<Value>,
    ) -> Step<Value> {
        // If the rest faults, the result is the first, whose truth this has.
        let mut second = Value::bool(!goes_on);
        let mut branch = |this: &mut Self, holds| match holds == goes_on {
            true => rest(this).inspect(|value| second = value.clone()),
            false => Ok(first.clone()),
        };
        let result = match self.truth(&first)? {
            Truth::Known(holds) => return branch(self, holds),
            Truth::Open(test) => self.choose(test, branch)?,
        };
        let is_known = matches!(second, Value::Known(..)) || self.decided(&second).is_some();
        if is_known && matches!(self.truth(&second)?, Truth::Known(truth) if truth != goes_on) {
            self.facts.note_truth(&result, !goes_on);
        }
        self.facts
            .note_implication(&result, goes_on, &[&first, &second], goes_on);
        Ok(result)
    }
}
