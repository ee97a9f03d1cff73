//! The complete backends that are built in, on circuits of words that are put together directly.

mod host;
mod planting;
mod random;
mod registers;

use std::collections::HashSet;
use std::process::Command;
use std::sync::Arc;
use std::time::Duration;

use terpd_enumerate::Enumerate;
use terpd_plugin_api::{Backend, Cell, Job, Options, Outcome, Problem, Program, conformance};
use terpd_sat::Sat;
use terpd_test_tasks::seeds;

use self::random::Kind;
use crate::exports::dimacs_values;

fn brute_force(problem: &Problem) -> HashSet<Program> {
    let sizes = || problem.params.iter().map(|cell| cell.size);
    let program = |mut number: u32| {
        let digit = |size| {
            let value = number % size;
            number /= size;
            value
        };
        Program(sizes().map(digit).collect())
    };
    let programs = (0..sizes().product()).map(program);
    programs.filter(|p| host::fits(problem, p)).collect()
}

/// A backend whose offers are all turned down must offer each program that fits, once.
fn agrees(kind: Kind, backend: &dyn Backend, settings: &[&[(&str, &str)]], most_offers: usize) {
    let (seeds, mut solvable) = (seeds(300), 0);
    for seed in 0..seeds {
        let problem = random::problem(kind, seed);
        let expected = brute_force(&problem);
        solvable += u64::from(!expected.is_empty());
        for options in settings {
            let (outcome, offers) = host::run(backend, options, &problem, most_offers);
            let case = format!("seed {seed}, {options:?}: {outcome:?}");
            let distinct = HashSet::from_iter(offers.iter().cloned());
            assert!(distinct.is_subset(&expected), "{case}");
            assert_eq!(distinct.len(), offers.len(), "{case}");
            assert_eq!(offers.len(), expected.len().min(most_offers), "{case}");
            assert_eq!(
                outcome == Outcome::Unsatisfiable,
                offers.is_empty(),
                "{case}"
            );
        }
    }
    let share = 100 * solvable / seeds;
    assert!((25..=85).contains(&share), "{share}% are solvable");
}

const WAYS: [&[(&str, &str)]; 3] = [
    &[("eliminate", "always")],
    &[("eliminate", "never")],
    &[("kernel", "portable")],
];

#[test]
fn enumerate_finds_every_program_of_any_circuit() {
    agrees(Kind::Any, &Enumerate, &WAYS, usize::MAX);
}

#[test]
fn enumerate_finds_every_program_of_a_circuit_that_is_affine_or_nearly() {
    agrees(Kind::NearlyAffine, &Enumerate, &WAYS, usize::MAX);
}

#[test]
fn sat_finds_the_programs_of_any_circuit() {
    agrees(Kind::Any, &Sat, &[&[]], 8);
}

#[test]
fn sat_finds_the_programs_of_a_circuit_that_is_affine_or_nearly() {
    agrees(Kind::NearlyAffine, &Sat, &[&[]], 8);
}

#[test]
fn both_solve_a_problem_that_has_only_the_graph_view() {
    let problem = registers::congruential(8, false);
    let mut old = problem.without_views();
    old.graph = Some(problem.words().unwrap().to_graph().unwrap());
    for backend in [&Sat as &dyn Backend, &Enumerate] {
        let (_, offers) = host::run(backend, &[], &old, 1);
        assert!(host::fits(&problem, &offers[0]));
    }
}

#[test]
fn both_conform() {
    for backend in [Arc::new(Sat) as Arc<dyn Backend>, Arc::new(Enumerate)] {
        for finding in conformance::check(backend, &[], Duration::from_secs(60)) {
            assert_eq!(finding.breach, None, "{}", finding.rule);
        }
    }
}

#[test]
fn cadical_solves_the_export_of_a_circuit() {
    for seed in 0..40 {
        let problem = random::problem(Kind::Any, seed);
        let options = Options::resolve(&Sat.describe().options, []).unwrap();
        let text = Sat
            .export(&Job::new(problem.clone(), options, 1), "dimacs")
            .unwrap();
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, &text).unwrap();
        let output = Command::new("cadical").arg(file.path()).output().unwrap();
        let printed = String::from_utf8(output.stdout).unwrap();
        if printed.contains("s UNSATISFIABLE") {
            assert!(brute_force(&problem).is_empty(), "seed {seed}");
            continue;
        }
        let values = dimacs_values(&text, &printed);
        let value = |cell: &Cell| values.get(&cell.to_string()).copied().unwrap_or(0);
        let program = Program(problem.params.iter().map(value).collect());
        assert!(host::fits(&problem, &program), "seed {seed}");
    }
}
