//! CaDiCaL, kept up to date with a growing formula.

use std::cell::Cell;
use std::rc::Rc;

use cadical::Callbacks;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use terpd_bridge::{Halt, Monitor};
use terpd_plugin_api::{Error, Job, Program};

use crate::cnf::{Encoder, Literal};

/// The conflicts of all the solvers in one search.
pub(crate) type Conflicts = Rc<Cell<u64>>;

/// What CaDiCaL is tuned for.
#[derive(Clone, Copy)]
pub(crate) enum Mode {
    Balanced,
    /// Few restarts: better at finding a program, worse at proving that there is none.
    Hopeful,
}

pub(crate) enum Answer {
    Found(Program),
    /// There is no program under the assumptions.
    Refuted,
    OutOfConflicts,
}

pub(crate) struct Solver<'a> {
    pub(crate) encoder: Encoder<'a>,
    cadical: cadical::Solver<Listener<'a>>,
    /// How much of the formula CaDiCaL has.
    loaded: usize,
    /// 1 or -1 for each variable. The binding takes no seed, but other signs give another search.
    signs: Vec<i32>,
    random: SmallRng,
    monitor: &'a Monitor<'a>,
}

impl<'a> Solver<'a> {
    pub(crate) fn new(
        job: &'a Job,
        mode: Mode,
        seed: u64,
        monitor: &'a Monitor<'a>,
        conflicts: &Conflicts,
    ) -> Result<Self, Error> {
        let configuration = match mode {
            Mode::Balanced => "default",
            Mode::Hopeful => "sat",
        };
        let mut cadical = cadical::Solver::with_config(configuration).map_err(Error::failed)?;
        let conflicts = Rc::clone(conflicts);
        cadical.set_callbacks(Some(Listener { monitor, conflicts }));
        Ok(Self {
            encoder: Encoder::new(job, monitor)?,
            cadical,
            loaded: 0,
            signs: Vec::new(),
            random: SmallRng::seed_from_u64(seed),
            monitor,
        })
    }

    /// Searches for at most `budget` conflicts, or without end.
    pub(crate) fn solve(
        &mut self,
        assumed: &[Literal],
        budget: Option<u32>,
    ) -> Result<Answer, Halt> {
        self.load()?;
        let limit = budget.map_or(-1, |budget| budget.try_into().unwrap_or(i32::MAX));
        (self.cadical.set_limit("conflicts", limit)).map_err(Error::failed)?;
        let assumed = assumed.iter().map(|&literal| signed(&self.signs, literal));
        match self.cadical.solve_with(assumed) {
            Some(true) => Ok(Answer::Found(self.encoder.decode(|l| self.holds(l)))),
            Some(false) => Ok(Answer::Refuted),
            None => self.monitor.checkpoint().map(|()| Answer::OutOfConflicts),
        }
    }

    fn holds(&self, literal: Literal) -> bool {
        let literal = signed(&self.signs, literal);
        self.cadical.value(literal.abs()) == Some(literal > 0)
    }

    fn load(&mut self) -> Result<(), Halt> {
        let formula = self.encoder.formula();
        let sign = || if self.random.random() { 1 } else { -1 };
        (self.signs).resize_with(formula.variables() as usize + 1, sign);
        for (at, clause) in formula.clauses_from(self.loaded).enumerate() {
            if at.is_multiple_of(4096) {
                self.monitor.checkpoint()?;
            }
            (self.cadical).add_clause(clause.iter().map(|&literal| signed(&self.signs, literal)));
        }
        self.loaded = formula.end();
        self.cadical.reserve(formula.variables());
        Ok(())
    }
}

fn signed(signs: &[i32], literal: Literal) -> Literal {
    literal * signs[literal.unsigned_abs() as usize]
}

struct Listener<'a> {
    monitor: &'a Monitor<'a>,
    conflicts: Conflicts,
}

impl Callbacks for Listener<'_> {
    fn terminate(&mut self) -> bool {
        self.monitor.checkpoint().is_err()
    }

    fn max_length(&self) -> i32 {
        i32::MAX
    }

    /// Each conflict teaches one clause, and the binding has no other way to count them.
    fn learn(&mut self, _clause: &[i32]) {
        let conflicts = self.conflicts.get() + 1;
        self.conflicts.set(conflicts);
        if conflicts.is_multiple_of(128) {
            self.monitor.measure("conflicts", conflicts as f64);
        }
    }
}
