//! A host that turns down offers until it has enough.

use std::sync::Mutex;

use terpd_plugin_api::{Backend, Flow, Host, Job, Options, Outcome, Problem, Program, Progress};

struct Collector {
    offers: Mutex<Vec<Program>>,
    enough: usize,
}

impl Host for Collector {
    fn checkpoint(&self) -> Flow {
        Flow::Continue
    }

    fn progress(&self, _: Progress) {}

    fn offer(&self, candidate: &Program) -> Flow {
        let mut offers = self.offers.lock().unwrap();
        offers.push(candidate.clone());
        match offers.len() < self.enough {
            true => Flow::Continue,
            false => Flow::Stop,
        }
    }
}

pub fn run(
    backend: &dyn Backend,
    options: &[(&str, &str)],
    problem: &Problem,
    enough: usize,
) -> (Outcome, Vec<Program>) {
    let options = Options::resolve(&backend.describe().options, options.iter().copied());
    let host = Collector {
        offers: Mutex::default(),
        enough,
    };
    let outcome = backend.solve(&Job::new(problem.clone(), options.unwrap(), 1), &host);
    (outcome.unwrap(), host.offers.into_inner().unwrap())
}

pub fn fits(problem: &Problem, program: &Program) -> bool {
    let misses = |example| problem.words().unwrap().misses(program, example);
    problem.admits(program) && problem.examples.iter().all(|example| misses(example) == 0)
}
