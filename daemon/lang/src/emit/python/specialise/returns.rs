//! Whether a function may return nothing, which is a fault where a number is expected of it.

use crate::syntax::{BUILTINS, Expr, ExprKind, Function, Stmt, StmtKind};

pub struct Returns {
    /// Whether a call that uses its result has to check it.
    pub may_fail: bool,
    /// Whether it may also return `None` on purpose, which is no fault.
    pub marks_nothing: bool,
}

impl Returns {
    pub fn of(function: &Function) -> Self {
        let mut results = Vec::new();
        collect(&function.body, &mut results);
        let has = |test: fn(&ExprKind) -> bool| results.iter().any(|result| test(&result.kind));
        let is_nothing = !ends(&function.body) || has(|kind| matches!(kind, ExprKind::Nothing));
        let is_none = has(|kind| match kind {
            ExprKind::Call(callee, _) => {
                !matches!(callee.kind, ExprKind::Name(name) if name.symbol.index() < BUILTINS.len())
            }
            _ => matches!(kind, ExprKind::None),
        });
        let is_table = function.domains.is_some();
        Self {
            may_fail: !function.inline && (is_nothing || is_table && is_none),
            marks_nothing: !function.inline && !is_table && is_nothing && is_none,
        }
    }

    pub fn may_be_nothing(result: &Expr) -> bool {
        let mut results = Vec::new();
        choices(result, &mut results);
        results
            .iter()
            .any(|result| matches!(result.kind, ExprKind::Nothing))
    }
}

fn collect<'e>(block: &'e [Stmt], results: &mut Vec<&'e Expr>) {
    for statement in block {
        match &statement.kind {
            StmtKind::Return(result) => choices(result, results),
            StmtKind::If(arms, otherwise) => {
                arms.iter().for_each(|(_, body)| collect(body, results));
                collect(otherwise, results);
            }
            StmtKind::For(_, _, repeated) | StmtKind::While(_, repeated) => {
                collect(&repeated.body, results);
                collect(&repeated.otherwise, results);
            }
            _ => {}
        }
    }
}

fn choices<'e>(result: &'e Expr, results: &mut Vec<&'e Expr>) {
    match &result.kind {
        ExprKind::Conditional(parts) => parts[1..].iter().for_each(|part| choices(part, results)),
        _ => results.push(result),
    }
}

/// Whether every path through it returns or raises.
fn ends(block: &[Stmt]) -> bool {
    block.last().is_some_and(|last| match &last.kind {
        StmtKind::Return(_) => true,
        StmtKind::Assert(test) => matches!(test.kind, ExprKind::Int(0)),
        StmtKind::If(arms, otherwise) => arms.iter().all(|(_, body)| ends(body)) && ends(otherwise),
        _ => false,
    })
}
