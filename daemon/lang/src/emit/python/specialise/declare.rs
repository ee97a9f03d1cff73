//! Declarations, and the arrays that they make.

use std::rc::Rc;

use super::domains::{datum, literal};
use super::lift::array;
use super::marks::{Mark, Step, keep};
use super::state::Specialiser;
use super::types::{Cells, Type};
use super::value::{Form, Layout, Store, Value};
use crate::cells::{Array, Kind, index_at, label};
use crate::domain::Domain;
use crate::emit::python::code::{Brackets, Effect, Expr, Op, Role, Spelling, Stmt};
use crate::syntax::{Builtin, Declaration, Span};
use crate::value::Value as Datum;

/// An array of more cells than this is always in the code.
const PLAIN: usize = 4096;

impl From<&Array> for Layout {
    fn from(array: &Array) -> Self {
        let mut domains = array.domains.clone();
        if domains
            .iter()
            .all(|domain| domain.is_some() && *domain == domains[0])
        {
            domains.truncate(1);
        }
        Self {
            name: array.name.clone(),
            shape: array.shape.clone(),
            ragged: array.ragged.clone(),
            domains,
        }
    }
}

impl Specialiser<'_> {
    pub fn declare(&mut self, declaration: &Declaration, site: Span) -> Step<()> {
        let (name, home) = (
            self.subject.model.name(declaration.name.symbol),
            self.home(declaration.name),
        );
        // A Var of an imported file may have the name of one of the model's.
        let namesakes = self
            .subject
            .arrays
            .iter()
            .filter(|array| array.name == name);
        let is_listed = declaration.kind != Kind::Var || namesakes.count() == 1;
        let value = match self.arrays.get(name).cloned() {
            Some(_) if is_listed && self.early.contains(&home) => return Ok(()),
            // The argument of `run` is this variable, and so must not have been assigned.
            Some(Value::Dynamic(code, _))
                if code.as_var() == Some(home) && self.known.contains_key(&home) =>
            {
                return keep(site);
            }
            Some(value) if is_listed => value,
            _ if declaration.kind == Kind::Var && declaration.element.is_empty() => {
                self.declare_var(declaration, name, site)?
            }
            // An element for a Var that has been declared twice has no form in the code.
            _ if declaration.kind == Kind::Var && self.known.contains_key(&home) => {
                return keep(site);
            }
            // Compiling has not got here, so no run does.
            _ => return self.fault(format!("{name} is not declared here")),
        };
        self.assign_name(declaration.name, value)
    }

    /// The value of the row of a Param array at `index`.
    pub fn params(
        &mut self,
        (array, layout): (&Array, &Layout),
        value: &Datum,
        index: &mut Vec<u32>,
        site: Span,
    ) -> Value {
        let spelling = array.hex_digits().map_or(Spelling::Decimal, Spelling::Hex);
        let Some(&is_ragged) = array.ragged.get(index.len()) else {
            return match value {
                Datum::Int(_) | Datum::Text(_) => Value::Known(literal(value, spelling), true),
                _ => Value::Hole(label(&array.name, index).into()),
            };
        };
        let length = match value {
            Datum::List(items) if is_ragged => items.len() as u32,
            _ => layout.length(index),
        };
        let mut items = Vec::new();
        for at in 0..length {
            index.push(at);
            items.push(self.params(
                (array, layout),
                value.get(&[at]).unwrap_or(&Datum::Unset),
                index,
                site,
            ));
            index.pop();
        }
        let row = self.object(Form::Row(is_ragged), items, site, false);
        if let Value::Object(row) = &row {
            row.name.get_or_init(|| suffixed(&array.name, index));
        }
        row
    }

    /// Cells that are not set.
    pub fn make(&mut self, layout: Layout, site: Span) -> Value {
        if self.is_kept(site) || layout.count() > PLAIN || layout.has_gaps() {
            let (code, kind) = self.make_in_code(&layout, &mut Vec::new());
            return self.named(&layout.name, code, kind);
        }
        let whole = self.variable(&layout.name, Role::Held);
        for at in 0..layout.count() {
            self.variable(
                suffixed(&layout.name, &index_at(&layout.shape, at)),
                Role::Held,
            );
        }
        Value::Cells(
            Rc::new(Store {
                layout,
                site,
                whole,
            }),
            Vec::new(),
        )
    }

    /// The code that makes the row of `Cell`s at `index`.
    pub fn make_in_code(&mut self, layout: &Layout, index: &mut Vec<u32>) -> (Expr, Type) {
        self.marks.insert(Mark::Cells);
        let (name, depth) = (Expr::text(&layout.name), index.len());
        let dimensions = layout
            .shape
            .iter()
            .copied()
            .zip(layout.ragged.iter().copied())
            .skip(depth);
        let own = crate::cells::offset(&layout.shape, index).map(|at| layout.domain(at));
        let domain = match own.or(layout.uniform().map(Some)) {
            Some(domain) => domain.cloned().unwrap_or(Domain::listed([])),
            None => {
                let length = layout.length(index);
                let mut part = |at| {
                    index.push(at);
                    let part = self.make_in_code(layout, index);
                    index.pop();
                    part
                };
                let (codes, kinds): (Vec<_>, Vec<_>) = (0..length).map(&mut part).unzip();
                let item = kinds
                    .into_iter()
                    .reduce(|a, b| Type::of_all([a, b], Cells::Anywhere));
                let kind = Type::row(length, false, item.unwrap_or(Type::Any(Cells::Anywhere)));
                return (array(Op::List.of(codes), false), kind);
            }
        };
        let kind = dimensions.clone().rev().fold(
            Type::Cell(Rc::new(Type::of_domain(&domain))),
            |item, (length, is_ragged)| {
                let row = Type::row(length, is_ragged, item);
                if is_ragged {
                    Type::Cell(Rc::new(row))
                } else {
                    row
                }
            },
        );
        let lengths = dimensions.map(|(length, is_ragged)| extent(Expr::int(length), is_ragged));
        (
            cells(name, self.members(&layout.name, &domain), lengths.collect()),
            kind,
        )
    }

    /// A variable that holds `code` from here on.
    pub fn named(&mut self, name: &str, code: Expr, kind: Type) -> Value {
        let variable = self.variable(name, Role::Named);
        self.write(Stmt::Assign(variable.into(), code));
        Value::Dynamic(variable.into(), kind)
    }

    /// A Var that is declared more than once, or under a gate.
    fn declare_var(&mut self, declaration: &Declaration, name: &str, site: Span) -> Step<Value> {
        let size = self.operand(&declaration.size)?;
        let extents = declaration
            .shape
            .iter()
            .map(|it| self.operand(it))
            .collect::<Step<Vec<_>>>()?;
        let shape = extents
            .iter()
            .map(|length| u32::try_from(length.as_small()?).ok());
        if let (Some(domain), Some(shape)) = (self.domain(&size)?, shape.collect::<Option<_>>())
            && declaration.depth == 0
        {
            let layout = Layout {
                name: name.into(),
                shape,
                ragged: declaration.ragged.clone(),
                domains: vec![Some(domain)],
            };
            return Ok(self.make(layout, site));
        }
        self.marks.insert(Mark::Cells);
        let (size, extents) = (self.view_read(&size)?.0, self.lift_all(&extents)?);
        let sizes =
            Vec::from_iter((0..declaration.depth).map(|_| self.variable("size", Role::Held)));
        let mut sources = Vec::from_iter(
            [size]
                .into_iter()
                .chain(sizes.iter().map(|&size| size.into())),
        );
        let lengths = extents.into_iter().zip(&declaration.ragged);
        let lengths = lengths
            .map(|(length, &is_ragged)| extent(length, is_ragged))
            .collect();
        let inner = cells(Expr::text(name), sources.remove(declaration.depth), lengths);
        let around = |inner: Expr, (size, source)| {
            array(inner.for_each(Brackets::Generator, size, source), false)
        };
        let code = sizes.into_iter().zip(sources).rev().fold(inner, around);
        let is_cell = declaration.depth == 0 && declaration.ragged.first() != Some(&false);
        let cells = if is_cell {
            Cells::Anywhere
        } else {
            Cells::Inside
        };
        Ok(self.compute(code.with(Effect::FAULTS), Type::Any(cells)))
    }

    /// The domain that a size stands for, if it is known.
    fn domain(&mut self, size: &Value) -> Step<Option<Domain>> {
        let length = self
            .length(size)
            .and_then(|length| u128::try_from(length).ok());
        Ok(match size {
            _ if let Some(size) = size.as_int() => u128::try_from(size)
                .ok()
                .map(|size| Domain::range(0, 1, size)),
            Value::Builtin(Builtin::Bool) => Some(Domain::range(0, 1, 2)),
            Value::Range(parts) => {
                match (i128::try_from(&parts[0]), i128::try_from(&parts[2]), length) {
                    (Ok(start), Ok(step), Some(size)) => Some(Domain::range(start, step, size)),
                    _ => None,
                }
            }
            _ => {
                let member = |item: Value| match item {
                    Value::Known(code, _) => datum(&code),
                    _ => None,
                };
                let items = self
                    .items(size)?
                    .and_then(|items| items.into_iter().map(member).collect::<Option<Vec<_>>>());
                items.map(Domain::listed)
            }
        })
    }
}

fn cells(name: Expr, values: Expr, lengths: Vec<Expr>) -> Expr {
    let maker = match lengths[..] {
        [] => "Cell",
        _ if lengths
            .iter()
            .any(|length| length.callee() == Some("slice")) =>
        {
            "ragged_cells"
        }
        _ => "new_cells",
    };
    Expr::call(maker, [name, values].into_iter().chain(lengths))
}

fn extent(length: Expr, is_ragged: bool) -> Expr {
    if is_ragged {
        Expr::call("slice", [length])
    } else {
        length
    }
}

/// `name_1_2`
fn suffixed(name: &str, index: &[u32]) -> String {
    index
        .iter()
        .fold(name.into(), |name, at| format!("{name}_{at}"))
}
