//! Counterexample-guided synthesis. A few examples usually pin the program down, so the solver
//! is given only those that one of its candidates has failed.

use terpd_plugin_api::{Error, Example, Job, Outcome, Problem, Program};

use crate::{Halt, Monitor};

/// A solver that is told of examples one at a time.
pub trait Synthesiser {
    /// From now on candidates must fit `example`.
    fn require(&mut self, example: &Example) -> Result<(), Halt>;

    /// From now on candidates must differ from `program`.
    fn exclude(&mut self, program: &Program) -> Result<(), Halt>;

    /// A candidate, or `None` if it is proved that there is none.
    fn propose(&mut self) -> Result<Option<Program>, Halt>;
}

/// Searches until the host accepts a program or none is left. Sets the measure `examples`.
pub fn refine(
    job: &Job,
    monitor: &Monitor,
    solver: &mut impl Synthesiser,
) -> Result<Outcome, Error> {
    search(job, monitor, solver).or_else(Halt::outcome)
}

fn search(job: &Job, monitor: &Monitor, solver: &mut impl Synthesiser) -> Result<Outcome, Halt> {
    let problem = &*job.problem;
    let zeros = || Program(vec![0; problem.params.len()]);
    let mut candidate = job.start.clone().unwrap_or_else(zeros);
    let mut required = vec![false; problem.examples.len()];
    let mut fewest_misses = usize::MAX;
    let mut any_rejected = false;
    loop {
        if !problem.admits(&candidate) {
            return Err(Error::failed("the solver gave a param a value outside its domain").into());
        }
        let misses = misses(problem, &candidate, monitor)?;
        let worst = (0..misses.len()).rev().max_by_key(|&at| misses[at]);
        if let Some(at) = worst.filter(|&at| misses[at] > 0) {
            if std::mem::replace(&mut required[at], true) {
                let cause = format!("the solver's program fails example {at}, which it was given");
                return Err(Error::Failed(cause).into());
            }
            let count = required.iter().filter(|&&is_required| is_required).count();
            monitor.measure("examples", count as f64);
            let total = misses.iter().sum();
            if total < fewest_misses {
                fewest_misses = total;
                monitor.nearest(&candidate);
            }
            solver.require(&problem.examples[at])?;
        } else {
            monitor.offer(&candidate)?;
            any_rejected = true;
            solver.exclude(&candidate)?;
        }
        match solver.propose()? {
            Some(next) => candidate = next,
            None if any_rejected => {
                return Err(Halt::GaveUp("every program that fits was rejected".into()));
            }
            None => return Ok(Outcome::Unsatisfiable),
        }
    }
}

/// How badly `program` does on each example, by whichever view the Problem has.
fn misses(problem: &Problem, program: &Program, monitor: &Monitor) -> Result<Vec<usize>, Halt> {
    let score = |example| {
        monitor.checkpoint()?;
        Ok(match &problem.graph {
            Some(graph) => graph.misses(program, example),
            None => usize::from(!problem.gates()?.fits(program, example)),
        })
    };
    problem.examples.iter().map(score).collect()
}
