//! Tiny Problems on words, with the views that are derived from those.
//!
//! They have at most 1,536 programs, so that a backend may simply try them all. For that their
//! cells cross as limbs although they have few values.

use crate::Operator::*;
use crate::{Cell, Example, InputId, NodeId, ParamId, Problem, Program, Words, WordsBuilder};

const LARGEST_KEY: u64 = 700;

/// Only the row `[0x2a5]` fits.
pub(super) fn solvable() -> Problem {
    keyed(0x2a5)
}

/// Only a key past its domain would fit, which the limbs can spell.
pub(super) fn impossible() -> Problem {
    keyed(0x2f0)
}

/// Each operator on `a` and `x`, at a width that is more than that of `a` and less than that of
/// `x`. The examples divide by 0, and shift by the width and beyond. Only `a = 5` fits.
pub(super) fn operators() -> Problem {
    let mut builder = WordsBuilder::new();
    let a = builder.param(ParamId(0), 7);
    let x = builder.input(InputId(0), 32);
    let operators = [
        Add, Subtract, Multiply, Divide, Remainder, And, Or, Xor, ShiftLeft, ShiftRight, Equal,
        Less,
    ];
    let results = operators.map(|operator| builder.apply(operator, 4, a, x));
    let outputs = (0..)
        .zip(results)
        .map(|(at, _)| Cell::new("y", vec![at], 16));
    let [a, x] = [("a", 7), ("x", 32)].map(|(name, size)| vec![Cell::new(name, Vec::new(), size)]);
    let problem = Problem::new(a, x, outputs.collect(), Vec::new());
    let inputs = [0, 2, 4, 21, 15].map(|x| vec![x]);
    let words = builder.finish(&results, &[], &[]);
    with_views(problem, words, &Program(vec![5]), inputs)
}

/// `y = (x + key[0]) % 2**64 if key else x`, where `key` is a ragged row of up to one item.
fn keyed(key: u32) -> Problem {
    let mut params = vec![Cell::length("key", &[], 1)];
    params.extend(Cell::limbs("key", &[0], LARGEST_KEY));
    let [inputs, outputs] = ["x", "y"].map(|name| Cell::limbs(name, &[], u64::MAX));

    let mut builder = WordsBuilder::new();
    let param = |(id, cell): (u32, &Cell)| builder.param(ParamId(id), cell.size);
    let unknowns: Vec<NodeId> = (0..).zip(&params).map(param).collect();
    let limbs = Vec::from_iter((0..8).map(|id| builder.input(InputId(id), 256)));
    let (x, item) = (builder.join(&limbs), builder.join(&unknowns[1..]));
    let sum = builder.apply(Add, 64, x, item);
    let y = builder.select(unknowns[0], &[x, sum]);
    let limbs = Vec::from_iter((0..8).map(|number| builder.limb(y, number)));
    let bounds = builder.well_formed(&params, &unknowns);

    let examples = [0x8000_0000_0000_0100, u64::MAX];
    with_views(
        Problem::new(params, inputs, outputs, Vec::new()),
        builder.finish(&limbs, &bounds, &[]),
        &Program(vec![1, key & 255, key >> 8]),
        examples.map(|x| x.to_le_bytes().map(u32::from).into()),
    )
}

/// Adds all three views, and an example of what `program` gives on each of the `inputs`.
fn with_views(
    mut problem: Problem,
    words: Words,
    program: &Program,
    inputs: impl IntoIterator<Item = Vec<u32>>,
) -> Problem {
    for inputs in inputs {
        let values = words.evaluate(program, &inputs);
        let output = |node: &NodeId| Some(values[node.index()] as u32);
        let outputs = words.outputs.iter().map(output).collect();
        problem.examples.push(Example::new(inputs, outputs));
    }
    problem.graph = words.to_graph().ok();
    problem.gates = problem.graph.clone().map(Into::into);
    problem.words = Some(words);
    problem
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Those that fit, which every view must agree on.
    fn programs(problem: &Problem) -> Vec<Vec<u32>> {
        let mut all = vec![Vec::new()];
        for cell in &problem.params {
            let longer = |start: &Vec<u32>| {
                Vec::from_iter((0..cell.size).map(|value| [&start[..], &[value]].concat()))
            };
            all = all.iter().flat_map(longer).collect();
        }
        assert!(all.len() <= 1536);
        all.retain(|values| {
            let program = &Program(values.clone());
            problem.examples.iter().all(|example| {
                let fits = problem.words().unwrap().misses(program, example) == 0;
                assert_eq!(problem.graph().unwrap().misses(program, example) == 0, fits);
                assert_eq!(problem.gates().unwrap().fits(program, example), fits);
                fits
            })
        });
        all
    }

    #[test]
    fn each_sample_has_the_programs_that_it_is_said_to() {
        assert_eq!(programs(&solvable()), [[1, 0xa5, 2]]);
        assert_eq!(programs(&operators()), [[5]]);
        assert_eq!(programs(&impossible()).len(), 0);
    }
}
