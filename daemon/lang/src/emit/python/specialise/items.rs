//! The items of lists, arrays, strings and dictionaries: in turn, by index and by slice.

use std::rc::Rc;

use dashu_int::IBig;

use super::marks::{Mark, Step, keep};
use super::state::Specialiser;
use super::types::{Cells, Type};
use super::value::{Form, Object, Value};
use crate::emit::python::code::{Effect, Expr as Code, Op, Stmt};
use crate::syntax::{Expr, ExprKind, Operator, Span};

/// The most items that are listed while emitting: of a range, and of an array in the code.
const COUNTED: usize = 1 << 16;
const LISTED: u32 = 256;

impl Specialiser<'_> {
    /// The length of a value that has been loaded, if it is known.
    pub fn length(&self, value: &Value) -> Option<IBig> {
        Some(match value {
            Value::Known(
                Code {
                    op: Op::Text(text), ..
                },
                _,
            ) => text.chars().count().into(),
            Value::Range(parts) => {
                let [start, stop, step] = &**parts;
                ((stop - start + step - step.signum()) / step).max(IBig::ZERO)
            }
            Value::Object(object) => {
                self.rely_on(object);
                object.items.borrow().len().into()
            }
            Value::Cells(store, index) => (*store.layout.shape.get(index.len())?).into(),
            Value::Dynamic(_, Type::Row(row)) if !row.is_ragged => row.length.into(),
            Value::Dynamic(_, Type::Tuple(items)) => items.len().into(),
            _ => return None,
        })
    }

    /// All that a loop over a loaded value would see, if that is known and not too much.
    pub fn items(&mut self, value: &Value) -> Step<Option<Vec<Value>>> {
        let length = self
            .length(value)
            .and_then(|length| usize::try_from(length).ok());
        let Some(positions) = length.map(|length| 0..length) else {
            return Ok(None);
        };
        Ok(Some(match value {
            Value::Known(
                Code {
                    op: Op::Text(text), ..
                },
                is_chosen,
            ) => {
                let character = |it: char| Value::Known(Code::text(&it.to_string()), *is_chosen);
                text.chars().map(character).collect()
            }
            Value::Range(parts) if positions.len() <= COUNTED => {
                self.steps += positions.len() as u64 / 8;
                positions
                    .map(|at| Value::int(&parts[0] + &parts[2] * at))
                    .collect()
            }
            Value::Object(object) if object.form == Form::Dict => self
                .contents(object)
                .iter()
                .map(|pair| half(pair, 0))
                .collect(),
            Value::Object(object) => self.contents(object),
            Value::Cells(store, index) => {
                let part = |at| Value::Cells(store.clone(), [index, &[at as u32][..]].concat());
                positions.map(part).collect()
            }
            Value::Dynamic(code, kind) if positions.len() <= LISTED as usize => {
                positions.map(|at| fixed_item(code, kind, at)).collect()
            }
            _ => return Ok(None),
        }))
    }

    /// What stands between the brackets of `base[...]`: several indices are a tuple.
    pub fn key(&mut self, mut keys: Vec<Value>, site: Span) -> Step<Value> {
        match keys.len() {
            1 => Ok(keys.remove(0)),
            _ => self.display(Form::Tuple, keys, site),
        }
    }

    /// `base[keys]`, where `indices` is how those are written.
    pub fn subscript(
        &mut self,
        base: Value,
        keys: Vec<Value>,
        indices: &[Expr],
        site: Span,
    ) -> Step<Value> {
        let (mut base, key) = (self.load(base)?, self.key(keys, site)?);
        let key = self.load(key)?;
        let from_end = |at: usize| {
            indices
                .get(at)
                .is_some_and(|it| self.subject.from_end.contains(&it.span))
        };
        let from_end = Vec::from_iter((0..indices.len()).map(from_end));
        let is_array =
            matches!(base, Value::Cells(..)) || matches!(self.shallow_type(&base), Type::Row(_));
        let parts = match self.shallow_type(&key) {
            Type::Tuple(_) if is_array || from_end.contains(&true) => self.items(&key)?,
            _ => None,
        };
        for (at, key) in parts.unwrap_or_else(|| vec![key]).into_iter().enumerate() {
            let (row, key) = (self.load(base)?, self.load(key)?);
            base = self.item(row, key, from_end.get(at) == Some(&true), site)?;
        }
        Ok(base)
    }

    pub fn slice(&mut self, base: Value, bounds: &[Value], site: Span) -> Step<Value> {
        let build = |mut literals: Vec<Expr>| {
            let base = Box::new(literals.remove(0));
            ExprKind::Slice(base, Box::new([0, 1, 2].map(|at| literals[at].clone())))
        };
        let with_bounds = |base: Value| [&[base], bounds].concat();
        if let Value::Known(..) = base
            && let Some(text) = self.fold(&with_bounds(base.clone()), site, build)?
        {
            return Ok(text);
        }
        let is_tuple = matches!(self.shallow_type(&base), Type::Tuple(_));
        if !self.is_kept(site)
            && let Some(items) = self.items(&base)?
        {
            let all = Value::Range(Rc::new([0, items.len(), 1].map(IBig::from)));
            if let Some(positions) = self.fold(&with_bounds(all), site, build)? {
                let positions = self.items(&positions)?.unwrap_or_default();
                let item = |at: &Value| Some(items[at.as_small()? as usize].clone());
                let (form, items) = (
                    if is_tuple { Form::Tuple } else { Form::List },
                    positions.iter().filter_map(item),
                );
                return Ok(self.object(form, items.collect(), site, true));
            }
        }
        let (code, kind) = self.view(&base)?;
        let is_safe = bounds[2].is_none() || bounds[2].as_int().is_some_and(|step| !step.is_zero());
        let code = Op::Slice.of([code].into_iter().chain(self.lift_all(bounds)?));
        let kind = match kind {
            Type::Text => Type::Text,
            Type::List(_) | Type::Row(_) => Type::list(kind.item(self.unknown())),
            _ => Type::Any(kind.cells(self.unknown())),
        };
        Ok(self.compute(code.with(Effect::FAULTS.when(!is_safe)), kind))
    }

    /// `base[key] = value`
    pub fn replace(&mut self, base: &Value, key: &Value, value: Value) -> Step<()> {
        let key = self.load(key.clone())?;
        if let Value::Object(object) = base
            && let Form::List | Form::Dict = object.form
        {
            self.claim_object(object)?;
            let found = self.find(object, &key, true);
            let name = object.name.get().map_or("item", String::as_str);
            let mut value = self.hold(value, || name.into());
            if object.form == Form::Dict {
                value = self.object(Form::Tuple, vec![key, value], object.site, false);
            }
            match found {
                Some(Some(at)) => object.items.borrow_mut()[at] = value,
                Some(None) if object.form == Form::Dict => object.items.borrow_mut().push(value),
                _ => return keep(object.site),
            }
            return Ok(());
        }
        let (value, base) = (self.lift(&value)?.0, self.changeable(base)?);
        let target = Op::Index.of([base, self.view_read(&key)?.0]);
        self.write(Stmt::Assign(target.with(Effect::ANY_CALL), value));
        Ok(())
    }

    /// The code for a list or its like that is about to be changed.
    pub fn changeable(&mut self, value: &Value) -> Step<Code> {
        match (value, self.shallow_type(value)) {
            (Value::Cells(..) | Value::Range(_), _) | (_, Type::Row(_) | Type::Tuple(_)) => {
                self.fault("only a list can change")
            }
            _ => Ok(self.lift(value)?.0),
        }
    }

    /// Makes sure that an object can be changed while emitting.
    pub fn claim_object(&self, object: &Object) -> Step<()> {
        match object.region == self.region && !object.is_frozen.get() {
            true => Ok(()),
            false => keep(object.site),
        }
    }

    /// The position that a key stands for, or that it has none, if that is known.
    pub fn find(&mut self, object: &Object, key: &Value, from_end: bool) -> Option<Option<usize>> {
        self.rely_on(object);
        let items = object.items.borrow();
        if object.form != Form::Dict {
            return Some(position(key.as_int()?, items.len(), from_end));
        }
        self.steps += items.len() as u64 / 8;
        is_key(key).then(|| items.iter().position(|pair| is_equal(&half(pair, 0), key)))
    }

    /// As `type_of`, without the work of looking at the items of a list.
    fn shallow_type(&self, value: &Value) -> Type {
        match value.form() {
            Some(Form::List) => Type::list(self.any()),
            Some(Form::Row(is_ragged)) => Type::row(0, is_ragged, self.any()),
            _ => self.type_of(value),
        }
    }

    /// `base[key]` for one loaded key.
    fn item(&mut self, base: Value, key: Value, mut from_end: bool, site: Span) -> Step<Value> {
        from_end |= match &base {
            Value::Cells(..) => false,
            _ => {
                !matches!(self.shallow_type(&base), Type::Row(row) if !row.is_ragged)
                    && !matches!(base, Value::Dynamic(_, Type::Any(_)))
            }
        };
        self.choices += usize::from(key.is_chosen());
        let length = self
            .length(&base)
            .and_then(|length| usize::try_from(length).ok());
        let found = match &base {
            Value::Object(object) if object.form != Form::Set => self.find(object, &key, from_end),
            _ => key
                .as_int()
                .zip(length)
                .map(|(index, length)| position(index, length, from_end)),
        };
        Ok(match (&base, found) {
            (_, Some(None)) => return self.fault(format!("{} is out of range", self.quote(site))),
            (Value::Object(object), Some(Some(at))) => {
                let item = object.items.borrow()[at].clone();
                let item = if object.form == Form::Dict {
                    half(&item, 1)
                } else {
                    item
                };
                if item.is_chosen() {
                    self.select(site, Some((Rc::as_ptr(object).addr(), at)))?;
                }
                item.chosen_if(key.is_chosen())
            }
            (Value::Cells(store, index), Some(Some(at))) => {
                Value::Cells(store.clone(), [index, &[at as u32][..]].concat())
            }
            (Value::Dynamic(code, kind), Some(Some(at))) => fixed_item(code, kind, at),
            _ => {
                let build = |mut literals: Vec<Expr>| {
                    ExprKind::Index(Box::new(literals.remove(0)), literals)
                };
                if base.form().is_none()
                    && let Some(item) = self.fold(&[base.clone(), key.clone()], site, build)?
                {
                    return Ok(item);
                }
                if base.is_chosen() {
                    self.select(site, None)?;
                }
                self.look_up(&base, &key, from_end)?
            }
        })
    }

    /// `base[key]` in the code.
    fn look_up(&mut self, base: &Value, key: &Value, from_end: bool) -> Step<Value> {
        let ((code, kind), (mut index, index_kind)) = (self.view(base)?, self.view_read(key)?);
        let unknown = self.unknown();
        let (mut item, mut is_safe) = (kind.item(unknown), false);
        match &kind {
            Type::Row(row) if !row.is_ragged => {
                is_safe = index_kind
                    .bounds()
                    .is_some_and(|it| it.is_within(0, i128::from(row.length) - 1));
                // Only an `Array` refuses a negative index by itself.
                if kind.cells(Cells::Nowhere) == Cells::Nowhere
                    && !self.marks.contains(&Mark::OddIndex)
                {
                    index = self.natural(index, &index_kind);
                }
            }
            Type::List(_) | Type::Tuple(_) => {
                let length = self
                    .length(base)
                    .and_then(|length| i128::try_from(length).ok());
                is_safe = index_kind
                    .bounds()
                    .zip(length)
                    .is_some_and(|(it, length)| it.is_within(-length, length - 1));
            }
            Type::Table => {
                item = match base {
                    Value::Object(object) => {
                        let values = self.contents(object);
                        Type::of_all(
                            values.iter().map(|pair| self.type_of(&half(pair, 1))),
                            unknown,
                        )
                    }
                    _ => self.any(),
                }
            }
            Type::Any(_) if from_end => {
                index = Op::Binary(Operator::Add).of([Code::call("len", [code.clone()]), index]);
                self.marks.insert(Mark::OddIndex);
            }
            Type::Any(_) if !index_kind.is_natural() && index_kind != Type::Text => {
                self.marks.insert(Mark::OddIndex);
            }
            _ => {}
        }
        let code = Op::Index
            .of([code, index])
            .with(Effect::FAULTS.when(!is_safe));
        Ok(self.compute(code, item.named(unknown)))
    }
}

