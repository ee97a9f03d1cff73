//! Rewrites expressions into the forms that people use.

use dashu_int::IBig;

use crate::emit::python::code::{Brackets, Effect, Expr, Op, Spelling};
use crate::limits::with_stack;
use crate::syntax::{Comparison, Operator};

/// The built-ins that go over all of their first argument at once.
const CONSUMERS: [&str; 8] = [
    "dict", "list", "max", "min", "set", "sorted", "sum", "tuple",
];

pub fn simplify(code: &mut Expr) {
    with_stack(|| code.args.iter_mut().for_each(simplify));
    while let Some(simpler) = rewritten(code) {
        *code = simpler.with(code.effect);
    }
}

/// The range or the iterator in `list(...)`, if going over that while `effects` happen is the same.
pub fn unlisted(code: &Expr, effects: Effect) -> Option<Expr> {
    let inner = code.args.first().filter(|_| code.op == Op::Listed)?;
    let is_safe = match inner.callee() {
        Some("range") => true,
        // It calls a function for each item, also for those that a loop would not get to.
        _ if inner.effect.has(Effect::WRITES) => false,
        _ => !effects.has(Effect::WRITES) || !inner.effects().has(Effect::READS),
    };
    is_safe.then(|| inner.clone().with(code.effect))
}

/// A test without what only matters to its value.
pub fn as_test(test: &Expr) -> Option<Expr> {
    let is_literal = |at: usize, truth: bool| {
        test.args[at]
            .as_int()
            .is_some_and(|it| it.is_zero() != truth)
    };
    let part = |at: usize| test.args[at].clone();
    Some(match &test.op {
        Op::Not if test.args[0].op == Op::Not => test.args[0].args[0].clone(),
        Op::Call if test.callee() == Some("bool") && test.args.len() == 2 => part(1),
        Op::And if is_literal(1, true) => part(0),
        Op::Or if is_literal(1, false) => part(0),
        Op::And | Op::Or => {
            let (at, simpler) = test
                .args
                .iter()
                .enumerate()
                .find_map(|(at, it)| Some((at, as_test(it)?)))?;
            let mut test = test.clone();
            test.args[at] = simpler;
            test
        }
        _ => return None,
    })
    .map(|simpler| simpler.with(test.effect))
}

fn is_bool(code: &Expr) -> bool {
    match &code.op {
        Op::Compare(_) | Op::Not | Op::Int(_, Spelling::Bool) => true,
        Op::And | Op::Or => code.args.iter().all(is_bool),
        _ => matches!(
            code.callee(),
            Some("all" | "any" | "bool" | "isinstance" | "equal")
        ),
    }
}

fn rewritten(code: &Expr) -> Option<Expr> {
    let with = |at: usize, new: Expr| {
        let mut code = code.clone();
        code.args[at] = new;
        code
    };
    Some(match (&code.op, &code.args[..]) {
        (Op::Choice | Op::Not | Op::When, [test, ..]) if let Some(test) = as_test(test) => {
            with(0, test)
        }
        (Op::Choice, [test, a, b]) => return choice(test, a, b),
        (Op::Not, [test]) => return negation(test),
        (Op::And, [a, b]) if let Some(chain) = chained(a, b) => chain,
        (Op::And | Op::Or, [a, b]) if b.op == code.op => {
            let first = code.op.clone().of([a.clone(), b.args[0].clone()]);
            code.op
                .clone()
                .of([first, b.args[1].clone()])
                .with(b.effect)
        }
        (Op::Binary(operator), [a, b]) => return arithmetic(*operator, a, b),
        (Op::Listed, [call])
            if let (Some("map"), [_, function, items]) = (call.callee(), &call.args[..]) =>
        {
            let (Op::Lambda(signature), [item]) = (&function.op, &function.args[..]) else {
                return None;
            };
            let ([(parameter, _)], None) = (&signature.named[..], signature.rest) else {
                return None;
            };
            // A comprehension would share its variable among the functions that it makes.
            let mut is_plain = true;
            item.visit(&mut |part| is_plain &= !matches!(part.op, Op::Lambda(_)));
            let each =
                item.clone()
                    .with(call.effect)
                    .for_each(Brackets::List, *parameter, items.clone());
            return is_plain.then_some(each);
        }
        (Op::Starred, [items]) if items.op == Op::Listed => with(0, items.args[0].clone()),
        (Op::Compare(comparisons), [item, items])
            if matches!(comparisons[0], Comparison::In | Comparison::NotIn) =>
        {
            // Python would compare what is no integer with every number of a range.
            let is_number = !item.effects().has(Effect::READS) || items.op != Op::Listed;
            let items = unlisted(items, Effect::NONE)
                .filter(|_| is_number)
                .or_else(|| keys(items))?;
            with(1, items)
        }
        (Op::Comprehension(_), parts) => {
            let mut clauses = parts
                .iter()
                .enumerate()
                .filter(|(_, part)| matches!(part.op, Op::For(_)));
            let simpler = |items| unlisted(items, code.effects()).or_else(|| keys(items));
            let (at, items) =
                clauses.find_map(|(at, clause)| Some((at, simpler(&clause.args[0])?)))?;
            let mut code = code.clone();
            code.args[at].args[0] = items;
            code
        }
        (Op::Call, [callee, first, ..]) => {
            let name = match callee.op {
                Op::Attribute("join") => "sum",
                _ => code.callee()?,
            };
            return call(code, name, first);
        }
        (Op::Call, [_]) => match code.callee()? {
            "dict" => Op::Dict.of([]),
            "list" => Op::List.of([]),
            "tuple" => Op::Tuple.of([]),
            _ => return None,
        },
        _ => return None,
    })
}

