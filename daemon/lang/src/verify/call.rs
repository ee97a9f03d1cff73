//! Makes and calls functions.

use std::rc::Rc;

use dashu_int::ops::UnsignedAbs;

use super::failure::{Outcome, fault};
use super::machine::Machine;
use super::number::bits;
use super::statement::Exit;
use super::value::{Closure, Value};
use crate::limits;
use crate::syntax::{Expr, Function, FunctionId, Method, Span, Supply, Symbol, keywords};

/// Variables that nested functions share, over a whole run.
const BOXES: usize = 1 << 25;

impl<'a> Machine<'a> {
    /// The value of a `def` or a `lambda`.
    pub fn define(&mut self, id: FunctionId) -> Outcome<Value> {
        let function = self.function(id);
        if function.captures.is_empty() && function.required() == function.arguments.len() {
            return Ok(Value::Function(id));
        }
        self.spend(function.slots, function.span)?;
        let default =
            |value: &Option<Expr>| value.as_ref().map(|value| self.value(value)).transpose();
        let defaults = function
            .defaults
            .iter()
            .map(default)
            .collect::<Outcome<_>>()?;
        let shared = |&(outer, _): &(u32, u32)| self.variables[self.frame + outer as usize].clone();
        let captured = function.captures.iter().map(shared).collect();
        Ok(Value::Closure(Rc::new(Closure {
            function: id,
            defaults,
            captured,
        })))
    }

    /// `used` is false for a call that is a statement of its own.
    pub fn call(
        &mut self,
        callee: &Expr,
        arguments: &[Expr],
        used: bool,
        span: Span,
    ) -> Outcome<Value> {
        match self.value(callee)? {
            Value::Builtin(builtin) => self.call_builtin(builtin, arguments, span),
            Value::Function(id) if self.function(id).takes_in_order(arguments) => {
                let frame = self.variables.len();
                for argument in arguments {
                    let value = self.value(argument)?;
                    self.variables.push(Some(value));
                }
                self.invoke(self.function(id), frame, &[], used, span)
            }
            callee => {
                let values = self.values(arguments)?;
                self.call_value(&callee, values, &keywords(arguments), used, span)
            }
        }
    }

    /// Calls a function for a built-in, as `map` does.
    pub fn apply(&mut self, callee: &Value, values: Vec<Value>, span: Span) -> Outcome<Value> {
        self.deeper(span, |this| {
            this.call_value(callee, values, &[], true, span)
        })
    }

    #[inline(never)]
    pub fn call_method(
        &mut self,
        method: Method,
        receiver: &Expr,
        arguments: &[Expr],
        span: Span,
    ) -> Outcome<Value> {
        let (receiver, values) = (self.value(receiver)?, self.values(arguments)?);
        match (method, &self.loaded(&receiver, span)?) {
            (Method::BitLength, number) => Ok(bits(&self.integer(number, span)?).into()),
            (Method::BitCount, number) => Ok(self
                .integer(number, span)?
                .unsigned_abs()
                .count_ones()
                .into()),
            (Method::Sort, list) => self.sort(list, &values, &keywords(arguments), span),
            (_, Value::Text(text)) => self.text_method(method, text, &values, span),
            (_, Value::Table(table)) => self.table_method(method, table, &values, span),
            (_, list) => self.list_method(method, list, &values, span),
        }
    }

    fn function(&self, id: FunctionId) -> &'a Function {
        &self.trial.model.functions[id.0 as usize]
    }

    /// The last of `values` are those of `keywords`.
    #[inline(never)]
    fn call_value(
        &mut self,
        callee: &Value,
        values: Vec<Value>,
        keywords: &[Symbol],
        used: bool,
        span: Span,
    ) -> Outcome<Value> {
        let (function, defaults, captured) = match callee {
            Value::Builtin(builtin) => return self.builtin(*builtin, &values, keywords, span),
            Value::Function(id) => (self.function(*id), &[][..], &[][..]),
            Value::Closure(closure) => (
                self.function(closure.function),
                &closure.defaults[..],
                &closure.captured[..],
            ),
            _ => return fault(span, format!("{callee} cannot be called")),
        };
        let supplies = function.supplies(values.len() - keywords.len(), keywords, self.trial.model);
        let (supplies, rest) = supplies.or_else(|error| fault(span, error.message))?;
        let frame = self.variables.len();
        self.variables.extend(supplies.iter().enumerate().map(
            |(position, supply)| match *supply {
                Supply::Given(at) => Some(values[at].clone()),
                Supply::Default => defaults[position].clone(),
            },
        ));
        if function.rest {
            let rest = self.tuple(values[rest].to_vec(), span)?;
            self.variables.push(Some(rest));
        }
        self.invoke(function, frame, captured, used, span)
    }

    /// Runs a function whose arguments are the variables from `frame` on.
    #[inline]
    fn invoke(
        &mut self,
        function: &Function,
        frame: usize,
        captured: &[Option<Value>],
        used: bool,
        span: Span,
    ) -> Outcome<Value> {
        self.spend(1, span)?;
        let outermost = !function.inline && !self.computing;
        let mut gets_integers = true;
        if outermost {
            for argument in self.variables[frame..].iter_mut().flatten() {
                if let Value::Cell(cell) = *argument {
                    *argument = self.memory.read(cell, span)?;
                }
                gets_integers &= argument.is_integer();
            }
        }
        while self.variables.len() < frame + function.slots {
            self.variables.push(None);
        }
        if !function.boxed.is_empty() || !captured.is_empty() {
            self.share(function, frame, captured, span)?;
        }
        let (caller, fuel) = (std::mem::replace(&mut self.frame, frame), self.fuel);
        if outermost {
            (self.computing, self.fuel) = (true, 2 * limits::CALL_STEPS);
        }
        let (result, is_nothing) = match self.block(&function.body)? {
            Some(Exit::Return(value)) => (value, std::mem::take(&mut self.returns_nothing)),
            _ => (Value::None, true),
        };
        self.variables.truncate(frame);
        self.frame = caller;
        if outermost {
            (self.computing, self.fuel) = (false, fuel);
            let needs_a_number = function.domains.is_some() || is_nothing && gets_integers;
            if used && needs_a_number && matches!(result, Value::None) {
                let name = self.trial.model.name(function.name);
                return fault(span, format!("`{name}` returns nothing"));
            }
        }
        Ok(result)
    }

    /// Puts in a frame the boxes that it shares with the functions inside and around it.
    #[inline(never)]
    fn share(
        &mut self,
        function: &Function,
        frame: usize,
        captured: &[Option<Value>],
        span: Span,
    ) -> Outcome<()> {
        if self.boxes.len() > BOXES {
            return fault(span, "the run does not end");
        }
        for &slot in &function.boxed {
            let shared = Value::Shared(self.boxes.len());
            self.boxes
                .push(self.variables[frame + slot as usize].replace(shared));
        }
        for (&(_, own), shared) in function.captures.iter().zip(captured) {
            self.variables[frame + own as usize].clone_from(shared);
        }
        Ok(())
    }
}
