//! Arithmetic and comparisons.

use dashu_int::IBig;

use super::bounds::Bounds;
use super::lift::range;
use super::marks::Step;
use super::state::Specialiser;
use super::types::{Cells, Type};
use super::value::{Form, Value};
use crate::emit::python::code::{Effect, Expr as Code, Op, Spelling};
use crate::syntax::{Comparison, Expr, ExprKind, Method, Operator, Span};

/// The most items of a list that is joined or repeated while emitting.
const JOINED: usize = 4096;

impl Specialiser<'_> {
    /// `is_unary` says that `a` is not in the source: it is `-b`, `+b` or `~b`.
    pub fn operate(
        &mut self,
        operator: Operator,
        a: Value,
        b: Value,
        is_unary: bool,
        site: Span,
    ) -> Step<Value> {
        let operands = [self.load(a)?, self.load(b)?];
        if let Some(joined) = self.join_lists(operator, &operands, site)? {
            return Ok(joined);
        }
        let build = |mut literals: Vec<Expr>| {
            ExprKind::Binary(
                operator,
                Box::new(literals.remove(0)),
                Box::new(literals.remove(0)),
            )
        };
        if let Some(result) = self.fold(&operands, site, build)? {
            return Ok(spelled_like(result, &operands));
        }
        let [(mut left, a), (mut right, b)] = [self.view(&operands[0])?, self.view(&operands[1])?];
        let (x, y) = (
            a.bounds().unwrap_or(Bounds::ALL),
            b.bounds().unwrap_or(Bounds::ALL),
        );
        let are_integers = a.bounds().and(b.bounds()).is_some();
        if are_integers && let Some(same) = shortcut(operator, x, y, &operands) {
            return Ok(same);
        }
        let is_safe = match operator {
            Operator::Divide | Operator::Modulo => !y.has_zero(),
            Operator::ShiftLeft | Operator::ShiftRight => y.is_natural(),
            _ => true,
        };
        if operator == Operator::Power {
            right = self.natural(right, &b);
        }
        if let Operator::BitAnd | Operator::BitOr | Operator::BitXor = operator {
            [&mut left, &mut right].into_iter().for_each(as_mask);
        }
        // This keeps `a = a + b` on lists from being tidied into `a += b`.
        left = left.with(Effect::READS.when(!a.is_scalar()));
        right = right.with(Effect::READS.when(!b.is_scalar()));
        let kind = self.result_type(operator, &a, &b);
        if let (Operator::Add, Type::List(_) | Type::Row(_), Type::Tuple(_)) = (operator, &a, &b) {
            right = Code::call("list", [right]);
        } else if let (Operator::Add, Type::Tuple(_), Type::List(_) | Type::Row(_)) =
            (operator, &a, &b)
        {
            right = Code::call("tuple", [right]);
        }
        let code = match (operator, operands[0].as_small()) {
            (Operator::Subtract, Some(0)) => Op::Negate.of([right]),
            (Operator::Subtract, Some(-1)) if is_unary => Op::Invert.of([right]),
            _ => Op::Binary(operator).of([left, right]),
        };
        Ok(self.compute(
            code.with(Effect::FAULTS.when(!are_integers || !is_safe)),
            kind,
        ))
    }

    /// `target += value`, and its like.
    pub fn update(
        &mut self,
        target: &Expr,
        operator: Operator,
        value: &Expr,
        site: Span,
    ) -> Step<()> {
        let mut item = None;
        let old = match &target.kind {
            ExprKind::Index(base, indices) => {
                let (base, keys) = (self.evaluate(base)?, self.values(indices)?);
                item = Some((base.clone(), self.key(keys.clone(), target.span)?));
                self.subscript(base, keys, indices, target.span)?
            }
            _ => self.evaluate(target)?,
        };
        let (value, old) = (self.operand(value)?, self.load(old)?);
        let (kind, other) = (self.type_of(&old), self.type_of(&value));
        let stays_scalar = other.bounds().is_some() && operator != Operator::Multiply;
        let new = match (&kind, operator) {
            (Type::List(_), Operator::Add) if old.form().is_some() => {
                self.change(Method::Extend, &old, vec![value], &[], site)?;
                old
            }
            (Type::Row(_), _) => return self.fault("an array cannot change"),
            (Type::List(_) | Type::Table | Type::Any(_), _) if !stays_scalar => {
                let operands = [self.lift(&old)?.0, self.view(&value)?.0];
                let result = match kind {
                    Type::Any(_) => self.result_type(operator, &kind, &other),
                    _ => kind.named(self.unknown()),
                };
                self.compute(
                    Op::InPlace(operator).of(operands).with(Effect::ANY_CALL),
                    result,
                )
            }
            _ => self.operate(operator, old, value, false, site)?,
        };
        match (item, &target.kind) {
            (Some((base, key)), _) => self.replace(&base, &key, new),
            (None, ExprKind::Name(name)) => self.assign_name(*name, new),
            _ => self.fault("this cannot be assigned"),
        }
    }

    pub fn compare(
        &mut self,
        comparison: Comparison,
        a: Value,
        b: Value,
        site: Span,
    ) -> Step<Value> {
        let is_equality = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        if is_equality && (a.is_none() || b.is_none()) {
            return Ok(self.is_none(if b.is_none() { a } else { b }, comparison));
        }
        let operands = [self.load(a)?, self.load(b)?];
        let build = |mut literals: Vec<Expr>| {
            ExprKind::Compare(
                Box::new(literals.remove(0)),
                vec![(comparison, literals.remove(0))],
            )
        };
        if let Some(truth) = self.fold(&operands, site, build)? {
            return Ok(as_bool(truth));
        }
        let kinds = operands.each_ref().map(|operand| self.type_of(operand));
        let bounds = kinds[0].bounds().zip(kinds[1].bounds());
        let is_itself = kinds[0].is_scalar() && operands[0].is_same(&operands[1]);
        let zero = Bounds::new(0, 0);
        let decided = match is_itself {
            true if is_equality => Some(comparison == Comparison::Equal),
            true => zero.decide(comparison, zero),
            false => bounds.and_then(|(a, b)| a.decide(comparison, b)),
        };
        if let Some(truth) = decided {
            return Ok(Value::bool(truth).chosen_if(operands.iter().any(Value::is_chosen)));
        }
        let is_membership = matches!(comparison, Comparison::In | Comparison::NotIn);
        let mut codes = Vec::new();
        for operand in &operands {
            let mut code = match operand {
                Value::Range(parts)
                    if is_membership && codes.len() == 1 && kinds[0].bounds().is_some() =>
                {
                    range(parts)
                }
                _ if is_membership => self.view_read(operand)?.0,
                _ => self.view(operand)?.0,
            };
            if let Op::Int(_, spelling @ Spelling::Bool) = &mut code.op {
                *spelling = Spelling::Decimal;
            }
            codes.push(code);
        }
        let has_cells = kinds
            .iter()
            .any(|kind| kind.cells(self.unknown()) != Cells::Nowhere);
        let code = if is_equality && has_cells && !kinds.iter().any(Type::is_scalar) {
            let equal = Code::call("equal", codes).with(Effect::FAULTS | Effect::READS);
            if comparison == Comparison::Equal {
                equal
            } else {
                equal.negated()
            }
        } else {
            let is_key = !kinds[0].can_change() && !matches!(kinds[0], Type::Row(_));
            let is_collection = matches!(
                kinds[1],
                Type::List(_) | Type::Row(_) | Type::Tuple(_) | Type::Table
            );
            let is_safe =
                is_equality || bounds.is_some() || is_membership && is_key && is_collection;
            Op::Compare(vec![comparison])
                .of(codes)
                .with(Effect::FAULTS.when(!is_safe))
        };
        let test = self.compute(code, Type::BOOL);
        let compared = [0, 1].map(|at| (&operands[at], kinds[at].bounds()));
        self.facts.note_comparison(&test, comparison, compared);
        Ok(test)
    }

    /// `code`, with a fault if it is negative.
    pub fn natural(&mut self, code: Code, kind: &Type) -> Code {
        match kind.is_natural() {
            true => code,
            false => self.temporary(Code::call("natural", [code]).with(Effect::FAULTS)),
        }
    }

    fn is_none(&mut self, value: Value, comparison: Comparison) -> Value {
        match value {
            Value::Dynamic(code, Type::Any(_)) => {
                self.compute(code.compare(comparison, Code::none()), Type::BOOL)
            }
            _ => Value::bool(
                (self.type_of(&value) == Type::None) == (comparison == Comparison::Equal),
            ),
        }
    }

    /// `+` and `*` on lists whose items are not in a list of the code.
    fn join_lists(
        &mut self,
        operator: Operator,
        [a, b]: &[Value; 2],
        site: Span,
    ) -> Step<Option<Value>> {
        let is_list = |value: &Value| {
            !matches!(value, Value::Known(..))
                && !matches!(value.form(), Some(Form::Dict | Form::Set))
        };
        let (list, other) = if is_list(a) { (a, b) } else { (b, a) };
        if self.is_kept(site)
            || !is_list(list)
            || !matches!(operator, Operator::Add | Operator::Multiply)
        {
            return Ok(None);
        }
        let Some(mut items) = self.items(list)? else {
            return Ok(None);
        };
        match (
            operator,
            other.as_small().map(|times| times.max(0) as usize),
        ) {
            (Operator::Add, _)
                if is_list(other)
                    && let Some(more) = self.items(other)? =>
            {
                items.extend(more)
            }
            (Operator::Multiply, Some(times)) if items.len().saturating_mul(times) <= JOINED => {
                items = items
                    .iter()
                    .cycle()
                    .take(items.len() * times)
                    .cloned()
                    .collect();
            }
            _ => return Ok(None),
        }
        let is_tuple = matches!(self.type_of(list), Type::Tuple(_));
        Ok(Some(self.object(
            if is_tuple { Form::Tuple } else { Form::List },
            items,
            site,
            true,
        )))
    }

    fn result_type(&self, operator: Operator, a: &Type, b: &Type) -> Type {
        let unknown = self.unknown();
        let (x, y) = (
            a.bounds().unwrap_or(Bounds::ALL),
            b.bounds().unwrap_or(Bounds::ALL),
        );
        let may_be_bool = |kind: &Type| !matches!(kind, Type::Int(_, false));
        let is_bitwise = matches!(
            operator,
            Operator::BitAnd | Operator::BitOr | Operator::BitXor
        );
        let integer = Type::Int(
            x.apply(operator, y),
            is_bitwise && may_be_bool(a) && may_be_bool(b),
        );
        match (operator, a, b) {
            (_, Type::Int(..), Type::Int(..)) => integer,
            (Operator::Add | Operator::Multiply, Type::Text, _)
            | (Operator::Multiply, _, Type::Text) => Type::Text,
            (Operator::Add, Type::List(_) | Type::Row(_), _) => {
                Type::list(Type::of_all([a.item(unknown), b.item(unknown)], unknown))
            }
            (Operator::Multiply, Type::List(_) | Type::Row(_), _) => Type::list(a.item(unknown)),
            (Operator::Multiply, ..) => Type::Any(a.cells(unknown).max(b.cells(unknown))),
            (_, Type::Int(..), _) | (_, _, Type::Int(..)) => integer,
            (Operator::Add | Operator::Subtract, ..) => {
                Type::Any(a.cells(unknown).max(b.cells(unknown)))
            }
            _ if is_bitwise => Type::Any(a.cells(unknown).max(b.cells(unknown))),
            _ => integer,
        }
    }
}

