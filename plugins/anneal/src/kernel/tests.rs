//! Every kernel gives the values that the graph defines.

use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use terpd_plugin_api::{
    Cell, Example, GraphBuilder, InputId, NodeId, ParamId, Problem, Program, Table,
};

use super::{Bytes, InstructionSet, Kernel, Wide};
use crate::lanes::{LANES, Lanes, Word};
use crate::tape::{Tape, Target};
use crate::template::{Template, Unknown};

const PARAMS: u32 = 6;
const INPUTS: u32 = 4;
const EXAMPLES: usize = 8;

/// A random graph over domains of these sizes, with more live values than there are registers.
fn problem(rng: &mut SmallRng, param_sizes: &[u32], sizes: &[u32]) -> Problem {
    let mut cells = |count, sizes: &[u32]| -> Vec<Cell> {
        let cell = |at| Cell::new("cell", vec![at], *sizes.choose(rng).unwrap());
        (0..count).map(cell).collect()
    };
    let (params, inputs) = (cells(PARAMS, param_sizes), cells(INPUTS, sizes));
    let mut builder = GraphBuilder::new();
    let mut keys = Vec::new();
    keys.extend((0..PARAMS).map(|at| builder.param(ParamId(at), params[at as usize].size)));
    let mut nodes = Vec::new();
    nodes.extend((0..INPUTS).map(|at| builder.input(InputId(at), inputs[at as usize].size)));
    for _ in 0..80 {
        let size = *sizes.choose(rng).unwrap();
        let key = *[&keys, &nodes].choose(rng).unwrap().choose(rng).unwrap();
        let node = if rng.random() {
            let mut cases: Vec<NodeId> = nodes.choose_multiple(rng, 9).copied().collect();
            cases.extend((0..4).map(|_| builder.constant(rng.random_range(0..size))));
            let cases = (0..builder.graph().node(key).size).map(|_| *cases.choose(rng).unwrap());
            let cases: Vec<NodeId> = cases.collect();
            builder.select(key, &cases)
        } else {
            let (other, kind) = (*nodes.choose(rng).unwrap(), rng.random_range(0..9));
            let (rows, columns) = (
                builder.graph().node(key).size,
                builder.graph().node(other).size,
            );
            let entry = |at| function(kind, at / columns, at % columns) % size;
            let entries: Vec<u32> = (0..rows * columns).map(entry).collect();
            let table = builder.table(Table::new(vec![rows, columns], entries));
            builder.look_up(table, &[key, other])
        };
        nodes.push(node);
    }

    let outputs = &nodes[nodes.len() / 2..];
    let example = |_| {
        let inputs = inputs.iter().map(|cell| rng.random_range(0..cell.size));
        Example::new(inputs.collect(), vec![Some(0); outputs.len()])
    };
    let examples = (0..EXAMPLES).map(example).collect();
    let cells = vec![Cell::new("output", Vec::new(), 2); outputs.len()];
    let mut problem = Problem::new(params, inputs, cells, examples);
    problem.graph = Some(builder.finish(outputs, &[]));
    problem
}

/// One for each way in which the tape translates a table.
fn function(kind: u32, a: u32, b: u32) -> u32 {
    match kind {
        0 => a + b,
        1 => a + 1000 - b,
        2 => a ^ b,
        3 => a & b,
        4 => a.min(b),
        5 => a.max(b),
        6 => u32::from(a <= b),
        7 => a % 3 * 5 + b % 4,
        _ => a % 16 * b * b + a % 5,
    }
}

/// A value for each slot of the params, for each lane.
pub fn programs(template: &Template, rng: &mut SmallRng) -> Vec<Program> {
    let mut value = |unknown: &Unknown| rng.random_range(0..=unknown.largest as u32);
    let program = |_| Program(template.unknowns.iter().map(&mut value).collect());
    (0..LANES).map(program).collect()
}

fn expected(template: &Template, program: &Program, example: &Example) -> Vec<u32> {
    let frame = [&program.0[..], &example.inputs].concat();
    let values = template.words.evaluate(program, &frame);
    let outputs = template.words.outputs.iter();
    outputs.map(|node| values[node.index()] as u32).collect()
}

