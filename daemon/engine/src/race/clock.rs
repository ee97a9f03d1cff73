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
}

impl Clock {
    pub fn start(limit: Duration, cancel: Cancel) -> Self {
        Self {
            cancel,
            started: Instant::now(),
            suspended_before: time_suspended(),
            limit: Cell::new(limit),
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

    pub fn deadline(&self) -> Option<Instant> {
        Instant::now().checked_add(self.time_left())
    }

    /// Why the present step must end now, if it must.
    pub fn stopped(&self) -> Option<Stopped> {
        if self.cancel.is_cancelled() {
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

    /// Does a step that leaves half the time to the next, if there `is_next`.
    pub fn sharing_time<T>(&self, is_next: bool, step: impl FnOnce() -> T) -> T {
        if is_next {
            self.within(Duration::MAX, step)
        } else {
            step()
        }
    }
}
