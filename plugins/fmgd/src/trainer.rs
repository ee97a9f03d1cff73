//! Trains several runs side by side, one in each lane. A run that ends makes room for the next.

use rand::SeedableRng;
use rand::rngs::SmallRng;
use rand::seq::SliceRandom;
use terpd_bridge::{Halt, Monitor};
use terpd_plugin_api::{Error, Job};

use crate::circuit::LANES;
use crate::exhibit::Exhibit;
use crate::objective::Objective;
use crate::run::Run;

pub(crate) struct Trainer<'a> {
    objective: Objective,
    /// The examples' positions, shuffled for each epoch.
    order: Vec<usize>,
    minibatch: usize,
    check_every: usize,
    random: SmallRng,
    exhibit: Option<Exhibit>,
    monitor: &'a Monitor<'a>,
}

impl<'a> Trainer<'a> {
    pub(crate) fn new(job: &Job, monitor: &'a Monitor<'a>) -> Result<Self, Halt> {
        let examples = job.problem.examples.len();
        Ok(Self {
            objective: Objective::new(job, monitor)?,
            order: (0..examples).collect(),
            minibatch: match job.options.integer("minibatch_size")? {
                ..=0 => examples.max(1),
                size => size as usize,
            },
            check_every: job.options.integer("check_every")? as usize,
            random: SmallRng::seed_from_u64(!job.seed),
            exhibit: job.wants_marginals.then(Exhibit::new),
            monitor,
        })
    }

    /// Trains until there is no next run. `inspect` sees each run now and then, and at its end.
    pub(crate) fn train<'r>(
        &mut self,
        mut next_run: impl FnMut() -> Result<Option<Run<'r>>, Error>,
        mut inspect: impl FnMut(&Run) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let mut runs = Vec::new();
        let mut epochs = 0;
        loop {
            while runs.len() < LANES
                && let Some(run) = next_run()?
            {
                runs.push(run);
            }
            if runs.is_empty() {
                return Ok(());
            }
            self.epoch(&mut runs)?;
            epochs += runs.len();
            self.monitor.measure("epochs", epochs as f64);
            if let Some(exhibit) = &mut self.exhibit {
                exhibit.show_leader(&runs, self.monitor);
            }
            for run in &runs {
                if run.is_over() || run.epoch.is_multiple_of(self.check_every) {
                    inspect(run)?;
                }
            }
            runs.retain(|run| !run.is_over());
        }
    }

    fn epoch(&mut self, runs: &mut [Run]) -> Result<(), Halt> {
        if self.minibatch < self.order.len() {
            self.order.shuffle(&mut self.random);
        }
        let mut losses = [0.0; LANES];
        for batch in self.order.chunks(self.minibatch) {
            self.objective.load(runs.iter().map(Run::marginals));
            let more = self
                .objective
                .evaluate(batch.iter().copied(), self.monitor)?;
            losses.iter_mut().zip(more).for_each(|(sum, x)| *sum += x);
            for (lane, run) in runs.iter_mut().enumerate() {
                run.step(self.objective.slopes(lane))?;
            }
        }
        for (run, loss) in runs.iter_mut().zip(losses) {
            run.epoch += 1;
            run.loss = loss / self.order.len() as f64;
        }
        Ok(())
    }
}
