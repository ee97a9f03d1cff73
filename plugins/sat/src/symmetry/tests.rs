//! No behaviour that some program has is cut away, by brute force on small models.

use std::collections::BTreeSet;

use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use terpd_bridge::Monitor;
use terpd_plugin_api::{Backend, Example, Job, Options, Problem, Program};
use terpd_test_tasks::{seeds, task};

use super::Cuts;
use crate::solver::{Answer, Conflicts, Mode, Solver};

/// Gates of a few kinds on any earlier values.
fn chain(rng: &mut SmallRng) -> String {
    let all = Vec::from_iter(0..16);
    let sets: [&[u32]; 5] = [
        &all,
        &[7],
        &[6, 8, 14],
        &[1, 2, 4, 7, 8, 11, 13, 14],
        &[2, 9],
    ];
    let kinds = *sets.choose(rng).unwrap();
    let gates = if kinds.len() > 3 { 2 } else { 3 };
    let ending = [
        "y[0].set_to(v[-1])\ny[1].set_to(v[-2])",
        "y[0].set_to(v[out])\ny[1].set_to(v[-1])",
        "y[0].set_to(v[-1])\ny[1].set_to(v[out])\nassert v[3] or x[0]",
        "y[0].set_to(v[-1] & x[1])\ny[1].set_to(v[out] ^ v[-1])",
    ];
    format!(
        "x = Input(2)[3]\ny = Output(2)[2]\nv = list(x)\nkind = Param({kinds:?})[{gates}]\n\
         out = Param(3 + {gates})\nfor i in range({gates}):\n    \
         a[i] = Param(3 + i)\n    b[i] = Param(3 + i)\n    \
         v.append(kind[i] >> (2 * v[a[i]] + v[b[i]]) & 1)\n{}\n",
        ending.choose(rng).unwrap()
    )
}

/// Lines that each change one or two of three registers.
fn registers(rng: &mut SmallRng) -> String {
    let size = rng.random_range(2..4);
    let lines = [
        "r[a[i]], r[b[i]] = min(p, q), max(p, q)",
        "r[a[i]] = (p + q) % SIZE",
        "r[a[i]] = SIZE - 1 - min(p, q)",
        "r[a[i]], r[b[i]] = q, (p + 1) % SIZE",
        "r[a[i]] = max(q, r[0])",
    ];
    let body: String = (0..rng.random_range(3..5))
        .map(|i| {
            let line =
                lines[rng.random_range(0..lines.len()) * usize::from(rng.random_ratio(1, 2))];
            format!("i = {i}\np, q = r[a[i]], r[b[i]]\n{line}\n")
        })
        .collect();
    let shown = rng.random_range(1..4);
    format!(
        "SIZE = {size}\nx = Input(SIZE)[3]\ny = Output(SIZE)[{shown}]\na = Param(3)[4]\n\
         b = Param(3)[4]\nr = list(x)\n{body}y.set_to(r[:{shown}])\n"
    )
}

/// Every way of giving a value to each of cells of these sizes.
fn tuples(sizes: impl Iterator<Item = u32>) -> Vec<Vec<u32>> {
    sizes.fold(vec![Vec::new()], |tuples, size| {
        let longer = |tuple: Vec<u32>| (0..size).map(move |value| [&tuple[..], &[value]].concat());
        tuples.into_iter().flat_map(longer).collect()
    })
}

/// For each behaviour that a program has, its outputs on each of the inputs.
fn behaviours(problem: &Problem, inputs: &[Vec<u32>]) -> BTreeSet<Vec<Vec<Option<u32>>>> {
    let words = problem.words().unwrap();
    let behaviour = |program: Vec<u32>| {
        let program = Program(program);
        let outputs = |inputs: &Vec<u32>| {
            let values = words.evaluate(&program, inputs);
            let outputs = words.outputs.iter().map(|o| Some(values[o.index()] as u32));
            let holds = words.conditions.iter().all(|c| values[c.index()] == 1);
            holds.then(|| outputs.collect())
        };
        inputs.iter().map(outputs).collect()
    };
    let programs = tuples(problem.params.iter().map(|cell| cell.size));
    programs.into_iter().filter_map(behaviour).collect()
}

fn examples(inputs: &[Vec<u32>], outputs: &[Vec<Option<u32>>]) -> Vec<Example> {
    let pairs = inputs.iter().cloned().zip(outputs.iter().cloned());
    pairs
        .map(|(inputs, outputs)| Example::new(inputs, outputs))
        .collect()
}

fn cuts(job: &Job, examples: &[Example]) -> Option<Cuts> {
    Cuts::find(
        &job.problem,
        &Vec::from_iter(examples),
        &Monitor::detached(),
    )
    .unwrap()
}

fn is_refuted(job: &Job, cuts: &Cuts, examples: &[Example]) -> bool {
    let (monitor, conflicts) = (Monitor::detached(), Conflicts::default());
    let mut solver = Solver::new(job, Mode::Balanced, 0, &monitor, &conflicts).unwrap();
    solver.encoder.cut(cuts).unwrap();
    for example in examples {
        solver.encoder.require_loosely(example).unwrap();
    }
    matches!(solver.solve(&[], None).unwrap(), Answer::Refuted)
}

fn job(model: &str) -> Job {
    let options = Options::resolve(&crate::Sat.describe().options, []).unwrap();
    Job::new(
        task(model, r#"[{"x": [0, 0, 0]}]"#).words().clone(),
        options,
        0,
    )
}

#[test]
fn whatever_a_program_does_is_not_refuted_and_much_else_is() {
    let (mut loosened, mut mirrored, mut refuted) = (0, 0, 0);
    for seed in 0..seeds(24) {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let model = [chain, registers][seed as usize % 2](rng);
        let job = job(&model);
        let inputs = tuples(job.problem.inputs.iter().map(|cell| cell.size));
        let reached = Vec::from_iter(behaviours(&job.problem, &inputs));
        for outputs in reached.choose_multiple(rng, 16) {
            let possible = examples(&inputs, outputs);
            let Some(found) = cuts(&job, &possible) else {
                continue;
            };
            assert!(!is_refuted(&job, &found, &possible), "{model}{outputs:?}");
            loosened += usize::from(!found.stand_ins.is_empty());
            mirrored += usize::from(
                found.lines[0]
                    .conditional
                    .iter()
                    .any(|(cut, unless)| !cut.is_empty() && unless.is_empty()),
            );
            let other = examples(&inputs, &[&outputs[1..], &outputs[..1]].concat());
            refuted +=
                usize::from(cuts(&job, &other).is_some_and(|c| is_refuted(&job, &c, &other)));
        }
    }
    assert!(
        loosened.min(mirrored).min(refuted) >= 20,
        "{loosened}, {mirrored}, {refuted}"
    );
}

#[test]
fn a_comparator_is_tried_one_way_round_and_never_twice_in_a_row() {
    let model = "x = Input(2)[3]\ny = Output(2)[3]\na = Param(3)[3]\nb = Param(3)[3]\nr = list(x)\n\
        for i, j in zip(a, b):\n    r[i], r[j] = min(r[i], r[j]), max(r[i], r[j])\ny.set_to(r)\n";
    let lines = cuts(&job(model), &[]).unwrap().lines;
    assert_eq!(lines[1].choices.len(), 4, "three pairs, and doing nothing");
    assert!((1..4).all(|at| lines[1].needless.contains(&(0, at, at))));
}
