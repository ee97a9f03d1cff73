//! Random circuits of word operators, each decided by trying every program on the words view.
//! They have corners that no model reaches: operands wider than their operator, a division by 0.

use std::sync::Mutex;

use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use terpd_plugin_api::Operator::*;
use terpd_plugin_api::{
    Cell, Example, Flow, Host, InputId, Job, NodeId, Outcome, ParamId, Problem, Program, Progress,
    WordsBuilder,
};
use terpd_test_tasks::seeds;

use crate::trial::{self, Entrant};

const VALUES: u32 = 3;
const EDGES: [u64; 10] = [0, 1, 3, 8, 63, 64, 255, 1 << 31, 1 << 63, u64::MAX];

fn edgy(rng: &mut SmallRng) -> u64 {
    let any = rng.random::<u64>() >> rng.random_range(0..64);
    *[any, *EDGES.choose(rng).unwrap()].choose(rng).unwrap()
}

/// Two params that each pick a word. In a linear circuit every operator is so.
fn problem(rng: &mut SmallRng, is_linear: bool) -> Problem {
    let mut builder = WordsBuilder::new();
    let limbs = Vec::from_iter((0..8).map(|id| builder.input(InputId(id), 256)));
    let x = builder.join(&limbs);
    let params = [0, 1].map(|id| builder.param(ParamId(id), VALUES));
    let mut nodes = vec![builder.join(&params)];
    for param in params {
        let cases = [0; VALUES as usize].map(|_| builder.constant(edgy(rng)));
        nodes.push(builder.select(param, &cases));
    }
    for _ in 0..3 {
        let operator = *[
            Add, Subtract, Multiply, Divide, Remainder, And, Or, Xor, ShiftLeft, ShiftRight, Equal,
            Less,
        ]
        .choose(rng)
        .unwrap();
        let [a, b] = [(); 2].map(|()| *nodes.choose(rng).unwrap());
        let known = *[x, builder.constant(edgy(rng))].choose(rng).unwrap();
        let low_bits = builder.constant(u64::MAX >> rng.random_range(0..64));
        let (operator, b) = match operator {
            And | Or | Xor if is_linear => (And, low_bits),
            Add | Subtract | Equal | Less => (operator, *[b, known].choose(rng).unwrap()),
            _ if is_linear => (operator, known),
            _ => (operator, *[b, b, known].choose(rng).unwrap()),
        };
        let width = *[1, 5, 8, 13, 32, 64].choose(rng).unwrap();
        nodes.push(builder.apply(operator, width, a, b));
    }
    let bytes = nodes[3..]
        .iter()
        .flat_map(|&node| (0..8).map(move |n| (node, n)));
    let outputs: Vec<NodeId> = bytes.map(|(node, n)| builder.limb(node, n)).collect();
    let words = builder.finish(&outputs, &[], &[]);

    // Half of the time, the two examples come from different programs.
    let mut program = Program(vec![0, 0]);
    let example = |at| {
        if at == 0 || rng.random() {
            program.0.fill_with(|| rng.random_range(0..VALUES));
        }
        let inputs = edgy(rng).to_le_bytes().map(u32::from);
        let values = words.evaluate(&program, &inputs);
        let outputs = words
            .outputs
            .iter()
            .map(|id| Some(values[id.index()] as u32));
        Example::new(inputs.into(), outputs.collect())
    };
    let mut problem = Problem::new(
        Vec::from_iter((0..2).map(|at| Cell::new("p", vec![at], VALUES))),
        Cell::limbs("x", &[], u64::MAX),
        (0..3)
            .flat_map(|at| Cell::limbs("y", &[at], u64::MAX))
            .collect(),
        (0..2).map(example).collect(),
    );
    problem.words = Some(words);
    problem
}

/// Turns down every program, so that a complete backend offers all that fit.
#[derive(Default)]
struct Collector(Mutex<Vec<Vec<u32>>>);

impl Host for Collector {
    fn checkpoint(&self) -> Flow {
        Flow::Continue
    }

    fn progress(&self, _: Progress) {}

    fn offer(&self, candidate: &Program) -> Flow {
        self.0.lock().unwrap().push(candidate.0.clone());
        Flow::Continue
    }
}

fn programs(problem: &Problem) -> Vec<Vec<u32>> {
    let words = problem.words().unwrap();
    let fits = |values: &Vec<u32>| {
        let mut examples = problem.examples.iter();
        examples.all(|example| words.misses(&Program(values.clone()), example) == 0)
    };
    let all = (0..VALUES * VALUES).map(|at| vec![at / VALUES, at % VALUES]);
    all.filter(fits).collect()
}

fn offers(entrant: &Entrant, problem: Problem) -> Result<Vec<Vec<u32>>, String> {
    let (job, host) = (
        Job::new(problem, entrant.options(), 1),
        Collector::default(),
    );
    let outcome = entrant.backend.solve(&job, &host);
    let mut offers = host.0.into_inner().unwrap();
    offers.sort();
    match outcome {
        Ok(Outcome::Unsatisfiable) if offers.is_empty() => Ok(offers),
        Ok(Outcome::GaveUp(_)) if !offers.is_empty() => Ok(offers),
        other => Err(format!("{other:?}")),
    }
}

fn assert_exact(entrant: &Entrant, is_linear: bool, count: u64) {
    let mut impossible = 0;
    for seed in 0..count {
        let problem = problem(&mut SmallRng::seed_from_u64(seed), is_linear);
        let programs = programs(&problem);
        impossible += u64::from(programs.is_empty());
        assert_eq!(offers(entrant, problem), Ok(programs), "{entrant}, {seed}");
    }
    assert!((1..count).contains(&impossible), "{impossible}");
}

#[test]
fn smt_finds_exactly_the_programs_of_a_circuit_on_bit_vectors() {
    assert_exact(&trial::smt(), false, seeds(60));
    assert_exact(&trial::smt().with("command", "cvc5"), false, 15);
}

#[test]
fn smt_finds_exactly_the_programs_of_a_linear_circuit_on_integers() {
    let integer = trial::smt().with("encoding", "integer");
    assert_exact(&integer, true, seeds(100));
    assert_exact(&integer.with("command", "cvc5"), true, 15);
}

#[test]
fn smt_finds_exactly_the_programs_of_any_circuit_on_integers() {
    assert_exact(&trial::smt().with("encoding", "integer"), false, 12);
}

#[test]
fn smt_still_solves_a_problem_that_has_only_the_graph_view() {
    let mut problem = problem(&mut SmallRng::seed_from_u64(0), true);
    problem.examples.truncate(1);
    let programs = programs(&problem);
    problem.graph = Some(problem.words.take().unwrap().to_graph().unwrap());
    assert_eq!(offers(&trial::smt(), problem), Ok(programs));
}
