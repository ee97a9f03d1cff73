//! Random tiny models, each decided by trying every program on the verifier.

use std::sync::LazyLock;

use terpd_lang::Task;
use terpd_plugin_api::Program;

use crate::trial::{self, Entrant, Verdict, verifies};

pub struct Case {
    pub seed: u64,
    pub task: Task,
    pub has_program: bool,
}

pub static CASES: LazyLock<Vec<Case>> = LazyLock::new(|| {
    let seeds = std::env::var("TERPD_TEST_SEEDS").map_or(150, |count| count.parse().unwrap());
    let case = |seed| {
        let (model, data) = terpd_random_models::task(seed);
        let task = trial::try_task(&model, &data)?;
        Some(Case {
            seed,
            has_program: has_program(&task),
            task,
        })
    };
    (0..seeds).filter_map(case).collect()
});

fn has_program(task: &Task) -> bool {
    let sizes = || task.problem().params.iter().map(|cell| cell.size);
    let program = |mut number: u32| {
        let digit = |size| {
            let value = number % size;
            number /= size;
            value
        };
        Program(sizes().map(digit).collect())
    };
    (0..sizes().product()).any(|number| verifies(task, &program(number)))
}

#[test]
fn the_cases_include_many_of_each_answer() {
    let solvable = CASES.iter().filter(|case| case.has_program).count();
    assert!(solvable >= 20 && CASES.len() - solvable >= 20, "{solvable}");
}

#[test]
fn every_complete_backend_agrees_with_brute_force() {
    for entrant in trial::complete() {
        for case in CASES.iter() {
            let expected = match case.has_program {
                true => Verdict::Solved,
                false => Verdict::Unsatisfiable,
            };
            assert_eq!(entrant.on(&case.task), expected, "{entrant}, {}", case.seed);
        }
    }
}

/// How many of the cases it solves. The trial itself refuses a wrong program.
fn solved(entrant: &Entrant, cases: &[Case]) -> usize {
    let verdicts = cases.iter().map(|case| entrant.on(&case.task));
    let verdicts: Vec<Verdict> = verdicts.collect();
    assert!(!verdicts.contains(&Verdict::Unsatisfiable), "{entrant}");
    verdicts.iter().filter(|v| **v == Verdict::Solved).count()
}

#[test]
fn no_other_backend_offers_a_wrong_program_and_each_finds_most() {
    let solvable = CASES.iter().filter(|case| case.has_program).count();
    let relaxed = trial::ilp().with("relaxed", "true");
    for entrant in trial::heuristic().into_iter().chain([relaxed]) {
        let solved = solved(&entrant, &CASES);
        assert!(2 * solved > solvable, "{entrant}: {solved} of {solvable}");
    }
}
