//! The last rewrites: of what has not become an expression again, and of `x = x + 1` into `x += 1`.

use super::expressions::{as_test, keys, simplify, unlisted};
use crate::emit::python::code::{Block, Effect, Expr, Gathering, Op, Stmt, Var};
use crate::emit::python::walk::effects_of;
use crate::limits::with_stack;
use crate::syntax::Operator;

pub fn spell_out(block: &mut Block) {
    for mut statement in std::mem::take(block) {
        if let Stmt::Gather(result, how, mut body) = statement {
            let start = match how {
                Gathering::List | Gathering::First => Op::List.of([]),
                _ => Expr::bool(how == Gathering::All),
            };
            gather(&mut body, result, how, false);
            spell_out(&mut body);
            block.extend([Stmt::Assign(result.into(), start)].into_iter().chain(body));
            continue;
        }
        for inner in statement.blocks_mut() {
            with_stack(|| spell_out(inner));
        }
        match &mut statement {
            Stmt::Assign(target, value) => match (&value.op, &value.args[..]) {
                (&Op::InPlace(operator), [left, right]) => {
                    if left != target {
                        block.push(Stmt::Assign(target.clone(), left.clone()));
                    }
                    statement = Stmt::Update(target.clone(), operator, right.clone());
                }
                (&Op::Binary(operator), [left, right])
                    if left == target && is_number(value, target) =>
                {
                    statement = Stmt::Update(target.clone(), operator, right.clone());
                }
                _ => {}
            },
            Stmt::If(test, ..) | Stmt::While(test, _) => {
                while let Some(simpler) = as_test(test) {
                    *test = simpler;
                    simplify(test);
                }
            }
            Stmt::For(_, items, body, _) => {
                while let Some(simpler) = unlisted(items, effects_of(body)).or_else(|| keys(items))
                {
                    *items = simpler;
                }
            }
            _ => {}
        }
        block.push(statement);
    }
}

/// Whether this operation on `target` cannot be one that would change a list in place.
fn is_number(value: &Expr, target: &Expr) -> bool {
    let [left, right] = [0, 1].map(|at| !value.args[at].effect.has(Effect::READS));
    let is_scalar = left || right && value.op != Op::Binary(Operator::Multiply);
    is_scalar && !target.effects().without(target.effect).has(Effect::WRITES)
}

/// Turns each `Yield` into statements. `is_nested` says that a loop of the comprehension is around.
fn gather(block: &mut Block, result: Var, how: Gathering, is_nested: bool) {
    let done = match how {
        Gathering::All => Expr::from(result).negated(),
        _ => result.into(),
    };
    for mut statement in std::mem::take(block) {
        let append = |item| {
            Stmt::Do(
                Expr::from(result)
                    .method("append", [item])
                    .with(Effect::ANY_CALL),
            )
        };
        match (&mut statement, how) {
            (Stmt::Yield(item), Gathering::List) => block.push(append(item.clone())),
            (Stmt::Yield(item), Gathering::First) => {
                block.extend([append(item.clone()), Stmt::Break])
            }
            (Stmt::Yield(test), _) => {
                let mut test = if how == Gathering::All {
                    test.clone().negated()
                } else {
                    test.clone()
                };
                simplify(&mut test);
                let found = Stmt::Assign(result.into(), Expr::bool(how == Gathering::Any));
                block.push(Stmt::If(test, vec![found, Stmt::Break], Vec::new()));
            }
            (Stmt::For(_, _, body, _), _) if yields(body) => {
                gather(body, result, how, true);
                block.push(statement);
                if is_nested && how != Gathering::List {
                    block.push(Stmt::If(done.clone(), vec![Stmt::Break], Vec::new()));
                }
            }
            (Stmt::If(_, then, otherwise), _) => {
                [then, otherwise]
                    .into_iter()
                    .for_each(|branch| gather(branch, result, how, is_nested));
                block.push(statement);
            }
            _ => block.push(statement),
        }
    }
}

/// Whether it has a `Yield` of the comprehension that it is in.
fn yields(block: &[Stmt]) -> bool {
    block.iter().any(|statement| match statement {
        Stmt::Yield(_) => true,
        Stmt::For(..) | Stmt::If(..) => statement.blocks().into_iter().any(|inner| yields(inner)),
        _ => false,
    })
}
