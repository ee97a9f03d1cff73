//! Turns the `if`s and `return`s that end a function into one conditional expression.
//!
//! On cells that is a choice between values, where a `return` under a gate guards all that follows.

use super::{Expr, ExprKind, Span, Stmt, StmtKind};
use crate::limits;

pub fn fold_returns(body: &mut Vec<Stmt>) {
    let chooses =
        |statement: &&Stmt| matches!(statement.kind, StmtKind::If(..) | StmtKind::Return(_));
    let ending = body
        .iter()
        .rev()
        .take_while(chooses)
        .take(limits::NESTING)
        .count();
    for start in body.len() - ending..body.len() {
        let span = body[start].span;
        let mut tests_left = limits::NESTING;
        if let Some(value) = result(&body[start..], span, &mut tests_left) {
            body.truncate(start);
            let kind = StmtKind::Return(value);
            return body.push(Stmt { span, kind });
        }
    }
}

/// What a function that ends with `block` returns, if the block only chooses that.
fn result(block: &[Stmt], span: Span, tests_left: &mut usize) -> Option<Expr> {
    let expression = |kind| Expr { span, kind };
    let Some((first, rest)) = block.split_first() else {
        return Some(expression(ExprKind::Nothing));
    };
    let (arms, otherwise) = match &first.kind {
        StmtKind::Return(value) => return Some(value.clone()),
        StmtKind::If(arms, otherwise) => (arms, otherwise),
        _ => return None,
    };
    *tests_left = tests_left.checked_sub(arms.len())?;
    let mut branch = |body: &[Stmt]| {
        let returns = matches!(body.last()?.kind, StmtKind::Return(_));
        (returns || rest.is_empty()).then(|| result(body, span, tests_left))?
    };
    let values = arms
        .iter()
        .map(|(_, body)| branch(body))
        .collect::<Option<Vec<_>>>()?;
    let mut value = match otherwise[..] {
        [] => result(rest, span, tests_left)?,
        _ => branch(otherwise)?,
    };
    for ((test, _), then) in arms.iter().zip(values).rev() {
        value = expression(ExprKind::Conditional(Box::new([test.clone(), then, value])));
    }
    Some(value)
}
