//! Statements that only have their form once all else is tidy.

use crate::emit::python::code::{Block, Effect, Expr, Op, Role, Stmt, Var, Variable};
use crate::limits::with_stack;

use super::Uses;

/// Python refuses blocks that are nested 100 deep.
const DEPTH: usize = 24;

/// `a, b = b, a + b` for `held = a + b; a = b; b = held`.
pub fn assign_at_once(block: &mut Block, uses: &Uses) {
    for mut statement in std::mem::take(block) {
        for inner in statement.blocks_mut() {
            with_stack(|| assign_at_once(inner, uses));
        }
        if let [.., held, between] = &block[..]
            && let Some(merged) = merged(held, between, &statement, uses)
        {
            block.truncate(block.len() - 2);
            statement = merged;
        }
        block.push(statement);
    }
}

fn merged(held: &Stmt, between: &Stmt, last: &Stmt, uses: &Uses) -> Option<Stmt> {
    let ((variable, value), Stmt::Assign(first, early), Stmt::Assign(second, copy)) =
        (held.as_binding()?, between, last)
    else {
        return None;
    };
    let is_plain = |code: &Expr| {
        !code.effects().has(Effect::WRITES)
            && code.op != Op::Starred
            && !matches!(code.op, Op::Lambda(_))
    };
    let is_copy = copy.as_var() == Some(variable)
        && uses.is_expendable(variable)
        && uses.reads(variable) == 1;
    let (mut targets, mut values) = match (&first.op, &early.op) {
        _ if !is_copy || !is_plain(value) || !is_plain(early) => return None,
        (Op::Tuple, Op::Tuple) if first.args.len() == early.args.len() => {
            (first.clone(), early.clone())
        }
        (Op::Tuple, _) => return None,
        _ => (Op::Tuple.of([first.clone()]), Op::Tuple.of([early.clone()])),
    };
    targets.args.push(second.clone());
    values.args.push(value.clone());
    let has_star = targets
        .args
        .iter()
        .chain(&values.args)
        .any(|part| part.op == Op::Starred);
    (!has_star).then_some(Stmt::Assign(targets, values))
}

/// Where the tests of very many `elif`s take statements of their own, puts those one after the
/// other, with a flag that says whether a branch has been taken.
pub fn flatten(block: &mut Block, variables: &mut Vec<Variable>, scope: u32) {
    for mut statement in std::mem::take(block) {
        if depth(&statement) > DEPTH {
            let is_open = Var(variables.len() as u32);
            variables.push(Variable {
                name: "is_undecided".into(),
                role: Role::Temporary,
                scope,
                is_shared: false,
                remark: None,
            });
            let set = |truth| Stmt::Assign(is_open.into(), Expr::bool(truth));
            block.push(set(true));
            let mut rest = vec![statement];
            while let Some(Stmt::If(_, then, otherwise)) = rest.last_mut() {
                then.extend((!then.last().is_some_and(Stmt::leaves)).then(|| set(false)));
                let next = std::mem::take(otherwise);
                flatten(&mut rest, variables, scope);
                block.push(guarded(is_open, std::mem::replace(&mut rest, next)));
            }
            flatten(&mut rest, variables, scope);
            block.extend((!rest.is_empty()).then(|| guarded(is_open, rest)));
            continue;
        }
        let scope = if let Stmt::Def(_, signature, ..) = &statement {
            signature.scope
        } else {
            scope
        };
        for inner in statement.blocks_mut() {
            with_stack(|| flatten(inner, variables, scope));
        }
        block.push(statement);
    }
}

fn guarded(flag: Var, mut block: Block) -> Stmt {
    match &mut block[..] {
        [Stmt::If(test, then, otherwise)] if otherwise.is_empty() => Stmt::If(
            Op::And.of([flag.into(), test.clone()]),
            std::mem::take(then),
            Vec::new(),
        ),
        _ => Stmt::If(flag.into(), block, Vec::new()),
    }
}

/// How many `else` blocks that are no `elif` the last of an `if` is in.
fn depth(mut statement: &Stmt) -> usize {
    let mut depth = 0;
    while let Stmt::If(_, _, otherwise) = statement
        && let Some(last) = otherwise.last()
    {
        (depth, statement) = (depth + usize::from(otherwise.len() > 1), last);
    }
    depth
}
