//! Built-in functions in the code, where they differ from Python's in what they return and read.

use super::bounds::Bounds;
use super::lift::range;
use super::marks::Step;
use super::state::Specialiser;
use super::types::{Cells, Type};
use super::value::Value;
use crate::emit::python::code::{Effect, Expr, Op, Role, Signature};
use crate::syntax::{BUILTINS, Builtin, Operator, Symbol};

pub fn name_of(builtin: Builtin) -> &'static str {
    let known = BUILTINS.iter().find(|known| known.1 == builtin);
    known.map_or("", |known| known.0)
}

/// Whether it makes a list in a model, and something else in Python.
fn is_lazy(builtin: Builtin) -> bool {
    use Builtin::*;
    matches!(builtin, Enumerate | Filter | Map | Range | Reversed | Zip)
}

/// Whether it hands on the cells in its arguments unread.
fn passes_cells(builtin: Builtin) -> bool {
    use Builtin::*;
    matches!(
        builtin,
        Bool | Dict | Enumerate | Len | List | Map | Reversed | Tuple | Zip
    )
}

impl Specialiser<'_> {
    /// Writes a call. The last of the loaded `values` are those of `keywords`.
    pub fn write_builtin(
        &mut self,
        builtin: Builtin,
        values: &[Value],
        keywords: &[Symbol],
    ) -> Step<Value> {
        use Builtin::*;
        let positional = values.len() - keywords.len();
        let (mut codes, mut kinds) = (Vec::new(), Vec::new());
        for (at, value) in values.iter().enumerate() {
            // These may be the result, or a part of it.
            let is_returned = match builtin {
                Min | Max => positional > 1 || at > 0,
                Sum | Dict => at >= positional.min(1),
                _ => false,
            };
            let (code, kind) = match value {
                Value::Range(parts) if !is_returned => (range(parts), self.type_of(value)),
                Value::Dynamic(code, kind) if value.is_starred() && !passes_cells(builtin) => {
                    let items = Value::Dynamic(code.args[0].clone(), Type::list(kind.clone()));
                    let (code, kind) = self.view_read(&items)?;
                    (Op::Starred.of([code]), kind.item(self.unknown()))
                }
                _ if is_returned => {
                    let (code, kind) = self.lift(value)?;
                    (code.with(self.looking(&kind)), kind)
                }
                Value::Function(_) | Value::Builtin(_) => self.lift(value)?,
                _ if passes_cells(builtin) => self.view(value)?,
                _ => self.view_read(value)?,
            };
            codes.push(code);
            kinds.push(kind);
        }
        let has_stars = values.iter().any(Value::is_starred);
        let are_integers = kinds.iter().all(|kind| kind.bounds().is_some());
        let mut name = name_of(builtin);
        match (builtin, &kinds[..]) {
            (Str, [Type::Int(_, false)]) => {}
            (Str, [Type::Int(..)]) => codes = vec![Expr::call("int", codes)],
            (Str, _) => name = "as_text",
            (Pow, [_, exponent, ..]) if !has_stars => {
                codes[1] = self.natural(codes[1].clone(), exponent)
            }
            _ => {}
        }
        let takes_key = keywords
            .iter()
            .any(|&name| self.subject.model.name(name) == "key");
        let is_safe = !has_stars
            && match builtin {
                Len | Bool | List | Tuple | Reversed | Enumerate | Zip | All | Any => true,
                Abs | Bin | Hex | Int | Str => are_integers,
                Min | Max => are_integers && positional > 1,
                Range => are_integers && positional < 3,
                Sum | Sorted => kinds
                    .first()
                    .is_some_and(|it| it.item(self.unknown()).bounds().is_some()),
                _ => false,
            };
        let effect = match builtin {
            _ if takes_key => Effect::ANY_CALL,
            Map | Filter => Effect::ANY_CALL,
            _ => Effect::FAULTS.when(!is_safe),
        };
        let kind = match has_stars && matches!(builtin, Zip | Range | Enumerate | Sum | Min | Max) {
            true => Type::Any(self.unknown().min(Cells::Inside)),
            false => self.type_of_builtin(builtin, &kinds, positional),
        };
        self.name_keywords(&mut codes, keywords, false);
        let code = Expr::call(name, codes).with(effect);
        Ok(self.compute(
            if is_lazy(builtin) {
                Op::Listed.of([code])
            } else {
                code
            },
            kind,
        ))
    }

    /// The code for a built-in that anything may call.
    pub fn lift_builtin(&mut self, builtin: Builtin) -> Expr {
        let name = if builtin == Builtin::Str {
            "as_text"
        } else {
            name_of(builtin)
        };
        let reads_cells = self.unknown() != Cells::Nowhere && !passes_cells(builtin);
        if !is_lazy(builtin) && !reads_cells {
            return Op::Global(name).of([]);
        }
        let outer = self.enter_scope();
        let rest = self.variable("items", Role::Parameter);
        let signature = Signature {
            named: Vec::new(),
            positional: 0,
            rest: Some(rest),
            scope: std::mem::replace(&mut self.scope, outer),
        };
        let items = if reads_cells {
            Expr::call("contents", [rest.into()])
        } else {
            rest.into()
        };
        let call = Expr::call(name, [Op::Starred.of([items])]);
        let body = if is_lazy(builtin) {
            Expr::call("list", [call])
        } else {
            call
        };
        self.temporary(Op::Lambda(signature).of([body]))
    }

    fn type_of_builtin(&self, builtin: Builtin, kinds: &[Type], positional: usize) -> Type {
        use Builtin::*;
        let unknown = self.unknown();
        let bounds = |at: usize| kinds.get(at).and_then(Type::bounds).unwrap_or(Bounds::ALL);
        let item = |at: usize| {
            kinds
                .get(at)
                .map_or(Type::Any(unknown), |kind| kind.item(unknown))
        };
        let integer = |bounds| Type::Int(bounds, false);
        let length = match kinds.first() {
            Some(Type::Row(row)) => Bounds::new(0, row.length.into()),
            _ => Bounds::NATURAL,
        };
        match builtin {
            All | Any | Bool | Isinstance => Type::BOOL,
            Bin | Chr | Hex | Str => Type::Text,
            Dict | Set => Type::Table,
            Abs => integer(bounds(0).magnitude()),
            Int => integer(bounds(0)),
            Len => integer(length),
            Ord => Type::between(0, char::MAX as i128),
            Pow if positional == 3 => integer(Bounds::ALL.apply(Operator::Modulo, bounds(2))),
            Pow => integer(Bounds::ALL),
            Divmod => {
                let part = |operator| integer(bounds(0).apply(operator, bounds(1)));
                Type::Tuple([part(Operator::Divide), part(Operator::Modulo)].into())
            }
            Range if positional == 1 => {
                Type::list(integer(Bounds::new(0, below(bounds(0)).max(0))))
            }
            Range if positional == 2 => {
                let least = bounds(0).least();
                Type::list(integer(Bounds::new(least, below(bounds(1)).max(least))))
            }
            Range => Type::list(integer(bounds(0).hull(bounds(1)))),
            List | Reversed | Sorted => Type::list(item(0)),
            Filter => Type::list(item(1)),
            Map => Type::list(Type::Any(unknown)),
            Enumerate => {
                let start = if kinds.len() > 1 {
                    bounds(1)
                } else {
                    Bounds::new(0, 0)
                };
                let number = start.apply(Operator::Add, Bounds::new(0, below(length).max(0)));
                Type::list(Type::Tuple([integer(number), item(0)].into()))
            }
            Zip => Type::list(Type::Tuple((0..kinds.len()).map(item).collect())),
            Sum => match (
                item(0).bounds(),
                kinds.get(1).map_or(Some(Bounds::new(0, 0)), Type::bounds),
            ) {
                (Some(each), Some(start)) => {
                    let sum = each
                        .apply(Operator::Multiply, length)
                        .apply(Operator::Add, start);
                    Type::Int(sum, kinds.len() > 1)
                }
                (None, Some(_)) => Type::Int(Bounds::ALL, kinds.len() > 1),
                _ => Type::Any(unknown.min(Cells::Inside)),
            },
            Min | Max if positional == 1 && kinds.len() == 1 => item(0),
            Min | Max if positional == kinds.len() => {
                match Type::of_all(kinds.iter().cloned(), unknown) {
                    Type::Int(all, is_bool) => {
                        let each = || (0..positional).map(bounds);
                        let narrowed = match builtin {
                            Min => each()
                                .map(Bounds::most)
                                .min()
                                .map(|most| Bounds::new(all.least(), most)),
                            _ => each()
                                .map(Bounds::least)
                                .max()
                                .map(|least| Bounds::new(least, all.most())),
                        };
                        Type::Int(narrowed.unwrap_or(all), is_bool)
                    }
                    other => other,
                }
            }
            Min | Max | Next | Tuple => Type::Any(unknown.min(Cells::Inside)),
        }
    }
}

/// The greatest integer that is less than one of these.
fn below(bounds: Bounds) -> i128 {
    bounds.apply(Operator::Subtract, Bounds::new(1, 1)).most()
}
