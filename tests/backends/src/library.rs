//! Tasks of the model library, at their real sizes.

use terpd_test_tasks::library_task;

use crate::trial::{self, Verdict};

#[test]
fn every_backend_inverts_a_tape() {
    let task = library_task("turing", "invert");
    for entrant in trial::complete().into_iter().chain([trial::fmgd()]) {
        assert_eq!(entrant.on(&task), Verdict::Solved, "{entrant}");
    }
}

#[test]
fn each_optimizer_inverts_a_tape_in_minibatches() {
    let task = library_task("turing", "invert");
    for optimizer in ["rmsprop", "adam", "sgd", "momentum"] {
        let entrant = trial::fmgd().with("optimizer", optimizer);
        let entrant = entrant.with("minibatch_size", "2").with("restarts", "64");
        assert_eq!(entrant.on(&task), Verdict::Solved, "{entrant}");
    }
}

#[test]
fn sat_finds_the_scramblers_key() {
    let task = library_task("scrambler", "key");
    assert_eq!(trial::sat().on(&task), Verdict::Solved);
}

#[test]
fn sat_and_smt_prove_that_four_comparators_cannot_sort_four_wires() {
    let task = library_task("sorting_network", "4_impossible");
    for entrant in [trial::sat(), trial::smt()] {
        assert_eq!(entrant.on(&task), Verdict::Unsatisfiable, "{entrant}");
    }
}

#[test]
fn the_relaxation_says_when_its_optimum_is_fractional() {
    let relaxed = trial::ilp().with("relaxed", "true");
    let verdict = relaxed.on(&library_task("scrambler", "key"));
    let says_so = matches!(&verdict, Verdict::GaveUp(reason) if reason.contains("not integral"));
    assert!(says_so, "{verdict:?}");
}
