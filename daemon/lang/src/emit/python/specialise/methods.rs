//! The methods of lists, dictionaries, sets, strings and integers.

use super::items::half;
use super::marks::{Step, keep};
use super::operators::as_bool;
use super::state::Specialiser;
use super::types::{Cells, Type};
use super::value::{Form, Object, Value};
use crate::emit::python::code::{Effect, Op, Stmt};
use crate::syntax::{Expr, ExprKind, METHODS, Method, Span, Symbol, keywords};

fn name_of(method: Method) -> &'static str {
    let known = METHODS.iter().find(|known| known.1 == method);
    known.map_or("", |known| known.0)
}

impl Specialiser<'_> {
    pub fn method(
        &mut self,
        method: Method,
        receiver: &Expr,
        arguments: &[Expr],
        site: Span,
    ) -> Step<Value> {
        use Method::*;
        let (receiver, values) = (self.evaluate(receiver)?, self.values(arguments)?);
        let receiver = self.load(receiver)?;
        match method {
            Add | Append | Clear | Discard | Extend | Insert | Pop | Remove | Reverse
            | Setdefault | Sort | Update => {
                self.change(method, &receiver, values, &keywords(arguments), site)
            }
            _ => self.inspect(method, receiver, values, site),
        }
    }

    /// Calls a method that changes its receiver.
    pub fn change(
        &mut self,
        method: Method,
        receiver: &Value,
        values: Vec<Value>,
        keywords: &[Symbol],
        site: Span,
    ) -> Step<Value> {
        if let Value::Object(object) = receiver
            && let Form::List | Form::Dict | Form::Set = object.form
        {
            self.claim_object(object)?;
            return self.change_object(method, object, &values, site);
        }
        let code = self.changeable(receiver)?;
        let mut codes = Vec::new();
        for (at, value) in values.iter().enumerate() {
            codes.push(match (method, at) {
                (Method::Append | Method::Sort, _) | (_, 1) => self.lift(value)?.0,
                (Method::Extend, _) => self.view(value)?.0,
                (Method::Update, _) if self.type_of(value) == Type::Table => self.view(value)?.0,
                _ => self.view_read(value)?.0,
            });
        }
        self.name_keywords(&mut codes, keywords, false);
        let has_cells = self.type_of(receiver).cells(self.unknown()) != Cells::Nowhere;
        if method == Method::Sort && has_cells {
            let read = self.view_read(receiver)?.0;
            let whole = Op::Slice.of([
                code.clone(),
                Op::None.of([]),
                Op::None.of([]),
                Op::None.of([]),
            ]);
            self.write(Stmt::Assign(whole.with(Effect::ANY_CALL), read));
        }
        let code = code.method(name_of(method), codes).with(Effect::ANY_CALL);
        if let Method::Pop | Method::Setdefault = method {
            return Ok(self.compute(code, self.any()));
        }
        self.write(Stmt::Do(code));
        Ok(Value::none())
    }

    fn change_object(
        &mut self,
        method: Method,
        object: &Object,
        values: &[Value],
        site: Span,
    ) -> Step<Value> {
        let (name, length) = (
            object.name.get().map_or("item", String::as_str),
            object.items.borrow().len(),
        );
        match (object.form, method, values) {
            (_, Method::Clear, []) => object.items.borrow_mut().clear(),
            (Form::List, Method::Reverse, []) => object.items.borrow_mut().reverse(),
            (Form::List, Method::Append, [item]) => {
                let item = self.hold(item.clone(), || format!("{name}_{length}"));
                object.items.borrow_mut().push(item);
            }
            (Form::List, Method::Extend, [more]) => {
                let more = self.load(more.clone())?;
                let Some(more) = self.items(&more)? else {
                    return keep(object.site);
                };
                object.items.borrow_mut().extend(more);
            }
            (Form::List, Method::Insert, [index, item]) if let Some(index) = index.as_small() => {
                let at = if index < 0 {
                    index + length as i64
                } else {
                    index
                };
                let item = self.hold(item.clone(), || name.into());
                object
                    .items
                    .borrow_mut()
                    .insert(at.clamp(0, length as i64) as usize, item);
            }
            (Form::List, Method::Pop, [] | [_]) => {
                return match self.find(object, values.first().unwrap_or(&Value::int(-1)), true) {
                    Some(Some(at)) => Ok(object.items.borrow_mut().remove(at)),
                    Some(None) => self.fault(format!("{} finds no item", self.quote(site))),
                    None => keep(object.site),
                };
            }
            _ => return keep(object.site),
        }
        Ok(Value::none())
    }

    /// Calls a method that changes nothing.
    fn inspect(
        &mut self,
        method: Method,
        receiver: Value,
        values: Vec<Value>,
        site: Span,
    ) -> Step<Value> {
        use Method::*;
        let mut all = vec![receiver];
        for (at, value) in values.into_iter().enumerate() {
            all.push(if (method, at) == (Get, 1) {
                value
            } else {
                self.load(value)?
            });
        }
        if let Value::Object(object) = &all[0]
            && let Some(result) = self.inspect_object(method, object, &all[1..], site)
        {
            return Ok(result);
        }
        let build = |mut literals: Vec<Expr>| {
            ExprKind::Method(method, Box::new(literals.remove(0)), literals)
        };
        let is_test = matches!(
            method,
            Endswith | Isalnum | Isalpha | Isdigit | Islower | Isspace | Isupper | Startswith
        );
        if let Some(result) = self.fold(&all, site, build)? {
            return Ok(if is_test { as_bool(result) } else { result });
        }
        let (code, kind) = match method {
            Count => self.view_read(&all[0])?,
            _ => self.view(&all[0])?,
        };
        let mut codes = Vec::new();
        for (at, value) in all[1..].iter().enumerate() {
            codes.push(
                if (method, at) == (Get, 1) {
                    self.lift(value)?
                } else {
                    self.view_read(value)?
                }
                .0,
            );
        }
        let (unknown, length) = (
            self.unknown(),
            self.length(&all[0]).and_then(|it| i128::try_from(it).ok()),
        );
        let mut code = code.method(name_of(method), codes).with(Effect::FAULTS);
        let kind = match method {
            _ if is_test => Type::BOOL,
            Index if let (Some(length @ 1..), Type::List(_) | Type::Row(_)) = (length, &kind) => {
                Type::between(0, length - 1)
            }
            BitCount | BitLength | Count | Index => Type::NATURAL,
            Find => Type::between(-1, i128::MAX),
            Split => Type::list(Type::Text),
            Get => self.any(),
            Copy if matches!(kind, Type::List(_) | Type::Row(_)) => Type::list(kind.item(unknown)),
            Copy => kind,
            Items | Keys | Values => {
                code = Op::Listed.of([code]);
                let pair = Type::Tuple([Type::Any(Cells::Nowhere), self.any()].into());
                Type::list(if method == Items { pair } else { self.any() })
            }
            _ => Type::Text,
        };
        Ok(self.compute(code, kind))
    }

    fn inspect_object(
        &mut self,
        method: Method,
        object: &Object,
        values: &[Value],
        site: Span,
    ) -> Option<Value> {
        if let (Form::Dict, Method::Get, [key, default @ ..]) = (object.form, method, values) {
            let found = self
                .find(object, key, false)?
                .map(|at| half(&object.items.borrow()[at], 1));
            let found = found
                .or(default.first().cloned())
                .unwrap_or_else(Value::none);
            return Some(found.chosen_if(key.is_chosen()));
        }
        let items = self.contents(object);
        let (form, items) = match (object.form, method) {
            _ if self.is_kept(site) => return None,
            (Form::Row(_), Method::Copy) => (Form::List, items),
            (form, Method::Copy) => (form, items),
            (Form::Dict, Method::Items) => (Form::List, items),
            (Form::Dict, Method::Keys | Method::Values) => {
                let at = usize::from(method == Method::Values);
                (
                    Form::List,
                    items.iter().map(|pair| half(pair, at)).collect(),
                )
            }
            _ => return None,
        };
        Some(self.object(form, items, site, true))
    }
}
