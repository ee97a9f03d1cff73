//! On word operators too, every kernel gives the values that the Problem defines.

use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use terpd_plugin_api::Operator::{self, *};
use terpd_plugin_api::{
    Cell, Example, InputId, NodeId, ParamId, Problem, Program, Table, WordsBuilder,
};

use super::{Bytes, InstructionSet, Kernel, Metric};
use crate::lanes::{LANES, Lanes};
use crate::roam::lazy::Lazy;
use crate::tape::{Tape, Target};
use crate::template::Template;

const OPERATORS: [Operator; 12] = [
    Add, Subtract, Multiply, Divide, Remainder, And, Or, Xor, ShiftLeft, ShiftRight, Equal, Less,
];
const WIDTHS: [u8; 14] = [1, 3, 7, 8, 8, 9, 13, 16, 17, 31, 32, 33, 63, 64];
const LARGEST: [u64; 9] = [1, 4, 40, 255, 999, 0xffff, 0x12_3456, 0xffff_ffff, u64::MAX];

fn edgy(largest: u64, rng: &mut SmallRng) -> u64 {
    let (power, any) = (1 << rng.random_range(0..64), rng.random_range(0..=largest));
    let small = rng.random_range(0..70);
    let choices = [0, 1, small, power, power - 1, largest, any, any, any];
    largest.min(*choices.choose(rng).unwrap())
}

fn cells(name: &str, largest: &[u64]) -> Vec<Cell> {
    let cell = |(at, &largest): (u32, &u64)| match largest < Cell::MOST_VALUES.into() {
        true => vec![Cell::new(name, vec![at], largest as u32 + 1)],
        false => Cell::limbs(name, &[at], largest),
    };
    (0..).zip(largest).flat_map(cell).collect()
}

fn values(cells: &[Cell], rng: &mut SmallRng) -> Vec<u32> {
    let mut values = Vec::new();
    for parts in Cell::wholes(cells) {
        let limbs = cells[parts.clone()].iter();
        let largest = limbs.rfold(0, |word, limb| word << 8 | u64::from(limb.size - 1));
        let value = edgy(largest, rng);
        match parts.len() {
            1 => values.push(value as u32),
            count => values.extend(value.to_le_bytes()[..count].iter().map(|&b| u32::from(b))),
        }
    }
    values
}

/// A random circuit on cells and operators of these widths, with its last nodes.
fn circuit(
    rng: &mut SmallRng,
    largest: &[u64],
    widths: &[u8],
) -> (Problem, WordsBuilder, Vec<NodeId>) {
    let (params, inputs) = (cells("p", largest), cells("x", largest));
    let mut builder = WordsBuilder::new();
    let mut nodes = Vec::new();
    for parts in Cell::wholes(&params) {
        let (ids, size) = (parts.start as u32..parts.end as u32, |id| {
            params[id as usize].size
        });
        let limbs = Vec::from_iter(ids.clone().map(|id| builder.param(ParamId(id), size(id))));
        nodes.push(builder.join(&limbs));
        let limbs = Vec::from_iter(ids.map(|id| builder.input(InputId(id), size(id))));
        nodes.push(builder.join(&limbs));
    }
    let is_bytes = widths.iter().all(|&width| width <= 8);
    for _ in 0..70 {
        let constant = builder.constant(edgy(largest[largest.len() - 1], rng));
        let [a, b, c] = [(); 3].map(|()| *nodes.choose(rng).unwrap());
        let [rows, columns] =
            [a, b].map(|node| builder.words().node(node).largest.saturating_add(1));
        let node = match rng.random_range(0..8) {
            0 | 1 if rows <= 1000 => {
                let pool = [*nodes.choose(rng).unwrap(), b, c, constant];
                let cases = Vec::from_iter((0..rows).map(|_| *pool.choose(rng).unwrap()));
                builder.select(a, &cases)
            }
            2 if rows.saturating_mul(columns) <= 5000 => {
                let size = *[2, 5, 256, if is_bytes { 9 } else { 70_000 }]
                    .choose(rng)
                    .unwrap();
                let entries =
                    Vec::from_iter((0..rows * columns).map(|_| rng.random_range(0..size)));
                let table = builder.table(Table::new(vec![rows as u32, columns as u32], entries));
                builder.look_up(table, &[a, b])
            }
            3 => builder.limb(a, rng.random_range(0..3)),
            _ => {
                let operator = *OPERATORS.choose(rng).unwrap();
                let is_plain = matches!(operator, Add | Subtract | And | Or | Xor | Equal | Less);
                let pairs = [[a, constant], [constant, a], [a, b], [a, b]];
                let [a, b] = pairs[rng.random_range(0..if is_bytes && !is_plain { 2 } else { 4 })];
                builder.apply(operator, *widths.choose(rng).unwrap(), a, b)
            }
        };
        nodes.extend(builder.value(node).is_none().then_some(node));
    }
    (
        Problem::new(params, inputs, Vec::new(), Vec::new()),
        builder,
        nodes,
    )
}

