//! Tasks on machine words. Each is a circuit, with examples from a program that is then forgotten.

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use terpd_anneal::Anneal;
use terpd_plugin_api::Operator::*;
use terpd_plugin_api::{
    Backend, Cell, Example, InputId, Job, NodeId, Options, ParamId, Problem, Program, WordsBuilder,
};

use crate::collector::search;

#[derive(Default)]
struct Draft {
    builder: WordsBuilder,
    problem: Problem,
    params: Vec<NodeId>,
    secret: Program,
}

fn cells(name: &str, index: &[u32], largest: u64) -> Vec<Cell> {
    match largest < Cell::MOST_VALUES.into() {
        true => vec![Cell::new(name, index.into(), largest as u32 + 1)],
        false => Cell::limbs(name, index, largest),
    }
}

impl Draft {
    fn param(&mut self, name: &str, index: &[u32], largest: u64, secret: u64) -> NodeId {
        let first = self.params.len();
        for (number, cell) in cells(name, index, largest).into_iter().enumerate() {
            let id = ParamId(self.params.len() as u32);
            self.params.push(self.builder.param(id, cell.size));
            let kept = cell.size.next_power_of_two() - 1;
            self.secret.0.push((secret >> (8 * number)) as u32 & kept);
            self.problem.params.push(cell);
        }
        self.builder.join(&self.params[first..])
    }

    fn input(&mut self, name: &str, largest: u64) -> NodeId {
        let mut limbs = Vec::new();
        for cell in cells(name, &[], largest) {
            let id = InputId(self.problem.inputs.len() as u32);
            limbs.push(self.builder.input(id, cell.size));
            self.problem.inputs.push(cell);
        }
        self.builder.join(&limbs)
    }

    fn finish(mut self, output: NodeId, examples: usize) -> Problem {
        let (builder, mut problem) = (&mut self.builder, self.problem);
        problem.outputs = cells("y", &[], builder.words().node(output).largest);
        let outputs = match problem.outputs.len() as u8 {
            1 => vec![output],
            count => (0..count).map(|n| builder.limb(output, n)).collect(),
        };
        let bounds = builder.well_formed(&problem.params, &self.params);
        let words = self.builder.finish(&outputs, &bounds, &[]);
        let mut rng = SmallRng::seed_from_u64(0);
        for _ in 0..examples {
            let inputs = Vec::from_iter(problem.inputs.iter().map(|c| rng.random_range(0..c.size)));
            let values = words.evaluate(&self.secret, &inputs);
            let outputs = words
                .outputs
                .iter()
                .map(|id| Some(values[id.index()] as u32));
            problem
                .examples
                .push(Example::new(inputs, outputs.collect()));
        }
        problem.words = Some(words);
        problem
    }
}

fn job(problem: &Problem, kernel: &str) -> Job {
    let options = Options::resolve(&Anneal.describe().options, [("kernel", kernel)]);
    Job::new(problem.clone(), options.unwrap(), 1)
}

fn solution(problem: &Problem, kernel: &str) -> Program {
    let (mut programs, _) = search(&job(problem, kernel), 1, 1_000_000);
    let program = programs.pop().expect("a program is found");
    assert!(problem.admits(&program));
    for example in &problem.examples {
        assert_eq!(problem.words().unwrap().misses(&program, example), 0);
    }
    program
}

/// `(x ^ a) + b`.
fn cipher() -> Problem {
    let mut draft = Draft::default();
    let mut word = draft.input("x", u32::MAX.into());
    for (at, (operator, key)) in (0..).zip([(Xor, 0xdead_beef), (Add, 0x9e37_79b9)]) {
        let key = draft.param("key", &[at], u32::MAX.into(), key);
        word = draft.builder.apply(operator, 32, word, key);
    }
    draft.finish(word, 100)
}

fn generator(width: u8) -> Problem {
    let (mut draft, largest) = (Draft::default(), u64::MAX >> (64 - width));
    let state = draft.input("state", largest);
    let a = draft.param("a", &[], largest, 6_364_136_223_846_793_005);
    let c = draft.param("c", &[], largest, 1_442_695_040_888_963_407);
    let product = draft.builder.apply(Multiply, width, a, state);
    let following = draft.builder.apply(Add, width, product, c);
    draft.finish(following, 8)
}

