//! Computes with constants. The verifier does the work, so the results are those of a run.

use std::rc::Rc;

use dashu_int::IBig;

use super::marks::Step;
use super::state::Specialiser;
use super::value::{Form, Value};
use crate::emit::python::code::{self, Op};
use crate::syntax::{Builtin, Expr, ExprKind, Span};
use crate::verify;

impl Specialiser<'_> {
    /// The value of the expression that `build` makes of `values`, if they are constants and the
    /// result need not be made in the code.
    pub fn fold(
        &mut self,
        values: &[Value],
        site: Span,
        build: impl FnOnce(Vec<Expr>) -> ExprKind,
    ) -> Step<Option<Value>> {
        if !values.iter().all(Value::is_constant) {
            return Ok(None);
        }
        let literals = values
            .iter()
            .map(|value| self.literal(value, site))
            .collect();
        let result = match verify::constant(self.subject.model, &build(literals).at(site)) {
            Ok(Some(result)) => result,
            Ok(None) => return Ok(None),
            Err(message) => return self.fault(message.replace('`', "")),
        };
        let result = self.of_literal(&result, values.iter().any(Value::is_chosen));
        // A list in the result would be a copy, and not the one that went in.
        let is_unsuited = self.is_kept(site) || values.iter().any(Value::holds_changeable);
        Ok(Some(result).filter(|result| result.form().is_none() || !is_unsuited))
    }

    fn literal(&mut self, value: &Value, span: Span) -> Expr {
        let integer = |value: &IBig| {
            i64::try_from(value).map_or_else(|_| ExprKind::Big(value.clone()), ExprKind::Int)
        };
        let call = |builtin, arguments| {
            ExprKind::Call(Box::new(ExprKind::Builtin(builtin).at(span)), arguments)
        };
        let kind = match value {
            Value::Known(literal, _) => match &literal.op {
                Op::Int(value, _) => integer(value),
                Op::Text(text) => ExprKind::Str(text.clone()),
                _ => ExprKind::None,
            },
            Value::Range(parts) => {
                let parts = parts.iter().map(|part| integer(part).at(span));
                call(Builtin::Range, parts.collect())
            }
            Value::Object(object) => {
                let items = self.contents(object);
                let items = items.iter().map(|item| self.literal(item, span)).collect();
                match object.form {
                    Form::List | Form::Row(_) => ExprKind::List(items),
                    Form::Tuple => ExprKind::Tuple(items),
                    Form::Dict => call(Builtin::Dict, vec![ExprKind::List(items).at(span)]),
                    Form::Set => call(Builtin::Set, vec![ExprKind::List(items).at(span)]),
                }
            }
            _ => ExprKind::Invalid,
        };
        kind.at(span)
    }

    fn of_literal(&mut self, literal: &Expr, is_chosen: bool) -> Value {
        let known = |code| Value::Known(code, is_chosen);
        let (form, items) = match &literal.kind {
            ExprKind::Int(value) => return known(code::Expr::int(*value)),
            ExprKind::Big(value) => return known(code::Expr::int(value.clone())),
            ExprKind::Str(text) => return known(code::Expr::text(text)),
            ExprKind::List(items) => (Form::List, items),
            ExprKind::Tuple(items) => (Form::Tuple, items),
            ExprKind::Call(callee, arguments) => match (&callee.kind, &arguments[0].kind) {
                (ExprKind::Builtin(Builtin::Dict), ExprKind::List(items)) => (Form::Dict, items),
                (_, ExprKind::List(items)) => (Form::Set, items),
                _ => {
                    let part = |at: usize| self.of_literal(&arguments[at], false).as_int().cloned();
                    return Value::Range(Rc::new(
                        [0, 1, 2].map(part).map(Option::unwrap_or_default),
                    ));
                }
            },
            _ => return known(code::Expr::none()),
        };
        let items = items
            .iter()
            .map(|item| self.of_literal(item, is_chosen))
            .collect();
        self.object(form, items, literal.span, true)
    }
}
