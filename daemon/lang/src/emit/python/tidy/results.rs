//! Has the branches of an `if` assign a variable themselves, and not by way of a temporary.

use super::Uses;
use crate::emit::python::code::{Block, Expr, Op, Role, Stmt, Var};
use crate::limits::with_stack;

pub fn assign_directly(block: &mut Block, uses: &Uses) {
    for mut statement in std::mem::take(block) {
        for inner in statement.blocks_mut() {
            with_stack(|| assign_directly(inner, uses));
        }
        if !block
            .last_mut()
            .is_some_and(|last| take_over(&statement, last, uses))
        {
            block.push(statement);
        }
    }
}

/// Has the branches of `last` assign what `statement` would only copy from them.
fn take_over(statement: &Stmt, last: &mut Stmt, uses: &Uses) -> bool {
    fn ends<'s>(last: &'s mut Stmt, variable: Var, targets: &mut Vec<&'s mut Expr>) {
        match last {
            Stmt::Assign(target, value)
                if target.as_var() == Some(variable) && !matches!(value.op, Op::InPlace(_)) =>
            {
                targets.push(target)
            }
            Stmt::If(_, then, otherwise) => {
                let lasts = then.last_mut().into_iter().chain(otherwise.last_mut());
                lasts.for_each(|last| with_stack(|| ends(last, variable, targets)));
            }
            _ => {}
        }
    }
    let (Stmt::Assign(target, value), Stmt::If(..)) = (statement, &*last) else {
        return false;
    };
    let is_part = |it: &Var| uses.about(*it).role == Role::Temporary && uses.reads(*it) == 1;
    let (Some(_), Some(part)) = (target.as_var(), value.as_var().filter(is_part)) else {
        return false;
    };
    let (mut assigned, mut targets) = (0, Vec::new());
    last.each_assigned(&mut |variable| assigned += usize::from(variable == part));
    ends(last, part, &mut targets);
    let is_all = targets.len() == assigned && uses.assignments.get(&part) == Some(&assigned);
    if is_all {
        targets.into_iter().for_each(|end| end.clone_from(target));
    }
    is_all
}
