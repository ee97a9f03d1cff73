//! The whole search: takes a sample, plans, and starts again with more examples if it was too few.

use terpd_bridge::{Halt, Monitor};
use terpd_plugin_api::{Cell, Error, Options, Outcome, Problem};

use crate::analysis::support::Supports;
use crate::analysis::unknowns;
use crate::bits::width_below;
use crate::demand::Contradiction;
use crate::lanes::compile::lane_width;
use crate::lanes::kernel::InstructionSet;
use crate::plan::Plan;
use crate::sample::Sample;
use crate::search::budget::{Break, Budget};
use crate::search::judge::Judge;
use crate::search::pipeline::Pipeline;

/// The most bits that the params may have, read or not.
const MOST_BITS: u32 = 4096;

/// With no more bits than this, trying every program is quicker than looking for equations.
const FEW_BITS: u32 = 16;

/// In nodes: what is specialised to see whether there is any hope; then in any case; then at most.
const PROBE_EFFORT: usize = 1 << 10;
const LEAST_EFFORT: usize = 1 << 13;
const MOST_EFFORT: usize = 1 << 18;

/// The fewest steps that one run of a circuit is thought to take.
const RUN_COST: f64 = 8.0;

pub(crate) struct Settings {
    set: InstructionSet,
    /// Whether to eliminate, unless that is left open.
    eliminate: Option<bool>,
    max_steps: u64,
}

impl Settings {
    pub fn new(options: &Options) -> Result<Self, Error> {
        let eliminate = options.text("eliminate")?;
        Ok(Self {
            set: InstructionSet::named(options.text("kernel")?)?,
            eliminate: (eliminate != "auto").then_some(eliminate == "always"),
            max_steps: options.integer("max_steps")? as u64,
        })
    }
}

/// How the rounds end, if not with a search that has tried everything.
enum End {
    Contradiction,
    Halt(Halt),
}

impl From<Halt> for End {
    fn from(halt: Halt) -> Self {
        Self::Halt(halt)
    }
}

pub(crate) fn search(
    problem: &Problem,
    settings: &Settings,
    monitor: &Monitor,
) -> Result<Outcome, Halt> {
    let template = problem.words()?;
    let sizes = problem.params.iter().map(|cell| cell.size);
    if sizes.clone().any(|size| size == 0) {
        return Ok(Outcome::Unsatisfiable);
    }
    let mut rounds = Rounds {
        cells: &problem.params,
        bits: sizes.map(width_below).fold(0, u32::saturating_add),
        settings,
        monitor,
        sample: Sample::new(template, &problem.examples),
        judge: Judge::new(template, &problem.examples, monitor),
    };
    match rounds.run() {
        Err(End::Halt(halt)) => Err(halt),
        _ if rounds.judge.has_been_overruled() => {
            Err(Halt::GaveUp("every program that fits was rejected".into()))
        }
        Ok(()) | Err(End::Contradiction) => Ok(Outcome::Unsatisfiable),
    }
}

struct Rounds<'a> {
    cells: &'a [Cell],
    bits: u32,
    settings: &'a Settings,
    monitor: &'a Monitor<'a>,
    sample: Sample<'a>,
    judge: Judge<'a>,
}

