//! Word operators in the theory of bit-vectors, where each has its like.

use terpd_plugin_api::{Operator, Word, WordOp};

use crate::theory::{Term, Theory, mask, width};

const THEORY: Theory = Theory::BitVector;

/// A join, a limb or an operator, in the sort of its node.
pub(crate) fn term(node: &Word, operands: &[Term]) -> String {
    let (text, largest) = match node.op {
        WordOp::Apply(operator, width, _) => apply(operator, mask(width), operands),
        WordOp::Limb(_, number) => {
            let (word, low) = (operands[0], 8 * u32::from(number));
            let high = (low + 7).min(width(word.largest) - 1);
            let limb = format!("((_ extract {high} {low}) {})", word.text);
            (limb, mask((high + 1 - low) as u8))
        }
        _ => {
            let bytes = operands.iter().map(|&limb| THEORY.resize(limb, 255));
            let word = bytes.reduce(|low, high| format!("(concat {high} {low})"));
            (word.unwrap_or_default(), mask(8 * operands.len() as u8))
        }
    };
    THEORY.resize(
        Term {
            text: &text,
            largest,
        },
        node.largest,
    )
}

/// The result on words whose largest is `all`, and the largest of its sort.
fn apply(operator: Operator, all: u64, operands: &[Term]) -> (String, u64) {
    let [a, b] = [0, 1].map(|at| THEORY.resize(operands[at], all));
    let call = |name: &str| format!("({name} {a} {b})");
    // Solvers from before SMT-LIB 2.6 leave a division by 0 open.
    let by_zero = |name: &str, result: &str| {
        let zero = THEORY.constant(0, all);
        format!("(ite (= {b} {zero}) {result} {})", call(name))
    };
    let text = match operator {
        Operator::Add => call("bvadd"),
        Operator::Subtract => call("bvsub"),
        Operator::Multiply => call("bvmul"),
        Operator::Divide => by_zero("bvudiv", &THEORY.constant(all, all)),
        Operator::Remainder => by_zero("bvurem", &a),
        Operator::And => call("bvand"),
        Operator::Or => call("bvor"),
        Operator::Xor => call("bvxor"),
        Operator::ShiftLeft => call("bvshl"),
        Operator::ShiftRight => call("bvlshr"),
        Operator::Equal => return (format!("(ite {} #b1 #b0)", call("=")), 1),
        Operator::Less => return (format!("(ite {} #b1 #b0)", call("bvult")), 1),
    };
    (text, all)
}
