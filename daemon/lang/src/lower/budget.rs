//! Counts the work done, to enforce the limits and to notice a cancellation.
//!
//! A step is about the time to evaluate one name or operator, or four bytes of lasting memory.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use super::stop::{Result, Stop};
use crate::limits;

/// The steps between two looks at the limits and the clock.
const INTERVAL: u64 = 1 << 12;

#[derive(Clone)]
pub struct Budget {
    pub steps: u64,
    /// Those of `steps` that count towards [`limits::TABLE_STEPS`] instead.
    table_steps: u64,
    next_check: u64,
    /// The value of `steps` when a function was called on constants, while it runs.
    pub call_start: Option<u64>,
    /// The value of `steps` at which what is being tried is [`Stop::Unsuited`].
    pub allowance: u64,
    depth: usize,
    deadline: Option<Instant>,
    stop: Arc<AtomicBool>,
}

impl Budget {
    pub fn new(deadline: Option<Instant>, stop: Arc<AtomicBool>) -> Self {
        Self {
            steps: 0,
            table_steps: 0,
            next_check: 0,
            call_start: None,
            allowance: u64::MAX,
            depth: 0,
            deadline,
            stop,
        }
    }

    #[inline]
    pub fn charge(&mut self, steps: usize) -> Result<()> {
        self.steps = self.steps.saturating_add(steps as u64);
        if self.steps >= self.next_check {
            self.check()
        } else {
            Ok(())
        }
    }

    /// Books the steps `since` then as one of the `count` entries of a large table, unless the table
    /// could not be finished at that rate: what is too slow is refused no later than other work.
    pub fn book_entry(&mut self, since: u64, count: usize) {
        let steps = self.steps - since;
        if steps.saturating_mul(count as u64) <= limits::TABLE_STEPS {
            self.table_steps = limits::TABLE_STEPS.min(self.table_steps + steps);
        }
    }

    #[cold]
    fn check(&mut self) -> Result<()> {
        let steps = self.steps;
        self.next_check = steps.saturating_add(INTERVAL);
        let is_late = self.deadline.is_some_and(|end| Instant::now() >= end);
        if is_late || self.stop.load(Ordering::Relaxed) {
            Err(Stop::Cancelled)
        } else if steps > self.allowance {
            Err(Stop::Unsuited)
        } else if steps - self.call_start.unwrap_or(steps) > limits::CALL_STEPS {
            let message = format!(
                "one call takes more than the limit of {} steps",
                limits::CALL_STEPS
            );
            Err(Stop::limit(message).with_help("does this loop or recursion ever end?"))
        } else if steps - self.table_steps > limits::STEPS {
            let message = format!(
                "unrolling the model takes more than the limit of {} steps",
                limits::STEPS
            );
            Err(Stop::limit(message).with_help("use shorter loops or smaller domains"))
        } else {
            Ok(())
        }
    }
}

/// A layer of the lowering, each of which has the budget somewhere below it.
pub trait Metered: Sized {
    fn budget(&mut self) -> &mut Budget;

    #[inline]
    fn charge(&mut self, steps: usize) -> Result<()> {
        self.budget().charge(steps)
    }

    /// Runs one level of a recursion.
    #[inline]
    fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let depth = &mut self.budget().depth;
        if *depth >= limits::DEPTH {
            let message = format!("this is nested deeper than the limit of {}", limits::DEPTH);
            return Err(Stop::limit(message));
        }
        *depth += 1;
        let result = if *depth % 8 == 1 {
            limits::with_stack(|| work(self))
        } else {
            work(self)
        };
        self.budget().depth -= 1;
        result
    }
}
