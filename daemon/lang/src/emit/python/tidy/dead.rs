//! Removes the statements that nothing needs, going backwards with the variables that are live.

use rustc_hash::FxHashSet;

use super::Uses;
use crate::emit::python::code::{Block, Expr, Op, Stmt, Var};
use crate::emit::python::walk::effects_of;
use crate::limits::with_stack;

type Live = FxHashSet<Var>;

/// What is live where a `break` and a `continue` go.
#[derive(Default)]
struct Exits {
    after: Live,
    head: Live,
}

pub fn remove(body: &mut Block, uses: &Uses) {
    Sweep { uses }.block(body, &mut Live::default(), &Exits::default());
}

struct Sweep<'a> {
    uses: &'a Uses<'a>,
}

impl Sweep<'_> {
    /// `live` is given as it is after the block, and left as it is before it.
    fn block(&self, block: &mut Block, live: &mut Live, exits: &Exits) {
        let statements = std::mem::take(block).into_iter().rev();
        with_stack(|| block.extend(statements.filter_map(|it| self.statement(it, live, exits))));
        block.reverse();
    }

    fn is_live(&self, variable: Var, live: &Live) -> bool {
        live.contains(&variable)
            || self.uses.about(variable).is_shared && self.uses.reads(variable) > 0
    }

    fn statement(&self, mut statement: Stmt, live: &mut Live, exits: &Exits) -> Option<Stmt> {
        match &mut statement {
            Stmt::Assign(target, value) if let Some(variable) = target.as_var() => {
                if !self.is_live(variable, live) {
                    if matches!(value.op, Op::InPlace(_)) {
                        return self.needed(statement, live);
                    }
                    return self.statement(Stmt::Do(value.clone()), live, exits);
                } else if value.as_var() == Some(variable) {
                    return self.statement(Stmt::Do(value.clone()), live, exits);
                }
                live.remove(&variable);
            }
            Stmt::Assign(target, _) => self.bind(target, live),
            Stmt::Do(value) if !value.effects().matters() => return None,
            Stmt::Return(_) | Stmt::Raise(..) => live.clear(),
            Stmt::Break => live.clone_from(&exits.after),
            Stmt::Continue => live.clone_from(&exits.head),
            Stmt::If(test, then, otherwise) => {
                let mut other = live.clone();
                self.block(then, live, exits);
                self.block(otherwise, &mut other, exits);
                live.extend(other);
                if then.is_empty() && otherwise.is_empty() {
                    return self.statement(Stmt::Do(test.clone()), live, exits);
                }
            }
            Stmt::For(target, items, body, otherwise) => {
                let after = live.clone();
                self.block(otherwise, live, exits);
                let inside = self.repeated(body, Some(target), after, live);
                let is_idle = body
                    .iter()
                    .all(|it| matches!(it, Stmt::Break | Stmt::Continue))
                    && otherwise.is_empty();
                let mut is_used = target.effect.matters();
                target.each_bound(&mut |variable| is_used |= self.is_live(variable, &inside));
                self.bind(target, &mut inside.clone());
                if is_idle && !is_used {
                    return self.statement(Stmt::Do(items.clone()), live, exits);
                }
            }
            Stmt::While(test, body) => {
                let after = live.clone();
                test.each_read(&mut |variable| _ = live.insert(variable));
                self.repeated(body, None, after, live);
            }
            Stmt::Def(variable, signature, defaults, body) => {
                if !self.is_live(*variable, live)
                    && !defaults.iter().any(|it| it.effects().matters())
                {
                    return None;
                }
                let mut inner = Live::default();
                self.block(body, &mut inner, &Exits::default());
                live.extend(
                    inner
                        .into_iter()
                        .filter(|&free| self.uses.about(free).scope != signature.scope),
                );
                live.remove(variable);
            }
            Stmt::Gather(variable, _, body) => {
                let mut is_needed = live.remove(variable) || effects_of(body).matters();
                for statement in &*body {
                    statement
                        .each_assigned(&mut |assigned| is_needed |= self.is_live(assigned, live));
                }
                if !is_needed {
                    return None;
                }
                self.block(body, live, exits);
            }
            _ => {}
        }
        self.needed(statement, live)
    }

    fn needed(&self, statement: Stmt, live: &mut Live) -> Option<Stmt> {
        for head in statement.heads() {
            head.each_read(&mut |variable| _ = live.insert(variable));
        }
        Some(statement)
    }

    /// Takes the variables of a target out of `live`. Those that are not in it become `_`.
    fn bind(&self, target: &mut Expr, live: &mut Live) {
        match target.op {
            Op::Var(variable) if self.is_live(variable, live) => _ = live.remove(&variable),
            Op::Var(_) => *target = Op::Global("_").of([]),
            Op::Tuple | Op::Starred => target
                .args
                .iter_mut()
                .rev()
                .for_each(|part| self.bind(part, live)),
            _ => {}
        }
    }

    /// Sweeps the body of a loop. `head` is given as it is where the loop runs out, and left as it
    /// is before a round. Returns what is live once the target is assigned.
    fn repeated(
        &self,
        body: &mut Block,
        target: Option<&Expr>,
        after: Live,
        head: &mut Live,
    ) -> Live {
        let mut exits = Exits {
            after,
            head: head.clone(),
        };
        loop {
            let (mut swept, mut inside) = (body.clone(), exits.head.clone());
            self.block(&mut swept, &mut inside, &exits);
            let (mut before, known) = (inside.clone(), exits.head.len());
            target
                .inspect(|target| target.each_bound(&mut |variable| _ = before.remove(&variable)));
            exits.head.extend(before);
            if exits.head.len() == known {
                (*body, *head) = (swept, exits.head);
                return inside;
            }
        }
    }
}
