//! Proofs, costs and outliers on random tiny tasks, against the verifier on every program and input.

use std::num::NonZeroUsize;

use serde_json::json;
use terpd_engine::plugin_api::{Example, Program};
use terpd_engine::{
    Ambiguity, Engine, Input, ProofMethod, Report, Settings, Status, Task, Tolerance, Values,
};
use terpd_lang::Ending;
use terpd_random_models::{RARE, specified_task};

use crate::brute_force::assignments;

const SEEDS: u64 = 360;

/// What brute force says of one program.
struct Truth {
    program: Program,
    params: Values,
    /// Whether it passes on every input, if that is asked.
    is_right: bool,
    outliers: Vec<usize>,
    /// Less is better.
    cost: Option<i128>,
}

struct Oracle<'a> {
    task: &'a Task,
    inputs: Vec<Example>,
    truths: Vec<Truth>,
    /// The fewest outliers and then the least cost of the programs that fit.
    best: Option<(usize, Option<i128>)>,
}

fn every_input(task: &Task) -> Vec<Example> {
    let rows = json!([[], [0], [1], [0, 0], [0, 1], [1, 0], [1, 1]]);
    let mut inputs = Vec::new();
    for (wide, x) in [0, RARE]
        .into_iter()
        .flat_map(|wide| (-1..3).map(move |x| (wide, x)))
    {
        for row in rows.as_array().unwrap() {
            let values = serde_json::from_value(json!({"wide": wide, "x": x, "row": row}));
            inputs.extend(task.example_of(&values.unwrap(), &Values::default()));
        }
    }
    inputs
}

impl<'a> Oracle<'a> {
    fn new(task: &'a Task, tolerated: usize, is_gain: bool) -> Self {
        let (inputs, rows) = (every_input(task), task.batches()[0].examples());
        let truth = |row: Vec<u32>| {
            let program = Program(row);
            let params = task.values(&program).unwrap();
            let asked = inputs.iter().filter(|_| task.needs_proof());
            let endings =
                Vec::from_iter(rows.iter().chain(asked).map(|it| task.judge(&params, it)));
            let cost = endings.iter().find_map(|ending| match ending {
                Ok(Ending::Passed(cost)) => *cost,
                _ => None,
            });
            Truth {
                is_right: endings[rows.len()..].iter().all(Result::is_ok),
                outliers: (0..rows.len()).filter(|&at| endings[at].is_err()).collect(),
                cost: cost.map(|cost| if is_gain { -cost } else { cost }),
                program,
                params,
            }
        };
        let truths = Vec::from_iter(assignments(&task.words().params).into_iter().map(truth));
        let fitting = (truths.iter()).filter(|it| it.is_right && it.outliers.len() <= tolerated);
        Self {
            task,
            best: fitting.map(|it| (it.outliers.len(), it.cost)).min(),
            inputs,
            truths,
        }
    }

    fn of(&self, params: &Values) -> &Truth {
        self.truths.iter().find(|it| it.params == *params).unwrap()
    }

    fn is_best(&self, truth: &Truth) -> bool {
        truth.is_right && Some((truth.outliers.len(), truth.cost)) == self.best
    }

    fn check_solution(&self, report: &Report) {
        let own = self.of(report.values.as_ref().unwrap());
        assert!(self.is_best(own));
        assert_eq!(report.proof.is_some(), self.task.needs_proof());
        let cost = report
            .cost
            .map(|it| (if it.is_gain { -it.value } else { it.value }, it.proved));
        assert_eq!(cost, own.cost.map(|cost| (cost, true)));
        if let Some(outliers) = &report.outliers {
            assert_eq!((&outliers.examples, outliers.fewest), (&own.outliers, true));
        }

        let listed = report.programs.as_ref().unwrap();
        for other in &self.truths {
            let is_covered = listed
                .values
                .iter()
                .zip(&listed.dead)
                .any(|(params, dead)| {
                    let values = self.of(params).program.0.iter().zip(&other.program.0);
                    let mut cells = self.task.words().params.iter().zip(values);
                    cells.all(|(cell, (a, b))| a == b || dead.contains(cell))
                });
            assert!(
                self.is_best(other) || !is_covered,
                "{:?} is not as good",
                other.params
            );
            assert!(
                is_covered || !self.is_best(other) || !listed.exhausted,
                "one is missing"
            );
        }
        self.check_ambiguity(own, report.ambiguity.as_ref().unwrap());
    }

