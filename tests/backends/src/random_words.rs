//! Random models on machine words, each decided by trying every program on the verifier.

use std::sync::LazyLock;

use terpd_test_tasks::{has_program, seeds, task};

use crate::random_models::Case;
use crate::trial::{self, Verdict};

static CASES: LazyLock<Vec<Case>> = LazyLock::new(|| {
    let case = |seed| {
        let (model, data) = terpd_random_models::words_task(seed);
        let task = task(&model, &data);
        let has_program = has_program(&task);
        Case {
            seed,
            task,
            has_program,
        }
    };
    (0..seeds(60)).map(case).collect()
});

#[test]
fn the_cases_include_many_of_each_answer() {
    let solvable = CASES.iter().filter(|case| case.has_program).count();
    assert!(solvable >= 15 && CASES.len() - solvable >= 10, "{solvable}");
}

#[test]
fn every_complete_backend_on_words_agrees_with_brute_force() {
    let eliminating = trial::enumerate().with("eliminate", "always");
    for entrant in [trial::enumerate(), eliminating, trial::sat(), trial::smt()] {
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

#[test]
fn anneal_finds_each_program_on_words_and_offers_no_other() {
    let anneal = &trial::heuristic()[0];
    for case in CASES.iter() {
        let is_solved = anneal.on(&case.task) == Verdict::Solved;
        assert_eq!(is_solved, case.has_program, "{}", case.seed);
    }
}

#[test]
fn the_backends_without_words_solve_a_task_on_them_or_say_that_it_is_too_large() {
    let model = "k = Param(2**32)\nx = Input(2**32)\ny = Output(2**32)\ny.set_to((x ^ k) >> 29)";
    let task = task(model, r#"[{"x": 305419896, "y": 5}]"#);
    for entrant in [trial::ilp(), trial::fmgd().with("restarts", "16")] {
        assert_eq!(entrant.on(&task), Verdict::Solved, "{entrant}");
    }
    for entrant in [
        trial::ilp().with("max_columns", "9"),
        trial::fmgd().with("max_terms", "9"),
    ] {
        let verdict = entrant.try_on(&task);
        assert!(
            format!("{verdict:?}").contains("max_"),
            "{entrant}: {verdict:?}"
        );
    }
}
