//! Evaluates expressions.

use std::rc::Rc;

use super::Walk;
use crate::diagnostic::Diagnostic;
use crate::lower::budget::Metered;
use crate::lower::builtins::indexing::{self, Subscript};
use crate::lower::builtins::{list, operand, operators};
use crate::lower::circuit::number::Number;
use crate::lower::circuit::tabulate::Builds;
use crate::lower::stop::{Result, Stop};
use crate::lower::store::gate::Gates;
use crate::lower::values::value::{ObjectKind, Sequence, Value, Values};
use crate::syntax::{Comparison, Expr, ExprKind, Operator, Span, Symbol};

impl Walk<'_> {
    #[inline]
    pub(super) fn evaluate(&mut self, expression: &Expr) -> Result<Value> {
        self.budget().steps += 1;
        match expression.kind {
            ExprKind::Int(value) => return Ok(Value::int(value)),
            ExprKind::Name(name) => self.look_up(name),
            _ => self.nested(|this| this.compound(expression)),
        }
        .map_err(|stop| stop.at(expression.span))
    }

    pub(super) fn evaluate_all(&mut self, expressions: &[Expr]) -> Result<Values> {
        let mut values = Values::with_capacity(expressions.len());
        for expression in expressions {
            values.push(self.evaluate(expression)?);
        }
        Ok(values)
    }

    /// A number of few values that is not 0 just if `test` is true.
    #[inline]
    pub(super) fn test(&mut self, test: &Expr) -> Result<Number> {
        let value = self.evaluate(test)?;
        operand::truth(&mut self.store, &value).map_err(|stop| stop.at(test.span))
    }

    /// The items of a list, a tuple or a call, with each `*items` spread among them.
    pub(super) fn spread(&mut self, expressions: &[Expr]) -> Result<Rc<Sequence>> {
        let mut items = Sequence::of(Vec::with_capacity(expressions.len()));
        for expression in expressions {
            if let ExprKind::Starred(inner) = &expression.kind {
                let more = self.evaluate(inner)?;
                let more = operand::sequence(&mut self.store, &more)
                    .map_err(|stop| stop.at(inner.span))?;
                list::extend(&mut self.store, &mut items, &more)?;
            } else {
                let item = self.evaluate(expression)?;
                list::push(&mut self.store, &mut items, item)?;
            }
        }
        Ok(Rc::new(items))
    }

    /// As [`Gates::when`], with a warning of a fault that the source shows in either case.
    #[inline]
    pub(super) fn decide(
        &mut self,
        test: &Number,
        mut body: impl FnMut(&mut Self, bool) -> Result<Value>,
    ) -> Result<Value> {
        if let Number::Int(truth) = test {
            return body(self, *truth != 0);
        }
        self.when(test, |this, holds| {
            body(this, holds).inspect_err(|stop| match stop {
                Stop::Problem(fault) if stop.ends_path() && fault.in_source && !this.computing => {
                    this.report.warn_of(fault, true)
                }
                _ => {}
            })
        })
    }

    fn compound(&mut self, expression: &Expr) -> Result<Value> {
        match &expression.kind {
            ExprKind::Int(_) | ExprKind::Name(_) => self.evaluate(expression),
            ExprKind::Index(base, indices) => self.subscript(base, indices),
            ExprKind::Binary(operator, left, right) => {
                let (left, right) = (self.evaluate(left)?, self.evaluate(right)?);
                operators::binary(&mut self.store, *operator, &left, &right)
            }
            ExprKind::Compare(first, links) => {
                let first = self.evaluate(first)?;
                self.compare_chain(&first, links, expression.span)
            }
            ExprKind::Conditional(parts) => {
                let [test, then, otherwise] = &**parts;
                let test = self.test(test)?;
                self.decide(&test, |this, holds| {
                    this.evaluate(if holds { then } else { otherwise })
                })
            }
            ExprKind::Call(callee, arguments) => {
                self.call(callee, arguments, true, expression.span)
            }
            _ => self.uncommon(expression),
        }
    }

    #[inline(never)]
    fn uncommon(&mut self, expression: &Expr) -> Result<Value> {
        Ok(match &expression.kind {
            ExprKind::Big(value) => Number::exactly(value.clone()).into(),
            ExprKind::Str(text) => self.store.heap.string(text),
            ExprKind::None => Value::None,
            ExprKind::Nothing => self.nothing()?,
            ExprKind::Builtin(builtin) => Value::Builtin(*builtin),
            ExprKind::Hyper(name) => self.hyper(*name)?,
            ExprKind::Lambda(function) => self.closure(*function)?,
            ExprKind::Assign(name, value) => {
                let value = self.evaluate(value)?;
                self.bind(*name, value.clone())?;
                value
            }
            ExprKind::List(items) => {
                let items = self.spread(items)?;
                self.store.heap.object(ObjectKind::List, items)
            }
            ExprKind::Tuple(items) => Value::Tuple(self.spread(items)?),
            ExprKind::Comprehension(item, clauses) | ExprKind::Generator(item, clauses) => {
                self.comprehension(item, clauses, false)?
            }
            ExprKind::Keyword(_, value) | ExprKind::Starred(value) => self.evaluate(value)?,
            ExprKind::Slice(base, parts) => {
                let (base, parts) = (self.evaluate(base)?, self.evaluate_all(&parts[..])?);
                indexing::slice(&mut self.store, &base, &parts)?
            }
            ExprKind::Not(operand) => {
                let truth = self.test(operand)?;
                self.circuit().not(&truth)?.into()
            }
            ExprKind::And(operands) => self.short_circuit(operands, false)?,
            ExprKind::Or(operands) => self.short_circuit(operands, true)?,
            ExprKind::Method(method, receiver, arguments) => {
                self.call_method(*method, receiver, arguments, expression.span)?
            }
            _ => return Err(Stop::Quiet),
        })
    }

    fn subscript(&mut self, base: &Expr, indices: &[Expr]) -> Result<Value> {
        let (base, mut values, mut from_end) = (self.evaluate(base)?, Values::new(), 0);
        for (at, index) in indices.iter().enumerate().take(u32::BITS as usize) {
            values.push(self.evaluate(index)?);
            if let ExprKind::Binary(Operator::Subtract, zero, literal) = &index.kind
                && let (ExprKind::Int(0), ExprKind::Int(1..)) = (&zero.kind, &literal.kind)
                && let Value::Array(..) | Value::Choice(_) = base
            {
                let findings = &mut self.findings;
                if !self.store.is_gated() && self.store.arrays.known_params.is_none() {
                    findings.from_end.insert(index.span);
                }
                match findings.from_end.contains(&index.span) {
                    true => from_end |= 1 << at,
                    false => drop(findings.gated_literals.insert(index.span)),
                }
            }
        }
        indexing::item(
            &mut self.store,
            &base,
            Subscript {
                indices: &values,
                from_end,
            },
        )
    }

    fn compare_chain(
        &mut self,
        left: &Value,
        links: &[(Comparison, Expr)],
        span: Span,
    ) -> Result<Value> {
        let ((comparison, right), rest) = (&links[0], &links[1..]);
        let right = self.evaluate(right)?;
        let is_list = |value: &Value| {
            matches!(value, Value::Array(..)) || value.object(ObjectKind::List).is_some()
        };
        if (is_list(left) && right.is_string() || left.is_string() && is_list(&right))
            && matches!(comparison, Comparison::Equal | Comparison::NotEqual)
        {
            let warning = Diagnostic::warning("an array or a list never equals a string");
            self.report.warn(
                span,
                warning.with_help("`\"\".join(items)` is the string of its characters"),
            );
        }
        let result = operators::compare(&mut self.store, *comparison, left, &right)?;
        if rest.is_empty() {
            return Ok(result.into());
        }
        self.decide(&result, |this, holds| match holds {
            true => this.nested(|this| this.compare_chain(&right, rest, span)),
            false => Ok(Value::int(0)),
        })
    }

    /// The first operand whose truth is `decisive`, or else the last. Those after it do not run.
    fn short_circuit(&mut self, operands: &[Expr], decisive: bool) -> Result<Value> {
        let (first, rest) = (&operands[0], &operands[1..]);
        let value = self.evaluate(first)?;
        if rest.is_empty() {
            return Ok(value);
        }
        let at_first = |stop: Stop| stop.at(first.span);
        let value = operand::read(&mut self.store, &value).map_err(at_first)?;
        let truth = operand::truth(&mut self.store, &value).map_err(at_first)?;
        self.decide(&truth, |this, holds| match &value {
            _ if holds != decisive => this.nested(|this| this.short_circuit(rest, decisive)),
            Value::Number(Number::Word(_)) if !holds => Ok(Number::Known(0).into()),
            _ => operand::read(&mut this.store, &value),
        })
    }

    fn hyper(&self, name: Symbol) -> Result<Value> {
        let name = self.model.name(name);
        let value = self.store.arrays.request.hypers.get(name).ok_or_else(|| {
            Stop::error(format!("hyperparameter `{name}` has no value")).with_help(format!(
                "give it in a hypers file, or with `--set {name}=VALUE`"
            ))
        })?;
        Ok(Number::exactly((*value).into()).into())
    }
}