/// Observes every byte of `nodes`, as words or one by one. The first program fits the examples.
fn observed(
    (mut problem, mut builder, nodes): (Problem, WordsBuilder, Vec<NodeId>),
    as_words: bool,
    rng: &mut SmallRng,
) -> (Problem, Vec<Program>) {
    let mut outputs = Vec::new();
    for (at, &node) in (0..).zip(&nodes) {
        let count = builder.words().node(node).width().div_ceil(8);
        outputs.extend((0..count).map(|number| builder.limb(node, number)));
        let limbs = Cell::limbs("y", &[at], u64::MAX >> (64 - 8 * count));
        problem
            .outputs
            .extend(limbs.into_iter().map(|limb| match as_words {
                true => limb,
                false => Cell::new("y", limb.index, 256),
            }));
    }
    let words = builder.finish(&outputs, &[], &[]);
    let programs = Vec::from_iter((0..LANES).map(|_| Program(values(&problem.params, rng))));
    while problem.examples.len() < 4 {
        let inputs = values(&problem.inputs, rng);
        let found = words.evaluate(&programs[0], &inputs);
        let outputs = words
            .outputs
            .iter()
            .map(|id| Some(found[id.index()] as u32));
        let example = Example::new(inputs, outputs.collect());
        if !problem.examples.contains(&example) {
            problem.examples.push(example);
        }
    }
    problem.words = Some(words);
    (problem, programs)
}

fn outputs(problem: &Problem, program: &Program, example: usize) -> Vec<u8> {
    let words = problem.words().unwrap();
    let values = words.evaluate(program, &problem.examples[example].inputs);
    let outputs = words.outputs.iter();
    outputs.map(|id| values[id.index()] as u8).collect()
}

/// The first `count` results of each lane.
fn run(
    kernel: &mut Bytes,
    template: &Template,
    programs: &[Program],
    example: usize,
    count: usize,
) -> Vec<Vec<u8>> {
    let pieces = template.params.iter();
    let params = pieces.map(|piece| Lanes::from_fn(|lane| piece.of(&programs[lane])));
    let inputs = template.examples[example].inputs.iter();
    let frame = Vec::from_iter(params.chain(inputs.map(|&byte| Lanes::splat(byte as u8))));
    kernel.frame()[..frame.len()].copy_from_slice(&frame);
    kernel.run();
    assert_eq!(kernel.frame()[..frame.len()], frame);
    let results = &kernel.frame()[frame.len()..][..count];
    let lane = |lane: usize| results.iter().map(|result| result[lane]).collect();
    (0..LANES).map(lane).collect()
}

fn assert_agrees(kernel: &mut Bytes, problem: &Problem, programs: &[Program], name: &str) {
    let template = Template::new(problem).unwrap();
    for example in 0..problem.examples.len() {
        let found = run(kernel, &template, programs, example, problem.outputs.len());
        for (program, found) in programs.iter().zip(found) {
            assert_eq!(found, outputs(problem, program, example), "{name}");
        }
    }
}

#[test]
fn the_mixed_kernel_computes_words_of_every_width() {
    for seed in 0..240 {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let (cells, widths) = [(4, 6), (6, 8), (8, 11), (9, 14)][seed as usize % 4];
        let circuit = circuit(rng, &LARGEST[..cells], &WIDTHS[..widths]);
        let (problem, programs) = observed(circuit, false, rng);
        let template = Template::new(&problem).unwrap();
        for (name, set) in InstructionSet::available() {
            let kernel = &mut Bytes::mixed(&template, set);
            assert_agrees(kernel, &problem, &programs, &format!("{name}, seed {seed}"));
        }
    }
}

