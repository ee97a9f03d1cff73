//! The `fmgd` backend: forward marginals gradient descent (section 4.2 of the TerpreT paper).
//!
//! Each param is a softmax over its values. Marginals are pushed forward through the gates as if
//! the variables were independent, and the cross-entropy of the observations is minimised.

mod circuit;
mod exhibit;
#[cfg(test)]
mod gradient_tests;
mod marginals;
mod objective;
mod run;
mod settings;
mod survey;
#[cfg(test)]
mod tensors;
mod trainer;

use rand::SeedableRng;
use rand::rngs::SmallRng;
use terpd_bridge::{Halt, Monitor};
use terpd_plugin_api::{Backend, Description, Error, Host, Job, Outcome, Program, View};

pub use survey::{Tally, survey};

use run::Run;
use settings::Settings;
use trainer::Trainer;

/// The backend.
#[derive(Clone, Copy, Debug, Default)]
pub struct Fmgd;

impl Backend for Fmgd {
    fn describe(&self) -> Description {
        let mut description = Description::new("fmgd", env!("CARGO_PKG_VERSION"), View::Gates);
        description.summary = "Gradient descent on forward marginals".into();
        description.options = settings::declarations();
        description
    }

    fn solve(&self, job: &Job, host: &dyn Host) -> Result<Outcome, Error> {
        search(job, &Monitor::new(host, &["loss", "runs", "epochs"])).or_else(Halt::outcome)
    }
}

fn search(job: &Job, monitor: &Monitor) -> Result<Outcome, Halt> {
    let problem = &*job.problem;
    let gates = problem.gates()?;
    let offer_if_fit = |program: &Program| match survey::fits(gates, problem, program) {
        true => monitor.offer(program),
        false => Ok(()),
    };
    if problem.params.is_empty() {
        offer_if_fit(&Program::default())?;
        let reason = "the model has no params, and does not fit the examples";
        return Ok(Outcome::GaveUp(reason.into()));
    }
    job.start.iter().try_for_each(offer_if_fit)?;

    let limit = job.options.integer("restarts")? as usize;
    let mut random = SmallRng::seed_from_u64(job.seed);
    let mut started = 0;
    let next_run = || {
        if limit > 0 && started == limit {
            return Ok(None);
        }
        let settings = Settings::draw(&job.options, &mut random)?;
        let hint = job.start.as_ref().filter(|_| started == 0);
        let run = Run::new(started, settings, &problem.params, hint, &mut random)?;
        started += 1;
        monitor.measure("runs", started as f64);
        Ok(Some(run))
    };
    let mut least_loss = f64::INFINITY;
    let inspect = |run: &Run| {
        let program = run.likeliest();
        if run.loss < least_loss {
            least_loss = run.loss;
            monitor.measure("loss", least_loss);
            monitor.nearest(&program);
        }
        if !survey::fits(gates, problem, &program) {
            return Ok(());
        }
        if job.wants_marginals {
            exhibit::show(run, monitor);
        }
        monitor.offer(&program)
    };
    Trainer::new(job, monitor)?.train(next_run, inspect)?;
    Ok(Outcome::GaveUp(format!(
        "none of {limit} runs found a program; the least loss was {least_loss:.3}"
    )))
}
