//! Z3, in this process. Debian's is older than the `z3` crate, so only the basics are used.

use std::sync::atomic::{AtomicBool, Ordering};

use terpd_bridge::{Halt, Monitor, Order, Synthesiser, refine, supervise, symbol};
use terpd_plugin_api::{Cell, Error, Example, Job, Outcome, Program};
use z3::ast::{BV, Int};
use z3::{Config, Context, Model, Params, SatResult, Solver, StatisticsValue};

use crate::reader::{assert_text, last_error};
use crate::script::{Script, largest};
use crate::theory::{Theory, width};

/// About how many bytes of assertions Z3 reads between checkpoints.
const PIECE: usize = 1 << 17;

pub(crate) fn solve(job: &Job, script: Script, monitor: &Monitor) -> Result<Outcome, Error> {
    z3::with_z3_config(&Config::new(), || {
        let solver = Solver::new_for_logic(script.theory.logic())
            .ok_or_else(|| Error::failed("Z3 does not know the logic"))?;
        let mut params = Params::new();
        params.set_u32("random_seed", job.seed as u32);
        // Or Z3 would put its own handler of SIGINT in place of an embedder's while it checks.
        params.set_bool("ctrl_c", false);
        solver.set_params(&params);
        last_error(solver.get_context())?;
        // After its first check Z3 is incremental, and so keeps what it has learnt when paused.
        solver.check();
        last_error(solver.get_context())?;
        let mut linked = Linked {
            solver,
            script,
            monitor,
        };
        refine(job, monitor, &mut linked)
    })
}

struct Linked<'a, 'm> {
    solver: Solver,
    script: Script<'a>,
    monitor: &'m Monitor<'m>,
}

impl Linked<'_, '_> {
    /// Checks, unless the host cuts the check short. Z3 cannot wait, so a pause is an
    /// interruption too; the next check takes up from what it has kept.
    fn check(&self) -> Result<Option<SatResult>, Error> {
        let context = Context::thread_local();
        let handle = context.handle();
        let is_interrupted = AtomicBool::new(false);
        let obey = |order| {
            if order != Order::Resume {
                is_interrupted.store(true, Ordering::Relaxed);
                handle.interrupt();
            }
        };
        let result = supervise(self.monitor, obey, || self.solver.check());
        if is_interrupted.into_inner() {
            return Ok(None);
        }
        last_error(&context).map(|()| Some(result))
    }

    fn report_conflicts(&self) {
        let statistics = self.solver.get_statistics();
        let counts = ["sat conflicts", "conflicts"].map(|key| statistics.value(key));
        if let Some(StatisticsValue::UInt(count)) = counts.into_iter().flatten().next() {
            self.monitor.measure("conflicts", count.into());
        }
    }

    fn program(&self) -> Option<Program> {
        let model = self.solver.get_model()?;
        let cells = self.script.cells.iter().enumerate();
        let values = cells.map(|(at, cell)| self.value(&model, at, cell));
        values.collect::<Option<_>>().map(Program)
    }

    fn value(&self, model: &Model, position: usize, cell: &Cell) -> Option<u32> {
        let name = symbol(position, cell);
        let value = match self.script.theory {
            Theory::BitVector => {
                let constant = BV::new_const(name, width(largest(cell)));
                model.eval(&constant, true)?.as_u64()
            }
            Theory::Integer => model.eval(&Int::new_const(name), true)?.as_u64(),
        };
        value?.try_into().ok()
    }
}

impl Synthesiser for Linked<'_, '_> {
    fn require(&mut self, example: &Example) -> Result<(), Halt> {
        // Z3 reads each string with no memory of the declarations in the one before.
        self.script.forget_declarations();
        let commands = self.script.require(example)?;
        let declarations = self.script.params() + &commands.declarations;
        let mut unread = commands.assertions.as_str();
        while !unread.is_empty() {
            self.monitor.checkpoint()?;
            let least = PIECE.max(declarations.len()).min(unread.len() - 1);
            let end = unread[least..]
                .find('\n')
                .map_or(unread.len(), |at| least + at + 1);
            assert_text(&self.solver, declarations.clone() + &unread[..end])?;
            unread = &unread[end..];
        }
        Ok(())
    }

    fn exclude(&mut self, program: &Program) -> Result<(), Halt> {
        let text = self.script.params() + &self.script.exclude(program);
        Ok(assert_text(&self.solver, text)?)
    }

    fn propose(&mut self) -> Result<Option<Program>, Halt> {
        loop {
            self.monitor.checkpoint()?;
            let Some(result) = self.check()? else {
                continue;
            };
            self.report_conflicts();
            return match result {
                SatResult::Sat => {
                    let missing = || Error::failed("Z3 gave no value for a param").into();
                    self.program().map(Some).ok_or_else(missing)
                }
                SatResult::Unsat => Ok(None),
                SatResult::Unknown => {
                    let reason = self.solver.get_reason_unknown().unwrap_or_default();
                    Err(Halt::GaveUp(format!("Z3 could not decide: {reason}")))
                }
            };
        }
    }
}
