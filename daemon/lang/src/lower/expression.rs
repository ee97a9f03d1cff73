//! Evaluates expressions.

use super::arithmetic::{calculate, holds};
use super::report::Stop;
use super::tabulate::Operation;
use super::value::{Value, Values};
use super::{Lowering, Result};
use crate::Diagnostic;
use crate::syntax::{Clause, Comparison, Expr, ExprKind, Operator, Span, Symbol};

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
            ExprKind::None => Ok(Value::None),
            ExprKind::Invalid => Err(Stop::Quiet),
            ExprKind::Hyper(name) => self.hyper(*name, span),
            ExprKind::List(items) | ExprKind::Tuple(items) => {
                let items = self.evaluate_all(items)?.into_vec();
                self.list(items, matches!(expression.kind, ExprKind::Tuple(_)), span)
            }
            ExprKind::Comprehension(item, clauses) => {
                let mut items = Vec::new();
                self.comprehend(item, clauses, &mut items)?;
                self.list(items, false, span)
            }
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
                let (left, right) = (self.evaluate(left)?, self.evaluate(right)?);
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
    fn decide(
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
            Value::Cell(_) | Value::Choice(_) => Ok(truth.clone()),
            _ => Ok(value.clone()),
        })
    }

    fn compare_chain(
        &mut self,
        left: &Value,
        links: &[(Comparison, Expr)],
        span: Span,
    ) -> Result<Value> {
        let ((comparison, right), rest) = (&links[0], &links[1..]);
        let right = self.evaluate(right)?;
        let result = self.compare(*comparison, left, &right, span)?;
        if rest.is_empty() {
            return Ok(result);
        }
        self.decide(&result, span, |this, holds| {
            if holds {
                this.nested(span, |this| this.compare_chain(&right, rest, span))
            } else {
                Ok(Value::Int(0))
            }
        })
    }

    #[inline]
    pub(super) fn compare(
        &mut self,
        comparison: Comparison,
        left: &Value,
        right: &Value,
        span: Span,
    ) -> Result<Value> {
        let is_scalar = |value: &Value| {
            value.is_number()
                || matches!(value, Value::Cell(_) | Value::Choice(_) | Value::Array(_))
        };
        match (comparison, left, right) {
            (Comparison::In | Comparison::NotIn, ..) => {
                self.compare_lists(comparison, left, right, span)
            }
            (_, Value::Int(a), Value::Int(b)) => Ok(Value::Int(holds(comparison, a.cmp(b)).into())),
            _ if is_scalar(left) && is_scalar(right) => self.apply(
                Operation::Compare(comparison),
                &[left.clone(), right.clone()],
                span,
            ),
            _ => self.compare_lists(comparison, left, right, span),
        }
    }

    fn comprehend(
        &mut self,
        item: &Expr,
        clauses: &[Clause],
        items: &mut Vec<Value>,
    ) -> Result<()> {
        let Some((clause, rest)) = clauses.split_first() else {
            items.push(self.evaluate(item)?);
            return self.make_room_for(1, items.len(), item.span);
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
            self.nested(span, |this| this.comprehend(item, rest, items))?;
        }
        Ok(())
    }

    fn hyper(&self, name: Symbol, span: Span) -> Result<Value> {
        let (name, hypers) = (self.model.name(name), self.request.hypers);
        hypers
            .get(name)
            .map(|&value| Value::Int(value))
            .ok_or_else(|| {
                let unused = hypers
                    .keys()
                    .filter(|given| !self.model.hypers.contains(*given));
                let error = Diagnostic::error(format!("hyperparameter `{name}` has no value"));
                let help = format!("give it in a hypers file, or with `--set {name}=VALUE`");
                Stop::of(
                    span,
                    error
                        .suggest(name, unused.map(String::as_str))
                        .with_help(help),
                )
            })
    }
}
