//! Random tiny models, each decided by trying every program on the verifier.

use std::sync::LazyLock;

use terpd_lang::Task;
use terpd_test_tasks::{has_program, seeds, try_task};

use crate::trial::{self, Entrant, Verdict};

pub struct Case {
    pub seed: u64,
    pub task: Task,
    pub has_program: bool,
}

impl Case {
    /// What a complete backend must say.
    pub fn verdict(&self) -> Verdict {
        match self.has_program {
            true => Verdict::Solved,
            false => Verdict::Unsatisfiable,
        }
    }
}

pub static CASES: LazyLock<Vec<Case>> = LazyLock::new(|| {
    let case = |seed| {
        let (model, data) = terpd_random_models::task(seed);
        let task = try_task(&model, &data).ok()?;
        Some(Case {
            seed,
            has_program: has_program(&task),
            task,
        })
    };
    (0..seeds(150)).filter_map(case).collect()
});

#[test]
fn the_cases_include_many_of_each_answer() {
    let solvable = CASES.iter().filter(|case| case.has_program).count();
    assert!(solvable >= 20 && CASES.len() - solvable >= 20, "{solvable}");
}

#[test]
fn every_complete_backend_agrees_with_brute_force() {
    for entrant in trial::complete() {
        for case in CASES.iter() {
            assert_eq!(
                entrant.on(&case.task),
                case.verdict(),
                "{entrant}, {}",
                case.seed
            );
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
