//! Calls. An inline function runs on the cells that it is given; any other computes with
//! integers, and becomes a table where its arguments depend on cells.

use super::control::Flow;
use super::names::Slot;
use super::report::Stop;
use super::tabulate::Operation;
use super::value::{Value, Values};
use super::{Lowering, Result};
use crate::limits;
use crate::syntax::{
    BUILTINS, Builtin, Expr, ExprKind, Function, FunctionId, Name, Span, Supply, has_keywords,
    wrong_arity,
};

impl<'a> Lowering<'a> {
    pub(super) fn define(&mut self, name: Name, id: FunctionId) -> Result<()> {
        self.bind(name, Value::Function(id));
        let function = self.function(id);
        if name.local.is_some() || function.rest {
            return Err(Stop::error(
                function.span,
                "this is not supported in a model",
            ));
        }
        for (at, default) in function.defaults.iter().enumerate() {
            let Some(default) = default else { continue };
            let value = self.evaluate(default)?;
            self.defaults.insert((function.span, at), value);
        }
        self.note_domains(id)
    }

    /// `used` is false for a call that is a statement of its own.
    pub(super) fn call(
        &mut self,
        callee: &Expr,
        arguments: &[Expr],
        used: bool,
        span: Span,
    ) -> Result<Value> {
        let callee = self.evaluate(callee)?;
        if let (Value::Builtin(at), [only]) = (&callee, arguments)
            && let ExprKind::Generator(item, clauses) = &only.kind
            && let builtin @ (Builtin::Any | Builtin::All) = BUILTINS[*at].1
        {
            return self.quantify(item, clauses, builtin == Builtin::Any);
        }
        let mut values = Values::new();
        for argument in arguments {
            values.push(self.evaluate(argument)?);
        }
        self.charge(4, span)?;
        self.call_value(&callee, &values, arguments, used, span)
    }

    /// The result of a function for one row of its table.
    pub(super) fn table_entry(
        &mut self,
        id: FunctionId,
        row: &[i64],
        used: bool,
        span: Span,
    ) -> Result<i64> {
        match self.call_with_constants(
            id,
            row.iter().map(|&value| Value::Int(value)),
            used,
            span,
        )? {
            _ if !used => Ok(0),
            Value::Int(result) => Ok(result),
            other => Err(Stop::error(
                span,
                format!(
                    "this call returns {}, where a number is needed",
                    other.describe()
                ),
            )),
        }
    }

