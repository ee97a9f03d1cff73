//! The time that a solve has had, and the time that it has left.

use std::cell::Cell;
use std::time::{Duration, Instant};

use crate::report::result::Stopped;
use crate::system::cancel::Cancel;
use crate::system::suspension::time_suspended;

pub(crate) struct Clock {
    pub cancel: Cancel,
    started: Instant,
    /// How long the process had been suspended by then.
    suspended_before: Duration,
    /// The [`Self::elapsed`] time at which the present step must end.
    limit: Cell<Duration>,
    /// And that at which the solve must.
    last: Duration,
    /// Whether the present step goes on in spite of a cancellation.
    is_in_grace: Cell<bool>,
}

impl Clock {
    pub fn start(limit: Duration, cancel: Cancel) -> Self {
        Self {
            cancel,
            started: Instant::now(),
            suspended_before: time_suspended(),
            limit: Cell::new(limit),
            last: limit,
            is_in_grace: Cell::new(false),
        }
    }

    /// The time so far, less any that it was suspended.
    pub fn elapsed(&self) -> Duration {
        let with_process = time_suspended().saturating_sub(self.suspended_before);
        self.started
            .elapsed()
            .saturating_sub(with_process + self.cancel.time_suspended())
    }

    pub fn time_left(&self) -> Duration {
        self.limit.get().saturating_sub(self.elapsed())
    }

    /// The time that is left to the whole solve, and not only to the present step.
    pub fn time_left_in_all(&self) -> Duration {
        self.last.saturating_sub(self.elapsed())
    }

    pub fn deadline(&self) -> Option<Instant> {
        Instant::now().checked_add(self.time_left())
    }

    /// Why the present step must end now, if it must.
    pub fn stopped(&self) -> Option<Stopped> {
        if self.cancel.is_cancelled() && !self.is_in_grace.get() {
            Some(Stopped::Interrupted)
        } else {
            self.time_left().is_zero().then_some(Stopped::Timeout)
        }
    }

    /// Does a step for which time is up after `allowance`, or after half the time that is left.
    pub fn within<T>(&self, allowance: Duration, step: impl FnOnce() -> T) -> T {
        let end = self.elapsed() + allowance.min(self.time_left() / 2);
        let outer = self.limit.replace(end.min(self.limit.get()));
        let result = step();
        self.limit.set(outer);
        result
    }

    /// As [`Self::within`], but a step for which the time left is short gets all of it.
    pub fn for_a_while<T>(&self, allowance: Duration, step: impl FnOnce() -> T) -> T {
        match self.time_left() / 2 > allowance {
            true => self.within(allowance, step),
            false => step(),
        }
    }

    /// Does a step that gets at least `grace`, even if time is up or the solve is cancelled.
    pub fn with_grace<T>(&self, grace: Duration, step: impl FnOnce() -> T) -> T {
        let outer = self.limit.get();
        let is_cancelled = self.cancel.is_cancelled();
        let end = self.elapsed() + grace;
        (self.limit).set(if is_cancelled { end } else { end.max(outer) });
        self.is_in_grace.set(is_cancelled);
        let result = step();
        self.is_in_grace.set(false);
        self.limit.set(outer);
        result
    }

    /// Does a step that leaves half the time to the next, if there `is_next`.
    pub fn sharing_time<T>(&self, is_next: bool, step: impl FnOnce() -> T) -> T {
        if is_next {
            self.within(Duration::MAX, step)
        } else {
            step()
        }
    }
}
