//! Makes functions, writes those that stay in the code, and returns from them.

use std::cell::OnceCell;
use std::rc::Rc;

use super::bounds::Bounds;
use super::marks::{Mark, Step, Stop, keep};
use super::returns::Returns;
use super::stability::Slot;
use super::state::{Frame, Specialiser};
use super::statement::Truth;
use super::types::{Cells, Type};
use super::value::{Closure, Value};
use crate::emit::python::code::{Effect, Expr as Code, Op, Role, Signature, Stmt, Var};
use crate::emit::python::walk::effects_of;
use crate::syntax::{Expr, ExprKind, Function, FunctionId, Name, Span};

impl<'a> Specialiser<'a> {
    pub fn function(&self, id: FunctionId) -> &'a Function {
        &self.subject.model.functions[id.0 as usize]
    }

    /// Runs a `def` of this name, or a `lambda`.
    pub fn define(&mut self, id: FunctionId, name: Option<Name>) -> Step<Value> {
        let home = name.map(|name| self.home(name));
        let bound = home.and_then(|home| self.known.get(&home)?.value.clone());
        let closure = match bound {
            Some(Value::Function(closure)) if home.is_some_and(|home| self.is_early(home)) => {
                closure
            }
            _ => self.close(id, home)?,
        };
        if let Some(variable) = closure.variable {
            self.write_function(&closure, variable)?;
        }
        if let Some(home) = home.filter(|&home| closure.variable != Some(home)) {
            self.assign_home(home, Value::Function(closure.clone()))?;
        }
        Ok(Value::Function(closure))
    }

    /// Makes a function, which is bound at once if `home` never holds another.
    pub fn close(&mut self, id: FunctionId, home: Option<Var>) -> Step<Rc<Closure>> {
        let function = self.function(id);
        let mut defaults = Vec::new();
        for default in &function.defaults {
            let value = default.as_ref().map(|it| self.evaluate(it)).transpose()?;
            defaults.push(value.map(|value| self.hold(value, || "default".into())));
        }
        let is_stored = |home: &Var| self.marks.contains(&Mark::Stored(self.homes[home].0));
        let own = home.filter(|home| self.is_stable(*home) && !is_stored(home));
        let name = self.subject.model.name(function.name);
        let variable = self.is_kept(function.span).then(|| match (own, name) {
            (Some(home), _) => home,
            (None, "lambda") => self.variable("function", Role::Temporary),
            (None, _) => self.variable(name, Role::Held),
        });
        let captured = function.captures.iter();
        let closure = Rc::new(Closure {
            id,
            defaults,
            captured: captured
                .map(|&(outer, _)| self.frame.slots[outer as usize])
                .collect(),
            variable,
            summary: OnceCell::new(),
        });
        if let Some(home) = own {
            self.store(home, Value::Function(closure.clone()), None);
        }
        Ok(closure)
    }

    /// The frame for a call of `closure`: one that is expanded at `call`, or else any.
    pub fn frame_for(&mut self, closure: &Closure, call: Option<Span>) -> Frame {
        let function = self.function(closure.id);
        let role = if call.is_some() {
            Role::Held
        } else {
            Role::Named
        };
        let mut slots = Vec::new();
        for at in 0..function.slots as u32 {
            let (variable, slot) = (self.variable("", role), Slot::Local(closure.id, at));
            self.about(variable).is_shared = self.marks.contains(&Mark::Shared(slot));
            self.homes.insert(variable, (slot, call));
            slots.push(variable);
        }
        for (&variable, &name) in slots.iter().zip(&function.arguments) {
            self.about(variable).name = self.subject.model.name(name).into();
        }
        for (&(_, own), &outer) in function.captures.iter().zip(&closure.captured) {
            slots[own as usize] = outer;
        }
        let is_expanded = call.is_some();
        Frame {
            slots,
            expanded_at: call.map(|call| (call, self.region)),
            rounds: if is_expanded { self.frame.rounds } else { 0 },
            is_computing: !function.inline || is_expanded && self.frame.is_computing,
            is_table: function.domains.is_some() || is_expanded && self.frame.is_table,
            marks_nothing: !is_expanded && Returns::of(function).marks_nothing,
            ..Frame::default()
        }
    }

    /// `return value`, as the statement at `span`.
    pub fn finish_with(&mut self, value: &Expr, span: Span) -> Step<()> {
        // The parser makes one such expression of the `if`s that end a function.
        if let ExprKind::Conditional(parts) = &value.kind
            && value.span == span
            && (self.frame.expanded_at.is_none() || Returns::may_be_nothing(value))
        {
            let branch =
                |this: &mut Self, holds| this.finish_with(&parts[if holds { 1 } else { 2 }], span);
            return match self.test(&parts[0])? {
                Truth::Known(holds) => branch(self, holds),
                Truth::Open(test) => self.fork(test, branch).map(drop),
            };
        }
        let is_something = !matches!(value.kind, ExprKind::Nothing);
        let value = is_something.then(|| self.evaluate(value)).transpose()?;
        self.finish(value)
    }

    /// The code for a function that anything may call.
    pub fn lift_function(&mut self, closure: &Rc<Closure>) -> Step<Code> {
        let function = self.function(closure.id);
        let Some(variable) = closure.variable else {
            return keep(function.span);
        };
        self.note_arguments(closure, None);
        let (returns, is_used) = (
            Returns::of(function),
            !self.marks.contains(&Mark::IgnoredResult),
        );
        let reads_cells = self.unknown() != Cells::Nowhere;
        if function.inline || !(reads_cells || returns.marks_nothing || returns.may_fail && is_used)
        {
            return Ok(variable.into());
        }
        // What a call does around the function, a second function does.
        let (wrapper, outer) = (
            self.variable("function", Role::Temporary),
            self.enter_scope(),
        );
        let (mut named, mut values, mut defaults) = (Vec::new(), Vec::new(), Vec::new());
        for (&name, default) in function.arguments.iter().zip(&closure.defaults) {
            let parameter = self.variable(self.subject.model.name(name), Role::Parameter);
            named.push((parameter, default.is_some()));
            values.push(Value::Dynamic(parameter.into(), self.any()));
            defaults.extend(default.clone());
        }
        let signature = Signature {
            named,
            positional: function.positional,
            rest: None,
            scope: self.scope,
        };
        let (body, _) = self.apart(|this| {
            let keywords = &function.arguments[function.positional..];
            let result = this.call_in_code(closure, values, keywords, is_used)?;
            let result = this.lift(&result)?.0;
            this.write(Stmt::Return(result));
            Ok(())
        })?;
        self.scope = outer;
        let defaults = self.lift_all(&defaults)?;
        self.write(Stmt::Def(wrapper, signature, defaults, body));
        Ok(wrapper.into())
    }

    /// Notes what a function in the code gets: these values by position, or else anything.
    pub fn note_arguments(&mut self, closure: &Closure, values: Option<&[Value]>) {
        let positional = self.function(closure.id).positional;
        for (at, default) in closure.defaults.iter().enumerate() {
            let value = values.and_then(|values| {
                values
                    .get(at)
                    .filter(|_| at < positional)
                    .or(default.as_ref())
            });
            self.marks
                .extend(match value.map(|value| self.type_of(value)) {
                    Some(Type::Int(bounds, false)) if bounds.is_natural() => None,
                    Some(Type::Int(..)) => Some(Mark::Signed(closure.id, at)),
                    _ => Some(Mark::Untyped(closure.id, at)),
                });
        }
    }

    /// Starts a function of the code. Returns the scope around it.
    pub fn enter_scope(&mut self) -> u32 {
        self.regions += 1;
        std::mem::replace(&mut self.scope, self.regions)
    }

    fn is_early(&self, home: Var) -> bool {
        self.early.contains(&home)
    }

    /// Returns a value, or nothing.
    fn finish(&mut self, value: Option<Value>) -> Step<()> {
        match self.frame.expanded_at {
            Some((_, region)) if region == self.region => {
                return Err(Stop::Return(value.map(Box::new)));
            }
            Some((call, _)) => return keep(call),
            None => {}
        }
        let (code, kind) = match value {
            None if self.frame.marks_nothing => (Op::Ellipsis.of([]), Type::Any(Cells::Nowhere)),
            _ => self.lift(&value.unwrap_or_else(Value::none))?,
        };
        self.frame.results.push(kind);
        self.write(Stmt::Return(code));
        Err(Stop::Gone)
    }

    fn write_function(&mut self, closure: &Closure, variable: Var) -> Step<()> {
        let function = self.function(closure.id);
        let defaults =
            self.lift_all(&Vec::from_iter(closure.defaults.iter().flatten().cloned()))?;
        let outer = self.enter_scope();
        let frame = self.frame_for(closure, None);
        let has_defaults = closure.defaults.iter().map(Option::is_some);
        let signature = Signature {
            named: frame.slots.iter().copied().zip(has_defaults).collect(),
            positional: function.positional,
            rest: function.rest.then(|| frame.slots[function.arguments.len()]),
            scope: self.scope,
        };
        let frame = std::mem::replace(&mut self.frame, frame);
        let saved = (std::mem::take(&mut self.unrollings), self.cost);
        self.calls.push((closure.id, self.region));
        let (body, _) = self.apart(|this| {
            let most = if function.inline {
                Cells::Anywhere
            } else {
                Cells::Inside
            };
            for (at, parameter) in signature.variables().enumerate() {
                let is_marked = |mark| this.marks.contains(&mark);
                let kind = match () {
                    _ if at == function.arguments.len()
                        || is_marked(Mark::Untyped(closure.id, at)) =>
                    {
                        Type::Any(this.unknown().min(most))
                    }
                    _ if is_marked(Mark::Signed(closure.id, at)) => Type::Int(Bounds::ALL, true),
                    _ => Type::NATURAL,
                };
                this.about(parameter).role = Role::Parameter;
                let value = Value::Dynamic(parameter.into(), kind.clone());
                this.store(parameter, value, Some((parameter.into(), kind)));
            }
            this.block(&function.body)?;
            this.finish(None)
        })?;
        self.calls.pop();
        let unknown = self.unknown();
        let results = std::mem::replace(&mut self.frame, frame).results;
        (self.unrollings, self.cost) = saved;
        self.scope = outer;
        let effect = effects_of(&body).without(Effect::JUMPS);
        closure
            .summary
            .get_or_init(|| (Type::of_all(results, unknown), effect));
        self.write(Stmt::Def(variable, signature, defaults, body));
        Ok(())
    }
}
