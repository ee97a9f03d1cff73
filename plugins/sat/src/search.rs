//! Runs CaDiCaL on the growing formula.

use cadical::{Callbacks, Solver};
use terpd_bridge::{Halt, Monitor, Synthesiser};
use terpd_plugin_api::{Error, Example, Job, Program};

use crate::cnf::Encoder;

pub(crate) struct Search<'a> {
    encoder: Encoder<'a>,
    solver: Solver<Listener<'a>>,
    /// How much of the formula the solver has.
    loaded: usize,
    monitor: &'a Monitor<'a>,
}

impl<'a> Search<'a> {
    pub(crate) fn new(job: &'a Job, monitor: &'a Monitor<'a>) -> Result<Self, Error> {
        let mut solver = Solver::new();
        solver.set_callbacks(Some(Listener {
            monitor,
            conflicts: 0,
        }));
        Ok(Self {
            encoder: Encoder::new(job, monitor)?,
            solver,
            loaded: 0,
            monitor,
        })
    }
}

impl Synthesiser for Search<'_> {
    fn require(&mut self, example: &Example) -> Result<(), Halt> {
        self.encoder.require(example)
    }

    fn exclude(&mut self, program: &Program) -> Result<(), Halt> {
        self.encoder.exclude(program)
    }

    fn propose(&mut self) -> Result<Option<Program>, Halt> {
        let formula = self.encoder.formula();
        for (at, clause) in formula.clauses_from(self.loaded).enumerate() {
            if at % 4096 == 0 {
                self.monitor.checkpoint()?;
            }
            self.solver.add_clause(clause.iter().copied());
        }
        self.loaded = formula.end();
        self.solver.reserve(formula.variables());
        match self.solver.solve() {
            Some(true) => {
                let holds = |literal: i32| self.solver.value(literal.abs()) == Some(literal > 0);
                Ok(Some(self.encoder.decode(holds)))
            }
            Some(false) => Ok(None),
            None => Err(Halt::Stopped),
        }
    }
}

struct Listener<'a> {
    monitor: &'a Monitor<'a>,
    conflicts: u64,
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
        self.conflicts += 1;
        if self.conflicts.is_multiple_of(128) {
            self.monitor.measure("conflicts", self.conflicts as f64);
        }
    }
}
