//! Runs HiGHS on a thread of its own. It listens for interruptions between steps, and a step such
//! as presolve can take seconds; so a stopped search returns at once and leaves the thread to end.

use std::ffi::{c_char, c_int, c_void};
use std::sync::atomic::{AtomicI64, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use good_lp::solvers::highs::HighsProblem;
use good_lp::{Expression, ProblemVariables, SolverModel, Variable, variable};
use highs::HighsModelStatus;
use highs_sys::{HighsCallbackDataIn, HighsCallbackDataOut};
use terpd_bridge::{Halt, Order, supervise};
use terpd_plugin_api::Error;

use crate::linear::{Column, Linear, ONE};

/// HiGHS's `kHighsCallback...Interrupt` for simplex, interior point, and branch and bound.
const SIMPLEX_INTERRUPT: c_int = 1;
const IPM_INTERRUPT: c_int = 2;
const MIP_INTERRUPT: c_int = 6;

/// The values that the marginals may take. Integral params would make the others integral too, but
/// HiGHS propagates and learns far better when it is told so.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Domain {
    Integer,
    Real,
}

/// The value of each column, or `None` if the program is infeasible.
pub(crate) fn solve(linear: &Linear, domain: Domain, seed: u64) -> Result<Option<Vec<f64>>, Halt> {
    let problem = build(linear, domain)?;
    let link = Arc::new(Link::default());
    let (sender, receiver) = channel();
    let solver_link = Arc::clone(&link);
    thread::Builder::new()
        .name("highs".into())
        .stack_size(64 << 20)
        .spawn(move || sender.send(run(problem, seed, &solver_link)))?;
    let measure = match domain {
        Domain::Integer => "nodes",
        Domain::Real => "iterations",
    };
    let wait = || loop {
        match receiver.recv_timeout(Duration::from_millis(5)) {
            Ok(result) => return result,
            Err(RecvTimeoutError::Timeout) if link.order() == Some(Order::Stop) => {
                return Err(Halt::Stopped);
            }
            Err(RecvTimeoutError::Timeout) => {
                let steps = link.steps.load(Ordering::Relaxed);
                linear.monitor.measure(measure, steps as f64);
            }
            Err(RecvTimeoutError::Disconnected) => {
                return Err(Error::failed("HiGHS ended without an answer").into());
            }
        }
    };
    supervise(linear.monitor, |order| link.give(order), wait)
}

fn build(linear: &Linear, domain: Domain) -> Result<HighsProblem, Halt> {
    let mut variables = ProblemVariables::new();
    let declare = |column: Column| {
        let bounded = variable().min(i32::from(column == ONE)).max(1);
        variables.add(if domain == Domain::Integer {
            bounded.integer()
        } else {
            bounded
        })
    };
    let columns: Vec<Variable> = (0..linear.columns).map(Column).map(declare).collect();
    let mut problem = variables.minimise(0).using(good_lp::highs);
    for row in &linear.rows {
        linear.monitor.checkpoint()?;
        let mut sum = Expression::with_capacity(row.len());
        for &(column, factor) in row {
            sum.add_mul(factor, columns[column.0]);
        }
        problem.add_constraint(sum.eq(0));
    }
    Ok(problem)
}

fn run(problem: HighsProblem, seed: u64, link: &Link) -> Result<Option<Vec<f64>>, Halt> {
    let mut model = problem.try_into_inner().map_err(Error::failed)?;
    model.set_option("threads", 1);
    model.set_option("random_seed", (seed % i32::MAX as u64) as i32);
    // There is no objective, so time spent on better bounds and better solutions is wasted.
    for feature in [
        "mip_heuristic_run_rins",
        "mip_heuristic_run_rens",
        "mip_heuristic_run_root_reduced_cost",
        "mip_allow_cut_separation_at_nodes",
        "mip_allow_restart",
    ] {
        model.set_option(feature, false);
    }
    model.set_option("mip_heuristic_effort", 0.0);
    model.set_option("mip_pscost_minreliable", 0);
    model.set_option("mip_pool_soft_limit", 1);
    model.set_option("mip_lp_age_limit", 1);
    let data = std::ptr::from_ref(link).cast_mut().cast();
    // SAFETY: the model is alive, and `link` outlives it. `good_lp` has no way to interrupt.
    unsafe {
        highs_sys::Highs_setCallback(model.as_mut_ptr(), Some(listen), data);
        for kind in [SIMPLEX_INTERRUPT, IPM_INTERRUPT, MIP_INTERRUPT] {
            highs_sys::Highs_startCallback(model.as_mut_ptr(), kind);
        }
    }
    let failed = |status| Error::Failed(format!("HiGHS failed with status {status:?}"));
    let solved = model.try_solve().map_err(failed)?;
    match solved.status() {
        _ if link.order() == Some(Order::Stop) => Err(Halt::Stopped),
        HighsModelStatus::Optimal => Ok(Some(solved.get_solution().columns().to_vec())),
        // Every column is bounded.
        HighsModelStatus::Infeasible | HighsModelStatus::UnboundedOrInfeasible => Ok(None),
        other => Err(Halt::GaveUp(format!("HiGHS ended with status {other:?}"))),
    }
}

/// What passes between the backend and the solver's thread.
#[derive(Default)]
struct Link {
    order: Mutex<Option<Order>>,
    changed: Condvar,
    steps: AtomicI64,
}

impl Link {
    fn give(&self, order: Order) {
        let mut current = self.order.lock().unwrap_or_else(PoisonError::into_inner);
        if *current != Some(Order::Stop) {
            *current = Some(order);
        }
        self.changed.notify_all();
    }

    /// The last order, once it is not to pause.
    fn order(&self) -> Option<Order> {
        let order = self.order.lock().unwrap_or_else(PoisonError::into_inner);
        let is_paused = |order: &mut Option<Order>| *order == Some(Order::Pause);
        let order = self.changed.wait_while(order, is_paused);
        *order.unwrap_or_else(PoisonError::into_inner)
    }
}

unsafe extern "C" fn listen(
    kind: c_int,
    _message: *const c_char,
    state: *const HighsCallbackDataOut,
    reply: *mut HighsCallbackDataIn,
    link: *mut c_void,
) {
    // SAFETY: HiGHS passes its own live structures, and the `Link` that `run` registered.
    let (state, reply, link) = unsafe { (state.as_ref(), reply.as_mut(), &*link.cast::<Link>()) };
    if let Some(state) = state {
        let steps = match kind {
            SIMPLEX_INTERRUPT => state.simplex_iteration_count.into(),
            IPM_INTERRUPT => state.ipm_iteration_count.into(),
            _ => state.mip_node_count,
        };
        link.steps.store(steps, Ordering::Relaxed);
    }
    if let Some(reply) = reply {
        reply.user_interrupt = c_int::from(link.order() == Some(Order::Stop));
    }
}
