//! Restores what specialising has taken apart: comprehensions, `lambda`, `while`, `a if c else b`.

use super::Uses;
use crate::emit::python::code::{
    Block, Brackets, Effect, Expr, Gathering, Op, Role, Signature, Stmt,
};
use crate::emit::python::walk::breaks;
use crate::syntax::Comparison;

/// The most nodes of a choice that an `if` of the model's own becomes.
const SHORT: usize = 12;

/// The statements to write in place of one whose blocks are tidy.
pub fn restore(statement: Stmt, uses: &Uses) -> Block {
    vec![match statement {
        Stmt::If(test, then, otherwise) => return branches(test, then, otherwise, uses),
        Stmt::For(target, items, mut body, otherwise) => {
            body.pop_if(|last| *last == Stmt::Continue);
            if !breaks(&body) && !otherwise.is_empty() {
                let first = Stmt::For(target, items, body, Vec::new());
                return [first].into_iter().chain(otherwise).collect();
            }
            if let [Stmt::Do(call)] = &body[..]
                && let (Op::Call, [method, item]) = (&call.op, &call.args[..])
                && method.op == Op::Attribute("append")
                && method.args[0]
                    .as_var()
                    .is_some_and(|list| !items.reads(list))
                && item
                    .as_var()
                    .is_some_and(|item| uses.reads(item) == 1 && target.as_var() == Some(item))
                && !items.effects().has(Effect::READS)
            {
                return vec![Stmt::Do(
                    method.args[0]
                        .clone()
                        .method("extend", [items])
                        .with(call.effect),
                )];
            }
            Stmt::For(target, items, body, otherwise)
        }
        Stmt::While(test, mut body) => match &body[..] {
            [Stmt::If(ends, then, otherwise), ..]
                if test == Expr::bool(true) && *then == [Stmt::Break] && otherwise.is_empty() =>
            {
                let test = ends.clone().negated();
                body.remove(0);
                Stmt::While(test, body)
            }
            _ => Stmt::While(test, body),
        },
        Stmt::Def(variable, signature, mut defaults, mut body) => {
            let is_anonymous =
                uses.about(variable).role == Role::Temporary && uses.reads(variable) == 1;
            match &body[..] {
                [Stmt::Return(call) | Stmt::Do(call)]
                    if uses.about(variable).role >= Role::Held
                        && let Some(name) = bound_method(&signature, call) =>
                {
                    Stmt::Assign(variable.into(), Op::Attribute(name).of(defaults))
                }
                [Stmt::Return(result)] if is_anonymous => {
                    defaults.push(inert(result.clone()));
                    Stmt::Assign(variable.into(), Op::Lambda(signature).of(defaults))
                }
                _ => {
                    body.pop_if(|last| *last == Stmt::Return(Expr::none()));
                    Stmt::Def(variable, signature, defaults, body)
                }
            }
        }
        Stmt::Gather(variable, how, mut body) => {
            // What computes the first clause's items comes before its loop.
            let first = body.pop_if(|last| matches!(last, Stmt::For(..)));
            let mut parts = Vec::new();
            let is_nest = first
                .as_ref()
                .is_some_and(|first| clauses(std::slice::from_ref(first), &mut parts));
            let is_private = |part: &Expr| {
                let mut is_private = true;
                if let Op::For(target) = &part.op {
                    target.each_bound(&mut |variable| {
                        is_private &= uses.about(variable).role != Role::Parameter
                    });
                }
                is_private
            };
            body.push(match is_nest && parts.iter().all(is_private) {
                true => Stmt::Assign(variable.into(), gathered(how, parts)),
                false => Stmt::Gather(variable, how, first.into_iter().collect()),
            });
            return body;
        }
        other => other,
    }]
}

