//! Keeps the nearest miss, and words the progress.

use std::time::{Duration, Instant};

use terpd_plugin_api::{Program, Progress};

const FIRST_REPORT: Duration = Duration::from_millis(20);
const INTERVAL: Duration = Duration::from_millis(200);

pub struct Reporter {
    due: Instant,
    /// The best program on the working set since the last report, with its misses there.
    record: Option<(u16, Program)>,
    /// The best of all the records, with its misses over all examples.
    nearest: Option<(usize, Program)>,
}

impl Reporter {
    pub fn new() -> Self {
        Self {
            due: Instant::now() + FIRST_REPORT,
            record: None,
            nearest: None,
        }
    }

    pub fn is_due(&self) -> bool {
        Instant::now() >= self.due
    }

    pub fn is_record(&self, misses: u16) -> bool {
        self.record.as_ref().is_none_or(|(best, _)| misses < *best)
    }

    pub fn set_record(&mut self, misses: u16, program: Program) {
        self.record = Some((misses, program));
    }

    /// For when the working set changes.
    pub fn forget_record(&mut self) {
        self.record = None;
    }

    pub fn count_record(&mut self, count_misses: impl FnOnce(&Program) -> usize) {
        if let Some((_, program)) = self.record.take() {
            let misses = count_misses(&program);
            if self.nearest.as_ref().is_none_or(|(best, _)| misses < *best) {
                self.nearest = Some((misses, program));
            }
        }
    }

    pub fn progress(&mut self, candidates: u64) -> Progress {
        self.due = Instant::now() + INTERVAL;
        let progress = match &self.nearest {
            Some((misses, program)) => Progress::default()
                .measure("missed", *misses as f64)
                .nearest(program.clone()),
            None => Progress::default(),
        };
        progress.measure("candidates", candidates as f64)
    }
}