/// The result for integers of these bounds, if it is one of the operands or a constant.
fn shortcut(operator: Operator, x: Bounds, y: Bounds, [a, b]: &[Value; 2]) -> Option<Value> {
    use Operator::*;
    let is_mask_of = |mask: i128, bounds: Bounds| {
        mask >= 0 && mask & (mask + 1) == 0 && bounds.is_within(0, mask)
    };
    Some(match (operator, x.only(), y.only()) {
        (Multiply | BitAnd, Some(0), _) | (Multiply | BitAnd, _, Some(0)) => Value::int(0),
        (Power, _, Some(0)) => Value::int(1),
        (Add | Subtract | BitOr | BitXor | ShiftLeft | ShiftRight, _, Some(0)) => a.clone(),
        (Multiply | Divide | Power, _, Some(1)) => a.clone(),
        (Add | BitOr | BitXor, Some(0), _) | (Multiply, Some(1), _) => b.clone(),
        (Modulo, _, Some(modulus @ 1..)) if x.is_within(0, modulus - 1) => a.clone(),
        (BitAnd, _, Some(mask)) if is_mask_of(mask, x) => a.clone(),
        (BitAnd, Some(mask), _) if is_mask_of(mask, y) => b.clone(),
        (BitAnd | BitOr, ..) if a.is_same(b) => a.clone(),
        (Subtract | BitXor, ..) if a.is_same(b) => Value::int(0),
        _ => return None,
    })
}

/// A constant that is computed from one in hex is in hex too.
fn spelled_like(mut result: Value, operands: &[Value]) -> Value {
    let hex = operands.iter().find_map(|operand| match operand {
        Value::Known(
            Code {
                op: Op::Int(_, hex @ Spelling::Hex(_)),
                ..
            },
            _,
        ) => Some(*hex),
        _ => None,
    });
    if let (
        Value::Known(
            Code {
                op: Op::Int(_, spelling),
                ..
            },
            _,
        ),
        Some(hex),
    ) = (&mut result, hex)
    {
        *spelling = hex;
    }
    result
}

pub fn as_bool(mut truth: Value) -> Value {
    if let Value::Known(
        Code {
            op: Op::Int(_, spelling),
            ..
        },
        _,
    ) = &mut truth
    {
        *spelling = Spelling::Bool;
    }
    truth
}

fn as_mask(code: &mut Code) {
    if let Op::Int(value, spelling @ Spelling::Decimal) = &mut code.op
        && *value > IBig::from(255)
    {
        *spelling = Spelling::Hex(0);
    }
}
