//! Calls a function that is not inline. It gets the values of cells, and may become a table.
//!
//! A table, a run on symbols, and a run for each value mean the same. The first is best for few
//! values and the second for many. The last is for a loop that only values can bound.

use std::rc::Rc;

use super::Walk;
use super::call::{Call, returns_nothing};
use crate::limits;
use crate::lower::budget::Metered;
use crate::lower::builtins::operand;
use crate::lower::circuit::number::Number;
use crate::lower::circuit::tabulate::{Builds, Subject, tabulate};
use crate::lower::circuit::{NARROW, Style, TRACKED};
use crate::lower::stop::{Class, Result, Stop};
use crate::lower::store::gate::Gates;
use crate::lower::values::value::{Closure, Value, Values};

/// The most entries of a table that is always preferred: for a function whose decorator asks for
/// one, and for any other.
const SMALL_TABLES: [usize; 2] = [1 << 16, 1 << 12];

impl Walk<'_> {
    pub(super) fn compute(&mut self, closure: &Rc<Closure>, call: Call) -> Result<Value> {
        let mut values = Values::with_capacity(call.values.len());
        for (at, value) in call.values.iter().enumerate() {
            let read = operand::read(&mut self.store, value);
            values.push(read.map_err(|stop| match call.written.get(at) {
                Some(argument) => stop.at(argument.span),
                None => stop,
            })?);
        }
        let result = self.compute_values(closure, &values, call.used)?;
        self.check_domains(closure.id, call, &values, &result)?;
        Ok(result)
    }

    fn compute_values(
        &mut self,
        closure: &Rc<Closure>,
        values: &[Value],
        used: bool,
    ) -> Result<Value> {
        // Whether a result is needed depends on the types of the arguments.
        if let Some(at) = values
            .iter()
            .position(|value| matches!(value, Value::Choice(_)))
            && let Value::Choice(choice) = &values[at]
            && choice
                .options
                .iter()
                .any(|(_, option)| matches!(option, Value::Number(_)))
        {
            let mut values = Values::from(values);
            return self.each_option(choice, |this, option| {
                values[at] = option.clone();
                this.compute_values(closure, &values, used)
            });
        }
        let sizes = self.sizes(values);
        if sizes.is_empty() {
            return self.run_computing(closure, values, used);
        }
        let entries = sizes.iter().fold(1usize, |all, &size| {
            all.saturating_mul(size.try_into().unwrap_or(usize::MAX))
        });
        let is_decorated = self.function(closure.id).domains.is_some();
        let narrow = if is_decorated { TRACKED } else { NARROW };
        let is_small = entries <= SMALL_TABLES[usize::from(!is_decorated)]
            && sizes.iter().all(|&size| size <= narrow.into());
        let tabular = self.tabular.get(&closure.id).copied().unwrap_or(Some(0));
        let is_feasible = entries <= limits::TABLE;
        let are_numbers = values.iter().all(|value| matches!(value, Value::Number(_)));

        if let Some(known) = tabular
            && is_feasible
            && are_numbers
            && closure.captures.is_empty()
        {
            // That a small table was the better says nothing about a far larger one.
            if !is_small && entries > 4 * known && self.circuit().style == Style::Words {
                match self.attempt(closure, values, used, 5000 + entries as u64 / 4) {
                    Some(result) => return result,
                    None => drop(self.tabular.insert(closure.id, Some(entries))),
                }
            }
            match self.tabulate(closure, values, used) {
                Err(Stop::Unsuited) => drop(self.tabular.insert(closure.id, None)),
                result => return result.map(Value::Number),
            }
        }
        match is_feasible {
            true => self
                .attempt(closure, values, used, limits::STEPS)
                .unwrap_or_else(|| self.by_values(closure, values, used)),
            false => self.run_computing(closure, values, used),
        }
    }

    /// The number of values of each distinct thing that the arguments depend on.
    fn sizes(&self, values: &[Value]) -> Vec<u64> {
        let circuit = &self.store.heap.circuit;
        let (mut roots, mut sizes) = (smallvec::SmallVec::<[_; 4]>::new(), Vec::new());
        for value in values {
            match value {
                Value::Number(Number::Word(term)) => {
                    sizes.push(circuit.terms.bounds(*term).count())
                }
                Value::Number(Number::Varying(node, _)) | Value::Str(Number::Varying(node, _)) => {
                    let root = circuit.root(*node).0;
                    if !roots.contains(&root) {
                        roots.push(root);
                        sizes.push(circuit.size(root).min(2 * circuit.size(*node)).into());
                    }
                }
                _ => {}
            }
        }
        sizes
    }

    fn tabulate(&mut self, closure: &Closure, values: &[Value], used: bool) -> Result<Number> {
        let mut numbers = smallvec::SmallVec::<[Number; 4]>::new();
        for value in values {
            let number = operand::number(&mut self.store, value)?;
            numbers.push(match number {
                Number::Word(_) | Number::Big(_) => {
                    let column =
                        self.circuit()
                            .column(&number)
                            .map_err(|stop| match stop.class() {
                                Some(Class::Symbolic) => Stop::Unsuited,
                                _ => stop,
                            })?;
                    Number::Varying(column.root, Some(column.entries))
                }
                _ => number,
            });
        }
        let entry = |this: &mut Self, row: &[i64]| {
            let values = Values::from_iter(row.iter().map(|&value| Value::int(value)));
            this.store.set_tabulating(true);
            let result = this.run_computing(closure, &values, used);
            this.store.set_tabulating(false);
            match result? {
                _ if !used => Ok(0),
                Value::Number(number) => number.constant().ok_or(Stop::Unsuited),
                _ => Err(Stop::Unsuited),
            }
        };
        tabulate(self, Subject::Call(closure.id, used), &numbers, entry)
    }

    /// The call on symbols, or `None` if that does not end within so many steps.
    fn attempt(
        &mut self,
        closure: &Closure,
        values: &[Value],
        used: bool,
        steps: u64,
    ) -> Option<Result<Value>> {
        let structured = std::mem::take(&mut self.circuit().structured);
        let trial = self.store.begin_trial();
        self.budget().allowance = self.budget().steps + steps;
        let result = self.run_computing(closure, values, used);
        self.budget().allowance = u64::MAX;
        let has_failed = result.as_ref().is_err_and(|stop| {
            matches!(stop, Stop::Unsuited) || stop.class() == Some(Class::Symbolic)
        });
        self.store.end_trial(trial, !has_failed);
        self.circuit().structured = structured;
        (!has_failed).then_some(result)
    }

    /// Runs the function for each way that its arguments can turn out.
    fn by_values(&mut self, closure: &Closure, values: &[Value], used: bool) -> Result<Value> {
        let varying = values
            .iter()
            .enumerate()
            .find_map(|(at, value)| match value {
                Value::Number(number) if number.varies() => {
                    Some((at, number, Value::Number as fn(_) -> _))
                }
                Value::Str(code) if code.varies() => Some((at, code, Value::Str as fn(_) -> _)),
                _ => None,
            });
        let Some((at, number, wrap)) = varying else {
            return self.run_computing(closure, values, used);
        };
        let mut values = Values::from(values);
        self.each_value(
            number,
            |value| value,
            |this, value| {
                values[at] = wrap(Number::Known(value));
                this.by_values(closure, &values, used)
            },
        )
    }

    /// Runs the body so that a fault in it is one of the call.
    fn run_computing(&mut self, closure: &Closure, values: &[Value], used: bool) -> Result<Value> {
        let function = self.function(closure.id);
        let number = |value: &Value| match value {
            Value::Number(number) => Some(number.clone()),
            _ => None,
        };
        let are_numbers = values.iter().all(|value| number(value).is_some());
        let are_constants = values
            .iter()
            .all(|value| number(value).is_some_and(|number| !number.varies()));
        let in_source = values
            .iter()
            .filter_map(number)
            .all(|number| number.is_in_source());
        let as_constant = |value: &Value| match value {
            Value::Number(Number::Known(known)) => Value::int(*known),
            _ => value.clone(),
        };
        let structured = std::mem::take(&mut self.circuit().structured);
        self.budget().call_start = are_constants.then_some(self.budget().steps);
        self.computing = true;
        let is_decorated = function.domains.is_some();
        let result = self.invoke(
            closure,
            values.iter().map(as_constant),
            used && (are_numbers || is_decorated),
        );
        self.computing = false;
        self.budget().call_start = None;
        self.circuit().structured = structured;

        let name = self.model.name(function.name);
        let result = match result {
            Ok(value) if used && is_decorated => self.without_none(&value, name),
            result => result,
        };
        match result {
            Ok(value) if in_source => Ok(value),
            Ok(value) => Ok(value.at_run_time()),
            Err(stop) => Err(stop.in_source_if(in_source).edit(|problem| {
                let text = |value| {
                    number(value)
                        .and_then(|n| n.integer())
                        .map_or("...".into(), |n| n.to_string())
                };
                let call = format!(
                    "`{name}({})`",
                    Vec::from_iter(values.iter().map(text)).join(", ")
                );
                let message = &mut problem.diagnostic.message;
                match message.strip_prefix(&format!("`{name}` returns")) {
                    Some(rest) => {
                        (*message, problem.span) = (format!("{call} returns{rest}"), None)
                    }
                    None => *message += &format!(", in {call}"),
                }
            })),
        }
    }

    fn without_none(&mut self, value: &Value, name: &str) -> Result<Value> {
        match value {
            Value::None => Err(returns_nothing(name)),
            Value::Choice(choice) => {
                self.each_option(choice, |this, option| this.without_none(option, name))
            }
            _ => Ok(value.clone()),
        }
    }
}