    pub(super) fn function(&self, id: FunctionId) -> &'a Function {
        &self.model.functions[id.0 as usize]
    }

    fn call_value(
        &mut self,
        callee: &Value,
        values: &[Value],
        arguments: &[Expr],
        used: bool,
        span: Span,
    ) -> Result<Value> {
        let id = match callee {
            Value::Function(id) => *id,
            Value::Builtin(at) => {
                let (name, builtin, fewest, most) = BUILTINS[*at];
                if has_keywords(arguments) {
                    return Err(Stop::error(
                        span,
                        format!("`{name}` takes no keyword arguments in a model"),
                    ));
                }
                if let Some(error) = wrong_arity(name, fewest, most, values.len()) {
                    return Err(Stop::of(span, error));
                }
                return self.builtin(builtin, values, span);
            }
            Value::Choice(choice) => {
                return self.each_option(choice, span, |this, callee| {
                    this.call_value(callee, values, arguments, used, span)
                });
            }
            Value::Array(_) => {
                return Err(
                    Stop::error(span, "an array cannot be called").with_help("index it with `[ ]`")
                );
            }
            _ => {
                return Err(Stop::error(
                    span,
                    format!("{} cannot be called", callee.describe()),
                ));
            }
        };
        let function = self.function(id);
        if arguments.len() != function.arguments.len() || has_keywords(arguments) {
            let (values, arguments) = self.put_in_order(function, values, arguments, span)?;
            return self.call_value(callee, &values, &arguments, used, span);
        }
        if self.pure || function.inline {
            return self.invoke(function, values.iter().cloned(), span);
        }
        if function.domains.is_none() && self.collects_cells(values, false, span)? {
            let read = values.iter().map(|value| match value {
                Value::Cell(_) => self.number(value, span),
                _ => Ok(value.clone()),
            });
            let values = read.collect::<Result<Values>>()?;
            return self.invoke(function, values, span);
        }
        let is_no_number = |value: &Value| !value.is_numeric() && !matches!(value, Value::Array(_));
        if function.domains.is_none() || values.iter().any(is_no_number) {
            return self.call_undecorated(id, values, used, span);
        }
        let mut numbers = Values::new();
        for (value, argument) in values.iter().zip(arguments) {
            numbers.push(self.number(value, argument.span)?);
        }
        let result = self.apply(Operation::Call(id, used), &numbers, span)?;
        self.check_domains(id, values, &numbers, arguments, &result, span)?;
        Ok(result)
    }

    /// The values of a call with keywords or defaults as if it had none, and where each is given.
    #[cold]
    fn put_in_order(
        &mut self,
        function: &Function,
        values: &[Value],
        arguments: &[Expr],
        span: Span,
    ) -> Result<(Vec<Value>, Vec<Expr>)> {
        self.charge(20 + function.arguments.len() * arguments.len(), span)?;
        let keywords = crate::syntax::keywords(arguments);
        let supplies = function.supplies(arguments.len() - keywords.len(), &keywords, self.model);
        let fetch = |(position, supply)| {
            let (value, span) = match supply {
                Supply::Given(at) => (values[at].clone(), arguments[at].span),
                Supply::Default => (
                    self.defaults
                        .get(&(function.span, position))
                        .ok_or(Stop::Quiet)?
                        .clone(),
                    span,
                ),
            };
            Ok((
                value,
                Expr {
                    span,
                    kind: ExprKind::None,
                },
            ))
        };
        supplies
            .map_err(|error| Stop::of(span, error))?
            .0
            .into_iter()
            .enumerate()
            .map(fetch)
            .collect()
    }

    /// Whether one of `values` is an array or a list of cells, which no table could take.
    fn collects_cells(&mut self, values: &[Value], in_list: bool, span: Span) -> Result<bool> {
        self.charge(values.len() / 4, span)?;
        for value in values {
            let collects = match value {
                Value::Array(_) => true,
                Value::List(list) => self.nested(span, |this| {
                    this.collects_cells(&list.items.borrow(), true, span)
                })?,
                Value::Known(_) | Value::Varying(..) | Value::Cell(_) | Value::Choice(_) => in_list,
                _ => false,
            };
            if collects {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Such a function may take and return lists, in which case it has no table.
    fn call_undecorated(
        &mut self,
        id: FunctionId,
        values: &[Value],
        used: bool,
        span: Span,
    ) -> Result<Value> {
        let varies = |value: &Value| value.constant().is_none();
        if values.iter().all(Value::is_numeric) && values.iter().any(varies) {
            match self.apply(Operation::Call(id, used), values, span) {
                Err(Stop::Error(_)) => {}
                tabulated => return tabulated,
            }
        }
        self.with_constants(values, span, &mut |this, values| {
            let constants = values
                .iter()
                .map(|value| value.constant().map_or_else(|| value.clone(), Value::Int));
            let result = this.call_with_constants(id, constants, used, span);
            let in_source = !values.iter().any(|value| matches!(value, Value::Known(_)));
            if in_source {
                result
            } else {
                result.map(Value::at_run_time).map_err(Stop::at_run_time)
            }
        })
    }

    /// An outermost call of a function that computes with integers.
    fn call_with_constants(
        &mut self,
        id: FunctionId,
        values: impl Iterator<Item = Value> + Clone,
        used: bool,
        span: Span,
    ) -> Result<Value> {
        let function = self.function(id);
        (self.pure, self.budget.call_start) = (true, self.budget.steps);
        let result = self.isolating_lists(|this| this.invoke(function, values.clone(), span));
        self.pure = false;
        let call = || {
            let text = |value: Value| {
                value
                    .constant()
                    .map_or("...".into(), |value| value.to_string())
            };
            format!(
                "`{}({})`",
                self.model.name(function.name),
                values.map(text).collect::<Vec<_>>().join(", ")
            )
        };
        match result {
            Ok(Value::None) if used => Err(Stop::fault(
                span,
                true,
                format!("{} returns nothing", call()),
            )),
            Err(stop) => {
                Err(stop.edit(|diagnostic| diagnostic.message += &format!(", in {}", call())))
            }
            result => result,
        }
    }

    fn invoke(
        &mut self,
        function: &Function,
        values: impl IntoIterator<Item = Value>,
        span: Span,
    ) -> Result<Value> {
        if self.budget.calls >= limits::CALL_DEPTH {
            let message = format!(
                "calls are nested deeper than the limit of {}",
                limits::CALL_DEPTH
            );
            return Err(Stop::limit(span, message).with_help("does this recursion ever end?"));
        }
        self.charge(function.slots, span)?;
        let base = self.slots.len();
        self.slots.extend(values.into_iter().map(Slot::Holds));
        self.slots.resize(base + function.slots, Slot::Unassigned);
        let caller = std::mem::replace(&mut self.frame, base);
        self.budget.calls += 1;
        let flow = self.run_block(&function.body);
        self.budget.calls -= 1;
        self.frame = caller;
        self.slots.truncate(base);
        Ok(match flow? {
            Flow::Return(value) => value,
            // The `return` may be in a statement that was skipped for its error.
            _ if self.has_errors && !self.pure => return Err(Stop::Quiet),
            _ => Value::None,
        })
    }
}
