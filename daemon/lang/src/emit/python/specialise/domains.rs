//! Tests that values fit their cells, as far as their types do not show it.

use super::lift::range;
use super::marks::Step;
use super::state::Specialiser;
use super::types::{Cells, Type};
use super::value::{Layout, Value};
use crate::cells::offset;
use crate::domain::{Domain, Members};
use crate::emit::python::code::{Brackets, Effect, Expr, Op, Role, Spelling};
use crate::syntax::Comparison;
use crate::value::Value as Datum;

/// Whether its values are too much for a line, and so a table of the module.
fn is_long(domain: &Domain) -> bool {
    matches!(domain.members(), Members::Listed(values, _) if values.len() > 6 || domain.to_string().len() > 40)
}

/// Its values as one string, if each is a character.
fn characters(domain: &Domain) -> Option<String> {
    let values = (0..).map_while(|at| domain.value(at));
    values
        .map(|value| value.as_text()?.parse::<char>().ok())
        .collect()
}

/// `x_1_2` for the label `x[1, 2]`.
fn identifier(label: &str) -> String {
    label.replace(['[', ','], "_").replace([']', ' '], "")
}

/// The literal for the value of a cell.
pub fn literal(datum: &Datum, spelling: Spelling) -> Expr {
    match datum {
        Datum::Int(value) => Op::Int((*value).into(), spelling).of([]),
        Datum::Text(text) => Expr::text(text),
        _ => Expr::none(),
    }
}

/// The value of a cell that a literal stands for.
pub fn datum(literal: &Expr) -> Option<Datum> {
    match &literal.op {
        Op::Int(value, _) => value.try_into().ok().map(Datum::Int),
        Op::Text(text) => Some(Datum::Text(text.clone())),
        _ => None,
    }
}

impl Layout {
    /// The type of its rows at this depth, as lists of values.
    pub fn kind(&self, depth: usize) -> Type {
        let cell = Type::of_all(
            self.domains.iter().flatten().map(Type::of_domain),
            Cells::Nowhere,
        );
        let dimensions = self.shape.iter().zip(&self.ragged).skip(depth).rev();
        dimensions.fold(cell, |item, (&length, &is_ragged)| {
            Type::row(length, is_ragged, item)
        })
    }

    /// What it holds, for a message: "up to 12 items, each 0 to 255".
    pub fn describe(&self, domain: &Domain) -> String {
        let length = |(length, &is_ragged): (&u32, &bool)| {
            format!("{}{length}", if is_ragged { "up to " } else { "" })
        };
        let lengths = Vec::from_iter(self.shape.iter().zip(&self.ragged).map(length));
        let domain = match characters(domain) {
            Some(all) if is_long(domain) => format!("one of '{all}'"),
            _ => domain.to_string().replace('"', "'"),
        };
        match self.shape[..] {
            [] => domain,
            [1] => format!("{} item, {domain}", lengths[0]),
            _ => format!("{} items, each {domain}", lengths.join(" by ")),
        }
    }
}