/// The dictionary of `dictionary.keys()`.
pub fn keys(code: &Expr) -> Option<Expr> {
    let method = code
        .args
        .first()
        .filter(|it| code.op == Op::Call && it.op == Op::Attribute("keys"))?;
    Some(method.args[0].clone())
}

fn call(code: &Expr, name: &str, first: &Expr) -> Option<Expr> {
    let mut code = code.clone();
    let is_alone = code.args[2..]
        .iter()
        .all(|arg| matches!(arg.op, Op::Keyword(..)));
    let is_list = first.op == Op::Comprehension(Brackets::List);
    let in_brackets = |brackets| Expr {
        op: Op::Comprehension(brackets),
        ..first.clone()
    };
    match name {
        "iter" if first.op == Op::Comprehension(Brackets::Generator) => return Some(first.clone()),
        "list"
            if is_list
                || matches!(first.op, Op::List | Op::Listed)
                || matches!(first.callee(), Some("list" | "sorted")) =>
        {
            return Some(first.clone());
        }
        "int" if code.args.len() == 2 && matches!(first.callee(), Some("int" | "len")) => {
            return Some(first.clone());
        }
        "tuple" if first.op == Op::List => return Some(Op::Tuple.of(first.args.clone())),
        "set" if first.op == Op::List && !first.args.is_empty() => {
            return Some(Op::Set.of(first.args.clone()));
        }
        "set" if is_list => return Some(in_brackets(Brackets::Set)),
        "dict"
            if is_list
                && code.args.len() == 2
                && first.args.last().is_some_and(|it| {
                    it.op == Op::Tuple
                        && it.args.len() == 2
                        && it.args.iter().all(|part| part.op != Op::Starred)
                }) =>
        {
            return Some(in_brackets(Brackets::Dict));
        }
        "enumerate" | "zip" => {
            let (at, items) = code
                .args
                .iter()
                .enumerate()
                .find_map(|(at, it)| Some((at, unlisted(it, Effect::WRITES)?)))?;
            code.args[at] = items;
        }
        "len" | "reversed" => {
            code.args[1] =
                unlisted(first, Effect::NONE).filter(|it| it.callee() == Some("range"))?
        }
        "all" | "any" if is_list && !first.effects().matters() => {
            code.args[1] = in_brackets(Brackets::Generator)
        }
        // Only `sorted` has all its items before it calls a key.
        _ if !CONSUMERS.contains(&name)
            || !is_alone
            || code.effect.has(Effect::WRITES) && name != "sorted" =>
        {
            return None;
        }
        _ if is_list && name != "dict" => code.args[1] = in_brackets(Brackets::Generator),
        _ if first.op == Op::Listed => code.args[1] = first.args[0].clone().with(first.effect),
        "sorted" | "set" | "tuple" if first.callee() == Some("list") && first.args.len() == 2 => {
            code.args[1] = first.args[1].clone()
        }
        _ => return None,
    }
    Some(code)
}

