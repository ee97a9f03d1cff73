//! Counts work, and foresees from each stage's cost and yield so far what the whole will take.

use terpd_bridge::{Halt, Monitor};

use crate::plan::Plan;

/// The steps between two checkpoints.
const CHECK_INTERVAL: u64 = 1 << 21;

/// No forecast is believed before this many steps.
const FIRST_FORECAST: u64 = 1 << 24;

/// The first programs are not typical: a forecast may be too high by this over the steps so far.
const DOUBT: f64 = (1u64 << 30) as f64;

/// Why a search ends before it has tried everything.
pub(crate) enum Break {
    Halt(Halt),
    /// It would take about this many steps, which are too many.
    TooLarge(f64),
    /// The sample lets too many wrong programs through.
    TooLax,
}

impl From<Halt> for Break {
    fn from(halt: Halt) -> Self {
        Self::Halt(halt)
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    /// Runs of the stage's circuit, each on one lane.
    pub runs: u64,
    /// The programs that came out.
    pub programs: f64,
    pub steps: u64,
}

pub(crate) struct Budget<'a> {
    monitor: &'a Monitor<'a>,
    plan: &'a Plan,
    limit: u64,
    tallies: Vec<Tally>,
    steps: u64,
    next_check: u64,
}

impl<'a> Budget<'a> {
    pub fn new(plan: &'a Plan, limit: u64, monitor: &'a Monitor<'a>) -> Self {
        Self {
            monitor,
            plan,
            limit,
            tallies: vec![Tally::default(); plan.stages.len()],
            steps: 0,
            next_check: 0,
        }
    }

    pub fn steps(&self) -> u64 {
        self.steps
    }

    pub(super) fn record(&mut self, stage: usize, more: Tally) -> Result<(), Break> {
        let tally = &mut self.tallies[stage];
        tally.runs += more.runs;
        tally.programs += more.programs;
        tally.steps += more.steps;
        self.spend(more.steps)
    }

    /// For work that says nothing of what is to come.
    pub fn spend(&mut self, steps: u64) -> Result<(), Break> {
        self.steps += steps;
        if self.steps < self.next_check {
            return Ok(());
        }
        self.next_check = (self.steps + CHECK_INTERVAL).min(self.limit);
        self.monitor.checkpoint()?;
        let (steps, forecast) = (self.steps as f64, self.forecast());
        let is_hopeless = forecast > self.limit as f64 * (1.0 + DOUBT / steps);
        if self.steps > self.limit || self.steps >= FIRST_FORECAST && is_hopeless {
            return Err(Break::TooLarge(forecast.max(steps)));
        }
        if self.steps >= FIRST_FORECAST {
            self.monitor
                .measure("expected", forecast.max(steps).round());
            self.monitor.measure("steps", steps);
        }
        Ok(())
    }

    fn forecast(&self) -> f64 {
        let (mut programs, mut steps) = (1.0, 0.0);
        let stages = self.plan.stages[..self.plan.deciding].iter();
        for (stage, tally) in stages.zip(&self.tallies).take_while(|pair| pair.1.runs > 0) {
            let scale = programs * stage.runs() / tally.runs as f64;
            steps += scale * tally.steps as f64;
            programs = scale * tally.programs;
        }
        steps
    }
}
