//! Counts the work done, to enforce the limits and to notice a cancellation.
//!
//! A step is about the time to evaluate one name or operator, or four bytes of lasting memory.

use terpd_plugin_api::Graph;

use super::report::Stop;
use super::{Lowering, Result};
use crate::limits;
use crate::syntax::Span;

/// The steps between two looks at the limits and the clock.
const INTERVAL: u64 = 1 << 14;

#[derive(Default)]
pub struct Budget {
    pub steps: u64,
    /// Those of `steps` that count towards [`limits::TABLE_STEPS`] instead.
    table_steps: u64,
    next_check: u64,
    /// The value of `steps` when the outermost running function was called.
    pub call_start: u64,
    depth: usize,
    pub calls: usize,
    /// How many of the builder's nodes and tables have been paid for.
    nodes: usize,
    tables: usize,
}

impl Budget {
    /// Books the steps `since` then as one of the `count` entries of a large table, unless the table
    /// could not be finished at that rate: what is too slow is refused no later than other work.
    pub fn book_entry(&mut self, since: u64, count: usize) {
        let steps = self.steps - since;
        if steps.saturating_mul(count as u64) <= limits::TABLE_STEPS {
            self.table_steps = limits::TABLE_STEPS.min(self.table_steps + steps);
        }
    }
}

impl Lowering<'_> {
    #[inline]
    pub(super) fn charge(&mut self, steps: usize, span: Span) -> Result<()> {
        self.budget.steps = self.budget.steps.saturating_add(steps as u64);
        if self.budget.steps >= self.budget.next_check {
            self.check_budget(span)
        } else {
            Ok(())
        }
    }

    /// Pays for what the builder has made since the last time.
    #[inline]
    pub(super) fn charge_for_graph(&mut self, span: Span) -> Result<()> {
        let Graph { nodes, tables, .. } = self.builder.graph();
        let new_tables = tables[self.budget.tables..].iter();
        let entries: usize = new_tables.map(|table| table.values.len()).sum();
        let steps = 1 + 20 * (nodes.len() - self.budget.nodes) + 2 * entries;
        (self.budget.nodes, self.budget.tables) = (nodes.len(), tables.len());
        self.charge(steps, span)
    }

    /// Runs one level of the interpreter's recursion.
    #[inline]
    pub(super) fn nested<T>(
        &mut self,
        span: Span,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        if self.budget.depth >= limits::DEPTH {
            return Err(Stop::limit(
                span,
                format!("this is nested deeper than the limit of {}", limits::DEPTH),
            ));
        }
        self.budget.depth += 1;
        let result = if self.budget.depth % 8 == 1 {
            limits::with_stack(|| work(self))
        } else {
            work(self)
        };
        self.budget.depth -= 1;
        result
    }

    #[cold]
    fn check_budget(&mut self, span: Span) -> Result<()> {
        let Budget {
            steps, call_start, ..
        } = self.budget;
        self.budget.next_check = steps.saturating_add(INTERVAL);
        if self.request.settings.is_stopped() {
            Err(Stop::Cancelled)
        } else if self.pure && steps - call_start > limits::CALL_STEPS {
            let message = format!(
                "one call takes more than the limit of {} steps",
                limits::CALL_STEPS
            );
            Err(Stop::limit(span, message).with_help("does this loop or recursion ever end?"))
        } else if steps - self.budget.table_steps > limits::STEPS {
            let message = format!(
                "unrolling the model takes more than the limit of {} steps",
                limits::STEPS
            );
            Err(Stop::limit(span, message).with_help("use shorter loops or smaller domains"))
        } else {
            Ok(())
        }
    }
}
