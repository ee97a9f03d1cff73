//! Evaluates an expression of literals, so that emitted code folds constants as a run would.

use dashu_int::IBig;
use rustc_hash::FxHashSet;

use super::Trial;
use super::machine::Machine;
use super::value::{Sequence, Value};
use crate::data::Hypers;
use crate::syntax::{Builtin, Expr, ExprKind, Model, Span};
use crate::value::Values;

/// The value of `expression` as a literal, if it has one. The error is the message of a fault.
///
/// A range, a dictionary or a set is a call of that built-in.
pub fn constant(model: &Model, expression: &Expr) -> Result<Option<Expr>, String> {
    let none = Values::default();
    let trial = Trial {
        model,
        hypers: &Hypers::new(),
        params: &none,
        inputs: &none,
        outputs: &none,
        cells: 0,
        from_end: &FxHashSet::default(),
    };
    match Machine::new(&trial).value(expression) {
        Ok(value) => Ok(literal(&value, expression.span)),
        Err(fault) => Err(fault.into_failure(model, &[]).diagnostic.message),
    }
}

fn literal(value: &Value, span: Span) -> Option<Expr> {
    let all = |items: &[Value]| -> Option<Vec<Expr>> {
        items.iter().map(|item| literal(item, span)).collect()
    };
    let call = |builtin, arguments| {
        ExprKind::Call(Box::new(ExprKind::Builtin(builtin).at(span)), arguments)
    };
    let kind = match value {
        Value::Int(small) => ExprKind::Int(*small),
        Value::Big(big) => ExprKind::Big(IBig::clone(big)),
        Value::Text(text) => ExprKind::Str((**text).clone()),
        Value::None => ExprKind::None,
        Value::Sequence(sequence) => match &**sequence {
            Sequence::List(items) => ExprKind::List(all(&items.borrow())?),
            Sequence::Tuple(items) => ExprKind::Tuple(all(items)?),
            Sequence::Range(range) => {
                let [start, step, length] = range.parts();
                let stop = &start + &step * length;
                call(Builtin::Range, all(&[start, stop, step].map(Value::from))?)
            }
        },
        Value::Table(table) => {
            let entries = table.entries.borrow();
            let items = entries.iter().map(|(key, value)| match table.is_set {
                true => literal(&key.0, span),
                false => Some(ExprKind::Tuple(all(&[key.0.clone(), value.clone()])?).at(span)),
            });
            let items = ExprKind::List(items.collect::<Option<_>>()?).at(span);
            match table.is_set {
                true => call(Builtin::Set, vec![items]),
                false => call(Builtin::Dict, vec![items]),
            }
        }
        _ => return None,
    };
    Some(kind.at(span))
}
