//! Random circuits mean the same as built, when specialised, and when split into bits.

use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

use super::builder::WordsBuilder;
use super::operator::Operator::{self, *};
use super::{WordOp, Words};
use crate::problem::graph::NodeId;
use crate::problem::{Cell, Example, ParamId, Program};

const OPERATORS: [Operator; 12] = [
    Add, Subtract, Multiply, Divide, Remainder, And, Or, Xor, ShiftLeft, ShiftRight, Equal, Less,
];
const EDGES: [u64; 9] = [0, 1, 2, 7, 8, 64, 255, 1 << 63, u64::MAX];

/// A circuit on 12 bytes, a program, and the value that each output should have.
fn circuit(rng: &mut SmallRng) -> (Words, Program, Vec<u64>) {
    let mut builder = WordsBuilder::new();
    let byte = |_| *[0, 1, 255, rng.random_range(0..256)].choose(rng).unwrap();
    let program = Program((0..12).map(byte).collect());
    let limbs = Vec::from_iter((0..12).map(|id| builder.param(ParamId(id), 256)));
    let mut known: Vec<(NodeId, u64)> = Vec::new();
    for range in [0..1, 1..4, 4..12] {
        let bytes = program.0[range.clone()].iter();
        let value = bytes.rfold(0, |word, &byte| word << 8 | u64::from(byte));
        known.push((builder.join(&limbs[range]), value));
    }
    for _ in 0..8 {
        let edge = *EDGES.choose(rng).unwrap();
        let choices = [&known[..], &known, &[(builder.constant(edge), edge)]].concat();
        let [a, b] = [(); 2].map(|()| *choices.choose(rng).unwrap());
        let operator = *OPERATORS.choose(rng).unwrap();
        let width = *[1, 3, 8, 13, 32, 64].choose(rng).unwrap();
        let node = builder.apply(operator, width, a.0, b.0);
        let value = operator.apply(width, a.1, b.1);
        known.push(match builder.words().node(node).largest {
            1 => (
                builder.select(node, &[a.0, b.0]),
                [a.1, b.1][value as usize],
            ),
            2..256 if rng.random() => (builder.map(node, |value| value % 5), value % 5),
            _ => (node, value),
        });
    }
    let bytes = known
        .iter()
        .flat_map(|&word| (0..8).map(move |n| (word, n)));
    let (outputs, expected): (Vec<_>, _) = bytes
        .map(|((node, value), n)| (builder.limb(node, n), value >> (8 * n) & 255))
        .unzip();
    (builder.finish(&outputs, &[], &[]), program, expected)
}

#[test]
fn simplifying_and_splitting_keep_every_value() {
    for seed in 0..150 {
        let (words, program, expected) = circuit(&mut SmallRng::seed_from_u64(seed));
        let outputs = expected.iter().map(|&byte| Some(byte as u32));
        let example = Example::new(Vec::new(), outputs.collect());
        assert_eq!(words.misses(&program, &example), 0, "seed {seed}");
        for (node, value) in words.nodes.iter().zip(words.evaluate(&program, &[])) {
            assert!(value <= node.largest, "seed {seed}: {node:?} is {value}");
        }

        let mut builder = WordsBuilder::new();
        let outputs = builder.import(&words, &words.outputs, |builder, node| match node.op {
            WordOp::Param(id) if id.0 < 4 => Some(builder.constant(program.0[id.index()].into())),
            _ => None,
        });
        let specialised = builder.finish(&outputs, &[], &[]);
        assert_eq!(specialised.misses(&program, &example), 0, "seed {seed}");
        let graph = words.to_graph().unwrap();
        assert_eq!(graph.misses(&program, &example), 0, "seed {seed}");
    }
}

#[test]
fn limbs_past_the_domain_and_padding_that_is_not_zero_are_ill_formed() {
    let mut cells = vec![Cell::length("p", &[], 1)];
    cells.extend(Cell::limbs("p", &[0], 0x12_3456));
    let mut builder = WordsBuilder::new();
    let params = (0..).zip(&cells);
    let nodes = Vec::from_iter(params.map(|(id, cell)| builder.param(ParamId(id), cell.size)));
    let bounds = builder.well_formed(&cells, &nodes);
    let words = builder.finish(&[], &bounds, &[]);
    let fits = |values: [u32; 4]| words.misses(&Program(values.into()), &Example::default()) == 0;
    assert!(fits([1, 0x56, 0x34, 0x12]) && fits([1, 0xff, 0xff, 0x11]) && fits([0; 4]));
    assert!(!fits([1, 0x57, 0x34, 0x12]) && !fits([0, 0, 1, 0]));
}
