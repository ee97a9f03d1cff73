//! The parts of statements, and what they read, assign and do.

use super::code::{Block, Effect, Expr, Op, Stmt, Var};
use crate::limits::with_stack;

impl Stmt {
    /// What it evaluates before any of its blocks, in order.
    pub fn heads(&self) -> Vec<&Expr> {
        match self {
            Stmt::Assign(target, value) if is_item(target) => vec![value, target],
            Stmt::Update(target, _, value) => vec![target, value],
            Stmt::Assign(_, value)
            | Stmt::Do(value)
            | Stmt::Return(value)
            | Stmt::Yield(value)
            | Stmt::If(value, ..)
            | Stmt::For(_, value, ..)
            | Stmt::While(value, _) => vec![value],
            Stmt::Def(_, _, defaults, _) => defaults.iter().collect(),
            Stmt::Raise(..) | Stmt::Break | Stmt::Continue | Stmt::Gather(..) => Vec::new(),
        }
    }

    /// As [`Stmt::heads`].
    pub fn heads_mut(&mut self) -> Vec<&mut Expr> {
        match self {
            Stmt::Assign(target, value) => match is_item(target) {
                true => vec![value, target],
                false => vec![value],
            },
            Stmt::Update(target, _, value) => vec![target, value],
            Stmt::Do(value)
            | Stmt::Return(value)
            | Stmt::Yield(value)
            | Stmt::If(value, ..)
            | Stmt::For(_, value, ..)
            | Stmt::While(value, _) => vec![value],
            Stmt::Def(_, _, defaults, _) => defaults.iter_mut().collect(),
            Stmt::Raise(..) | Stmt::Break | Stmt::Continue | Stmt::Gather(..) => Vec::new(),
        }
    }

    pub fn blocks(&self) -> Vec<&Block> {
        match self {
            Stmt::If(_, first, second) | Stmt::For(_, _, first, second) => vec![first, second],
            Stmt::While(_, body) | Stmt::Def(.., body) | Stmt::Gather(.., body) => vec![body],
            _ => Vec::new(),
        }
    }

    pub fn blocks_mut(&mut self) -> Vec<&mut Block> {
        match self {
            Stmt::If(_, first, second) | Stmt::For(_, _, first, second) => vec![first, second],
            Stmt::While(_, body) | Stmt::Def(.., body) | Stmt::Gather(.., body) => vec![body],
            _ => Vec::new(),
        }
    }

    /// Visits it and every statement in it, those of nested functions too.
    pub fn visit(&self, visitor: &mut impl FnMut(&Stmt)) {
        visitor(self);
        let inner = self.blocks().into_iter().flatten();
        with_stack(|| inner.for_each(|statement| statement.visit(visitor)));
    }

    /// The variables that it assigns itself, and not in its blocks.
    pub fn each_bound(&self, visitor: &mut impl FnMut(Var)) {
        match self {
            Stmt::Assign(target, _) | Stmt::Update(target, ..) | Stmt::For(target, ..) => {
                target.each_bound(visitor)
            }
            Stmt::Def(variable, ..) | Stmt::Gather(variable, ..) => visitor(*variable),
            _ => {}
        }
    }

    pub fn each_assigned(&self, visitor: &mut impl FnMut(Var)) {
        self.visit(&mut |statement| statement.each_bound(visitor));
    }

    pub fn each_read(&self, visitor: &mut impl FnMut(Var)) {
        self.visit(&mut |statement| {
            let heads = statement.heads().into_iter();
            heads.for_each(|head| head.each_read(visitor));
        });
    }

    pub fn assigns(&self, variable: Var) -> bool {
        let mut found = false;
        self.each_assigned(&mut |assigned| found |= assigned == variable);
        found
    }

    /// That of running it, apart from the variables of its own function that it assigns.
    pub fn effects(&self) -> Effect {
        let own = match self {
            Stmt::Assign(target, _) => target.effect,
            Stmt::Return(_) | Stmt::Break | Stmt::Continue | Stmt::Yield(_) => Effect::JUMPS,
            Stmt::Raise(..) => Effect::FAULTS,
            Stmt::For(target, ..) => target.effect,
            _ => Effect::NONE,
        };
        let heads = self.heads().into_iter();
        let effects = heads.fold(own, |all, head| all | head.effects());
        let blocks = self.blocks().into_iter();
        match self {
            Stmt::Def(..) => effects,
            _ => blocks.fold(effects, |all, block| all | effects_of(block)),
        }
    }

    /// `variable = value`, if that is what it is.
    pub fn as_binding(&self) -> Option<(Var, &Expr)> {
        match self {
            Stmt::Assign(target, value) => Some((target.as_var()?, value)),
            _ => None,
        }
    }

    /// Whether what follows it in its block is never reached.
    pub fn leaves(&self) -> bool {
        matches!(
            self,
            Stmt::Return(_) | Stmt::Raise(..) | Stmt::Break | Stmt::Continue
        )
    }
}

pub fn effects_of(block: &[Stmt]) -> Effect {
    let effects = block.iter().map(Stmt::effects);
    with_stack(|| effects.fold(Effect::NONE, |all, effects| all | effects))
}

/// Whether this body of a loop has a `break` of that loop's.
pub fn breaks(body: &[Stmt]) -> bool {
    body.iter().any(|statement| match statement {
        Stmt::Break => true,
        Stmt::If(_, then, otherwise) => breaks(then) || breaks(otherwise),
        Stmt::For(.., otherwise) => breaks(otherwise),
        _ => false,
    })
}

fn is_item(target: &Expr) -> bool {
    matches!(target.op, Op::Index | Op::Slice)
        || target.op == Op::Tuple && target.args.iter().any(is_item)
}
