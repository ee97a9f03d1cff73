//! The two ways of using the linear program.

use terpd_bridge::{Halt, Monitor, Synthesiser, refine};
use terpd_plugin_api::{Error, Example, Gates, Job, Outcome, Program};

use crate::highs::{self, Domain};
use crate::linear::Linear;
use crate::marginals;

/// Branch and bound on integer marginals, adding examples while its candidates fail some.
pub(crate) fn integer(job: &Job, monitor: &Monitor) -> Result<Outcome, Error> {
    let gates = job.problem.gates()?;
    let seed = job.seed;
    let is_incremental = job.options.flag("incremental")?;
    match Linear::new(job, monitor) {
        Ok(linear) => refine(
            job,
            monitor,
            &mut Integer {
                linear,
                gates,
                seed,
                is_incremental,
            },
        ),
        Err(halt) => halt.outcome(),
    }
}

/// One solve of the relaxation of all the examples. It offers a program only if the optimum is
/// integral.
pub(crate) fn relaxed(job: &Job, monitor: &Monitor) -> Result<Outcome, Halt> {
    let linear = Linear::of_all_examples(job, monitor)?;
    let Some(solution) = highs::solve(&linear, Domain::Real, job.seed)? else {
        let reason = "the LP relaxation is infeasible; leave ilp.relaxed out to have that count as \
            a proof";
        return Ok(Outcome::GaveUp(reason.into()));
    };
    let (program, fractional) = linear.round(&solution)?;
    monitor.measure("fractional", fractional as f64);
    monitor.nearest(&program);
    if fractional > 0 {
        return Ok(Outcome::GaveUp(format!(
            "the optimum of the LP relaxation is not integral: {fractional} of {} params are \
            fractional",
            program.0.len()
        )));
    }
    monitor.remark("the optimum of the LP relaxation is integral");
    monitor.offer(&program)?;
    Ok(Outcome::GaveUp("its program was rejected".into()))
}

struct Integer<'a> {
    linear: Linear<'a>,
    gates: &'a Gates,
    seed: u64,
    is_incremental: bool,
}

impl Synthesiser for Integer<'_> {
    /// HiGHS starts afresh each time, so the examples double.
    fn appetite(&self, required: usize) -> usize {
        if self.is_incremental {
            required.max(1)
        } else {
            usize::MAX
        }
    }

    fn require(&mut self, example: &Example) -> Result<(), Halt> {
        marginals::constrain(&mut self.linear, self.gates, example)
    }

    fn exclude(&mut self, program: &Program) -> Result<(), Halt> {
        self.linear.exclude(program)
    }

    fn propose(&mut self) -> Result<Option<Program>, Halt> {
        match highs::solve(&self.linear, Domain::Integer, self.seed)? {
            Some(solution) => Ok(Some(self.linear.round(&solution)?.0)),
            None => Ok(None),
        }
    }
}
