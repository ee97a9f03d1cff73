//! The CP-SAT example against brute force, on the tasks that the other backends get.

use std::sync::Arc;

use terpd_engine::open_plugin;
use terpd_engine::plugin_api::{Flow, Host, Job, Options, Outcome, Program, Progress};
use terpd_lang::{Settings, Task};
use terpd_test_tasks::{has_program, seeds, try_task, verifies};

use crate::sandbox::repository;

/// Takes the first candidate, which must be right.
struct Strict<'a>(&'a Task);

impl Host for Strict<'_> {
    fn checkpoint(&self) -> Flow {
        Flow::Continue
    }

    fn progress(&self, _: Progress) {}

    fn offer(&self, candidate: &Program) -> Flow {
        assert!(verifies(self.0, candidate), "{candidate:?}");
        Flow::Stop
    }
}

#[test]
#[ignore = "tests/python.sh runs it, with the package and OR-Tools"]
fn cpsat_agrees_with_brute_force() {
    let backend = open_plugin(&repository("examples/cpsat/terpd-backend-cpsat")).unwrap();
    let options = Options::resolve(&backend.describe().options, []).unwrap();
    backend.check(&options).unwrap();
    let small = (0..seeds(150)).map(terpd_random_models::task);
    let wide = (0..seeds(20)).map(terpd_random_models::words_task);
    let mut counts = [0; 2];
    for (model, data) in small.chain(wide) {
        let Ok(task) = try_task(&model, &data) else {
            continue;
        };
        let problem = Arc::new(task.graph(&Settings::default()).unwrap());
        let outcome = backend.solve(&Job::new(problem, options.clone(), 0), &Strict(&task));
        let exists = has_program(&task);
        let expected = [Outcome::Unsatisfiable, Outcome::Stopped][usize::from(exists)].clone();
        assert_eq!(outcome, Ok(expected), "{model}\n{data}");
        counts[usize::from(exists)] += 1;
    }
    assert!(counts.iter().all(|&count| count >= 20), "{counts:?}");
}
