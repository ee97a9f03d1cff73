//! Calls. An inline function runs on the cells that it is given; any other computes with
//! integers, and becomes a table where its arguments depend on cells.

use super::control::Flow;
use super::names::Slot;
use super::report::Stop;
use super::tabulate::Operation;
use super::value::{Value, Values};
use super::{Lowering, Result};
use crate::syntax::{BUILTINS, Expr, ExprKind, Function, FunctionId, Name, Span, wrong_arity};
use crate::{diagnostic, limits};

impl<'a> Lowering<'a> {
    pub(super) fn define(&mut self, name: Name, id: FunctionId) -> Result<()> {
        self.bind(name, Value::Function(id));
        let function = self.function(id);
        let Some((inputs, output)) = &function.domains else {
            return Ok(());
        };
        let what = "the size of a domain";
        let (sizes, result) = (self.evaluate(inputs)?, self.evaluate(output)?);
        let sizes = self.items(&sizes, inputs.span)?;
        let sizes = sizes
            .iter()
            .map(|size| self.constant(size, what, inputs.span))
            .collect::<Result<Vec<_>>>()?;
        if sizes.len() != function.arity {
            let arguments = diagnostic::count(function.arity, "argument", "arguments");
            let domains = diagnostic::count(sizes.len(), "domain", "domains");
            self.warn(
                inputs.span,
                format!(
                    "`{}` takes {arguments}, but this lists {domains}",
                    self.model.name(name.symbol)
                ),
            );
        }
        let result = self.constant(&result, what, output.span)?;
        self.domains.insert(id, (sizes.into(), result));
        Ok(())
    }

    /// `used` is false for a call that is a statement of its own.
    pub(super) fn call(
        &mut self,
        callee: &Expr,
        arguments: &[Expr],
        used: bool,
        span: Span,
    ) -> Result<Value> {
        let (callee, values) = (self.evaluate(callee)?, self.evaluate_all(arguments)?);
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

    /// Warns if a function's result is stored in a cell of another size than it declares.
    pub(super) fn check_result_domain(&mut self, target: &Value, value: &Expr) {
        if let (Value::Cell(cell), ExprKind::Call(callee, _)) = (target, &value.kind)
            && let ExprKind::Name(name) = callee.kind
            && let Slot::Holds(Value::Function(id)) = &self.slots[self.slot(name)]
            && let Some(&(_, declared)) = self.domains.get(id)
            && declared > self.cells[cell.index()].size.into()
        {
            let (name, size) = (self.model.name(name.symbol), self.cells[cell.index()].size);
            let cell = self.label(*cell);
            self.warn(
                value.span,
                format!(
                    "`{name}` declares {declared} values for its result, but `{cell}` has {size}"
                ),
            );
        }
    }

    fn function(&self, id: FunctionId) -> &'a Function {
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
        let check = |name, fewest, most| {
            wrong_arity(name, fewest, most, values.len())
                .map_or(Ok(()), |error| Err(Stop::of(span, error)))
        };
        let id = match callee {
            Value::Function(id) => *id,
            Value::Builtin(at) => {
                let (name, builtin, fewest, most) = BUILTINS[*at];
                check(name, fewest, most)?;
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
        check(
            self.model.name(function.name),
            function.arity,
            function.arity,
        )?;
        if self.pure || function.inline {
            return self.invoke(function, values.iter().cloned(), span);
        }
        if function.domains.is_none() {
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

    /// Such a function may take and return lists, in which case it has no table.
    fn call_undecorated(
        &mut self,
        id: FunctionId,
        values: &[Value],
        used: bool,
        span: Span,
    ) -> Result<Value> {
        if values.iter().any(|value| {
            matches!(
                value,
                Value::Cell(_) | Value::Varying(..) | Value::Choice(_)
            )
        }) {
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
                Err(stop.edit(|diagnostic| diagnostic.message += &format!(" in {}", call())))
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
            _ => Value::None,
        })
    }

    /// The values decide what a function does, so a disagreement with its decorator is a warning.
    fn check_domains(
        &mut self,
        id: FunctionId,
        values: &[Value],
        numbers: &[Value],
        arguments: &[Expr],
        result: &Value,
        span: Span,
    ) -> Result<()> {
        let Some((sizes, result_size)) = self.domains.get(&id).cloned() else {
            return Ok(());
        };
        let name = self.model.name(self.function(id).name);
        for (((value, number), argument), &declared) in
            values.iter().zip(numbers).zip(arguments).zip(&*sizes)
        {
            let found = match value {
                Value::Cell(cell) if i64::from(self.cells[cell.index()].size) > declared => {
                    format!(
                        "`{}` has {}",
                        self.label(*cell),
                        self.cells[cell.index()].size
                    )
                }
                _ => match self.stray(number, declared, span)? {
                    Some(stray) => format!("it can be {stray}"),
                    None => continue,
                },
            };
            self.warn(
                argument.span,
                format!("`{name}` declares {declared} values for this argument, but {found}"),
            );
        }
        if let Some(stray) = self.stray(result, result_size, span)? {
            self.warn(
                span,
                format!(
                    "`{name}` declares {result_size} values for its result, but can return {stray}"
                ),
            );
        }
        Ok(())
    }

    /// A value outside `0..size` that `number` can have.
    fn stray(&mut self, number: &Value, size: i64, span: Span) -> Result<Option<i64>> {
        let strays = |entry: &i64| !(0..size).contains(entry);
        Ok(match number {
            Value::Varying(node, None) if i64::from(self.size(*node)) <= size => None,
            Value::Varying(..) => self
                .column(number, span)?
                .live()
                .map(|(_, entry)| entry)
                .find(strays),
            _ => number.constant().filter(strays),
        })
    }
}