/// A stack of four words, and dup, swap, over, drop, `+`, `-` and `*`.
fn stack_machine() -> Problem {
    let mut draft = Draft::default();
    let zero = draft.builder.constant(0);
    let mut stack = [
        draft.input("b", 0xffff),
        draft.input("a", 0xffff),
        zero,
        zero,
    ];
    for (line, secret) in (0..).zip([2, 2, 6, 1, 5, 0, 6, 4]) {
        let word = draft.param("program", &[line], 6, secret);
        let [a, b, c, d] = stack;
        let [sum, difference, product] =
            [Add, Subtract, Multiply].map(|operator| draft.builder.apply(operator, 16, b, a));
        stack = [
            [a, b, b, b, sum, difference, product],
            [a, a, a, c, c, c, c],
            [b, c, b, d, d, d, d],
            [c, d, c, zero, zero, zero, zero],
        ]
        .map(|cases| draft.builder.select(word, &cases));
    }
    draft.finish(stack[0], 12)
}

/// Lines that each apply an operator to two earlier values.
fn straight_line(secret: &[[u64; 3]]) -> Problem {
    let mut draft = Draft::default();
    let mut values = ["x", "y"]
        .map(|name| draft.input(name, u32::MAX.into()))
        .to_vec();
    values.extend([1, 31].map(|constant| draft.builder.constant(constant)));
    for (line, &[operator, left, right]) in (0..).zip(secret) {
        let [a, b] = [("left", left), ("right", right)].map(|(name, secret)| {
            let which = draft.param(name, &[line], values.len() as u64 - 1, secret);
            draft.builder.select(which, &values)
        });
        let operators = [
            And, Or, Xor, Add, Subtract, ShiftLeft, ShiftRight, Multiply, Divide,
        ];
        let results = operators.map(|operator| draft.builder.apply(operator, 32, a, b));
        let which = draft.param("operator", &[line], 8, operator);
        values.push(draft.builder.select(which, &results));
    }
    draft.finish(values[values.len() - 1], 20)
}

/// `(x & y) + ((x ^ y) >> 1)`.
fn average() -> Problem {
    straight_line(&[[0, 0, 1], [2, 0, 1], [6, 5, 2], [3, 4, 6]])
}

/// Coefficients from -50 to 50, and `x` from -20 to 20.
fn polynomial() -> Problem {
    let mut draft = Draft::default();
    let signed = |draft: &mut Draft, position, offset| {
        let offset = draft.builder.constant(offset);
        draft.builder.apply(Subtract, 28, position, offset)
    };
    let x = draft.input("x", 40);
    let x = signed(&mut draft, x, 20);
    let [mut sum, mut power] = [100_000_000, 1].map(|value| draft.builder.constant(value));
    for (at, secret) in (0..).zip([91, 13, 58, 27, 61]) {
        let coefficient = draft.param("c", &[at], 100, secret);
        let coefficient = signed(&mut draft, coefficient, 50);
        let term = draft.builder.apply(Multiply, 28, coefficient, power);
        sum = draft.builder.apply(Add, 28, sum, term);
        power = draft.builder.apply(Multiply, 28, power, x);
    }
    draft.finish(sum, 10)
}

/// `x / divisor + offset`, where neither domain is a power of two.
fn scale() -> Problem {
    let mut draft = Draft::default();
    let x = draft.input("x", u32::MAX.into());
    let divisor = draft.param("divisor", &[], 99_999, 86_400);
    let offset = draft.param("offset", &[], 3_000_000, 2_440_588);
    let days = draft.builder.apply(Divide, 32, x, divisor);
    let day = draft.builder.apply(Add, 32, days, offset);
    draft.finish(day, 12)
}

#[test]
fn a_stack_program_on_16_bit_words_is_found() {
    solution(&stack_machine(), "auto");
}

#[test]
fn the_keys_of_a_32_bit_cipher_are_found() {
    solution(&cipher(), "auto");
}

#[test]
fn the_constants_of_a_64_bit_generator_are_found() {
    solution(&generator(64), "auto");
}

#[test]
fn a_bit_trick_is_found_from_examples() {
    solution(&average(), "auto");
}

#[test]
fn signed_coefficients_are_found() {
    assert_eq!(solution(&polynomial(), "auto").0, [91, 13, 58, 27, 61]);
}

#[test]
fn quantities_are_found_within_their_domains() {
    solution(&scale(), "auto");
}

#[test]
fn every_kernel_makes_the_same_search_on_words() {
    for problem in [cipher(), polynomial()] {
        assert_eq!(solution(&problem, "portable"), solution(&problem, "auto"));
    }
}

#[test]
fn a_starting_program_on_words_is_tried() {
    let problem = scale();
    let mut job = job(&problem, "auto");
    assert_eq!(search(&job, 1, 1).0, []);
    let found = solution(&problem, "auto");
    job.start = Some(found.clone());
    assert_eq!(search(&job, 1, 2).0, [found]);
}