fn choice(test: &Expr, a: &Expr, b: &Expr) -> Option<Expr> {
    let is_pure = test.as_var().is_some() || test.op == Op::Index && !test.effects().matters();
    Some(match () {
        _ if a == b && !test.effects().matters() => a.clone(),
        _ if is_pure && b == test => Op::And.of([test.clone(), a.clone()]),
        _ if is_pure && a == test => Op::Or.of([test.clone(), b.clone()]),
        _ if *a == Expr::bool(false) && *b == Expr::bool(true) => test.clone().negated(),
        _ if *a == Expr::bool(true) && *b == Expr::bool(false) && is_bool(test) => test.clone(),
        _ if *a == Expr::bool(true) && *b == Expr::bool(false) => {
            Expr::call("bool", [test.clone()])
        }
        _ => {
            let (Op::Compare(comparisons), [left, right]) = (&test.op, &test.args[..]) else {
                return None;
            };
            let is_greater = match comparisons[0] {
                Comparison::Greater | Comparison::GreaterOrEqual => true,
                Comparison::Less | Comparison::LessOrEqual => false,
                _ => return None,
            };
            let is_same = (a, b) == (left, right);
            if !is_same && (b, a) != (left, right)
                || test.effects().has(Effect::WRITES | Effect::READS)
            {
                return None;
            }
            Expr::call(
                if is_greater == is_same { "max" } else { "min" },
                test.args.clone(),
            )
            .with(test.effect)
        }
    })
}

fn negation(test: &Expr) -> Option<Expr> {
    use Comparison::*;
    let comparisons = match &test.op {
        Op::Not if is_bool(&test.args[0]) => return Some(test.args[0].clone()),
        Op::Int(value, _) => return Some(Expr::bool(value.is_zero())),
        Op::Compare(comparisons) => comparisons,
        _ => return None,
    };
    // Sets have only a partial order.
    let is_total =
        !test.effects().has(Effect::READS) || test.args.iter().any(|arg| arg.as_int().is_some());
    let opposite = match comparisons[..] {
        [Equal] => NotEqual,
        [NotEqual] => Equal,
        [In] => NotIn,
        [NotIn] => In,
        [Less] if is_total => GreaterOrEqual,
        [LessOrEqual] if is_total => Greater,
        [Greater] if is_total => LessOrEqual,
        [GreaterOrEqual] if is_total => Less,
        _ => return None,
    };
    Some(Expr {
        op: Op::Compare(vec![opposite]),
        ..test.clone()
    })
}

/// `a < b < c` for `a < b and b < c`.
fn chained(first: &Expr, second: &Expr) -> Option<Expr> {
    if first.op == Op::And {
        return Some(
            Op::And
                .of([first.args[0].clone(), chained(&first.args[1], second)?])
                .with(first.effect),
        );
    }
    let (Op::Compare(left), Op::Compare(right)) = (&first.op, &second.op) else {
        return None;
    };
    let is_order = |it: &Comparison| {
        !matches!(
            it,
            Comparison::In | Comparison::NotIn | Comparison::NotEqual
        )
    };
    let middle = first
        .args
        .last()
        .filter(|&middle| *middle == second.args[0])?;
    let has_none = |code: &Expr| code.args.iter().any(|arg| arg.op == Op::None);
    let is_plain = left.iter().chain(right).all(is_order) && !has_none(first) && !has_none(second);
    (is_plain && !middle.effects().has(Effect::WRITES) && middle.as_int().is_none()).then(|| {
        let operands = first.args.iter().chain(&second.args[1..]).cloned();
        Op::Compare([&left[..], right].concat())
            .of(operands)
            .with(first.effect | second.effect)
    })
}

fn arithmetic(operator: Operator, a: &Expr, b: &Expr) -> Option<Expr> {
    let subtract = |a: &Expr, b: Expr| Op::Binary(Operator::Subtract).of([a.clone(), b]);
    match (operator, &a.op, &b.op) {
        (Operator::Add, _, _) => Some(subtract(a, opposite(b)?)),
        // Adding all ones takes one away.
        (Operator::Modulo, Op::Binary(Operator::Add), Op::Int(modulus, _))
            if *modulus > IBig::from(255) =>
        {
            let at = a.args.iter().position(|term| term.as_int().is_some())?;
            let less = modulus - a.args[at].as_int()?;
            let difference = subtract(&a.args[1 - at], Expr::int(less.clone())).with(a.effect);
            (IBig::ZERO < less && less * 16 < *modulus)
                .then(|| Op::Binary(operator).of([difference, b.clone()]))
        }
        _ => None,
    }
}

/// `3 * x` for `-3 * x`.
fn opposite(term: &Expr) -> Option<Expr> {
    match &term.op {
        Op::Int(value, spelling) if *value < IBig::ZERO => Some(Op::Int(-value, *spelling).of([])),
        Op::Binary(Operator::Multiply) if term.effect == Effect::NONE => {
            let factor = opposite(&term.args[0])?;
            Some(match factor == Expr::int(1) {
                true => term.args[1].clone(),
                false => Op::Binary(Operator::Multiply).of([factor, term.args[1].clone()]),
            })
        }
        _ => None,
    }
}
