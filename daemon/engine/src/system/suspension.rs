//! Time that does not count against a limit, because the work was suspended.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use super::lock::lock;

/// Of this whole process, as by Ctrl-Z.
pub(crate) static OF_PROCESS: Mutex<Suspension> = Mutex::new(Suspension {
    since: None,
    before: Duration::ZERO,
});

#[derive(Debug, Default)]
pub(crate) struct Suspension {
    since: Option<Instant>,
    before: Duration,
}

impl Suspension {
    pub fn set(&mut self, suspended: bool) {
        self.before = self.total();
        self.since = suspended.then(Instant::now);
    }

    pub fn is_on(&self) -> bool {
        self.since.is_some()
    }

    pub fn total(&self) -> Duration {
        self.before + self.since.map(|since| since.elapsed()).unwrap_or_default()
    }
}

/// How long this process has been suspended so far.
pub(crate) fn time_suspended() -> Duration {
    lock(&OF_PROCESS).total()
}