    fn check_ambiguity(&self, own: &Truth, ambiguity: &Ambiguity) {
        let answer = |truth: &Truth, input: &Example| {
            let counts = matches!(self.task.judge(&truth.params, input), Ok(Ending::Passed(_)));
            counts.then(|| {
                self.task
                    .trace_on(&truth.params, input)
                    .values
                    .get("y")
                    .cloned()
            })
        };
        let disagrees = |other: &Truth, input: &Example| {
            let answers = answer(own, input).zip(answer(other, input));
            self.is_best(other)
                && other.outliers == own.outliers
                && answers.is_some_and(|(a, b)| a != b)
        };
        match ambiguity {
            Ambiguity::Found(found) => {
                let input = self
                    .task
                    .example_of(&found.input_values, &Values::default());
                assert!(disagrees(self.of(&found.values), &input.unwrap()));
            }
            Ambiguity::Refuted => {
                let differs = |other| self.inputs.iter().any(|input| disagrees(other, input));
                assert!(
                    !self
                        .truths
                        .iter()
                        .filter(|it| self.is_best(it))
                        .any(differs)
                );
            }
        }
    }

    fn check_core(&self, report: &Report) {
        let (task, core) = (self.task, report.core.as_ref().unwrap());
        let rows = core
            .examples
            .iter()
            .map(|&at| task.words().examples[at].clone());
        let inputs = core
            .inputs
            .iter()
            .map(|it| task.example_of(it, &Values::default()).unwrap());
        let all = Vec::from_iter(rows.chain(inputs));
        let has_program = |left_out: usize| {
            self.truths.iter().any(|truth| {
                (0..all.len())
                    .all(|at| at == left_out || task.judge(&truth.params, &all[at]).is_ok())
            })
        };
        assert!(!has_program(usize::MAX));
        assert!(core.minimal && (0..all.len()).all(has_program));
    }

    /// As `terpd run` does, on a few of the programs.
    fn check_proofs(&self, engine: &Engine, settings: &Settings) {
        for truth in self.truths.iter().step_by(7) {
            let checked = engine
                .prove(self.task, &truth.params)
                .settings(settings.clone())
                .run();
            assert_eq!(
                checked.proof.is_some(),
                truth.is_right,
                "{:?}",
                truth.params
            );
            assert_eq!(checked.counterexample.is_some(), !truth.is_right);
        }
    }
}

#[test]
fn statuses_costs_and_outliers_agree_with_brute_force() {
    let engine = Engine::new()
        .register(terpd_sat::Sat)
        .register(terpd_enumerate::Enumerate);
    let engine = engine.register(terpd_anneal::Anneal);
    let mut counts = [0; 7];
    for seed in 0..SEEDS {
        let (model, data) = specified_task(seed, seed % 2 == 0);
        println!("seed {seed}\n{model}{data:?}");
        let mut settings = Settings::default();
        let backends = [&["sat"][..], &["anneal", "sat"], &["enumerate", "sat"]][seed as usize % 3];
        settings.backends = backends.iter().map(|&name| name.into()).collect();
        settings.tolerate = (seed % 5 > 1).then(|| Tolerance::examples(seed as usize % 4));
        (settings.explain, settings.solutions) = (true, NonZeroUsize::new(4));
        let input = data.into_iter().fold(Input::text(&model), Input::data_text);
        let report = engine.solve(input).settings(settings.clone()).run();
        let Some(task) = &report.compiled else {
            let error = report
                .diagnostics
                .iter()
                .find(|it| it.severity == terpd_engine::Severity::Error)
                .unwrap();
            let causes = [
                "passes `assume`",
                "assertion fails",
                "by zero",
                "than 64 bits",
            ];
            assert!(
                causes.iter().any(|it| error.message.contains(it)),
                "{error}"
            );
            continue;
        };
        let oracle = Oracle::new(
            task,
            report.tolerated.unwrap_or(0),
            model.contains("maximize"),
        );
        match report.status {
            Status::Solved => oracle.check_solution(&report),
            Status::Unsatisfiable => {
                assert_eq!(oracle.best, None);
                oracle.check_core(&report);
            }
            _ => {
                assert_eq!(
                    report.diagnostics.last().unwrap().message,
                    "no input passes every `assume`"
                );
                for (truth, input) in oracle.truths.iter().zip(oracle.inputs.iter().cycle()) {
                    assert!(!matches!(
                        task.judge(&truth.params, input),
                        Ok(Ending::Passed(_))
                    ));
                }
                continue;
            }
        }
        if task.needs_proof() {
            oracle.check_proofs(&engine, &settings);
        }
        let method = report.proof.as_ref().map(|proof| proof.method);
        let kinds = [
            report.status == Status::Unsatisfiable,
            method == Some(ProofMethod::Exhaustive),
            method == Some(ProofMethod::Solver),
            report.cost.is_some(),
            report
                .outliers
                .as_ref()
                .is_some_and(|it| it.examples.len() > 1),
            report
                .counterexamples
                .iter()
                .any(|it| json!(it)["wide"] == RARE),
            report.proof.is_some() && report.cost.is_some() && report.outliers.is_some(),
        ];
        counts
            .iter_mut()
            .zip(kinds)
            .for_each(|(count, is)| *count += usize::from(is));
    }
    assert!(counts.iter().all(|&count| count >= 3), "{counts:?}");
}
