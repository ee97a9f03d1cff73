//! A search for programs that halt early. A solver that is free to use every step loses
//! itself in long, senseless runs; bounding each example's run, and raising the bound as it proves
//! too tight, finds looping programs much sooner. This search proves nothing.

use rand::rngs::SmallRng;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use terpd_bridge::{Halt, Monitor};
use terpd_plugin_api::{Error, Example, Job, Program};

use crate::cnf::Literal;
use crate::halting::{Claim, halting_steps};
use crate::solver::{Answer, Conflicts, Mode, Solver};

/// The conflicts that one set of bounds is given at first. Each attempt has a tenth more.
const FIRST_PATIENCE: u32 = 6000;

pub(crate) struct ShortRuns<'a> {
    job: &'a Job,
    /// The examples that have joined the job's.
    further: Vec<Example>,
    steps: Vec<Claim>,
    attempt: Option<Attempt<'a>>,
    patience: u32,
    random: SmallRng,
    monitor: &'a Monitor<'a>,
    conflicts: Conflicts,
}

/// A solver with examples of its own. It is dropped once the newest is no longer bounded.
struct Attempt<'a> {
    solver: Solver<'a>,
    bounds: Vec<Bound>,
    /// From 0 to 1: how much shorter the runs of earlier, easier examples are guessed to be.
    spread: f64,
}

/// The step by which one example is assumed to have halted.
struct Bound {
    step: usize,
    has_halted: Vec<Literal>,
}

impl Bound {
    fn assumption(&self) -> Option<Literal> {
        self.has_halted.get(self.step).copied()
    }
}

impl<'a> ShortRuns<'a> {
    /// `None` if the model has no way to halt.
    pub(crate) fn new(
        job: &'a Job,
        monitor: &'a Monitor<'a>,
        conflicts: &Conflicts,
    ) -> Result<Option<Self>, Halt> {
        let mut random = SmallRng::seed_from_u64(job.seed);
        let steps = halting_steps(&job.problem, &mut random, monitor)?;
        Ok((!steps.is_empty()).then(|| Self {
            job,
            further: Vec::new(),
            steps,
            attempt: None,
            patience: FIRST_PATIENCE,
            random,
            monitor,
            conflicts: conflicts.clone(),
        }))
    }

    pub(crate) fn note(&mut self, examples: &[Example]) {
        self.further.extend_from_slice(examples);
    }

    /// Searches for about `budget` conflicts. Returns a program only if it fits every example.
    pub(crate) fn advance(&mut self, budget: u32) -> Result<Option<Program>, Halt> {
        let end = self.conflicts.get() + u64::from(budget);
        while self.conflicts.get() < end {
            let mut attempt = self.attempt.take().map_or_else(|| self.begin(), Ok)?;
            let assumed: Vec<_> = attempt
                .bounds
                .iter()
                .filter_map(Bound::assumption)
                .collect();
            let is_bounded = attempt.bounds.last().and_then(Bound::assumption).is_some();
            match attempt.solver.solve(&assumed, Some(self.patience))? {
                Answer::Found(program) => match self.easiest_failed(&program)? {
                    Some(example) => attempt.add(&example, &self.steps)?,
                    None => return Ok(Some(program)),
                },
                Answer::Refuted if is_bounded => attempt.loosen(|step| step + 1),
                Answer::OutOfConflicts if is_bounded => attempt.loosen(|step| step + 1 + step / 6),
                Answer::Refuted | Answer::OutOfConflicts => {
                    self.patience = self.patience.saturating_add(self.patience / 10);
                    return Ok(None);
                }
            }
            self.attempt = Some(attempt);
        }
        Ok(None)
    }

    fn begin(&mut self) -> Result<Attempt<'a>, Error> {
        let seed = self.random.random();
        Ok(Attempt {
            solver: Solver::new(self.job, Mode::Hopeful, seed, self.monitor, &self.conflicts)?,
            bounds: Vec::new(),
            spread: self.random.random::<f64>().sqrt(),
        })
    }

    /// An example that `program` fails by the least. It is likely to have a short run.
    fn easiest_failed(&mut self, program: &Program) -> Result<Option<Example>, Halt> {
        let problem = &*self.job.problem;
        let mut failed = Vec::new();
        for example in problem.examples.iter().chain(&self.further) {
            self.monitor.checkpoint()?;
            failed.push((problem.words()?.misses(program, example), example));
        }
        failed.retain(|&(misses, _)| misses > 0);
        failed.shuffle(&mut self.random);
        let easiest = failed.iter().min_by_key(|pair| pair.0);
        Ok(easiest.map(|pair| pair.1.clone()))
    }
}

impl Attempt<'_> {
    /// Raises the bound of the newest example, and the others' in proportion.
    fn loosen(&mut self, raise: fn(usize) -> usize) {
        let count = self.bounds.len() as f64;
        let newest = self.bounds.last().map_or(0, |bound| bound.step);
        let longest = raise(newest) as f64;
        for (later, bound) in (0..).zip(self.bounds.iter_mut().rev()) {
            let share = 1.0 - self.spread * f64::from(later) / count;
            bound.step = bound.step.max((longest * share).round() as usize);
        }
    }

    fn add(&mut self, example: &Example, steps: &[Claim]) -> Result<(), Halt> {
        self.solver.encoder.require(example)?;
        let has_halted = self.solver.encoder.claims(example, steps)?;
        self.bounds.push(Bound {
            step: 0,
            has_halted,
        });
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use terpd_plugin_api::{Backend, Options};
    use terpd_test_tasks::library_task;

    use super::*;

    fn job(model: &str, name: &str) -> Job {
        let task = library_task(model, name);
        let options = Options::resolve(&crate::Sat.describe().options, []).unwrap();
        Job::new(task.words().clone(), options, 1)
    }

    fn steps_of(model: &str, name: &str) -> usize {
        let (job, monitor) = (job(model, name), Monitor::detached());
        let search = ShortRuns::new(&job, &monitor, &Conflicts::default()).unwrap();
        search.map_or(0, |search| search.steps.len())
    }

    #[test]
    fn a_machine_can_halt_at_each_step_but_the_first_and_a_circuit_at_none() {
        assert_eq!(steps_of("assembly", "decrement"), 25);
        assert_eq!(steps_of("basic_block", "decrement"), 16);
        assert_eq!(steps_of("circuit", "2bit_adder"), 0);
    }

    #[test]
    fn the_program_that_it_finds_fits_every_example() {
        let (job, monitor) = (job("basic_block", "access"), Monitor::detached());
        let search = ShortRuns::new(&job, &monitor, &Conflicts::default());
        let mut search = search.unwrap().unwrap();
        let program = (0..50)
            .find_map(|_| search.advance(10_000).unwrap())
            .unwrap();
        let words = job.problem.words().unwrap();
        assert!((job.problem.examples.iter()).all(|example| words.misses(&program, example) == 0));
    }
}
