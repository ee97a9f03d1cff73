//! Decides the integer program without floating point, as clauses for a SAT solver. HiGHS finds a
//! program infeasible within tolerances, mostly in its presolve, so its word alone is no proof.
//!
//! Each clause follows from one row, so a refutation of the clauses is one of the program. They say
//! all that a row does if one of its sides is at most a single column, as in every example's rows.

use std::cell::Cell;

use batsat::{Callbacks, Lit, Solver, SolverInterface, SolverOpts, lbool};
use terpd_bridge::{Halt, Monitor};

use crate::linear::{Linear, ONE, Row};

/// The decisions between two checkpoints.
const STRIDE: u32 = 64;

/// The value of each column, or `None` if it is proved that the program is infeasible.
pub(crate) fn solve(linear: &Linear) -> Result<Option<Vec<f64>>, Halt> {
    let listener = Listener {
        monitor: linear.monitor,
        decisions: Cell::new(0),
        is_stopped: Cell::new(false),
    };
    let mut clauses = Clauses(Solver::new(SolverOpts::default(), listener));
    let columns: Vec<Lit> = (0..linear.columns).map(|_| clauses.literal()).collect();
    clauses.add([columns[ONE.0]]);
    for row in &linear.rows {
        linear.monitor.checkpoint()?;
        let [left, right] = [1, -1].map(|sign| side(row, sign, &columns));
        clauses.at_most(&left, &right);
        clauses.at_most(&right, &left);
    }
    let Clauses(mut solver) = clauses;
    let verdict = solver.solve_limited(&[]);
    if verdict == lbool::TRUE {
        let value = |&column: &Lit| f64::from(solver.value_lit(column) == lbool::TRUE);
        Ok(Some(columns.iter().map(value).collect()))
    } else if verdict == lbool::FALSE {
        Ok(None)
    } else {
        Err(Halt::Stopped)
    }
}

/// The columns whose factors have this sign, each as many times as it counts.
fn side(row: &Row, sign: i32, columns: &[Lit]) -> Vec<Lit> {
    let terms = row
        .iter()
        .map(|&(column, factor)| (columns[column.0], factor * sign));
    terms
        .flat_map(|(literal, count)| (0..count).map(move |_| literal))
        .collect()
}

struct Clauses<'a>(Solver<Listener<'a>>);

impl Clauses<'_> {
    fn literal(&mut self) -> Lit {
        Lit::new(self.0.new_var_default(), true)
    }

    fn add(&mut self, clause: impl IntoIterator<Item = Lit>) {
        self.0.add_clause_reuse(&mut clause.into_iter().collect());
    }

    /// What follows if no more of `parts` are true than of `whole`.
    fn at_most(&mut self, parts: &[Lit], whole: &[Lit]) {
        for &part in parts {
            self.add(whole.iter().copied().chain([!part]));
        }
        if let ([_], [first, rest @ ..]) = (whole, parts) {
            let mut any_before = *first;
            for &part in rest {
                self.add([!any_before, !part]);
                let any = self.literal();
                self.add([!any_before, any]);
                self.add([!part, any]);
                any_before = any;
            }
        }
    }
}

struct Listener<'a> {
    monitor: &'a Monitor<'a>,
    decisions: Cell<u32>,
    /// The solver asks twice before it stops.
    is_stopped: Cell<bool>,
}

impl Callbacks for Listener<'_> {
    fn stop(&self) -> bool {
        self.decisions.set(self.decisions.get().wrapping_add(1));
        if self.decisions.get().is_multiple_of(STRIDE) && self.monitor.checkpoint().is_err() {
            self.is_stopped.set(true);
        }
        self.is_stopped.get()
    }
}
