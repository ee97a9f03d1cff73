//! Reads and assigns the model's variables, and the targets of assignments.

use super::lift::ITEM;
use super::marks::{Mark, Step, Stop, keep};
use super::state::{Content, Specialiser};
use super::types::Type;
use super::value::{Form, Value};
use crate::emit::python::code::{Effect, Expr, Op, Role, Stmt, Var, Variable};
use crate::syntax::{Name, Span, Target};

impl Specialiser<'_> {
    /// The variable of the code that stands for this one of the model.
    pub fn home(&mut self, name: Name) -> Var {
        let Some(slot) = name.local else {
            return Var(name.symbol.0);
        };
        let (home, model) = (self.frame.slots[slot as usize], self.subject.model);
        if self.about(home).name.is_empty() {
            self.about(home).name = model.name(name.symbol).into();
        }
        home
    }

    pub fn is_stable(&self, home: Var) -> bool {
        self.stability.is_stable(self.homes[&home].0) && !self.variables[home.0 as usize].is_shared
    }

    pub fn read(&mut self, name: Name) -> Step<Value> {
        let home = self.home(name);
        let ((slot, call), is_stable) = (self.homes[&home], self.is_stable(home));
        let content = self.known.get(&home).cloned();
        let is_certain = content.as_ref().is_some_and(|content| content.is_certain);
        let reading = Expr::from(home).with(Effect::FAULTS.when(!is_certain));
        if self.about(home).is_shared {
            return Ok(self.compute(reading.with(Effect::READS), self.any()));
        }
        let value = content.as_ref().and_then(|content| content.value.clone());
        if self.about(home).scope != self.scope {
            match call {
                Some(call) if !is_stable || !matches!(value, Some(Value::Known(..))) => keep(call)?,
                _ if !is_stable || !is_certain => return Err(Stop::Again(Mark::Shared(slot))),
                _ => {}
            }
        }
        match (value, call) {
            _ if content.is_none() => {
                let name = self.subject.model.name(name.symbol);
                self.fault(format!("{name} has no value here"))
            }
            // In a loop, it would still have its value from the call before.
            (_, Some(call)) if !is_certain => keep(call),
            (Some(Value::Dynamic(code, kind)), _)
                if code.as_var() == Some(home) && !(is_stable && is_certain) =>
            {
                let copy = self.compute(reading, kind);
                self.facts.note_copy(&copy, home);
                Ok(copy)
            }
            (Some(value), _) => Ok(value),
            (None, _) => Err(Stop::Again(Mark::Stored(slot))),
        }
    }

    pub fn assign_name(&mut self, name: Name, value: Value) -> Step<()> {
        let home = self.home(name);
        self.assign_home(home, value)
    }

    /// The assignment is written whenever that is cheap, and is removed later if nothing needs it.
    pub fn assign_home(&mut self, home: Var, mut value: Value) -> Step<()> {
        let is_shared = self.claim(home)?;
        if let Value::Object(object) = &value {
            object.name.get_or_init(|| self.about(home).name.clone());
        }
        if is_shared || self.marks.contains(&Mark::Stored(self.homes[&home].0)) {
            let (code, kind) = self.lift(&value)?;
            if !matches!(value, Value::Known(..) | Value::Function(_)) {
                value = Value::Dynamic(code.clone(), kind.clone());
            }
            self.store(home, value, Some((code, kind)));
            return Ok(());
        }
        let code = match &value {
            Value::Known(code, _) | Value::Dynamic(code, _) => {
                Some((code.clone(), self.type_of(&value)))
            }
            _ => None,
        };
        self.store(home, value, code);
        Ok(())
    }

    /// Notes that `home` holds `value`, and assigns it `code` if there is any.
    pub fn store(&mut self, home: Var, mut value: Value, code: Option<(Expr, Type)>) {
        let stored = code.map(|(code, kind)| {
            let kind = kind.named(self.unknown());
            if let Value::Dynamic(held, known) = &mut value {
                *known = kind.clone();
                let is_nameless = |it: &Variable| {
                    it.role == Role::Temporary || it.role == Role::Held && it.name == ITEM
                };
                if held.as_var().is_some_and(|it| is_nameless(self.about(it))) {
                    *held = home.into();
                }
            }
            if code.as_var() != Some(home) {
                let writes = Effect::WRITES.when(self.about(home).is_shared);
                self.out
                    .push(Stmt::Assign(Expr::from(home).with(writes), code));
            }
            kind
        });
        let content = Content {
            value: Some(value),
            stored,
            is_certain: true,
        };
        self.facts.note_assignment(home);
        self.known.insert(home, content);
    }

    pub fn assign(&mut self, target: &Target, value: Value, span: Span) -> Step<()> {
        match target {
            Target::Name(name) => self.assign_name(*name, value),
            Target::Item(base, key) => {
                let (base, key) = (self.evaluate(base)?, self.evaluate(key)?);
                self.replace(&base, &key, value)
            }
            Target::Slice(base, bounds) => {
                let base = self.evaluate(base)?;
                let bounds = self.bounds(bounds)?;
                let (base, items) = (self.changeable(&base)?, self.view(&value)?.0);
                let bounds = self.lift_all(&bounds)?;
                let target = Op::Slice.of([base].into_iter().chain(bounds));
                self.write(Stmt::Assign(target.with(Effect::ANY_CALL), items));
                Ok(())
            }
            Target::Unpack(targets) => self.unpack(targets, value, span),
            Target::Starred(target) => self.assign(target, value, span),
        }
    }

    /// The code's form of a target for a value of this type. Items are assigned in `later`.
    pub fn pattern<'t>(
        &mut self,
        target: &'t Target,
        kind: Type,
        later: &mut Vec<(&'t Target, Value)>,
    ) -> Step<Expr> {
        Ok(match target {
            // Targets are assigned in order, so none may come before an item that it follows.
            Target::Name(name) if later.is_empty() => {
                let home = self.home(*name);
                let is_shared = self.claim(home)?;
                let code = Some((home.into(), kind.clone()));
                self.store(home, Value::Dynamic(home.into(), kind), code);
                Expr::from(home).with(Effect::WRITES.when(is_shared))
            }
            Target::Unpack(targets) => {
                let is_starred = |target: &Target| matches!(target, Target::Starred(_));
                let known = match &kind {
                    _ if targets.iter().any(is_starred) => None,
                    Type::Tuple(items) if items.len() == targets.len() => Some(items),
                    _ => None,
                };
                let mut code = Op::Tuple.of([]).with(Effect::FAULTS.when(known.is_none()));
                for (at, target) in targets.iter().enumerate() {
                    let item = known.map_or_else(|| kind.item(self.unknown()), |it| it[at].clone());
                    let part = self.pattern(target, item, later)?;
                    code = code.with(part.effect);
                    code.args.push(part);
                }
                code
            }
            Target::Starred(rest) => {
                let rest = self.pattern(rest, Type::list(kind), later)?;
                Op::Starred.of([rest.clone()]).with(rest.effect)
            }
            _ => {
                let item = Expr::from(self.variable("item", Role::Held));
                later.push((
                    target,
                    Value::Dynamic(item.clone(), kind.named(self.unknown())),
                ));
                item
            }
        })
    }

    /// Makes sure that the function being written may assign `home`. Says whether it is shared.
    pub fn claim(&mut self, home: Var) -> Step<bool> {
        let (slot, call) = self.homes[&home];
        match (self.about(home).is_shared, call) {
            (true, Some(call)) => keep(call),
            (false, _) if self.about(home).scope != self.scope => {
                Err(Stop::Again(Mark::Shared(slot)))
            }
            (is_shared, _) => Ok(is_shared),
        }
    }

    fn unpack(&mut self, targets: &[Target], value: Value, span: Span) -> Step<()> {
        let star = targets
            .iter()
            .position(|it| matches!(it, Target::Starred(_)));
        let value = self.load(value)?;
        let may_resolve = star.is_none() || !self.is_kept(span);
        let is_in_code = matches!(value, Value::Dynamic(..));
        if let Some(mut items) = self.items(&value)?.filter(|_| may_resolve && !is_in_code) {
            match (star, (items.len() + 1).checked_sub(targets.len())) {
                (Some(star), Some(rest)) => {
                    let rest = items.drain(star..star + rest).collect();
                    items.insert(star, self.object(Form::List, rest, span, true));
                }
                (None, Some(1)) => {}
                _ => {
                    let (values, names) = (items.len(), targets.len());
                    return self.fault(format!("{values} values are unpacked into {names} names"));
                }
            }
            let mut pairs = targets.iter().zip(items);
            return pairs.try_for_each(|(target, item)| self.assign(target, item, span));
        }
        let ((code, kind), whole) = (self.view(&value)?, Target::Unpack(targets.to_vec()));
        let mut later = Vec::new();
        let pattern = self.pattern(&whole, kind, &mut later)?;
        self.write(Stmt::Assign(pattern, code));
        let mut later = later.into_iter();
        later.try_for_each(|(target, item)| self.assign(target, item, span))
    }
}
