//! The engine's answers on random tiny tasks, against the verifier on every program and input.

use std::num::NonZeroUsize;

use terpd_engine::plugin_api::{Cell, Example, Program};
use terpd_engine::{Ambiguity, Cells, Core, Engine, Input, Report, Settings, Status, Task};

const SEEDS: u64 = 300;

/// Every way to give each of these cells a value.
pub fn assignments(cells: &[Cell]) -> Vec<Vec<u32>> {
    cells.iter().fold(vec![Vec::new()], |rows, cell| {
        let longer =
            |row: &Vec<u32>| Vec::from_iter((0..cell.size).map(|v| [&row[..], &[v]].concat()));
        rows.iter().flat_map(longer).collect()
    })
}

fn programs(task: &Task) -> Vec<Cells> {
    let rows = assignments(&task.problem().params).into_iter();
    rows.map(|row| task.params(&Program(row)).unwrap())
        .collect()
}

fn fits(task: &Task, params: &Cells, examples: &[Example]) -> bool {
    examples
        .iter()
        .all(|one| task.run_on(params, one).failure.is_none())
}

fn value(cells: &Cells, cell: &Cell) -> Option<u32> {
    cells.get(&cell.name)?.get(&cell.index)
}

fn agree_where_live(task: &Task, one: &Cells, dead: &[Cell], other: &Cells) -> bool {
    let mut cells = task.problem().params.iter();
    cells.all(|cell| dead.contains(cell) || value(one, cell) == value(other, cell))
}

fn check_programs(task: &Task, report: &Report) {
    let found = report.programs.as_ref().unwrap();
    let listed = || found.params.iter().zip(&found.dead);
    assert_eq!(found.dead[0], report.dead);
    for other in programs(task) {
        let is_covered = listed().any(|(one, dead)| agree_where_live(task, one, dead, &other));
        let is_right = fits(task, &other, &task.problem().examples);
        assert!(is_right || !is_covered, "a dead cell is not free");
        assert!(
            is_covered || !is_right || !found.exhausted,
            "a program is missing"
        );
    }
    for (at, (one, dead)) in listed().enumerate() {
        let mut later = found.params[at + 1..].iter();
        assert!(!later.any(|other| agree_where_live(task, one, dead, other)));
    }
}

fn check_ambiguity(task: &Task, report: &Report) {
    let (problem, first) = (task.problem(), report.params.as_ref().unwrap());
    let is_given = |at: usize| problem.examples.iter().any(|one| one.outputs[at].is_some());
    let none_given = !(0..problem.outputs.len()).any(is_given);
    let answer = |params: &Cells, inputs: &[u32]| {
        let run = task.run_on(
            params,
            &Example::new(inputs.into(), vec![None; problem.outputs.len()]),
        );
        let cells = problem.outputs.iter().enumerate();
        let values =
            cells.map(|(at, cell)| value(&run.cells, cell).filter(|_| none_given || is_given(at)));
        run.failure.is_none().then(|| Vec::from_iter(values))
    };
    let disagrees = |second: &Cells, inputs: &[u32]| {
        let answers = answer(first, inputs).zip(answer(second, inputs));
        fits(task, second, &problem.examples) && answers.is_some_and(|(a, b)| a != b)
    };
    match report.ambiguity.as_ref().unwrap() {
        Ambiguity::Found(found) => {
            let inputs = problem
                .inputs
                .iter()
                .map(|cell| value(&found.inputs, cell).unwrap());
            let inputs: Vec<u32> = inputs.collect();
            assert!(disagrees(&found.params, &inputs));
            for (params, outputs) in [first, &found.params].into_iter().zip(&found.outputs) {
                let outputs = problem.outputs.iter().map(|cell| value(outputs, cell));
                assert_eq!(answer(params, &inputs), Some(outputs.collect()));
            }
        }
        Ambiguity::Refuted => {
            let all = programs(task);
            for inputs in assignments(&problem.inputs) {
                assert!(!all.iter().any(|second| disagrees(second, &inputs)));
            }
        }
    }
}

fn check_core(task: &Task, core: &Core) {
    let (problem, all) = (task.problem(), programs(task));
    let has_program = |examples: &[Example]| all.iter().any(|one| fits(task, one, examples));
    let chosen = core.examples.iter().map(|&at| problem.examples[at].clone());
    let mut examples: Vec<Example> = chosen.collect();
    assert!(core.minimal);
    for at in 0..examples.len() {
        assert!(has_program(
            &[&examples[..at], &examples[at + 1..]].concat()
        ));
    }
    for (example, involved) in examples.iter_mut().zip(&core.outputs) {
        for (output, cell) in example.outputs.iter_mut().zip(&problem.outputs) {
            output.take_if(|_| !involved.contains(cell));
        }
    }
    assert!(!has_program(&examples));
}

#[test]
fn dead_cells_programs_cores_and_ambiguities_agree_with_brute_force() {
    let engine = Engine::new().register(terpd_sat::Sat);
    let mut settings = Settings::default();
    settings.explain = true;
    settings.solutions = NonZeroUsize::new(6);
    let [mut cores, mut ambiguous, mut unambiguous, mut exhausted] = [0; 4];
    for seed in 0..SEEDS {
        println!("seed {seed}");
        let (model, data) = terpd_random_models::task(seed);
        let solve = engine.solve(Input::text(model).data_text(data));
        let report = solve.settings(settings.clone()).backend("sat").run();
        let Some(task) = &report.compiled else {
            continue;
        };
        if report.status == Status::Unsatisfiable {
            let core = report.core.as_ref().unwrap();
            check_core(task, core);
            cores += usize::from(core.examples.len() > 1);
        } else {
            check_programs(task, &report);
            check_ambiguity(task, &report);
            exhausted += usize::from(report.programs.unwrap().exhausted);
            match report.ambiguity {
                Some(Ambiguity::Refuted) => unambiguous += 1,
                _ => ambiguous += 1,
            }
        }
    }
    let counts = [cores, ambiguous, unambiguous, exhausted];
    assert!(counts.iter().all(|&count| count >= 5), "{counts:?}");
}
