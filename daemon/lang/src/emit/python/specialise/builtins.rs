//! Built-in functions, as far as they can be computed while emitting.

use super::items::{half, is_key};
use super::library::name_of;
use super::lift::ITEM;
use super::marks::{Step, keep};
use super::operators::as_bool;
use super::state::Specialiser;
use super::statement::Truth;
use super::types::Type;
use super::value::{Form, Value};
use crate::emit::python::code::{Expr as Code, Gathering, Op, Role};
use crate::syntax::{Builtin, Comparison, Expr, ExprKind, Operator, Span, Symbol, has_keywords};

/// The most terms of a sum that is written out.
const TERMS: usize = 24;

impl Specialiser<'_> {
    /// The calls whose arguments are not simply evaluated first.
    pub fn special_form(
        &mut self,
        builtin: Builtin,
        arguments: &[Expr],
        site: Span,
    ) -> Step<Option<Value>> {
        let [first, rest @ ..] = arguments else {
            return Ok(None);
        };
        Ok(Some(match (builtin, &first.kind, rest) {
            (Builtin::Any, ExprKind::Generator(item, clauses), []) => {
                self.gather(Gathering::Any, item, clauses, site)?
            }
            (Builtin::All, ExprKind::Generator(item, clauses), []) => {
                self.gather(Gathering::All, item, clauses, site)?
            }
            (Builtin::Next, ExprKind::Generator(item, clauses), [] | [_])
                if !has_keywords(rest) =>
            {
                let default = self.values(rest)?.pop();
                self.first(item, clauses, default, site)?
            }
            // These two are how the parser reads `{key: value, ...}` and `{item, ...}`.
            (Builtin::Dict, ExprKind::List(pairs), []) if first.span == site => {
                let pairs = self.values(pairs)?;
                match self.dictionary(&pairs, site, false)? {
                    Some(dictionary) => dictionary,
                    None => self.write_dictionary(&pairs)?,
                }
            }
            (Builtin::Set, ExprKind::List(items), []) if first.span == site => {
                let mut distinct: Vec<Value> = Vec::new();
                for item in self.values(items)? {
                    let item = self.as_key(item)?;
                    if !distinct.iter().any(|seen| {
                        seen.is_same(&item)
                            || item.as_int().is_some() && seen.as_int() == item.as_int()
                    }) {
                        distinct.push(item);
                    }
                }
                match distinct.iter().all(|item| matches!(item, Value::Known(..))) {
                    true => self.display(Form::Set, distinct, site)?,
                    false => self.written_out(Form::Set, distinct, site)?,
                }
            }
            _ => return Ok(None),
        }))
    }

    /// The last of `values` are those of `keywords`.
    pub fn builtin(
        &mut self,
        builtin: Builtin,
        mut values: Vec<Value>,
        keywords: &[Symbol],
        site: Span,
    ) -> Step<Value> {
        if let (Builtin::Isinstance, [value, class]) = (builtin, &values[..]) {
            return self.is_instance(value, class);
        }
        values = values
            .into_iter()
            .map(|it| self.load(it))
            .collect::<Step<_>>()?;
        if values.iter().any(Value::is_starred) {
            return self.write_builtin(builtin, &values, keywords);
        }
        if keywords.is_empty()
            && let Some(result) = self.resolve(builtin, &values, site)?
        {
            return Ok(result);
        }
        let build = |mut literals: Vec<Expr>| {
            for (literal, &name) in literals.iter_mut().rev().zip(keywords.iter().rev()) {
                *literal = ExprKind::Keyword(name, Box::new(literal.clone())).at(site);
            }
            ExprKind::Call(Box::new(ExprKind::Builtin(builtin).at(site)), literals)
        };
        match self.fold(&values, site, build)? {
            Some(truth) if matches!(builtin, Builtin::All | Builtin::Any) => Ok(as_bool(truth)),
            Some(result) => Ok(result),
            None => self.write_builtin(builtin, &values, keywords),
        }
    }

    /// `value` with the cells in it read, as a dictionary or a set takes it.
    pub fn as_key(&mut self, value: Value) -> Step<Value> {
        let value = self.load(value)?;
        if is_key(&value) || value.is_starred() || self.type_of(&value).is_scalar() {
            return Ok(value);
        }
        let (code, kind) = self.view_read(&value)?;
        Ok(Value::Dynamic(code, kind))
    }

    /// The result, if it follows from the shape of the arguments, whatever is in them.
    fn resolve(&mut self, builtin: Builtin, values: &[Value], site: Span) -> Step<Option<Value>> {
        let is_known = |value: &Value| matches!(value, Value::Known(..));
        Ok(match (builtin, values) {
            (Builtin::Len, [items]) => self.length(items).map(Value::int),
            (Builtin::Bool, [value]) => match self.truth(value)? {
                Truth::Known(truth) => Some(Value::bool(truth).chosen_if(value.is_chosen())),
                Truth::Open(_) => (self.type_of(value) == Type::BOOL).then(|| value.clone()),
            },
            (Builtin::Int, [value @ Value::Dynamic(_, Type::Int(_, false))])
            | (Builtin::Str, [value @ Value::Dynamic(_, Type::Text)]) => Some(value.clone()),
            (Builtin::Abs, [value @ Value::Dynamic(_, kind)]) if kind.is_natural() => {
                Some(value.clone())
            }
            (Builtin::Pow, [base, exponent]) => {
                Some(self.operate(Operator::Power, base.clone(), exponent.clone(), false, site)?)
            }
            (Builtin::Min | Builtin::Max, [a, b]) if !values.iter().all(is_known) => {
                let bounds = self.type_of(a).bounds().zip(self.type_of(b).bounds());
                let is_less = bounds.and_then(|(a, b)| a.decide(Comparison::Less, b));
                is_less.map(|is_less| {
                    if is_less == (builtin == Builtin::Min) {
                        a
                    } else {
                        b
                    }
                    .clone()
                })
            }
            (Builtin::Sum, [items @ Value::Object(object), start @ ..])
                if !items.is_constant() && start.len() < 2 =>
            {
                let terms = self.contents(object);
                let is_number = |term: &Value| {
                    matches!(term, Value::Cells(..)) || self.type_of(term).bounds().is_some()
                };
                if terms.len() > TERMS
                    || object.form == Form::Dict
                    || !terms.iter().chain(start).all(is_number)
                {
                    return Ok(None);
                }
                // The terms of a sum need no names.
                for term in &terms {
                    if let Value::Dynamic(
                        Code {
                            op: Op::Var(variable),
                            ..
                        },
                        _,
                    ) = term
                        && self.about(*variable).name == ITEM
                        && self.about(*variable).role == Role::Held
                        && object.name.get().is_none()
                    {
                        self.about(*variable).role = Role::Temporary;
                    }
                }
                let start = start.first().cloned().unwrap_or(Value::int(0));
                let add = |sum, term| self.operate(Operator::Add, sum, term, false, site);
                Some(terms.into_iter().try_fold(start, add)?)
            }
            (Builtin::Dict, [pairs]) if pairs.form() != Some(Form::Dict) => {
                match self.items(pairs)? {
                    Some(pairs) => self.dictionary(&pairs, site, true)?,
                    None => None,
                }
            }
            _ if self.is_kept(site) => None,
            _ => self.rearrange(builtin, values, site)?.map(|items| {
                let form = if builtin == Builtin::Tuple {
                    Form::Tuple
                } else {
                    Form::List
                };
                self.object(form, items, site, true)
            }),
        })
    }

    /// The items of the result, for a built-in that makes a list of the items of others.
    fn rearrange(
        &mut self,
        builtin: Builtin,
        values: &[Value],
        site: Span,
    ) -> Step<Option<Vec<Value>>> {
        let sources = match (builtin, values) {
            (Builtin::List | Builtin::Tuple | Builtin::Reversed | Builtin::Enumerate, [_])
            | (Builtin::Zip, [_, ..]) => values,
            (Builtin::Enumerate, [_, Value::Known(..)]) => &values[..1],
            (Builtin::Map, [_, lists @ ..]) if !lists.is_empty() => lists,
            _ => return Ok(None),
        };
        let lists = sources.iter().map(|source| self.items(source));
        let Some(mut lists) = lists.collect::<Step<Option<Vec<_>>>>()? else {
            return Ok(None);
        };
        match builtin {
            Builtin::List | Builtin::Tuple => return Ok(lists.pop()),
            Builtin::Reversed => return Ok(Some(lists.remove(0).into_iter().rev().collect())),
            Builtin::Enumerate => {
                let start = values
                    .get(1)
                    .and_then(Value::as_int)
                    .cloned()
                    .unwrap_or_default();
                lists.insert(
                    0,
                    (0..lists[0].len())
                        .map(|at| Value::int(&start + at))
                        .collect(),
                );
            }
            _ => {}
        }
        let (length, cost) = (lists.iter().map(Vec::len).min().unwrap_or(0), self.cost);
        let mut items = Vec::new();
        for at in 0..length {
            let row = lists.iter().map(|list| list[at].clone()).collect();
            items.push(match builtin {
                Builtin::Map if self.cost - cost > TERMS => return keep(site),
                Builtin::Map => self.apply(&values[0], row, &[], true, site)?,
                _ => self.object(Form::Tuple, row, site, false),
            });
        }
        Ok(Some(items))
    }

    /// The dictionary of these pairs, if it can stay out of the code.
    fn dictionary(&mut self, pairs: &[Value], site: Span, is_derived: bool) -> Step<Option<Value>> {
        if self.is_kept(site) {
            return Ok(None);
        }
        let dictionary = self.object(Form::Dict, Vec::new(), site, is_derived);
        for pair in pairs {
            match self.items(pair)?.as_deref() {
                Some([key, value]) if is_key(key) => {
                    self.replace(&dictionary, key, value.clone())?
                }
                _ => return Ok(None),
            }
        }
        Ok(Some(dictionary))
    }

    fn write_dictionary(&mut self, pairs: &[Value]) -> Step<Value> {
        let mut code = Op::Dict.of([]);
        for pair in pairs {
            let [key, value] = [0, 1].map(|at| half(pair, at));
            let (key, value) = (self.view_read(&key)?.0, self.lift(&value)?.0);
            match code.args.chunks_mut(2).find(|entry| entry[0] == key) {
                Some(entry) => entry[1] = value,
                None => code.args.extend([key, value]),
            }
        }
        Ok(self.compute(code, Type::Table))
    }

    fn is_instance(&mut self, value: &Value, class: &Value) -> Step<Value> {
        let classes = self.items(class)?.unwrap_or_else(|| vec![class.clone()]);
        let name = |class: &Value| match class {
            Value::Builtin(builtin) => Some(name_of(*builtin)),
            _ => None,
        };
        let Some(names) = classes.iter().map(name).collect::<Option<Vec<_>>>() else {
            return self.write_builtin(Builtin::Isinstance, &[value.clone(), class.clone()], &[]);
        };
        let value = match value {
            Value::Cells(store, index) if index.len() < store.layout.shape.len() => {
                return Ok(Value::bool(names.contains(&"list")));
            }
            Value::Cells(..) if !names.contains(&"int") && !names.contains(&"str") => {
                return Ok(Value::bool(false));
            }
            _ => self.load(value.clone())?,
        };
        let own = match (value.form(), self.type_of(&value)) {
            (Some(Form::Dict), _) => "dict",
            (Some(Form::Set), _) => "set",
            (_, Type::Int(..)) => "int",
            (_, Type::Text) => "str",
            (_, Type::List(_) | Type::Row(_)) => "list",
            (_, Type::Tuple(_)) => "tuple",
            _ if let Value::Dynamic(code, _) = value => {
                let mut classes = Op::Tuple.of(names.iter().map(|name| Op::Global(name).of([])));
                if names.len() == 1 {
                    classes = classes.args.remove(0);
                }
                return Ok(self.compute(Code::call("isinstance", [code, classes]), Type::BOOL));
            }
            _ => "",
        };
        Ok(Value::bool(names.contains(&own)))
    }
}
