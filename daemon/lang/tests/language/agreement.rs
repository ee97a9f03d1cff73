//! The lowering and the verifier implement the language twice, and must agree on every program.

use terpd_lang::{Settings, Task};
use terpd_plugin_api::{Problem, Program};

use crate::task;

pub fn programs(problem: &Problem) -> impl Iterator<Item = Program> {
    let count: u32 = problem.params.iter().map(|cell| cell.size).product();
    (0..count).map(|mut number| {
        let digit = |cell: &terpd_plugin_api::Cell| {
            let value = number % cell.size;
            number /= cell.size;
            value
        };
        Program(problem.params.iter().map(digit).collect())
    })
}

/// Returns how many runs passed, and how many failed.
pub fn compare(task: &Task, name: &str) -> [usize; 2] {
    let gated = task
        .gates(&Settings::default())
        .unwrap_or_else(|error| panic!("{error}\n{name}"));
    let (graph, gates) = (task.problem().graph().unwrap(), gated.gates().unwrap());
    let mut counts = [0; 2];
    for program in programs(task.problem()) {
        let params = task.params(&program).unwrap();
        for (at, example) in task.problem().examples.iter().enumerate() {
            let verdict = task.verify(&params, 0, at);
            let views = [
                graph.misses(&program, example) == 0,
                gates.fits(&program, example),
            ];
            assert_eq!(
                views,
                [verdict.is_ok(); 2],
                "{name}\n{program:?}, example {at}: {verdict:?}"
            );
            counts[usize::from(verdict.is_err())] += 1;
        }
    }
    counts
}

#[test]
fn both_views_agree_with_the_verifier_on_random_models() {
    let seeds = crate::seeds(1500);
    let (mut compiled, mut solvable) = (0, 0);
    for seed in 0..seeds {
        let (model, data) = terpd_random_models::task(seed);
        let Ok(task) = task(&model, &data) else {
            continue;
        };
        let [passed, _] = compare(&task, &format!("seed {seed}:\n{model}{data}"));
        compiled += 1;
        solvable += u64::from(passed > 0);
    }
    assert!(
        compiled > seeds * 8 / 10,
        "only {compiled} of {seeds} models compiled"
    );
    assert!(
        solvable > seeds / 3,
        "only {solvable} of {seeds} models had a passing run"
    );
}
