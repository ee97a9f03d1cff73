//! Which params a run's outputs depend on, as a circuit of its own.
//!
//! A template that is all bytes has a cheaper way, on the masks of its tape.

use terpd_plugin_api::{NodeId, Operator, WordOp, Words, WordsBuilder};

use super::givens::dependents;

/// Above this, every case of a select counts as needed.
const MOST_CASES: usize = 256;

/// Walks back from the outputs: a select needs its key, and the case that the key picks.
pub fn liveness(words: &Words, slots: usize) -> Words {
    let mut builder = WordsBuilder::new();
    let all = Vec::from_iter((0..words.nodes.len() as u32).map(NodeId));
    let images = builder.import(words, &all, |_, _| None);
    let matters = dependents(words, |op| matches!(op, WordOp::Param(_)));
    let [never, always] = [0, 1].map(|flag| builder.constant(flag));
    let mut needed = vec![never; all.len()];
    for output in &words.outputs {
        needed[output.index()] = always;
    }
    let mut results = vec![never; slots];
    for (at, node) in words.nodes.iter().enumerate().rev() {
        let here = needed[at];
        let mut operands: Vec<NodeId> = node.op.operands().collect();
        operands.retain(|operand| matters[operand.index()]);
        operands.sort_unstable();
        operands.dedup();
        for operand in operands {
            let before = needed[operand.index()];
            let now = match &node.op {
                WordOp::Select(key, cases) if operand != *key && cases.len() <= MOST_CASES => {
                    let picks = |value: u32| u32::from(cases[value as usize] == operand);
                    let is_picked = builder.map(images[key.index()], picks);
                    builder.apply(Operator::And, 1, here, is_picked)
                }
                _ => here,
            };
            needed[operand.index()] = match before == always || now == always {
                true => always,
                false => builder.apply(Operator::Or, 1, before, now),
            };
        }
        if let WordOp::Param(slot) = node.op {
            let bytes = usize::from(node.width().div_ceil(8));
            results[slot.index()..][..bytes].fill(builder.map(here, |flag| 255 * flag));
        }
    }
    builder.finish(&results, &[], &[])
}
