//! Puts values into the code, and reads the cells among them.

use std::rc::Rc;

use dashu_int::IBig;

use super::marks::{Mark, Step, keep};
use super::state::Specialiser;
use super::types::{Cells, Type};
use super::value::{Form, Object, Value};
use crate::emit::python::code::{Effect, Expr, Op, Role};
use crate::limits::{LIST, with_stack};
use crate::syntax::Span;

/// A computed list of more constants than this is shorter as the code that computes it.
const SPELLED_OUT: usize = 16;

/// The name of what is in a list, until it gets a better one.
pub const ITEM: &str = "item";

/// An expression, and the type of its value.
pub type Code = (Expr, Type);

impl Specialiser<'_> {
    pub fn object(&mut self, form: Form, items: Vec<Value>, site: Span, is_derived: bool) -> Value {
        self.steps += items.len() as u64 / 8;
        let items = items.into_iter();
        let items = Vec::from_iter(items.map(|item| self.hold(item, || ITEM.into())));
        Value::Object(Rc::new(Object {
            form,
            items: items.into(),
            site,
            is_derived,
            region: self.region,
            scope: self.scope,
            is_frozen: false.into(),
            name: Default::default(),
        }))
    }

    /// The code for a value that may be kept, and changed, by whatever gets it.
    pub fn lift(&mut self, value: &Value) -> Step<Code> {
        let code = match value {
            Value::Known(code, _) | Value::Dynamic(code, _) => code.clone(),
            Value::Range(parts) if (&parts[1] - &parts[0]) / &parts[2] > IBig::from(LIST) => {
                range(parts)
            }
            Value::Range(parts) => self.temporary(Op::Listed.of([range(parts)])),
            Value::Object(object) if matches!(object.form, Form::Tuple | Form::Row(_)) => {
                return self.view(value);
            }
            Value::Object(object) => return keep(object.site),
            Value::Builtin(builtin) => self.lift_builtin(*builtin),
            Value::Function(closure) => self.lift_function(closure)?,
            Value::Cells(store, index) => return self.lift_cells(store, index),
            Value::Hole(label) => {
                self.marks.insert(Mark::Cells);
                Expr::call("Cell", [Expr::text(label), Op::Tuple.of([])])
            }
        };
        Ok((code, self.type_of(value)))
    }

    pub fn lift_all(&mut self, values: &[Value]) -> Step<Vec<Expr>> {
        values.iter().map(|value| Ok(self.lift(value)?.0)).collect()
    }

    /// The code for a value that is only looked at, here and now.
    pub fn view(&mut self, value: &Value) -> Step<Code> {
        let value = self.load(value.clone())?;
        let Value::Object(object) = &value else {
            let (code, kind) = self.lift(&value)?;
            return Ok((code.with(self.looking(&kind)), kind));
        };
        let (name, is_constant) = (object.name.get(), value.is_constant());
        let is_long = self.contents(object).len() > SPELLED_OUT && !value.is_chosen();
        let is_better_kept = match object.form {
            Form::Row(_) => false,
            Form::Tuple if !object.is_derived => false,
            _ if value.holds_changeable() => true,
            _ if object.is_derived => name.is_none() || !is_constant || is_long,
            _ => name.is_some() && !is_constant,
        };
        if is_better_kept {
            return keep(object.site);
        }
        let (code, kind) = self.spell(object)?;
        let is_pair = object.form == Form::Tuple && code.size() <= 3;
        Ok(match name {
            Some(name) if is_constant && !is_pair && !value.holds_changeable() => {
                (self.table(name, code), kind)
            }
            _ => (self.temporary(code).with(self.looking(&kind)), kind),
        })
    }

    /// As [`Self::view`], with every cell in it read.
    pub fn view_read(&mut self, value: &Value) -> Step<Code> {
        let (code, kind) = self.view(value)?;
        if kind.cells(self.unknown()) == Cells::Nowhere {
            return Ok((code, kind));
        }
        let code = Expr::call("contents", [code]).with(Effect::FAULTS | Effect::READS);
        Ok((self.temporary(code), without_cells(&kind)))
    }

    /// `value`, read if it is a cell.
    pub fn load(&mut self, value: Value) -> Step<Value> {
        let reading = Effect::FAULTS | Effect::READS;
        Ok(match value {
            Value::Cells(store, index) => return self.load_cells(&store, &index),
            Value::Hole(label) => return self.fault(format!("{label} is read before it is set")),
            Value::Dynamic(code, Type::Cell(content)) => {
                let code = Op::Attribute("value").of([code]).with(reading);
                self.compute(code, (*content).clone())
            }
            Value::Dynamic(code, Type::Any(Cells::Anywhere)) if code.op != Op::Starred => {
                let code = Expr::call("read", [code]).with(reading);
                self.compute(code, Type::Any(Cells::Inside))
            }
            other => other,
        })
    }

    /// The items of an object as they are now.
    pub fn contents(&mut self, object: &Object) -> Vec<Value> {
        self.rely_on(object);
        self.steps += object.items.borrow().len() as u64 / 8;
        object.items.borrow().clone()
    }

    pub fn rely_on(&self, object: &Object) {
        if object.scope != self.scope {
            object.is_frozen.set(true);
        }
    }

    /// A constant of the module.
    pub fn table(&mut self, name: &str, code: Expr) -> Expr {
        if let Some((known, _)) = self
            .tables
            .iter()
            .find(|(known, table)| self.variables[known.0 as usize].name == name && *table == code)
        {
            return (*known).into();
        }
        let variable = self.variable(name, Role::Table);
        let array = self.subject.arrays.iter().find(|array| array.name == name);
        let names = array
            .map(|array| &array.value_names)
            .filter(|names| !names.is_empty());
        self.about(variable).remark = names.map(|names| format!("values: {}", names.join(", ")));
        self.tables.push((variable, code));
        variable.into()
    }

    /// The literal that makes an object.
    pub fn spell(&mut self, object: &Object) -> Step<Code> {
        let mut items = self.contents(object);
        if object.form == Form::Dict {
            let pairs = items.iter().map(|pair| self.items(pair));
            items = pairs
                .collect::<Step<Vec<_>>>()?
                .into_iter()
                .flatten()
                .flatten()
                .collect();
        }
        let (mut codes, mut kinds) = (Vec::new(), Vec::new());
        for item in &items {
            let (code, kind) = match item {
                Value::Object(inner) if matches!(inner.form, Form::Tuple | Form::Row(_)) => {
                    with_stack(|| self.spell(inner))?
                }
                _ => self.lift(item)?,
            };
            codes.push(code);
            kinds.push(kind);
        }
        let item = Type::of_all(kinds.iter().cloned(), self.unknown());
        Ok(match object.form {
            Form::List => (Op::List.of(codes), Type::list(item)),
            Form::Tuple if items.iter().any(Value::is_starred) => (
                Op::Tuple.of(codes),
                Type::Any(self.unknown().min(Cells::Inside)),
            ),
            Form::Tuple => (Op::Tuple.of(codes), Type::Tuple(kinds.into())),
            Form::Dict => (Op::Dict.of(codes), Type::Table),
            Form::Set => (Op::Set.of(codes), Type::Table),
            Form::Row(is_ragged) => {
                let kind = Type::row(codes.len() as u32, is_ragged, item);
                let is_odd = self.marks.contains(&Mark::OddIndex);
                match is_odd || kind.cells(Cells::Nowhere) != Cells::Nowhere {
                    true => (array(Op::List.of(codes), is_ragged), kind),
                    false => (Op::List.of(codes), kind),
                }
            }
        })
    }
}

/// An `Array` of the runtime with these items.
pub fn array(items: Expr, is_ragged: bool) -> Expr {
    let ragged = Op::Keyword("is_ragged".into(), false).of([Expr::bool(true)]);
    Expr::call(
        "Array",
        [items].into_iter().chain(is_ragged.then_some(ragged)),
    )
}

pub fn range([start, stop, step]: &[IBig; 3]) -> Expr {
    let parts = match (start.is_zero(), step.is_one()) {
        (true, true) => vec![stop],
        (false, true) => vec![start, stop],
        _ => vec![start, stop, step],
    };
    Expr::call("range", parts.into_iter().cloned().map(Expr::int))
}

/// The type of `contents(value)`.
fn without_cells(kind: &Type) -> Type {
    match kind {
        Type::List(item) => Type::list(without_cells(item)),
        Type::Row(row) => Type::list(without_cells(&row.item)),
        Type::Tuple(items) => Type::Tuple(items.iter().map(without_cells).collect()),
        Type::Cell(content) => without_cells(content),
        Type::Any(_) => Type::Any(Cells::Nowhere),
        _ => kind.clone(),
    }
}
