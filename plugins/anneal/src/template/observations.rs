//! Cuts a template down to what the examples observe.
//!
//! A wide output is compared whole with what an example expects, which becomes one more input.
//! Byte by byte there would be no telling how near a miss is.

use std::ops::Range;

use rustc_hash::FxHashSet;
use terpd_plugin_api::{
    Cell, Example, InputId, NodeId, Operator, Problem, WordOp, Words, WordsBuilder,
};

use super::conjuncts;

pub struct Observations {
    /// Its outputs are the observations, and then the conditions.
    pub words: Words,
    /// Distinct examples, over those outputs.
    pub examples: Vec<Example>,
    /// For each output, whether examples only ever ask it to be 1.
    pub is_required: Vec<bool>,
}

/// Some of the Problem's outputs.
enum Observation {
    Small(usize),
    /// The limbs of a cell, or all of one.
    Word(Range<usize>),
}

impl Observations {
    pub fn new(whole: &Words, problem: &Problem, compares_words: bool) -> Self {
        let mut seen = FxHashSet::default();
        let examples = Vec::from_iter(problem.examples.iter().filter(|&e| seen.insert(e)));
        let observed = observations(whole, problem, compares_words);
        let outputs = observed
            .iter()
            .flat_map(|seen| &whole.outputs[seen.parts()]);
        let roots = Vec::from_iter(outputs.chain(&whole.conditions).copied());

        // An input that every example gives the same value is a constant.
        let mut builder = WordsBuilder::new();
        let roots = builder.import(whole, &roots, |builder, node| {
            let WordOp::Input(input) = node.op else {
                return None;
            };
            let first = examples.first()?.inputs[input.index()];
            let is_fixed = examples.iter().all(|e| e.inputs[input.index()] == first);
            is_fixed.then(|| builder.constant(first.into()))
        });

        let start = |example: &&Example| Example::new(example.inputs.clone(), Vec::new());
        let mut rows: Vec<Example> = examples.iter().map(start).collect();
        let (mut roots, mut results) = (roots.into_iter(), Vec::new());
        let mut inputs = problem.inputs.len() as u32..;
        for observation in &observed {
            let nodes = Vec::from_iter(roots.by_ref().take(observation.parts().len()));
            for (row, example) in rows.iter_mut().zip(&examples) {
                observation.extend(row, example);
            }
            let Observation::Word(parts) = observation else {
                results.push(nodes[0]);
                continue;
            };
            let input = |(at, id): (usize, u32)| {
                let most = examples.iter().filter_map(|e| e.outputs[at]).max();
                builder.input(InputId(id), most.unwrap_or(0).saturating_add(1))
            };
            let expected: Vec<NodeId> = parts.clone().zip(&mut inputs).map(input).collect();
            let [found, expected] = [nodes, expected].map(|limbs| joined(&mut builder, &limbs));
            let [a, b] = [found, expected].map(|node| builder.words().node(node).width());
            results.push(builder.apply(Operator::Equal, a.max(b).max(1), found, expected));
        }
        results.extend(conjuncts::split(&mut builder, roots.as_slice()));
        for row in &mut rows {
            row.outputs.resize(results.len(), Some(1));
        }
        let is_word = |seen: &Observation| matches!(seen, Observation::Word(_));
        let mut is_required: Vec<bool> = observed.iter().map(is_word).collect();
        is_required.resize(results.len(), true);
        Self {
            words: builder.finish(&results, &[], &[]),
            examples: rows,
            is_required,
        }
    }
}

impl Observation {
    fn parts(&self) -> Range<usize> {
        match self {
            Self::Small(at) => *at..at + 1,
            Self::Word(parts) => parts.clone(),
        }
    }

    /// Adds to `row` what `example` expects here.
    fn extend(&self, row: &mut Example, example: &Example) {
        let expected = &example.outputs[self.parts()];
        match self {
            Self::Small(_) => row.outputs.push(expected[0]),
            Self::Word(_) => {
                let limbs = expected.iter().map(|limb| limb.unwrap_or(0));
                row.inputs.extend(limbs);
                row.outputs.push(expected[0].map(|_| 1));
            }
        }
    }
}

fn observations(whole: &Words, problem: &Problem, compares_words: bool) -> Vec<Observation> {
    let examples = &problem.examples;
    let is_observed = |at: &usize| examples.iter().any(|e| e.outputs[*at].is_some());
    let is_byte = |at: usize| whole.node(whole.outputs[at]).width() <= 8;
    let is_all_or_none = |limbs: &[Option<u32>]| {
        limbs.iter().all(Option::is_none) || limbs.iter().all(|limb| matches!(limb, Some(..256)))
    };
    let mut found = Vec::new();
    for parts in Cell::wholes(&problem.outputs) {
        let is_word = compares_words
            && (2..=8).contains(&parts.len())
            && parts.clone().all(is_byte)
            && (examples.iter()).all(|e| is_all_or_none(&e.outputs[parts.clone()]));
        if is_word && is_observed(&parts.start) {
            found.push(Observation::Word(parts));
            continue;
        }
        found.extend(parts.filter(is_observed).map(|at| {
            if compares_words && !is_byte(at) {
                Observation::Word(at..at + 1)
            } else {
                Observation::Small(at)
            }
        }));
    }
    found
}

/// The word of these limbs: the one that they were cut from, if they are all of it.
fn joined(builder: &mut WordsBuilder, limbs: &[NodeId]) -> NodeId {
    if let WordOp::Limb(word, 0) = builder.words().node(limbs[0]).op
        && usize::from(builder.words().node(word).width()) <= 8 * limbs.len()
        && (0..)
            .zip(limbs)
            .all(|(n, &limb)| builder.limb(word, n) == limb)
    {
        return word;
    }
    builder.join(limbs)
}
