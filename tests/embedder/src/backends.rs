//! The crates of the backends.

use terpd_engine::{Engine, Input, Status};
use terpd_fmgd::{Fmgd, Tally, survey};
use terpd_lang::{Settings, Task, compile};
use terpd_plugin_api::{Backend, Error, Job, Options};

use crate::{DATA, MODEL};

fn input() -> Input {
    Input::text(MODEL).data_text(DATA)
}

fn task() -> Task {
    compile(&input().read().unwrap(), &Settings::default()).unwrap()
}

fn defaults(backend: &dyn Backend) -> Options {
    Options::resolve(&backend.describe().options, []).unwrap()
}

#[test]
fn each_backend_can_be_linked_in() {
    let engine = Engine::new()
        .register(terpd_anneal::Anneal)
        .register(terpd_sat::Sat)
        .register(terpd_smt::Smt)
        .register(terpd_ilp::Ilp)
        .register(Fmgd);
    for name in ["anneal", "sat", "smt", "ilp", "fmgd"] {
        let report = engine.solve(input()).backend(name).run();
        assert_eq!(report.status, Status::Solved, "{name}");
    }
}

#[test]
fn a_backend_takes_the_problem_of_a_task_directly() {
    let exporters: [(&dyn Backend, &str); 3] = [
        (&terpd_sat::Sat, "dimacs"),
        (&terpd_smt::Smt, "smt2"),
        (&terpd_sketch::Sketch, "sketch"),
    ];
    for (backend, format) in exporters {
        let job = Job::new(task().problem().clone(), defaults(backend), 0);
        assert!(backend.export(&job, format).unwrap().contains("offset"));
    }
}

#[test]
fn fmgd_surveys_its_hyperparameters() {
    let problem = task().gates(&Settings::default()).unwrap();
    let tallies: Result<Vec<Tally>, Error> = survey(&Job::new(problem, defaults(&Fmgd), 0), 1, 2);
    let tally = tallies.unwrap()[0];
    let counts: [usize; 3] = [tally.converged, tally.fitted, tally.epochs];
    assert!(
        counts[0] <= 2 && counts[1] <= 2 && counts[2] > 0,
        "{counts:?}"
    );
}
