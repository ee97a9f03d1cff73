//! Which task has the cores. One has them all at a time, and the one that has had least is next.

use std::cmp::Reverse;
use std::time::{Duration, Instant, SystemTime};

const SHORTEST_TURN: Duration = Duration::from_millis(100);

/// Tasks that have had this long are all hard, and simply take turns.
const LONG_ENOUGH: Duration = Duration::from_secs(2);

/// How recently a task was edited. The greater goes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Recency {
    /// The number of the scan that saw the change.
    pub scan: u64,
    /// Whether its own hypers or data changed, rather than a model or config that others share.
    pub own_files: bool,
    pub last_written: Option<SystemTime>,
}

/// A task's claim on the cores. The least is served.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Claim {
    had: Duration,
    last_turn: Option<Instant>,
    recency: Reverse<Recency>,
}

impl Claim {
    pub fn new(recency: Recency) -> Self {
        Self {
            had: Duration::ZERO,
            last_turn: None,
            recency: Reverse(recency),
        }
    }

    pub fn turn(&self) -> Duration {
        SHORTEST_TURN.max(self.had / 4)
    }

    /// Records a turn that began then and ends now.
    pub fn charge(&mut self, began: Instant) {
        self.had = LONG_ENOUGH.min(self.had + began.elapsed());
        self.last_turn = Some(began);
    }
}
