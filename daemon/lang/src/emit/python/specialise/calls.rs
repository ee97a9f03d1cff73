//! Calls: expanded where that resolves something or is short, and otherwise written.

use super::marks::{Mark, Step, Stop, keep};
use super::returns::Returns;
use super::state::Specialiser;
use super::statement::Truth;
use super::types::Type;
use super::value::{Closure, Form, Value};
use crate::emit::python::code::{Effect, Expr as Code, Op, Stmt};
use crate::syntax::{Comparison, Expr, Function, Span, StmtKind, Supply, Symbol, keywords};

/// The operations that an expanded call may leave: if it resolves something, and if not.
const RESOLVED: usize = 300;
const SHORT: usize = 12;
/// Calls that are being expanded at once.
const DEPTH: usize = 64;

impl Specialiser<'_> {
    /// `used` is false for a call that is a statement of its own.
    pub fn call(
        &mut self,
        callee: &Expr,
        arguments: &[Expr],
        used: bool,
        site: Span,
    ) -> Step<Value> {
        let callee = self.evaluate(callee)?;
        if let Value::Builtin(builtin) = callee
            && let Some(result) = self.special_form(builtin, arguments, site)?
        {
            return Ok(result);
        }
        let values = self.values(arguments)?;
        self.apply(&callee, values, &keywords(arguments), used, site)
    }

    /// The last of `values` are those of `keywords`.
    pub fn apply(
        &mut self,
        callee: &Value,
        mut values: Vec<Value>,
        keywords: &[Symbol],
        used: bool,
        site: Span,
    ) -> Step<Value> {
        let closure = match callee {
            Value::Builtin(builtin) => return self.builtin(*builtin, values, keywords, site),
            Value::Function(closure) => closure,
            _ => {
                if !used || self.frame.is_computing {
                    self.marks.insert(Mark::IgnoredResult);
                }
                let callee = self.lift(callee)?.0;
                let arguments = self.arguments(&values, keywords)?;
                let code = Op::Call.of([callee].into_iter().chain(arguments));
                return Ok(self.compute(code.with(Effect::ANY_CALL), self.any()));
            }
        };
        let function = self.function(closure.id);
        if !function.inline && !self.frame.is_computing {
            values = values
                .into_iter()
                .map(|it| self.load_cell(it))
                .collect::<Step<_>>()?;
        }
        let used = used && !self.frame.is_computing;
        let allowance = self.allowance(closure, &values, site);
        let is_open = values
            .iter()
            .any(|value| matches!(value, Value::Dynamic(..)));
        if (is_open || allowance.is_none())
            && let Some(result) = self.call_standard(function, &values, keywords)?
        {
            return Ok(result);
        }
        let Some(most) = allowance else {
            return self.call_in_code(closure, values, keywords, used);
        };
        let is_open = |&(id, region): &(_, u32)| id == closure.id && region != self.region;
        if self.calls.iter().any(is_open) || self.calls.len() > DEPTH {
            return Err(Stop::Again(Mark::Called(closure.id)));
        }
        let cost = self.cost;
        let result = self.venture(site, |this| this.expand(closure, &values, keywords, site));
        if self.cost - cost > most && !matches!(result, Err(Stop::Again(_))) {
            return keep(site);
        }
        let (result, is_checked) = (result?, used && !function.inline);
        let is_missing = match &result {
            None => Truth::Known(true),
            Some(result) if function.domains.is_none() || !Returns::of(function).may_fail => {
                return Ok(result.clone());
            }
            Some(result) => {
                let is_none =
                    self.compare(Comparison::Equal, result.clone(), Value::none(), site)?;
                self.truth(&is_none)?
            }
        };
        if is_checked {
            self.refuse_nothing(function, is_missing, &values)?;
        }
        Ok(result.unwrap_or_else(Value::none))
    }

    /// Writes a call of a function that is in the code.
    pub fn call_in_code(
        &mut self,
        closure: &Closure,
        mut values: Vec<Value>,
        keywords: &[Symbol],
        used: bool,
    ) -> Step<Value> {
        let function = self.function(closure.id);
        let Some(callee) = closure.variable else {
            return keep(function.span);
        };
        if !function.inline {
            for value in &mut values {
                *value = match &*value {
                    Value::Dynamic(code, kind) if value.is_starred() => {
                        let items = Value::Dynamic(code.args[0].clone(), Type::list(kind.clone()));
                        Value::Dynamic(Op::Starred.of([self.view_read(&items)?.0]), kind.clone())
                    }
                    _ => self.load_cell(value.clone())?,
                };
            }
        }
        let is_plain = keywords.is_empty() && !values.iter().any(Value::is_starred);
        self.note_arguments(closure, is_plain.then_some(&values));
        let arguments = self.arguments(&values, keywords)?;
        let summary = closure.summary.get().cloned();
        let (kind, effect) = summary.unwrap_or((self.any(), Effect::ANY_CALL));
        let result = self.temporary(
            Op::Call
                .of([callee.into()].into_iter().chain(arguments))
                .with(effect),
        );
        let returns = Returns::of(function);
        let nothing = if returns.marks_nothing {
            Op::Ellipsis
        } else {
            Op::None
        };
        let is_missing = result.clone().compare(Comparison::Equal, nothing.of([]));
        let may_be_missing = !matches!(
            kind,
            Type::Int(..) | Type::Text | Type::List(_) | Type::Tuple(_)
        );
        if used && returns.may_fail && may_be_missing {
            self.refuse_nothing(function, Truth::Open(is_missing.clone()), &values)?;
        }
        Ok(match returns.marks_nothing {
            true => self.compute(Op::Choice.of([is_missing, Code::none(), result]), kind),
            false => Value::Dynamic(result, kind),
        })
    }

    /// The code for the arguments of one of the model's functions.
    fn arguments(&mut self, values: &[Value], keywords: &[Symbol]) -> Step<Vec<Code>> {
        let mut codes = self.lift_all(values)?;
        self.name_keywords(&mut codes, keywords, true);
        Ok(codes)
    }

    /// Turns the last of `codes` into keyword arguments.
    pub fn name_keywords(&self, codes: &mut [Code], keywords: &[Symbol], is_own: bool) {
        for (code, &name) in codes.iter_mut().rev().zip(keywords.iter().rev()) {
            *code = Op::Keyword(self.subject.model.name(name).into(), is_own).of([code.clone()]);
        }
    }

    /// As `load`, but a ragged row that is not set yet may be passed on.
    fn load_cell(&mut self, value: Value) -> Step<Value> {
        match &value {
            Value::Dynamic(_, Type::Cell(content)) if matches!(**content, Type::Row(_)) => {
                Ok(value)
            }
            _ => self.load(value),
        }
    }

    /// How much code a call may leave if it is expanded. `None` if it is not to be.
    fn allowance(&self, closure: &Closure, values: &[Value], site: Span) -> Option<usize> {
        let function = self.function(closure.id);
        let is_refused = self.is_kept(site) || self.marks.contains(&Mark::Called(closure.id));
        if is_refused || values.iter().any(Value::is_starred) {
            return None;
        }
        let is_known = |value: &Value| !matches!(value, Value::Dynamic(..));
        let decides = |value: &Value| match value {
            Value::Cells(..) | Value::Function(_) | Value::Builtin(_) => true,
            _ => {
                value.is_chosen()
                    || function.inline && closure.variable.is_none() && is_known(value)
            }
        };
        if values.iter().all(is_known) || values.iter().any(decides) {
            return Some(RESOLVED);
        }
        let is_formula =
            matches!(function.body[..], [ref only] if matches!(only.kind, StmtKind::Return(_)));
        let is_lambda = self.subject.model.name(function.name) == "lambda";
        let is_plain = self.frame.rounds == 0 && (is_formula || function.inline);
        (closure.variable.is_none() && (is_lambda || is_plain)).then_some(SHORT)
    }

    /// Runs the body here. `None` if it returns nothing.
    fn expand(
        &mut self,
        closure: &Closure,
        values: &[Value],
        keywords: &[Symbol],
        site: Span,
    ) -> Step<Option<Value>> {
        let function = self.function(closure.id);
        let (supplies, rest) =
            match function.supplies(values.len() - keywords.len(), keywords, self.subject.model) {
                Ok(supplies) => supplies,
                Err(error) => return self.fault(error.message.replace('`', "")),
            };
        let supply = |(supply, default): (&Supply, &Option<Value>)| match *supply {
            Supply::Given(at) => Some(values[at].clone()),
            Supply::Default => default.clone(),
        };
        let mut arguments =
            Vec::from_iter(supplies.iter().zip(&closure.defaults).filter_map(supply));
        if function.rest {
            arguments.push(self.object(Form::Tuple, values[rest].to_vec(), site, false));
        }
        let frame = self.frame_for(closure, Some(site));
        let (slots, caller) = (
            frame.slots.clone(),
            std::mem::replace(&mut self.frame, frame),
        );
        self.calls.push((closure.id, self.region));
        let mut bound = slots.iter().zip(arguments);
        let ended = bound.try_for_each(|(&slot, value)| self.assign_home(slot, value));
        let ended = ended.and_then(|()| self.block(&function.body));
        self.calls.pop();
        self.frame = caller;
        for (at, slot) in (0..).zip(slots) {
            if !function.boxed.contains(&at) && !closure.captured.contains(&slot) {
                self.known.remove(&slot);
            }
        }
        match ended {
            Err(Stop::Return(result)) => Ok(result.map(|result| *result)),
            ended => ended.map(|()| None),
        }
    }

    /// A function without a decorator may return nothing unless it gets only integers.
    fn refuse_nothing(
        &mut self,
        function: &Function,
        is_missing: Truth,
        values: &[Value],
    ) -> Step<()> {
        let mut tests = match is_missing {
            Truth::Known(false) => return Ok(()),
            Truth::Known(true) => Vec::new(),
            Truth::Open(test) => vec![test],
        };
        for value in values.iter().filter(|_| function.domains.is_none()) {
            match (value, self.type_of(value)) {
                (_, Type::Int(..)) => {}
                _ if value.is_starred() => {}
                (Value::Dynamic(code, _), Type::Any(_)) => tests.push(Code::call(
                    "isinstance",
                    [code.clone(), Op::Global("int").of([])],
                )),
                _ => return Ok(()),
            }
        }
        let message = format!("{} returns nothing", self.subject.model.name(function.name));
        match tests
            .into_iter()
            .reduce(|all, test| Op::And.of([all, test]))
        {
            Some(test) => self.write(Stmt::If(
                test,
                vec![Stmt::Raise("ValueError", message)],
                Vec::new(),
            )),
            None => return self.fault(message),
        }
        Ok(())
    }
}
