//! Calls functions.

use super::statement::Exit;
use super::value::Value;
use super::{Machine, Outcome, fault};
use crate::limits;
use crate::syntax::{BUILTINS, Builtin, Expr, ExprKind, Function, Span, Supply, has_keywords};

impl Machine<'_> {
    /// `used` is false for a call that is a statement of its own.
    pub(super) fn call(
        &mut self,
        callee: &Expr,
        arguments: &[Expr],
        used: bool,
        span: Span,
    ) -> Outcome<Value> {
        let function = match self.value(callee)? {
            Value::Builtin(at) => return self.call_builtin(at, arguments, span),
            Value::Function(id) => &self.trial.model.functions[id.0 as usize],
            _ => return fault(span, "this cannot be called"),
        };

        self.spend(1, span)?;
        let frame = self.variables.len();
        let outermost = !function.inline && !self.computing;
        for argument in arguments {
            let value = match self.value(argument)? {
                Value::Cell(cell) if outermost => {
                    Value::Int(self.memory.read(cell, argument.span)?)
                }
                value => value,
            };
            self.variables.push(Some(value));
        }
        if !function.takes_in_order(arguments) {
            self.put_in_order(function, arguments, span)?;
        }
        for _ in function.arguments.len()..function.slots {
            self.variables.push(None);
        }
        let (caller, fuel) = (std::mem::replace(&mut self.frame, frame), self.fuel);
        if outermost {
            (self.computing, self.fuel) = (true, 2 * limits::CALL_STEPS);
        }
        let result = match self.block(&function.body)? {
            Some(Exit::Return(value)) => value,
            _ => Value::None,
        };
        self.variables.truncate(frame);
        self.frame = caller;
        if outermost {
            (self.computing, self.fuel) = (false, fuel);
            if used && matches!(result, Value::None) {
                let name = self.trial.model.name(function.name);
                return fault(span, format!("`{name}` returns nothing"));
            }
        }
        Ok(result)
    }

    /// Sorts the values of a call with keywords, which are the last variables, and adds defaults.
    #[cold]
    fn put_in_order(&mut self, function: &Function, arguments: &[Expr], span: Span) -> Outcome<()> {
        let keywords = crate::syntax::keywords(arguments);
        let supplies = function.supplies(
            arguments.len() - keywords.len(),
            &keywords,
            self.trial.model,
        );
        let mut given = self
            .variables
            .split_off(self.variables.len() - arguments.len());
        for (position, supply) in supplies
            .or_else(|error| fault(span, error.message))?
            .0
            .into_iter()
            .enumerate()
        {
            let value = match supply {
                Supply::Given(at) => given[at].take(),
                Supply::Default => self.defaults.get(&(function.span, position)).cloned(),
            };
            self.variables.push(value);
        }
        Ok(())
    }

    #[inline(never)]
    fn call_builtin(&mut self, at: usize, arguments: &[Expr], span: Span) -> Outcome<Value> {
        let (_, builtin, fewest, most) = BUILTINS[at];
        if !(fewest..=most).contains(&arguments.len()) || has_keywords(arguments) {
            return fault(span, "this cannot be called so");
        }
        let result = match arguments {
            [only]
                if let (Builtin::Any | Builtin::All, ExprKind::Generator(item, clauses)) =
                    (builtin, &only.kind) =>
            {
                let all = builtin == Builtin::All;
                let exhausted = self.iterate(clauses, &mut |this| Ok(this.holds(item)? == all))?;
                Value::Int((exhausted == all).into())
            }
            [only] => {
                let values = [self.value(only)?];
                self.builtin(builtin, &values, span)?
            }
            _ => {
                let values = self.values(arguments)?;
                self.builtin(builtin, &values, span)?
            }
        };
        self.pay_for(result, span)
    }
}
