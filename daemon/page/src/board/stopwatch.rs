//! The age of a search, as `--timeout` counts it. Only some events state it.

use std::time::Instant;

use serde::{Serialize, Serializer};

/// It serialises as the seconds that it shows.
pub struct Stopwatch {
    seconds: f64,
    /// When it showed those, if it runs.
    since: Option<Instant>,
}

impl Stopwatch {
    pub fn start() -> Self {
        Self {
            seconds: 0.0,
            since: Some(Instant::now()),
        }
    }

    pub fn seconds(&self) -> f64 {
        self.seconds + self.since.map_or(0.0, |it| it.elapsed().as_secs_f64())
    }

    pub fn set(&mut self, seconds: f64) {
        self.seconds = seconds;
        self.since = self.since.map(|_| Instant::now());
    }

    pub fn run(&mut self, runs: bool) {
        self.seconds = self.seconds();
        self.since = runs.then(Instant::now);
    }
}

impl Serialize for Stopwatch {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_f64(self.seconds())
    }
}