fn branches(test: Expr, mut then: Block, mut otherwise: Block, uses: &Uses) -> Block {
    if then.is_empty() {
        return vec![Stmt::If(test.negated(), otherwise, then)];
    }
    if let ([Stmt::Assign(first, a)], [Stmt::Assign(second, b)]) = (&then[..], &otherwise[..])
        && let Some(variable) = first.as_var().filter(|_| first == second)
        && !matches!(a.op, Op::InPlace(_))
        && !matches!(b.op, Op::InPlace(_))
    {
        let is_short = test.size() + a.size() + b.size() <= SHORT;
        if uses.about(variable).role == Role::Temporary
            || uses.about(variable).role == Role::Held && is_short
        {
            return vec![Stmt::Assign(
                first.clone(),
                Op::Choice.of([test, a.clone(), b.clone()]),
            )];
        }
    }
    match (&mut then[..], &mut otherwise[..]) {
        ([Stmt::If(inner, body, rest)], []) if rest.is_empty() => {
            vec![Stmt::If(
                Op::And.of([test, inner.clone()]),
                std::mem::take(body),
                Vec::new(),
            )]
        }
        (own, [Stmt::If(second, body, rest)]) if own == body => {
            vec![Stmt::If(
                Op::Or.of([test, second.clone()]),
                std::mem::take(body),
                std::mem::take(rest),
            )]
        }
        (own, other) if own == other => [Stmt::Do(test)].into_iter().chain(then).collect(),
        ([Stmt::Assign(target, value)], [])
            if let Some(extreme) = extreme(&test, target, value) =>
        {
            vec![Stmt::Assign(target.clone(), extreme)]
        }
        ([.., last], [_, ..]) if last.leaves() => [Stmt::If(test, then, Vec::new())]
            .into_iter()
            .chain(otherwise)
            .collect(),
        _ => vec![Stmt::If(test, then, otherwise)],
    }
}

/// The name of the method, if this is all of the function that the parser makes of `key=counts.get`.
fn bound_method(signature: &Signature, call: &Expr) -> Option<&'static str> {
    let ((&(receiver, true), parameters), [method, arguments @ ..]) =
        (signature.named.split_last()?, &call.args[..])
    else {
        return None;
    };
    let is_passed_on = arguments
        .iter()
        .map(Expr::as_var)
        .eq(parameters.iter().map(|it| Some(it.0)));
    match method.op {
        Op::Attribute(name)
            if call.op == Op::Call
                && is_passed_on
                && signature.positional == parameters.len()
                && parameters.iter().all(|it| !it.1) =>
        {
            (method.args[0].as_var() == Some(receiver)).then_some(name)
        }
        _ => None,
    }
}

/// `max(best, item)` for `if item > best: best = item`, and its like.
fn extreme(test: &Expr, target: &Expr, value: &Expr) -> Option<Expr> {
    let (Op::Compare(comparisons), [left, right]) = (&test.op, &test.args[..]) else {
        return None;
    };
    let is_greater = match comparisons[0] {
        Comparison::Greater | Comparison::GreaterOrEqual => true,
        Comparison::Less | Comparison::LessOrEqual => false,
        _ => return None,
    };
    let grows = match (left, right) {
        _ if test.effects().has(Effect::WRITES) => return None,
        _ if left == value && right == target => is_greater,
        _ if left == target && right == value => !is_greater,
        _ => return None,
    };
    // Of two that are equal, both give the first.
    let mut operands = [target.clone(), value.clone()];
    if let Comparison::GreaterOrEqual | Comparison::LessOrEqual = comparisons[0] {
        operands.reverse();
    }
    Some(Expr::call(if grows { "max" } else { "min" }, operands).with(test.effects()))
}

/// Says whether `block` is only loops and tests around an item, and lists those.
fn clauses(block: &[Stmt], parts: &mut Vec<Expr>) -> bool {
    match block {
        [Stmt::Yield(item)] => {
            parts.push(item.clone());
            true
        }
        [Stmt::For(target, items, body, otherwise)] if otherwise.is_empty() => {
            parts.push(
                Op::For(Box::new(target.clone()))
                    .of([items.clone()])
                    .with(target.effect),
            );
            clauses(body, parts)
        }
        [Stmt::If(test, body, otherwise)] if otherwise.is_empty() => {
            parts.push(Op::When.of([test.clone()]));
            clauses(body, parts)
        }
        _ => false,
    }
}

fn gathered(how: Gathering, parts: Vec<Expr>) -> Expr {
    let generator = Op::Comprehension(Brackets::Generator);
    match how {
        Gathering::List => Op::Comprehension(Brackets::List).of(parts),
        Gathering::Any => Expr::call("any", [generator.of(parts)]),
        Gathering::All => Expr::call("all", [generator.of(parts)]),
        // Its one use is `next(iter(...))`.
        Gathering::First => generator.of(parts),
    }
}

/// The body of a `lambda`, which does nothing where the `lambda` stands.
fn inert(mut code: Expr) -> Expr {
    code.effect = Effect::NONE;
    code.args = code.args.into_iter().map(inert).collect();
    code
}
