//! Calls: makes function values, matches arguments with them, and runs their bodies.

use std::rc::Rc;

use super::{Flow, Frame, Walk};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::lower::budget::Metered;
use crate::lower::circuit::tabulate::Builds;
use crate::lower::stop::{Class, Result, Stop};
use crate::lower::store::exit::Landing;
use crate::lower::store::gate::Gates;
use crate::lower::values::value::{Closure, ObjectKind, Sequence, Value, Values};
use crate::syntax::{
    Builtin, Expr, ExprKind, Function, FunctionId, Span, Supply, Symbol, has_keywords, keywords,
};

/// The arguments of a call.
#[derive(Clone, Copy)]
pub struct Call<'c> {
    /// The positional ones, then one for each keyword.
    pub values: &'c [Value],
    pub keywords: &'c [Symbol],
    /// Where each is written, if they are given one by one.
    pub written: &'c [Expr],
    /// False for a call that is a statement of its own.
    pub used: bool,
    pub span: Span,
}

impl<'c> Call<'c> {
    pub fn of(values: &'c [Value], span: Span) -> Self {
        Self {
            values,
            keywords: &[],
            written: &[],
            used: true,
            span,
        }
    }

    /// Each keyword with its value.
    pub fn named(self) -> impl Iterator<Item = (&'c Symbol, &'c Value)> {
        self.keywords
            .iter()
            .zip(&self.values[self.values.len() - self.keywords.len()..])
    }
}