impl Specialiser<'_> {
    /// The values of a domain, as something that `in` takes.
    pub fn members(&mut self, name: &str, domain: &Domain) -> Expr {
        let values = match domain.members() {
            &Members::Range { start, step, size } => {
                return range(&[start, start + step * size as i128, step].map(Into::into));
            }
            Members::Listed(values, _) => values,
        };
        let code = match characters(domain) {
            Some(characters) if values.len() > 2 => Expr::call("set", [Expr::text(&characters)]),
            _ => Op::Tuple.of(values.iter().map(|value| literal(value, Spelling::Decimal))),
        };
        match is_long(domain) {
            true if let Some((same, _)) = self.tables.iter().find(|table| table.1 == code) => {
                (*same).into()
            }
            true => self.table(
                &format!("{}_VALUES", identifier(name).to_ascii_uppercase()),
                code,
            ),
            false => code,
        }
    }

    /// The value that a cell has once it is set to `value`, which is loaded.
    pub fn admit(&mut self, value: Value, name: &str, domain: &Domain) -> Step<Value> {
        let layout = Layout {
            name: name.into(),
            shape: Vec::new(),
            ragged: Vec::new(),
            domains: vec![Some(domain.clone())],
        };
        let message = format!("{name} must be {}", layout.describe(domain));
        match value {
            Value::Known(mut code, is_chosen)
                if datum(&code).and_then(|it| domain.position(&it)).is_some() =>
            {
                if let Op::Int(_, spelling @ Spelling::Bool) = &mut code.op {
                    *spelling = Spelling::Decimal;
                }
                Ok(Value::Known(code, is_chosen))
            }
            Value::Dynamic(code, kind) => Ok(self.admit_code(code, &kind, &layout, 0, domain)),
            _ => self.fault(message),
        }
    }

    /// As [`Self::admit`], for a row at this depth of an array whose cells have one domain.
    pub fn admit_code(
        &mut self,
        code: Expr,
        kind: &Type,
        layout: &Layout,
        depth: usize,
        domain: &Domain,
    ) -> Value {
        // A list that has no name is of no use to anything else.
        let is_fresh = matches!(kind, Type::List(_))
            && code
                .as_var()
                .is_some_and(|it| self.about(it).role == Role::Temporary);
        self.hold(Value::Dynamic(code.clone(), kind.clone()), || {
            identifier(&layout.name)
        });
        let code = code.with(self.looking(kind));
        if let Some(test) = self.fits(&code, kind, layout, depth, domain) {
            self.require(
                test,
                format!("{} must be {}", layout.name, layout.describe(domain)),
            );
        }
        let result = match (layout.kind(depth), kind.bounds()) {
            (Type::Int(all, _), Some(own)) if own.is_within(all.least(), all.most()) => {
                Type::Int(own, false)
            }
            (result, _) => result,
        };
        match self.convert(&code, kind, layout.shape.len() - depth, domain) {
            Some(converted) if !is_fresh || converted.callee() != Some("list") => {
                self.compute(converted, result)
            }
            _ => Value::Dynamic(
                Expr {
                    effect: Effect::NONE,
                    ..code
                },
                result,
            ),
        }
    }

    /// The test that `code` fits a row at this depth, unless its type says so.
    pub fn fits(
        &mut self,
        code: &Expr,
        kind: &Type,
        layout: &Layout,
        depth: usize,
        domain: &Domain,
    ) -> Option<Expr> {
        let Some(&length) = layout.shape.get(depth) else {
            return self.is_member(code, kind, &layout.name, domain);
        };
        let is_ragged = layout.ragged[depth];
        let has_length = matches!(kind, Type::Row(row) if match is_ragged {
            true => row.length <= length,
            false => row.length == length && !row.is_ragged,
        });
        let comparison = if is_ragged {
            Comparison::LessOrEqual
        } else {
            Comparison::Equal
        };
        let sized = (!has_length)
            .then(|| Expr::call("len", [code.clone()]).compare(comparison, Expr::int(length)));
        let item = self.variable(
            if depth + 1 < layout.shape.len() {
                "row"
            } else {
                "item"
            },
            Role::Held,
        );
        let each = self.fits(
            &item.into(),
            &kind.item(self.unknown()),
            layout,
            depth + 1,
            domain,
        );
        let all = each.map(|test| {
            Expr::call(
                "all",
                [test.for_each(Brackets::Generator, item, code.clone())],
            )
        });
        sized
            .into_iter()
            .chain(all)
            .reduce(|a, b| Op::And.of([a, b]))
    }

    /// The test that `code` fits the row at `index` of an array whose cells differ in their domains.
    pub fn fits_each(
        &mut self,
        code: &Expr,
        layout: &Layout,
        index: &mut Vec<u32>,
    ) -> Option<Expr> {
        let Some(&length) = layout.shape.get(index.len()) else {
            let domain = layout.domain(offset(&layout.shape, index)?)?;
            return self.is_member(code, &Type::Any(Cells::Nowhere), &layout.name, domain);
        };
        let mut tests =
            vec![Expr::call("len", [code.clone()]).compare(Comparison::Equal, Expr::int(length))];
        for at in 0..length {
            index.push(at);
            tests.extend(self.fits_each(
                &Op::Index.of([code.clone(), Expr::int(at)]),
                layout,
                index,
            ));
            index.pop();
        }
        tests.into_iter().reduce(|a, b| Op::And.of([a, b]))
    }

    /// Lists of its own that are nested `rank` deep, with no `bool` in them, unless it is that.
    pub fn convert(
        &mut self,
        code: &Expr,
        kind: &Type,
        rank: usize,
        domain: &Domain,
    ) -> Option<Expr> {
        if rank == 0 {
            let is_exact = domain.is_text() || matches!(kind, Type::Int(_, false));
            return (!is_exact).then(|| Expr::call("int", [code.clone()]));
        }
        let item = self.variable(if rank > 1 { "row" } else { "item" }, Role::Held);
        Some(
            match self.convert(&item.into(), &kind.item(self.unknown()), rank - 1, domain) {
                Some(each) => each.for_each(Brackets::List, item, code.clone()),
                None => Expr::call("list", [code.clone()]),
            },
        )
    }

    fn is_member(&mut self, code: &Expr, kind: &Type, name: &str, domain: &Domain) -> Option<Expr> {
        let &Members::Range {
            start,
            step: 1,
            size,
        } = domain.members()
        else {
            return Some(
                code.clone()
                    .compare(Comparison::In, self.members(name, domain)),
            );
        };
        let stop = start + size as i128;
        if kind
            .bounds()
            .is_some_and(|bounds| bounds.is_within(start, stop - 1))
        {
            return None;
        }
        let below = |code: Expr| code.compare(Comparison::Less, Expr::int(stop));
        Some(match kind.bounds() {
            Some(bounds) if bounds.least() >= start => below(code.clone()),
            _ => Op::Compare(vec![Comparison::LessOrEqual, Comparison::Less]).of([
                Expr::int(start),
                code.clone(),
                Expr::int(stop),
            ]),
        })
    }
}
