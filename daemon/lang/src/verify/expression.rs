//! Evaluates expressions.

use super::statement::Exit;
use super::value::Value;
use super::{Machine, Outcome, fault};
use crate::limits;
use crate::syntax::{BUILTINS, Clause, Expr, ExprKind, Name, Span};

impl Machine<'_> {
    #[inline]
    pub(super) fn value(&mut self, expression: &Expr) -> Outcome<Value> {
        match expression.kind {
            ExprKind::Int(value) => Ok(Value::Int(value)),
            ExprKind::Name(name) => match self.variable(name) {
                Some(value) => Ok(value.clone()),
                None => fault(
                    expression.span,
                    format!("`{}` has no value here", self.trial.model.name(name.symbol)),
                ),
            },
            _ => self.deeper(expression.span, |this| this.compound(expression)),
        }
    }

    pub(super) fn values(&mut self, expressions: &[Expr]) -> Outcome<Vec<Value>> {
        expressions
            .iter()
            .map(|expression| self.value(expression))
            .collect()
    }

    pub(super) fn integer(&mut self, expression: &Expr) -> Outcome<i64> {
        self.value(expression)
            .and_then(|value| self.number(&value, expression.span))
    }

    pub(super) fn holds(&mut self, test: &Expr) -> Outcome<bool> {
        self.value(test)
            .and_then(|value| self.is_true(&value, test.span))
    }

    pub(super) fn variable(&mut self, name: Name) -> &mut Option<Value> {
        match name.local {
            Some(slot) => &mut self.variables[self.frame + slot as usize],
            None => &mut self.variables[name.symbol.index()],
        }
    }

    pub(super) fn subscript(&self, base: &Value, index: &[i64], span: Span) -> Outcome<Value> {
        match (base, index) {
            (Value::Array(array), _) => self.memory.index(*array, index, span).map(Value::Cell),
            (Value::Sequence(list), &[index]) => {
                Ok(list.get(list.position(index, span)?).unwrap_or(Value::None))
            }
            _ => fault(span, "this cannot be indexed so"),
        }
    }

    /// `used` is false for a call that is a statement of its own.
    pub(super) fn call(
        &mut self,
        callee: &Expr,
        arguments: &[Expr],
        used: bool,
        span: Span,
    ) -> Outcome<Value> {
        let (callee, mut values) = (self.value(callee)?, self.values(arguments)?);
        let function = match callee {
            Value::Builtin(at) if (BUILTINS[at].2..=BUILTINS[at].3).contains(&values.len()) => {
                return self.builtin(BUILTINS[at].1, &values, span);
            }
            Value::Function(id)
                if self.trial.model.functions[id.0 as usize].arity == values.len() =>
            {
                &self.trial.model.functions[id.0 as usize]
            }
            _ => return fault(span, "this cannot be called so"),
        };
        let outermost = !function.inline && !self.computing;
        for (value, argument) in values.iter_mut().zip(arguments).filter(|_| outermost) {
            *value = match function.domains {
                Some(_) => Value::Int(self.number(value, argument.span)?),
                None => self.loaded(value, argument.span)?,
            };
        }
        let caller = (self.frame, self.computing);
        (self.frame, self.computing) = (self.variables.len(), self.computing || outermost);
        self.variables.extend(values.into_iter().map(Some));
        self.variables.resize(self.frame + function.slots, None);
        let result = match self.block(&function.body)? {
            Some(Exit::Return(value)) => value,
            _ => Value::None,
        };
        self.variables.truncate(self.frame);
        (self.frame, self.computing) = caller;
        if outermost && used && matches!(result, Value::None) {
            return fault(
                span,
                format!("`{}` returns nothing", self.trial.model.name(function.name)),
            );
        }
        Ok(result)
    }

    fn compound(&mut self, expression: &Expr) -> Outcome<Value> {
        let span = expression.span;
        Ok(match &expression.kind {
            ExprKind::Int(_) | ExprKind::Name(_) => self.value(expression)?,
            ExprKind::None => Value::None,
            ExprKind::Invalid => return fault(span, "this is not valid"),
            ExprKind::Hyper(name) => match self.trial.hypers.get(self.trial.model.name(*name)) {
                Some(&value) => Value::Int(value),
                None => return fault(span, "this hyperparameter has no value"),
            },
            ExprKind::List(items) => Value::sequence_of(self.values(items)?, false),
            ExprKind::Tuple(items) => Value::sequence_of(self.values(items)?, true),
            ExprKind::Comprehension(item, clauses) => {
                let mut results = Vec::new();
                self.gather(item, clauses, &mut results)?;
                Value::sequence_of(results, false)
            }
            ExprKind::Index(base, indices) => {
                let base = self.value(base)?;
                let mut index = [0; limits::RANK + 1];
                for (number, expression) in index.iter_mut().zip(indices) {
                    *number = self.integer(expression)?;
                }
                self.subscript(&base, &index[..indices.len().min(index.len())], span)?
            }
            ExprKind::Slice(base, bounds) => {
                let (base, bounds) = (self.value(base)?, self.values(&bounds[..])?);
                self.slice(&base, &bounds, span)?
            }
            ExprKind::Not(operand) => Value::Int((!self.holds(operand)?).into()),
            ExprKind::Binary(operator, left, right) => {
                let operands = (self.value(left)?, self.value(right)?);
                self.operate(*operator, &operands.0, &operands.1, span)?
            }
            ExprKind::Compare(first, links) => {
                let mut left = self.value(first)?;
                for (comparison, right) in links {
                    let right = self.value(right)?;
                    if !self.compare(*comparison, &left, &right, span)? {
                        return Ok(Value::Int(0));
                    }
                    left = right;
                }
                Value::Int(1)
            }
            ExprKind::And(operands) | ExprKind::Or(operands) => {
                let goes_on_if = matches!(expression.kind, ExprKind::And(_));
                let mut result = self.value(&operands[0])?;
                for pair in operands.windows(2) {
                    if self.is_true(&result, pair[0].span)? != goes_on_if {
                        break;
                    }
                    result = self.value(&pair[1])?;
                }
                result
            }
            ExprKind::Conditional(parts) => {
                let taken = if self.holds(&parts[0])? { 1 } else { 2 };
                self.value(&parts[taken])?
            }
            ExprKind::Call(callee, arguments) => self.call(callee, arguments, true, span)?,
            ExprKind::Method(method, receiver, arguments) => {
                let operands = (self.value(receiver)?, self.values(arguments)?);
                self.method(*method, &operands.0, &operands.1, span)?
            }
        })
    }

    fn gather(&mut self, item: &Expr, clauses: &[Clause], results: &mut Vec<Value>) -> Outcome<()> {
        let [
            Clause {
                target,
                items,
                tests,
            },
            inner @ ..,
        ] = clauses
        else {
            results.push(self.value(item)?);
            return if results.len() > limits::LIST {
                fault(item.span, "the list is too long")
            } else {
                Ok(())
            };
        };
        let source = self.value(items)?;
        let source = source.sequence(items.span)?;
        for value in (0..).map_while(|at| source.get(at)) {
            self.assign(target, value, items.span)?;
            if tests
                .iter()
                .try_fold(true, |all, test| Outcome::Ok(all && self.holds(test)?))?
            {
                self.deeper(items.span, |this| this.gather(item, inner, results))?;
            }
        }
        Ok(())
    }
}
