//! The fused gradient against dfdx's, and against finite differences.

use std::hint::black_box;
use std::time::Instant;

use rand::SeedableRng;
use rand::rngs::SmallRng;
use terpd_bridge::Monitor;
use terpd_lang::Task;
use terpd_plugin_api::{Job, Options};
use terpd_test_tasks::{library_task, try_task};

use crate::circuit::LANES;
use crate::objective::Objective;
use crate::run::{Run, spans};
use crate::settings::{Settings, declarations};
use crate::tensors;

const LOG_FLOOR: f64 = 1e-10;

fn job(task: &Task) -> Option<Job> {
    let problem = task.gates(&terpd_lang::Settings::default()).ok()?;
    let options = Options::resolve(&declarations(), [("vanilla", "true")]).unwrap();
    Some(Job::new(problem, options, 0))
}

fn library_job(model: &str, name: &str) -> Job {
    job(&library_task(model, name)).unwrap()
}

fn jobs() -> Vec<Job> {
    let random = |seed| {
        let (model, data) = terpd_random_models::task(seed);
        job(&try_task(&model, &data).ok()?)
    };
    let mut jobs: Vec<Job> = (0..60).filter_map(random).collect();
    jobs.extend([
        library_job("turing", "invert"),
        library_job("assembly", "access"),
    ]);
    jobs
}

fn runs(job: &Job, count: usize) -> Vec<Run<'_>> {
    let mut random = SmallRng::seed_from_u64(1);
    let settings = Settings::draw(&job.options, &mut random).unwrap();
    let run = |at| Run::new(at, settings, &job.problem.params, None, &mut random).unwrap();
    (0..count).map(run).collect()
}

/// The mean loss of each run. Their gradients are left in them.
fn fused(objective: &mut Objective, job: &Job, runs: &mut [Run]) -> [f64; LANES] {
    let examples = job.problem.examples.len();
    objective.load(runs.iter().map(Run::marginals));
    let losses = objective
        .evaluate(0..examples, &Monitor::detached())
        .unwrap();
    for (lane, run) in runs.iter_mut().enumerate() {
        run.differentiate(objective.slopes(lane));
    }
    losses.map(|loss| loss / examples as f64)
}

fn objective(job: &Job) -> Objective {
    Objective::new(job, &Monitor::detached()).unwrap()
}

fn assert_close(found: f64, expected: f64, tolerance: f64, case: usize) {
    let error = (found - expected).abs() / (1.0 + expected.abs());
    assert!(error < tolerance, "case {case}: {found} is not {expected}");
}

#[test]
fn the_loss_and_gradient_are_those_of_dfdx() {
    let mut nonzero = 0;
    for (case, job) in jobs().iter().enumerate() {
        let mut runs = runs(job, 2);
        let losses = fused(&mut objective(job), job, &mut runs);
        let logits: Vec<_> = runs.iter().map(|run| run.logits.as_vec()).collect();
        let expected = tensors::differentiate(&job.problem, &logits, LOG_FLOOR);
        for ((run, loss), (expected_loss, gradient)) in runs.iter().zip(losses).zip(expected) {
            assert_close(loss, expected_loss, 1e-9, case);
            for (&found, expected) in run.gradient.iter().zip(gradient) {
                assert_close(found, expected, 1e-9, case);
                nonzero += usize::from(expected.abs() > 1e-3);
            }
        }
    }
    assert!(nonzero > 200, "{nonzero}");
}

#[test]
fn the_gradient_with_an_entropy_bonus_matches_finite_differences() {
    const STEP: f64 = 1e-5;
    const BONUS: f64 = 0.25;
    for (case, mut job) in jobs().into_iter().enumerate() {
        let given = [("vanilla", "true"), ("entropy", &BONUS.to_string())];
        job.options = Options::resolve(&declarations(), given).unwrap();
        let mut objective = objective(&job);
        let mut at = |position: usize, shift: f64| {
            let mut runs = runs(&job, 1);
            runs[0].logits[[position]] += shift;
            runs[0].normalise();
            let loss = fused(&mut objective, &job, &mut runs)[0];
            let entropy: f64 = runs[0].marginals().iter().map(|m| -m * m.ln()).sum();
            (loss - BONUS * entropy, runs[0].gradient[position])
        };
        for position in spans(&job.problem.params).flatten() {
            let difference = (at(position, STEP).0 - at(position, -STEP).0) / (2.0 * STEP);
            assert_close(at(position, 0.0).1, difference, 1e-6, case);
        }
    }
}

#[test]
#[ignore = "a benchmark: docs/performance.md has its command"]
fn benchmark_the_fused_pass_against_dfdx() {
    const REPEATS: u32 = 200;
    for (model, name) in [
        ("turing", "invert"),
        ("circuit", "shift"),
        ("assembly", "access"),
    ] {
        let job = library_job(model, name);
        let (mut objective, mut batch) = (objective(&job), runs(&job, LANES));
        let started = Instant::now();
        for _ in 0..REPEATS {
            black_box(fused(&mut objective, &job, &mut batch));
        }
        let ours = started.elapsed() / REPEATS / LANES as u32;
        // Large batches suit tensors best.
        let logits: Vec<_> = runs(&job, 64).iter().map(|r| r.logits.as_vec()).collect();
        let started = Instant::now();
        black_box(tensors::differentiate(&job.problem, &logits, LOG_FLOOR));
        let theirs = started.elapsed() / logits.len() as u32;
        let ratio = theirs.div_duration_f64(ours);
        println!("{model}_{name}: fused {ours:?}, dfdx {theirs:?} a gradient: {ratio:.0}x");
    }
}
