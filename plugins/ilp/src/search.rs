//! The two ways of using the linear program.

use terpd_bridge::{Halt, Monitor, Synthesiser, refine};
use terpd_plugin_api::{Error, Example, Gates, Job, Outcome, Program};

use crate::highs::{self, Domain};
use crate::linear::Linear;
use crate::{exact, marginals};

/// The value of each column, or `None` if it takes the program to be infeasible.
type Solver = fn(&Linear, Domain, u64) -> Result<Option<Vec<f64>>, Halt>;

/// Branch and bound on integer marginals, adding examples while its candidates fail some.
pub(crate) fn integer(job: &Job, monitor: &Monitor) -> Result<Outcome, Error> {
    integer_with(highs::solve, job, monitor)
}

fn integer_with(solver: Solver, job: &Job, monitor: &Monitor) -> Result<Outcome, Error> {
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
                solver,
                has_excluded: false,
            },
        ),
        Err(halt) => halt.outcome(),
    }
}

/// One solve of the relaxation of all the examples. It offers a program only if the optimum is
/// integral.
pub(crate) fn relaxed(job: &Job, monitor: &Monitor) -> Result<Outcome, Halt> {
    let linear = marginals::of_all_examples(job, monitor)?;
    let Some(solution) = highs::solve(&linear, Domain::Real, job.seed)? else {
        let reason = "the LP relaxation is infeasible; leave ilp.relaxed out for a proof";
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
    solver: Solver,
    has_excluded: bool,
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
        self.has_excluded = true;
        self.linear.exclude(program)
    }

    fn propose(&mut self) -> Result<Option<Program>, Halt> {
        let mut solution = (self.solver)(&self.linear, Domain::Integer, self.seed)?;
        // Once a program has been rejected, the search ends in no proof anyway.
        if solution.is_none() && !self.has_excluded {
            solution = exact::solve(&self.linear)?;
            if solution.is_some() {
                self.linear
                    .monitor
                    .remark("HiGHS wrongly found the integer program infeasible");
            }
        }
        match solution {
            Some(solution) => Ok(Some(self.linear.round(&solution)?.0)),
            None => Ok(None),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Mutex;

    use terpd_lang::Task;
    use terpd_plugin_api::{Backend, Flow, Host, Options, Progress};
    use terpd_test_tasks::{has_program, library_task, seeds, try_task, verifies};

    use super::*;

    #[derive(Default)]
    struct Taker(Mutex<Option<Program>>);

    impl Host for Taker {
        fn checkpoint(&self) -> Flow {
            Flow::Continue
        }

        fn progress(&self, _: Progress) {}

        fn offer(&self, candidate: &Program) -> Flow {
            *self.0.lock().unwrap() = Some(candidate.clone());
            Flow::Stop
        }
    }

    /// Whether the search finds a program when the solver calls everything infeasible.
    fn is_solved_despite_the_solver(task: &Task) -> bool {
        let problem = task.gates(&terpd_lang::Settings::default()).unwrap();
        let options = Options::resolve(&crate::Ilp.describe().options, []).unwrap();
        let (job, host) = (Job::new(problem, options, 0), Taker::default());
        let outcome = integer_with(|_, _, _| Ok(None), &job, &Monitor::new(&host, &[]));
        let program = host.0.into_inner().unwrap();
        assert_eq!(
            outcome.unwrap() == Outcome::Unsatisfiable,
            program.is_none()
        );
        program.is_some_and(|program| verifies(task, &program))
    }

    #[test]
    fn a_wrong_infeasible_from_the_solver_does_not_count() {
        for seed in 0..seeds(300) {
            let (model, data) = terpd_random_models::task(seed);
            if let Ok(task) = try_task(&model, &data) {
                assert_eq!(
                    is_solved_despite_the_solver(&task),
                    has_program(&task),
                    "{seed}"
                );
            }
        }
        assert!(is_solved_despite_the_solver(&library_task(
            "turing", "invert"
        )));
        let impossible = library_task("sorting_network", "4_impossible");
        assert!(!is_solved_despite_the_solver(&impossible));
    }
}
