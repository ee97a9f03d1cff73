//! Success rates, as the paper measures them: many runs, each to its end.

use rand::SeedableRng;
use rand::rngs::SmallRng;
use terpd_bridge::{Halt, Monitor};
use terpd_plugin_api::{Error, Gates, Job, Problem, Program};

use crate::run::Run;
use crate::settings::Settings;
use crate::trainer::Trainer;

/// How the runs with one setting of the hyperparameters ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    /// Runs whose loss fell below `stop_below_loss` at a program that fits every example.
    pub converged: usize,
    /// Runs whose likeliest program fitted at some point, which is all that a search needs.
    pub fitted: usize,
    /// The epochs of all the runs together.
    pub epochs: usize,
}

/// Draws `settings` settings of the hyperparameters, and makes `starts` runs with each.
pub fn survey(job: &Job, settings: usize, starts: usize) -> Result<Vec<Tally>, Error> {
    let problem = &*job.problem;
    let gates = problem.gates()?;
    let mut random = SmallRng::seed_from_u64(job.seed);
    let drawn = (0..settings).map(|_| Settings::draw(&job.options, &mut random));
    let drawn = drawn.collect::<Result<Vec<_>, _>>()?;
    let mut numbers = 0..settings * starts;
    let next_run = || {
        let start = |at| Run::new(at, drawn[at / starts], &problem.params, None, &mut random);
        numbers.next().map(start).transpose()
    };

    let mut tallies = vec![Tally::default(); settings];
    let mut has_fitted = vec![false; settings * starts];
    let inspect = |run: &Run| {
        let fits = fits(gates, problem, &run.likeliest());
        has_fitted[run.number] |= fits;
        if run.is_over() {
            let tally = &mut tallies[run.number / starts];
            tally.converged += usize::from(fits && run.has_converged());
            tally.fitted += usize::from(has_fitted[run.number]);
            tally.epochs += run.epoch;
        }
        Ok(())
    };
    Trainer::new(job, &Monitor::detached())
        .and_then(|mut trainer| trainer.train(next_run, inspect))
        .map_err(Halt::error)?;
    Ok(tallies)
}

pub(crate) fn fits(gates: &Gates, problem: &Problem, program: &Program) -> bool {
    let mut examples = problem.examples.iter();
    examples.all(|example| gates.fits(program, example))
}
