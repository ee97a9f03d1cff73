//! Word operators in linear integer arithmetic. It has no `div` or `mod`, so a word that wraps gets
//! a quotient and a remainder of its own. Nor has it bitwise operators or products of unknowns.

use terpd_plugin_api::Operator::{self, *};
use terpd_plugin_api::{Error, NodeId, WordOp, Words};

use crate::commands::Commands;
use crate::theory::{Term, mask};

/// Whether every operator is linear in the params, once the inputs are known.
pub(crate) fn is_linear(words: &Words) -> bool {
    let mut is_known: Vec<bool> = Vec::with_capacity(words.nodes.len());
    words.nodes.iter().all(|node| {
        let known = |id: NodeId| is_known[id.index()];
        let is_fixed = !matches!(node.op, WordOp::Param(_)) && node.op.operands().all(known);
        let is_linear = match node.op {
            WordOp::Apply(operator, width, [a, b]) if !is_fixed => match operator {
                Add | Subtract | Equal | Less => true,
                Multiply => known(a) || known(b),
                Divide | Remainder | ShiftLeft | ShiftRight => known(b),
                And => constant(words, b, width).is_some_and(|bits| (bits + 1).is_power_of_two()),
                Or | Xor => false,
            },
            _ => true,
        };
        is_known.push(is_fixed);
        is_linear
    })
}

/// A join, a limb or an operator of an example whose template [`is_linear`].
pub(crate) fn term(
    words: &Words,
    id: NodeId,
    operands: &[Term],
    commands: &mut Commands,
) -> Result<String, Error> {
    let mut writer = Writer {
        id,
        divisions: 0,
        commands,
    };
    let mut operands = operands
        .iter()
        .map(|term| Sum::new(term.text, term.largest.into()));
    let mut next = || {
        operands
            .next()
            .ok_or_else(|| Error::failed("an operand is missing"))
    };
    Ok(match words.node(id).op {
        WordOp::Apply(operator, width, [_, b]) => {
            let known = constant(words, b, width);
            let [a, b] = [next()?, next()?].map(|operand| writer.remainder(operand, 1 << width));
            let term = writer.apply(operator, width, a, b, known);
            term.ok_or_else(|| Error::Failed(format!("{operator:?} is not linear here")))?
        }
        WordOp::Limb(_, number) => {
            let rest = writer.divide(next()?, 1 << (8 * number)).0;
            writer.remainder(rest, 256).text
        }
        _ => {
            let places = operands.enumerate();
            let places = Vec::from_iter(places.map(|(at, limb)| limb.times(1 << (8 * at)).text));
            format!("(+ {})", places.join(" "))
        }
    })
}

fn constant(words: &Words, node: NodeId, width: u8) -> Option<u128> {
    match words.node(node).op {
        WordOp::Const(value) => Some((value & mask(width)).into()),
        _ => None,
    }
}

/// A term with values in `0..=largest`, which may be more than a word holds.
struct Sum {
    text: String,
    largest: u128,
}

impl Sum {
    fn new(text: impl Into<String>, largest: u128) -> Self {
        let text = text.into();
        Self { text, largest }
    }

    fn times(self, factor: u128) -> Self {
        Self::new(format!("(* {factor} {})", self.text), self.largest * factor)
    }
}

struct Writer<'a> {
    id: NodeId,
    divisions: usize,
    commands: &'a mut Commands,
}

impl Writer<'_> {
    /// `known` is the value of `b`, if it is a constant.
    fn apply(
        &mut self,
        operator: Operator,
        width: u8,
        a: Sum,
        b: Sum,
        known: Option<u128>,
    ) -> Option<String> {
        let size = 1u128 << width;
        let call = |name: &str| format!("({name} {} {})", a.text, b.text);
        Some(match (operator, known) {
            (Add, _) if a.largest + b.largest < size => call("+"),
            (Add, _) => format!("(ite (< {0} {size}) {0} (- {0} {size}))", call("+")),
            (Subtract, _) => format!("(ite {} (+ {1} {size}) {1})", call("<"), call("-")),
            (Equal, _) => format!("(ite {} 1 0)", call("=")),
            (Less, _) => format!("(ite {} 1 0)", call("<")),
            (Multiply, Some(factor)) => self.remainder(a.times(factor), size).text,
            (Divide, Some(0)) => mask(width).to_string(),
            (Divide, Some(divisor)) => self.divide(a, divisor).0.text,
            (Remainder, Some(0)) => a.text,
            (Remainder, Some(divisor)) => self.remainder(a, divisor).text,
            (And, Some(bits)) if (bits + 1).is_power_of_two() => self.remainder(a, bits + 1).text,
            (ShiftLeft | ShiftRight, Some(by)) if by >= width.into() => "0".into(),
            (ShiftLeft, Some(by)) => self.remainder(a.times(1 << by), size).text,
            (ShiftRight, Some(by)) => self.divide(a, 1 << by).0.text,
            _ => return None,
        })
    }

    fn remainder(&mut self, dividend: Sum, divisor: u128) -> Sum {
        self.divide(dividend, divisor).1
    }

    /// The quotient and the remainder.
    fn divide(&mut self, dividend: Sum, divisor: u128) -> (Sum, Sum) {
        if dividend.largest < divisor {
            return (Sum::new("0", 0), dividend);
        }
        if divisor == 1 {
            return (dividend, Sum::new("0", 0));
        }
        self.divisions += 1;
        let parts = [("q", dividend.largest / divisor), ("r", divisor - 1)];
        let [quotient, rest] = parts.map(|(letter, largest)| {
            let name = format!("{letter}{}_{}", self.id.0, self.divisions);
            self.commands.declare(&name, "Int");
            let in_range = format!("(and (<= 0 {name}) (<= {name} {largest}))");
            self.commands.assert(&in_range);
            Sum::new(name, largest)
        });
        let whole = format!("(+ (* {divisor} {}) {})", quotient.text, rest.text);
        self.commands
            .assert(&format!("(= {} {whole})", dividend.text));
        (quotient, rest)
    }
}