impl Rounds<'_> {
    fn run(&mut self) -> Result<(), End> {
        self.monitor.checkpoint()?;
        if self.bits > MOST_BITS {
            return Err(self.too_large(None));
        }
        self.grow(|sample| sample.effort() < PROBE_EFFORT)?;
        if self.bits > 2 * FEW_BITS && !self.sample.others().is_empty() {
            let (plans, _) = self.plans()?;
            if !plans.iter().any(|plan| self.can_afford(plan.leap)) {
                return Err(self.too_large(None));
            }
        }
        let enough = f64::from(2 * self.bits + 32);
        self.grow(|sample| {
            let effort = sample.effort();
            effort < LEAST_EFFORT || effort < MOST_EFFORT && sample.evidence() < enough
        })?;
        loop {
            match self.round() {
                Ok(()) => return Ok(()),
                Err(Break::Halt(halt)) => return Err(halt.into()),
                Err(Break::TooLarge(steps)) => return Err(self.too_large(Some(steps))),
                Err(Break::TooLax) => {}
            }
            let effort = (2 * self.sample.effort()).min(MOST_EFFORT);
            for at in self.judge.telling().to_vec() {
                self.take(at)?;
            }
            self.grow(|sample| sample.effort() < effort)?;
        }
    }

    fn grow(&mut self, wants_more: impl Fn(&Sample) -> bool) -> Result<(), End> {
        for at in self.sample.others() {
            if !wants_more(&self.sample) {
                break;
            }
            self.take(at)?;
        }
        Ok(())
    }

    fn take(&mut self, example: usize) -> Result<(), End> {
        self.monitor.checkpoint()?;
        (self.sample.take(example)).map_err(|Contradiction| End::Contradiction)
    }

    /// The plans for the sample, the likeliest to be quick first; and the bits that lanes need.
    fn plans(&self) -> Result<(Vec<Plan>, u32), Halt> {
        let (cells, words) = (self.cells, self.sample.words());
        let examples = self.sample.demands().enumerate();
        let numbered = examples.flat_map(|(at, demands)| demands.iter().map(move |&d| (at, d)));
        let numbered = Vec::from_iter(numbered);
        let demands = Vec::from_iter(numbered.iter().map(|&(_, demand)| demand));
        let needed = words.cone(demands.iter().map(|demand| demand.node));

        let mut plans = Vec::new();
        if self.settings.eliminate.unwrap_or(self.bits > FEW_BITS)
            && let Some((is_unknown, affinity)) =
                unknowns::choose(cells, words, &needed, &demands, self.monitor)?
            && let Some(supports) = Supports::new(words, &needed, &is_unknown)
        {
            let elimination = Some((&is_unknown[..], &affinity));
            plans.push(Plan::new(cells, &supports, &numbered, elimination));
        }
        if (plans.is_empty() || self.settings.eliminate.is_none())
            && let Some(supports) = Supports::new(words, &needed, &vec![false; cells.len()])
        {
            plans.push(Plan::new(cells, &supports, &numbered, None));
        }
        plans.sort_by(|a, b| a.runs.total_cmp(&b.runs));
        Ok((plans, lane_width(cells, words, &needed)))
    }

    /// Guesses are rough, so rival plans are each tried on a small budget before any gets it all.
    fn round(&mut self) -> Result<(), Break> {
        let (mut plans, width) = self.plans()?;
        let guesses = plans.iter().map(|plan| plan.runs * RUN_COST);
        let mut least = guesses.fold(f64::INFINITY, f64::min);
        plans.retain(|plan| self.can_afford(plan.runs));
        let shifts: &[u32] = if plans.len() > 1 { &[12, 6, 0] } else { &[0] };
        for shift in shifts {
            let limit = self.settings.max_steps >> shift;
            let mut forecasts = Vec::new();
            for plan in (plans.iter()).filter(|plan| plan.runs * RUN_COST <= limit as f64) {
                self.judge.begin(self.sample.others());
                let budget = Budget::new(plan, limit, self.monitor);
                let circuit = (self.cells, self.sample.words());
                let set = self.settings.set;
                let pipeline = Pipeline::new(circuit, plan, set, budget, &mut self.judge);
                match match width {
                    ..=16 => pipeline.search::<u16>(),
                    17..=32 => pipeline.search::<u32>(),
                    _ => pipeline.search::<u64>(),
                } {
                    Err(Break::TooLarge(steps)) => forecasts.push(steps),
                    ending => return ending,
                }
            }
            least = forecasts.into_iter().reduce(f64::min).unwrap_or(least);
        }
        Err(Break::TooLarge(least))
    }

    fn can_afford(&self, runs: f64) -> bool {
        runs * RUN_COST <= self.settings.max_steps as f64
    }

    fn too_large(&self, steps: Option<f64>) -> End {
        let sizes = self.cells.iter().map(|cell| f64::from(cell.size).log2());
        let programs = sizes.fold(0.0, |sum, bits| sum + bits);
        let cost = match steps.filter(|steps| steps.is_finite()) {
            Some(steps) => format!("would take about {steps:.0e} steps"),
            None => "are too many".into(),
        };
        End::Halt(Halt::GaveUp(format!(
            "2**{programs:.0} programs {cost} (option enumerate.max_steps)"
        )))
    }
}
