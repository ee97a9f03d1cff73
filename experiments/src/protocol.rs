//! How FMGD is run and scored.

use std::fmt;
use std::num::NonZeroUsize;
use std::sync::Arc;

use anyhow::{Context, anyhow, bail};
use rustix::time::{ClockId, clock_gettime};
use terpd_fmgd::{Fmgd, Tally, survey};
use terpd_lang::{CompileError, Settings, Source, Sources, compile};
use terpd_plugin_api::{Backend, Job, Options, Problem};

/// Whatever is left out is as in the paper's experiment.
#[derive(clap::Args, Default)]
pub struct Protocol {
    /// Random starts of vanilla FMGD [default: 100, or 20 for `rates`]
    #[arg(long, global = true)]
    pub starts: Option<NonZeroUsize>,
    /// Settings of the hyperparameters to draw [default: 100, or 120 for `rates`]
    #[arg(long, global = true)]
    pub settings: Option<NonZeroUsize>,
    /// Random starts with each setting [default: 10, or 20 for `rates`]
    #[arg(long, global = true)]
    pub runs: Option<NonZeroUsize>,
    /// Where to start the random choices
    #[arg(long, global = true, default_value_t = 0)]
    pub seed: u64,
    /// An option of the fmgd backend
    #[arg(long = "option", global = true, value_name = "KEY=VALUE")]
    pub options: Vec<String>,
}

/// How a number of runs ended.
#[derive(Clone, Copy)]
pub struct Rate {
    pub converged: Percentage,
    pub fitted: Percentage,
    /// Processor time for 1,000 epochs of one run, with runs trained side by side.
    pub seconds: f64,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub struct Percentage(pub f64);

impl fmt::Display for Percentage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // One run in 2,400 must not look like none.
        let scale = if self.0 < 1.0 { 100.0 } else { 10.0 };
        write!(f, "{}%", (self.0 * scale).round() / scale)
    }
}

impl Protocol {
    /// Vanilla FMGD for 1,000 epochs, from `starts` starts unless the user asked otherwise.
    pub fn vanilla(&self, problem: &Arc<Problem>, starts: usize) -> anyhow::Result<Rate> {
        let starts = self.starts.map_or(starts, NonZeroUsize::get);
        let job = self.job(problem, &[("vanilla", "true"), ("num_epochs", "1000")])?;
        Ok(measure(&job, 1, starts)?.0)
    }

    /// The random search, for 2,000 epochs: the best setting's rate, and the rate of all runs.
    pub fn search(
        &self,
        problem: &Arc<Problem>,
        settings: usize,
        runs: usize,
    ) -> anyhow::Result<(Percentage, Rate)> {
        let settings = self.settings.map_or(settings, NonZeroUsize::get);
        let runs = self.runs.map_or(runs, NonZeroUsize::get);
        let job = self.job(problem, &[("num_epochs", "2000")])?;
        let (average, tallies) = measure(&job, settings, runs)?;
        let best = tallies.iter().map(|tally| tally.converged).max();
        Ok((percentage(best.unwrap_or(0), runs), average))
    }

    fn job(&self, problem: &Arc<Problem>, defaults: &[(&str, &str)]) -> anyhow::Result<Job> {
        let mut given = defaults.to_vec();
        for option in &self.options {
            let pair = option.split_once('=');
            given.push(pair.with_context(|| format!("--option takes KEY=VALUE, not {option:?}"))?);
        }
        let options = Options::resolve(&Fmgd.describe().options, given)?;
        Ok(Job::new(Arc::clone(problem), options, self.seed))
    }
}

fn measure(job: &Job, settings: usize, runs: usize) -> anyhow::Result<(Rate, Vec<Tally>)> {
    let started = processor_seconds();
    let tallies = survey(job, settings, runs)?;
    let total = |count: fn(&Tally) -> usize| tallies.iter().map(count).sum::<usize>();
    let rate = Rate {
        converged: percentage(total(|tally| tally.converged), settings * runs),
        fitted: percentage(total(|tally| tally.fitted), settings * runs),
        seconds: 1000.0 * (processor_seconds() - started) / total(|tally| tally.epochs) as f64,
    };
    Ok((rate, tallies))
}

fn percentage(part: usize, whole: usize) -> Percentage {
    Percentage(100.0 * part as f64 / whole as f64)
}

fn processor_seconds() -> f64 {
    let time = clock_gettime(ClockId::ThreadCPUTime);
    time.tv_sec as f64 + time.tv_nsec as f64 * 1e-9
}

/// The gates view of a task.
pub fn gates(sources: &Sources) -> anyhow::Result<Arc<Problem>> {
    let settings = Settings::default();
    match compile(sources, &settings).and_then(|task| task.gates(&settings)) {
        Ok(problem) => Ok(Arc::new(problem)),
        Err(CompileError::Invalid(diagnostics)) => {
            let rendered: Vec<String> = diagnostics.iter().map(|d| d.render(false)).collect();
            Err(anyhow!(
                "the task does not compile\n{}",
                rendered.join("\n")
            ))
        }
        Err(_) => bail!("compiling was stopped"),
    }
}

/// The gates view of a built-in model with these hyperparameters and examples.
pub fn task(
    model: &str,
    hypers: serde_json::Value,
    examples: Vec<serde_json::Value>,
) -> anyhow::Result<Arc<Problem>> {
    gates(&Sources::new(
        Source::new("model.py", model),
        Some(Source::new("hypers.json", hypers.to_string())),
        Some(Source::new("data.json", serde_json::to_string(&examples)?)),
    ))
}