/// The key or the value of an entry of a dictionary.
pub fn half(pair: &Value, at: usize) -> Value {
    match pair {
        Value::Object(pair) => pair.items.borrow().get(at).cloned(),
        _ => None,
    }
    .unwrap_or_else(Value::none)
}

/// Whether it is a constant that a dictionary takes as a key.
pub fn is_key(value: &Value) -> bool {
    match value {
        Value::Object(object) if object.form == Form::Tuple => {
            object.items.borrow().iter().all(is_key)
        }
        _ => matches!(value, Value::Known(..)),
    }
}

fn is_equal(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Object(a), Value::Object(b)) => {
            let (a, b) = (a.items.borrow(), b.items.borrow());
            a.len() == b.len() && a.iter().zip(&*b).all(|(a, b)| is_equal(a, b))
        }
        _ => a.is_same(b) || a.as_int().is_some() && a.as_int() == b.as_int(),
    }
}

fn position(index: &IBig, length: usize, from_end: bool) -> Option<usize> {
    let shift = if from_end && *index < IBig::ZERO {
        length
    } else {
        0
    };
    usize::try_from(index + shift)
        .ok()
        .filter(|&at| at < length)
}

/// An item that is sure to be there, and never to be another.
fn fixed_item(code: &Code, kind: &Type, at: usize) -> Value {
    let item = match kind {
        Type::Tuple(items) => items[at].clone(),
        _ => kind.item(Cells::Anywhere),
    };
    Value::Dynamic(Op::Index.of([code.clone(), Code::int(at)]), item)
}
