//! Values that a task itself suggests for its numbers. An unknown constant is often one that is
//! written elsewhere in the model, or one that shows in the examples.

use terpd_plugin_api::{Cell, Problem, WordOp, Words};

/// Each of a long list would be tried too rarely.
const EXAMPLES: usize = 16;
const CELLS: usize = 4;

pub fn values(words: &Words, problem: &Problem) -> Vec<u64> {
    let mut found = Vec::new();
    for node in &words.nodes {
        if let WordOp::Const(value) = node.op {
            found.extend([value, value.wrapping_neg()]);
        }
    }
    for example in problem.examples.iter().take(EXAMPLES) {
        let inputs = numbers(&problem.inputs, |at| Some(example.inputs[at]));
        let outputs = numbers(&problem.outputs, |at| example.outputs[at]);
        for (&input, &output) in inputs.iter().zip(&outputs) {
            found.extend([input ^ output, output.wrapping_sub(input)]);
        }
        found.extend(inputs.into_iter().chain(outputs));
    }
    found.sort_unstable();
    found.dedup();
    found
}

/// The values of the first cells that have more than a few.
fn numbers(cells: &[Cell], value: impl Fn(usize) -> Option<u32>) -> Vec<u64> {
    let large = Cell::wholes(cells).filter(|parts| cells[parts.start].size > 16);
    let join = |word: u64, at: usize| Some(word << 8 | u64::from(value(at)?));
    let values = large.filter_map(|parts| parts.rev().try_fold(0, join));
    values.take(CELLS).collect()
}
