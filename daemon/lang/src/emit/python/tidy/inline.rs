//! Moves the value of a variable that is used once to where it is used, if that changes nothing.

use super::{Uses, expressions, statements};
use crate::emit::python::code::{Block, Effect, Expr, Op, Role, Stmt, Var};
use crate::limits::with_stack;

/// The most nodes that a statement may get by what has had a name, and by the parts of one of the
/// model's own expressions.
const READABLE: usize = 24;
const PARSABLE: usize = 180;
/// How many statements back a value is looked for.
const REACH: usize = 400;

pub fn block(block: &mut Block, uses: &Uses) {
    for mut statement in std::mem::take(block) {
        for inner in statement.blocks_mut() {
            with_stack(|| self::block(inner, uses));
        }
        for mut statement in statements::restore(statement, uses) {
            absorb(&mut statement, block, uses);
            statement
                .heads_mut()
                .into_iter()
                .for_each(expressions::simplify);
            block.push(statement);
        }
    }
}

/// Moves values from the end of `before` into `statement`.
fn absorb(statement: &mut Stmt, before: &mut Block, uses: &Uses) {
    if let Stmt::While(..) = statement {
        return;
    }
    let mut wanted = Vec::new();
    let want = |code: &Expr, wanted: &mut Vec<Var>| {
        code.each_read(&mut |variable| {
            if uses.is_expendable(variable) && uses.reads(variable) == 1 {
                wanted.push(variable);
            }
        })
    };
    statement
        .heads()
        .into_iter()
        .for_each(|head| want(head, &mut wanted));
    for at in (before.len().saturating_sub(REACH)..before.len()).rev() {
        if wanted.is_empty() {
            return;
        }
        let Some((variable, value)) = before[at].as_binding() else {
            continue;
        };
        let Some(position) = wanted.iter().position(|&it| it == variable) else {
            continue;
        };
        wanted.swap_remove(position);
        if is_welcome(variable, value, statement, uses) && can_pass(value, &before[at + 1..]) {
            let (mut earlier, mut value) = (Effect::NONE, Some(value.clone()));
            for head in statement.heads_mut() {
                place(head, variable, &mut value, &mut earlier, false);
            }
            if value.is_none()
                && let Stmt::Assign(_, value) = before.remove(at)
            {
                want(&value, &mut wanted);
            }
        }
    }
}

fn is_welcome(variable: Var, value: &Expr, statement: &Stmt, uses: &Uses) -> bool {
    let is_all = statement
        .heads()
        .first()
        .is_some_and(|head| head.as_var() == Some(variable));
    if let Op::InPlace(_) = value.op {
        return is_all && matches!(statement, Stmt::Assign(target, _) if *target == value.args[0]);
    }
    // A `lambda` under a name is written as a `def`, and a name has only one of those.
    if let (Op::Lambda(_), true, Some((name, _))) = (&value.op, is_all, statement.as_binding()) {
        return uses.assignments.get(&name) == Some(&1);
    }
    let size = value.size()
        + statement
            .heads()
            .iter()
            .map(|head| head.size())
            .sum::<usize>();
    let is_result =
        matches!(statement, Stmt::Return(Expr { op: Op::Dict, args, .. }) if args.len() == 2);
    match uses.about(variable).role {
        _ if is_all || value.size() == 1 => true,
        Role::Temporary => size <= PARSABLE,
        _ => size <= READABLE + if is_result { 4 } else { 0 },
    }
}

fn clash(a: Effect, b: Effect) -> bool {
    let disturbs =
        |a: Effect, b: Effect| a.has(Effect::WRITES) && b.has(Effect::READS | Effect::WRITES);
    disturbs(a, b) || disturbs(b, a) || a.matters() && b.has(Effect::JUMPS)
}

/// Whether `value` is the same, and does the same, after these statements as before them.
fn can_pass(value: &Expr, statements: &[Stmt]) -> bool {
    let effects = value.effects();
    statements.iter().all(|statement| {
        let mut is_changed = false;
        statement.each_assigned(&mut |variable| is_changed |= value.reads(variable));
        !is_changed && !clash(effects, statement.effects())
    })
}

/// Puts `value` in place of `variable`, if it may come after what is evaluated `earlier`.
fn place(
    code: &mut Expr,
    variable: Var,
    value: &mut Option<Expr>,
    earlier: &mut Effect,
    is_conditional: bool,
) {
    if code.as_var() == Some(variable) {
        let may_move = |value: &mut Expr| {
            !(clash(value.effects(), *earlier) || is_conditional && value.effects().matters())
        };
        if let Some(value) = value.take_if(may_move) {
            *code = value.with(code.effect);
        }
        return;
    }
    let (once, always) = match &code.op {
        Op::Lambda(_) => (code.args.len() - 1, usize::MAX),
        Op::Comprehension(_) => (1, 1),
        Op::And | Op::Or | Op::Choice => (usize::MAX, 1),
        Op::Compare(_) => (usize::MAX, 2),
        _ => (usize::MAX, usize::MAX),
    };
    let is_call = code.op == Op::Call;
    for (at, arg) in code.args.iter_mut().enumerate() {
        // A `lambda` that is called where it stands is better off as a `def`.
        let is_lambda = value
            .as_ref()
            .is_some_and(|it| matches!(it.op, Op::Lambda(_)));
        match at < once && !(is_call && at == 0 && is_lambda) {
            true => with_stack(|| {
                place(
                    arg,
                    variable,
                    value,
                    earlier,
                    is_conditional || at >= always,
                )
            }),
            false => *earlier = *earlier | arg.effects(),
        }
    }
    *earlier = *earlier | code.effect;
}
