//! Replaces a copy of a variable by the variable, for as long as that has not changed.

use super::Uses;
use crate::emit::python::code::{Block, Effect, Expr, Op, Role, Stmt, Var};
use crate::limits::with_stack;

pub fn propagate(block: &mut Block, uses: &mut Uses) {
    for at in 0..block.len() {
        let (done, rest) = block.split_at_mut(at + 1);
        for inner in done[at].blocks_mut() {
            with_stack(|| propagate(inner, uses));
        }
        let Some((copy, value)) = done[at].as_binding() else {
            continue;
        };
        let is_literal = matches!(value.op, Op::Int(..) | Op::Text(_));
        let is_steady = value
            .as_var()
            .is_some_and(|source| !uses.about(source).is_shared);
        // A part of an expression that is only copied is better off under the name of its copy.
        let is_renamed = value.as_var().is_some_and(|source| {
            uses.about(source).role == Role::Temporary
                && uses.is_expendable(source)
                && uses.reads(source) == 1
                && uses.about(copy).role == Role::Held
        });
        if uses.is_expendable(copy)
            && (is_literal || is_steady)
            && !is_renamed
            && !value.effect.has(Effect::FAULTS)
        {
            let mut copy = Copy {
                variable: copy,
                value,
                left: uses.reads(copy),
            };
            copy.block(rest);
            let replaced = uses.reads(copy.variable) - copy.left;
            if let Some(source) = value.as_var() {
                *uses.reads.entry(source).or_default() += replaced;
            }
        }
    }
}

struct Copy<'a> {
    variable: Var,
    value: &'a Expr,
    /// The uses that have not been replaced.
    left: usize,
}

impl Copy<'_> {
    fn block(&mut self, block: &mut [Stmt]) {
        for statement in block {
            if self.left == 0 {
                return;
            }
            let changes = self
                .value
                .as_var()
                .is_some_and(|source| statement.assigns(source));
            let mut is_bound = false;
            statement.each_bound(&mut |variable| is_bound |= variable == self.variable);
            if !(is_bound || changes && matches!(statement, Stmt::While(..))) {
                statement
                    .heads_mut()
                    .into_iter()
                    .for_each(|head| self.expression(head));
            }
            if !matches!(statement, Stmt::Def(..))
                && (!changes || matches!(statement, Stmt::If(..)))
            {
                with_stack(|| {
                    statement
                        .blocks_mut()
                        .into_iter()
                        .for_each(|inner| self.block(inner))
                });
            }
            if changes {
                return;
            }
        }
    }

    fn expression(&mut self, code: &mut Expr) {
        match code.op {
            Op::Var(variable) if variable == self.variable => {
                *code = self.value.clone().with(code.effect);
                self.left -= 1;
            }
            Op::Lambda(_) => {}
            _ => with_stack(|| code.args.iter_mut().for_each(|arg| self.expression(arg))),
        }
    }
}