/// The first `count` results of each lane.
pub fn run<K: Kernel>(
    kernel: &mut K,
    template: &Template,
    programs: &[Program],
    inputs: &[u32],
    count: usize,
) -> Vec<Vec<u32>> {
    let param = |slot| Lanes::from_fn(|lane| K::Word::truncate(programs[lane].0[slot]));
    let input = |&value| Lanes::splat(K::Word::truncate(value));
    let values = (0..template.params.len()).map(param);
    for (slot, value) in (0..).zip(values.chain(inputs.iter().map(input))) {
        kernel.frame()[slot] = value;
    }
    kernel.run();
    let results = &kernel.frame()[template.first_result()..][..count];
    let lane = |lane: usize| results.iter().map(|result| result[lane].into()).collect();
    (0..LANES).map(lane).collect()
}

fn assert_agrees(kernel: &mut impl Kernel, template: &Template, rng: &mut SmallRng, name: &str) {
    let programs = programs(template, rng);
    for example in &template.examples {
        let count = template.words.outputs.len();
        let found = run(kernel, template, &programs, &example.inputs, count);
        for (program, found) in programs.iter().zip(found) {
            assert_eq!(found, expected(template, program, example), "{name}");
        }
    }
}

pub fn targets(packed: bool) -> impl Iterator<Item = (&'static str, InstructionSet, Target)> {
    InstructionSet::available()
        .into_iter()
        .map(move |(name, set)| {
            let width = set.width();
            (name, set, Target { width, packed })
        })
}

#[test]
fn every_kernel_computes_the_graph() {
    let domains: [&[u32]; 3] = [&[2, 3, 5], &[2, 8, 17, 40], &[2, 64, 65, 129, 256]];
    for seed in 0..30 {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let sizes = domains[seed as usize % domains.len()];
        let template = Template::new(&problem(rng, sizes, sizes)).unwrap();
        assert_agrees(&mut Wide::new(&template), &template, rng, "wide");
        for (name, set, target) in targets(false) {
            match Tape::of_outputs(&template, target) {
                Some(tape) => assert_agrees(&mut Bytes::new(tape, set), &template, rng, name),
                None => assert!(sizes.contains(&256), "{name} declined seed {seed}"),
            }
        }
    }
}

#[test]
fn domains_above_a_byte_are_left_to_the_wide_kernel() {
    let rng = &mut SmallRng::seed_from_u64(0);
    let template = Template::new(&problem(rng, &[300], &[3, 300])).unwrap();
    assert!(targets(false).all(|(.., target)| Tape::of_outputs(&template, target).is_none()));
    assert_agrees(&mut Wide::new(&template), &template, rng, "wide");
}

#[test]
fn a_packed_kernel_computes_eight_examples_at_once() {
    for seed in 0..20 {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let template = Template::new(&problem(rng, &[2, 3, 7], &[2])).unwrap();
        assert!(template.is_boolean());
        let programs = programs(&template, rng);
        let bits = || (0..).zip(&template.examples);
        let pack = |at: usize| bits().map(|(bit, e)| e.inputs[at] << bit).sum();
        let inputs: Vec<u32> = (0..template.inputs).map(pack).collect();
        for (name, set, target) in targets(true) {
            let kernel = &mut Bytes::new(Tape::of_outputs(&template, target).unwrap(), set);
            let count = template.words.outputs.len();
            let found = run(kernel, &template, &programs, &inputs, count);
            for (program, found) in programs.iter().zip(found) {
                for (bit, example) in bits() {
                    let found: Vec<u32> = found.iter().map(|byte| byte >> bit & 1).collect();
                    assert_eq!(found, expected(&template, program, example), "{name}");
                }
            }
        }
    }
}

#[test]
fn changing_the_params_that_the_tracer_calls_dead_changes_no_output() {
    let mut dead = 0;
    for seed in 0..20 {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let mut problem = problem(rng, &[2, 3, 9], &[2, 3, 9]);
        for example in &mut problem.examples {
            example.outputs[1..].fill(None);
        }
        let template = Template::new(&problem).unwrap();
        let (programs, example) = (programs(&template, rng), &template.examples[0]);
        for (name, set, target) in targets(false) {
            let tracer = &mut Bytes::new(Tape::of_liveness(&template, target).unwrap(), set);
            let count = template.params.len();
            let liveness = run(tracer, &template, &programs, &example.inputs, count);
            for (program, live) in programs.iter().zip(liveness) {
                let mut changed = program.clone();
                for (unknown, _) in template.unknowns.iter().zip(live).filter(|p| p.1 == 0) {
                    changed.0[unknown.slots.start] = rng.random_range(0..=unknown.largest as u32);
                    dead += 1;
                }
                let outputs = |program| expected(&template, program, example);
                assert_eq!(outputs(program), outputs(&changed), "{name}");
            }
        }
    }
    assert!(dead > 100, "only {dead} dead params were tried");
}
