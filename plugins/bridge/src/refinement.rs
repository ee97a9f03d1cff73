//! Counterexample-guided synthesis. A few examples usually pin the program down, so the solver
//! is given only those that one of its candidates has failed.

use std::borrow::Cow;
use std::cmp::Reverse;

use terpd_plugin_api::{Error, Example, Job, Outcome, Problem, Program};

use crate::monitor::{Halt, Monitor};
use crate::prospects::Prospects;

/// A solver that is told of examples bit by bit.
pub trait Synthesiser {
    /// How many examples to add after a failed candidate, when it has `required` already.
    fn appetite(&self, _required: usize) -> usize {
        1
    }

    /// From now on candidates must fit `example`.
    fn require(&mut self, example: &Example) -> Result<(), Halt>;

    /// The Problem has gained these examples. Those that matter will be required.
    fn note(&mut self, _examples: &[Example]) -> Result<(), Halt> {
        Ok(())
    }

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
    let mut examples = Cow::from(&problem.examples);
    let mut unused: Vec<usize> = (0..examples.len()).collect();
    let prospects = Prospects::new(problem);
    let mut fewest_misses = usize::MAX;
    let mut any_rejected = false;
    // The first candidate is only a way to pick an example, and no miss of the solver's.
    let mut is_proposed = false;
    loop {
        if !problem.admits(&candidate) {
            return Err(Error::failed("the solver gave a param a value outside its domain").into());
        }
        let misses = misses(problem, &examples, &candidate, monitor)?;
        let total = misses.iter().sum();
        if total > 0 {
            if unused.iter().map(|&at| misses[at]).sum::<usize>() < total {
                let cause = "the solver's program fails an example that it was given";
                return Err(Error::failed(cause).into());
            }
            if is_proposed && total < fewest_misses {
                fewest_misses = total;
                monitor.nearest(&candidate);
            }
            let required = misses.len() - unused.len();
            let count = solver.appetite(required).min(unused.len());
            monitor.measure("examples", (required + count) as f64);
            prospects.report(required + count, monitor);
            unused.sort_by_key(|&at| Reverse(misses[at]));
            for at in unused.drain(..count) {
                solver.require(&examples[at])?;
            }
        } else {
            monitor.offer(&candidate)?;
            let further = monitor.further_examples();
            if !further.is_empty() {
                solver.note(&further)?;
                unused.extend(examples.len()..examples.len() + further.len());
                examples.to_mut().extend(further);
                fewest_misses = usize::MAX;
                continue;
            }
            any_rejected = true;
            solver.exclude(&candidate)?;
        }
        match solver.propose()? {
            Some(next) => (candidate, is_proposed) = (next, true),
            None if any_rejected => {
                return Err(Halt::GaveUp("every program that fits was rejected".into()));
            }
            None => return Ok(Outcome::Unsatisfiable),
        }
    }
}

/// How badly `program` does on each example, by whichever view the Problem has.
fn misses(
    problem: &Problem,
    examples: &[Example],
    program: &Program,
    monitor: &Monitor,
) -> Result<Vec<usize>, Halt> {
    let score = |example| {
        monitor.checkpoint()?;
        Ok(match (&problem.words, &problem.graph) {
            (Some(words), _) => words.misses(program, example),
            (_, Some(graph)) => graph.misses(program, example),
            _ => usize::from(!problem.gates()?.fits(program, example)),
        })
    };
    examples.iter().map(score).collect()
}