impl<'a> Walk<'a> {
    pub(super) fn function(&self, id: FunctionId) -> &'a Function {
        &self.model.functions[id.0 as usize]
    }

    /// The value that a `def` or a `lambda` makes.
    pub(super) fn closure(&mut self, id: FunctionId) -> Result<Value> {
        let function = self.function(id);
        let default = |default: &Option<Expr>| {
            default
                .as_ref()
                .map_or(Ok(Value::None), |own| self.evaluate(own))
        };
        let defaults = function
            .defaults
            .iter()
            .map(default)
            .collect::<Result<_>>()?;
        let capture =
            |&(slot, _): &(u32, u32)| self.store.slot(self.frame.base + slot as usize).clone();
        let captures = function.captures.iter().map(capture).collect();
        self.note_domains(id)?;
        self.charge(10 + 6 * function.slots)?;
        Ok(Value::Function(Rc::new(Closure {
            id,
            defaults,
            captures,
        })))
    }

    pub(super) fn call(
        &mut self,
        callee: &Expr,
        arguments: &[Expr],
        used: bool,
        span: Span,
    ) -> Result<Value> {
        let callee = self.evaluate(callee)?;
        if let (Value::Builtin(builtin), [first, rest @ ..]) = (&callee, arguments) {
            match (builtin, &first.kind, rest) {
                (Builtin::Any | Builtin::All, ExprKind::Generator(item, clauses), [])
                | (Builtin::Next, ExprKind::Generator(item, clauses), [] | [_]) => {
                    let default = self.evaluate_all(rest)?.pop();
                    return self.search(*builtin, (item, clauses), default);
                }
                (
                    Builtin::Set,
                    ExprKind::Generator(item, clauses) | ExprKind::Comprehension(item, clauses),
                    [],
                ) => return self.set_of(item, clauses),
                (Builtin::Sum, ExprKind::Generator(item, clauses), []) => {
                    return self.sum(item, clauses);
                }
                (
                    Builtin::All
                    | Builtin::Any
                    | Builtin::Len
                    | Builtin::Max
                    | Builtin::Min
                    | Builtin::Sorted
                    | Builtin::Sum,
                    ExprKind::Generator(item, clauses) | ExprKind::Comprehension(item, clauses),
                    [],
                ) => {
                    let items = self.comprehension(item, clauses, true);
                    let items = [items.map_err(|stop| stop.at(first.span))?];
                    return self.call_builtin(*builtin, Call::of(&items, span));
                }
                _ => {}
            }
        }
        self.charge(4)?;
        let keywords = if has_keywords(arguments) {
            keywords(arguments)
        } else {
            Vec::new()
        };
        if !arguments
            .iter()
            .any(|argument| matches!(argument.kind, ExprKind::Starred(_)))
        {
            let values = self.evaluate_all(arguments)?;
            return self.call_value(
                &callee,
                Call {
                    values: &values,
                    keywords: &keywords,
                    written: arguments,
                    used,
                    span,
                },
            );
        }
        let (positional, named) = arguments.split_at(arguments.len() - keywords.len());
        let (positional, named) = (self.spread(positional)?, self.evaluate_all(named)?);
        self.each_value(
            &positional.length,
            |count| count,
            |this, count| {
                let values = [
                    positional.items.get(..count as usize).ok_or(Stop::Quiet)?,
                    &named,
                ]
                .concat();
                let call = Call {
                    values: &values,
                    keywords: &keywords,
                    written: &[],
                    used,
                    span,
                };
                this.call_value(&callee, call).map_err(|stop| {
                    // With another number of items it may be right.
                    let is_open = positional.length.varies();
                    stop.edit(|problem| {
                        if is_open && problem.span.is_none() && problem.class == Class::Error {
                            (problem.class, problem.in_source) = (Class::Raise, false);
                        }
                    })
                })
            },
        )
    }

    pub(super) fn call_value(&mut self, callee: &Value, call: Call) -> Result<Value> {
        let closure = match callee {
            Value::Function(closure) => closure,
            Value::Builtin(builtin) => return self.call_builtin(*builtin, call),
            Value::Choice(choice) => {
                return self.each_option(choice, |this, callee| this.call_value(callee, call));
            }
            Value::Array(..) => {
                return Err(
                    Stop::mismatch("an array cannot be called").with_help("index it with `[ ]`")
                );
            }
            Value::None => return Err(Stop::raise("`None` cannot be called")),
            _ => {
                return Err(Stop::mismatch(format!(
                    "{} cannot be called",
                    callee.describe()
                )));
            }
        };
        let function = self.function(closure.id);
        let count = call.values.len();
        let ordered;
        let mut call = call;
        if !call.keywords.is_empty()
            || function.rest
            || count != function.arguments.len()
            || count != function.positional
        {
            ordered = self.put_in_order(closure, call)?;
            call = Call {
                values: &ordered,
                keywords: &[],
                written: &[],
                ..call
            };
        }
        match self.computing || function.inline {
            true => self.invoke_or_recall(closure, call.values),
            false => self.compute(closure, call),
        }
    }

    /// The value of each of the function's arguments, and then the tuple of the others.
    #[cold]
    fn put_in_order(&mut self, closure: &Closure, call: Call) -> Result<Values> {
        let function = self.function(closure.id);
        self.charge(20 + function.arguments.len() * call.values.len())?;
        let positional = call.values.len() - call.keywords.len();
        let supplies = function.supplies(positional, call.keywords, self.model);
        let (supplies, rest) = supplies.map_err(|error| Stop::of(Class::Error, error))?;
        let value = |(supply, default): (Supply, &Value)| match supply {
            Supply::Given(at) => call.values[at].clone(),
            Supply::Default => default.clone(),
        };
        let rest = function
            .rest
            .then(|| Value::tuple(call.values[rest].to_vec()));
        Ok(supplies
            .into_iter()
            .zip(&closure.defaults)
            .map(value)
            .chain(rest)
            .collect())
    }

    /// Runs a function's body. With `needs_result`, it is a fault to end without one.
    pub(super) fn invoke(
        &mut self,
        closure: &Closure,
        values: impl IntoIterator<Item = Value>,
        needs_result: bool,
    ) -> Result<Value> {
        let (function, running) = (self.function(closure.id), closure.id.0 as usize);
        if self.calls >= limits::CALL_DEPTH {
            return Err(self.too_deep());
        } else if self.running[running] > 0
            && self.circuit().path.doomed
            && self.is_in_doubt()
            && !self.computing
        {
            return Err(Stop::Quiet);
        }
        self.charge(function.slots)?;
        let base = match function.boxed.is_empty() && function.captures.is_empty() {
            true => self.store.push_frame(values, function.slots),
            false => self.push_shared_frame(closure, values.into_iter().collect()),
        };
        let needs_result = needs_result.then_some(closure.id);
        let caller = std::mem::replace(&mut self.frame, Frame { base, needs_result });
        self.calls += 1;
        self.running[running] += 1;
        let flow = self.scoped(Landing::Return, Some(base), |this| {
            let value = match this.run_block(&function.body)? {
                Flow::Return(value) => value,
                // The `return` may be in a statement that was skipped.
                _ if !this.computing
                    && (this.store.has_errors
                        || this.store.arrays.surveying && this.store.blind) =>
                {
                    return Err(Stop::Quiet);
                }
                _ => this.nothing()?,
            };
            Ok(Ok(value))
        });
        self.running[running] -= 1;
        self.calls -= 1;
        self.frame = caller;
        self.store.pop_frame(base);
        match flow? {
            Flow::Return(value) => Ok(value),
            _ => Err(Stop::Quiet),
        }
    }

    /// The result of a function that gives none.
    pub(super) fn nothing(&self) -> Result<Value> {
        match self.frame.needs_result {
            Some(id) => Err(returns_nothing(self.model.name(self.function(id).name))),
            None => Ok(Value::None),
        }
    }

    fn push_shared_frame(&mut self, closure: &Closure, mut values: Vec<Value>) -> usize {
        let function = self.function(closure.id);
        values.resize(function.slots, Value::Unbound);
        for &slot in &function.boxed {
            let content = Sequence::of(vec![values[slot as usize].clone()]);
            values[slot as usize] = self
                .store
                .heap
                .object(ObjectKind::Variable, Rc::new(content));
        }
        for (&(_, slot), variable) in function.captures.iter().zip(&closure.captures) {
            values[slot as usize] = variable.clone();
        }
        self.store.push_frame(values, function.slots)
    }

    fn too_deep(&self) -> Stop {
        let limit = limits::CALL_DEPTH;
        if self.store.is_tabulating() || self.store.heap.circuit.facts.mark() < limit / 2 {
            let stop = Stop::limit(format!("calls are nested deeper than the limit of {limit}"));
            return stop.with_help("does this recursion ever end?");
        }
        let error = Diagnostic::error(
            "how deep this recursion goes depends on cells, and no bound can be found",
        );
        // Each level would report it anew, and try its other arms.
        let class = if self.computing {
            Class::Symbolic
        } else {
            Class::Limit
        };
        Stop::of(class, error).with_help(
            "give it a constant depth to count down, or write a loop: `for _ in range(limit):` with `if done: break`",
        )
    }
}

pub(super) fn returns_nothing(name: &str) -> Stop {
    Stop::fault(format!("`{name}` returns nothing"))
}