#[test]
fn operators_on_bytes_make_one_tape() {
    for seed in 0..60 {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let circuit = circuit(rng, &LARGEST[..4], &WIDTHS[..5]);
        let (problem, programs) = observed(circuit, false, rng);
        let template = Template::new(&problem).unwrap();
        for (name, set) in InstructionSet::available() {
            let (width, packed) = (set.width(), false);
            let tape = Tape::of_outputs(&template, Target { width, packed }).unwrap();
            let name = format!("{name}, seed {seed}");
            assert_agrees(&mut Bytes::new(tape, set), &problem, &programs, &name);
        }
    }
}

#[test]
fn under_every_metric_a_result_is_met_only_by_the_expected_word() {
    let mut graded = 0;
    for seed in 0..20 {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let (problem, programs) = observed(circuit(rng, &LARGEST, &WIDTHS), true, rng);
        let template = Template::new(&problem).unwrap();
        graded += template
            .graded
            .iter()
            .filter(|&&is_graded| is_graded)
            .count();
        let expected = outputs(&problem, &programs[0], 0);
        for (name, set) in InstructionSet::available() {
            let kernel = &mut Bytes::mixed(&template, set);
            for metric in Metric::ALL {
                kernel.grade_by(metric);
                let found = run(kernel, &template, &programs, 0, template.graded.len());
                for (program, found) in programs.iter().zip(found) {
                    let actual = outputs(&problem, program, 0);
                    for (at, parts) in Cell::wholes(&problem.outputs).enumerate() {
                        let is_met = match template.graded[at] {
                            true => found[at] == 0,
                            false => template.examples[0].outputs[at] == Some(found[at].into()),
                        };
                        let is_right = actual[parts.clone()] == expected[parts];
                        assert_eq!(is_met, is_right, "{name}, {metric:?}, seed {seed}");
                    }
                }
            }
        }
    }
    assert!(graded > 100, "only {graded} results were graded");
}

#[test]
fn changing_the_words_that_the_tracer_calls_dead_changes_no_output() {
    let mut dead = 0;
    for seed in 0..60 {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let (problem, builder, mut nodes) = circuit(rng, &LARGEST, &WIDTHS);
        let last = nodes.split_off(nodes.len() - 4);
        let (problem, programs) = observed((problem, builder, last), true, rng);
        let template = Template::new(&problem).unwrap();
        for (name, set) in InstructionSet::available() {
            let tracer = &mut Bytes::mixed(&template.traced(), set);
            let liveness = run(tracer, &template, &programs, 0, template.params.len());
            for (program, live) in programs.iter().zip(liveness) {
                let (mut changed, other) = (program.clone(), values(&problem.params, rng));
                for (piece, _) in template.params.iter().zip(live).filter(|slot| slot.1 == 0) {
                    changed.0[piece.param.index()] = other[piece.param.index()];
                    dead += 1;
                }
                let outputs = |program| outputs(&problem, program, 0);
                assert_eq!(outputs(program), outputs(&changed), "{name}, seed {seed}");
            }
        }
    }
    assert!(dead > 1000, "only {dead} dead slots were tried");
}

#[test]
fn a_lazy_run_computes_what_the_kernels_do() {
    for seed in 0..240 {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let (problem, programs) = observed(circuit(rng, &LARGEST, &WIDTHS), false, rng);
        let template = Template::new(&problem).unwrap();
        let results = &template.words.outputs;
        let mut lazy = Lazy::new(&template, results).unwrap();
        lazy.load(0, 0);
        for program in &programs {
            let values = Vec::from_iter(template.unknowns.iter().map(|unknown| {
                let pieces = template.params[unknown.slots.clone()].iter();
                pieces.rfold(0, |word, piece| {
                    word << 8 | u64::from(piece.of::<u8>(program))
                })
            }));
            lazy.plan(results, &values);
            lazy.run();
            let found = results.iter().map(|&node| lazy.vector(node)[0] as u8);
            let expected = outputs(&problem, program, 0);
            assert_eq!(
                Vec::from_iter(found)[..expected.len()],
                expected,
                "seed {seed}"
            );
        }
    }
}
