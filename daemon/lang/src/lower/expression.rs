//! Evaluates expressions.

use super::arithmetic::calculate;
use super::report::Stop;
use super::tabulate::Operation;
use super::value::{Value, Values};
use super::{Lowering, Result};

use crate::syntax::{Comparison, Expr, ExprKind, Operator, Span, Symbol};

impl Lowering<'_> {
    #[inline]
    pub(super) fn evaluate(&mut self, expression: &Expr) -> Result<Value> {
        self.budget.steps += 1;
        match expression.kind {
            ExprKind::Int(value) => Ok(Value::Int(value)),
            ExprKind::Name(name) => self.look_up(name, expression.span),
            _ => self.nested(expression.span, |this| this.compound(expression)),
        }
    }

    pub(super) fn evaluate_all(&mut self, expressions: &[Expr]) -> Result<Values> {
        let mut values = Values::with_capacity(expressions.len());
        for expression in expressions {
            values.push(self.evaluate(expression)?);
        }
        Ok(values)
    }

    /// A number that is not 0 just if `test` is true.
    #[inline]
    pub(super) fn test(&mut self, test: &Expr) -> Result<Value> {
        let value = self.evaluate(test)?;
        self.truth(&value, test.span)
    }

    #[inline]
    pub(super) fn binary(
        &mut self,
        operator: Operator,
        left: Value,
        right: Value,
        span: Span,
    ) -> Result<Value> {
        match (&left, &right) {
            (&Value::Int(a), &Value::Int(b)) => calculate(operator, a, b, span).map(Value::Int),
            (Value::List(_) | Value::Range(_), _) | (_, Value::List(_) | Value::Range(_)) => {
                self.list_operator(operator, &left, &right, span)
            }
            _ => self.apply(Operation::Calculate(operator), &[left, right], span),
        }
    }

    fn compound(&mut self, expression: &Expr) -> Result<Value> {
        let span = expression.span;
        match &expression.kind {
            ExprKind::Int(_) | ExprKind::Name(_) => self.evaluate(expression),
            ExprKind::None | ExprKind::Nothing => Ok(Value::None),
            ExprKind::Builtin(builtin) => Ok(Value::Builtin(
                crate::syntax::BUILTINS
                    .iter()
                    .take_while(|known| known.1 != *builtin)
                    .count(),
            )),
            ExprKind::Big(_) => Err(Stop::error(span, "this number overflows a 64-bit integer")),
            ExprKind::Str(_)
            | ExprKind::Starred(_)
            | ExprKind::Lambda(_)
            | ExprKind::Assign(..) => Err(Stop::error(span, "this is not supported in a model")),
            ExprKind::Invalid => Err(Stop::Quiet),
            ExprKind::Hyper(name) => self.hyper(*name, span),
            ExprKind::List(items) | ExprKind::Tuple(items) => {
                let items = self.evaluate_all(items)?.into_vec();
                self.list(items, matches!(expression.kind, ExprKind::Tuple(_)), span)
            }
            ExprKind::Comprehension(item, clauses) | ExprKind::Generator(item, clauses) => {
                self.comprehension(item, clauses, span)
            }
            ExprKind::Keyword(_, value) => self.evaluate(value),
            ExprKind::Index(base, indices) => {
                let (base, mut values) = (self.evaluate(base)?, Values::new());
                for index in indices {
                    values.push(self.evaluate(index)?);
                }
                self.item(&base, &values, span)
            }
            ExprKind::Slice(base, bounds) => {
                let mut parts = vec![self.evaluate(base)?];
                parts.extend(self.evaluate_all(&bounds[..])?);
                self.with_constants(&parts, span, &mut |this, parts| {
                    this.slice(&parts[0], &parts[1..], span)
                })
            }
            ExprKind::Not(operand) => {
                let truth = self.test(operand)?;
                self.compare(Comparison::Equal, &truth, &Value::Int(0), span)
            }
            ExprKind::Binary(operator, left, right) => {
                let left = self.left_operand(*operator, left, right)?;
                let right = self.evaluate(right)?;
                self.binary(*operator, left, right, span)
            }
            ExprKind::Compare(first, links) => {
                let first = self.evaluate(first)?;
                self.compare_chain(&first, links, span)
            }
            ExprKind::And(operands) => self.short_circuit(operands, false),
            ExprKind::Or(operands) => self.short_circuit(operands, true),
            ExprKind::Conditional(parts) => {
                let [test, then, otherwise] = &**parts;
                let test = self.test(test)?;
                self.decide(&test, span, |this, holds| {
                    this.evaluate(if holds { then } else { otherwise })
                })
            }
            ExprKind::Call(callee, arguments) => self.call(callee, arguments, true, span),
            ExprKind::Method(method, receiver, arguments) => {
                let (receiver, arguments) =
                    (self.evaluate(receiver)?, self.evaluate_all(arguments)?);
                self.method(*method, &receiver, &arguments, span)
            }
        }
    }

    #[inline]
    pub(super) fn decide(
        &mut self,
        test: &Value,
        span: Span,
        mut body: impl FnMut(&mut Self, bool) -> Result<Value>,
    ) -> Result<Value> {
        match test {
            Value::Int(value) => body(self, *value != 0),
            _ => self.either(test, span, body),
        }
    }

    /// The first operand whose truth is `decisive`, or else the last. Those after it do not run.
    fn short_circuit(&mut self, operands: &[Expr], decisive: bool) -> Result<Value> {
        let (first, rest) = (&operands[0], &operands[1..]);
        let value = self.evaluate(first)?;
        if rest.is_empty() {
            return Ok(value);
        }
        let truth = self.truth(&value, first.span)?;
        self.decide(&truth, first.span, |this, holds| match &value {
            _ if holds != decisive => {
                this.nested(first.span, |this| this.short_circuit(rest, decisive))
            }
            Value::Cell(_) | Value::Choice(_) if value.is_numeric() => Ok(truth.clone()),
            _ => Ok(value.clone()),
        })
    }

    fn hyper(&self, name: Symbol, span: Span) -> Result<Value> {
        let name = self.model.name(name);
        let value = self.request.hypers.get(name).ok_or_else(|| {
            Stop::error(span, format!("hyperparameter `{name}` has no value")).with_help(format!(
                "give it in a hypers file, or with `--set {name}=VALUE`"
            ))
        })?;
        Ok(Value::Int(*value))
    }
}
