//! One backend's part in a search.

use serde::Serialize;
use terpd_engine::plugin_api::Progress;
use terpd_engine::{BackendOutcome, BackendReport};

use super::series::Series;
use crate::answer::clipped;

const MEASURES_KEPT: usize = 6;
const LONGEST_NAME: usize = 40;
const LONGEST_DETAIL: usize = 2000;

/// The measure by which a backend says how many outputs its nearest miss gets wrong.
const MISSED: &str = "missed";

#[derive(Default, Serialize)]
pub struct Backend {
    pub name: String,
    outcome: Option<BackendOutcome>,
    detail: Option<String>,
    /// When that outcome came.
    ended: Option<f32>,
    /// How long it has held any core, up to `holds_since` if it holds one now.
    seconds: f64,
    holds_since: Option<f64>,
    measures: Vec<(String, f64)>,
    missed: Series,
    pub loss: Series,
    /// Of its present race.
    #[serde(skip)]
    fewest_missed: Option<f64>,
}

impl Backend {
    pub fn new(name: &str) -> Self {
        Self {
            name: name.into(),
            ..Self::default()
        }
    }

    /// It joins another race.
    pub fn start(&mut self) {
        (self.outcome, self.detail, self.ended) = (None, None, None);
        self.fewest_missed = None;
    }

    pub fn hold(&mut self, now: f64, holds: bool) {
        self.seconds += self.holds_since.map_or(0.0, |since| now - since);
        self.holds_since = holds.then_some(now);
    }

    pub fn end(&mut self, report: &BackendReport, now: f32) {
        // A result reports on the first question, and it may have raced in a later one.
        if report.outcome == BackendOutcome::NotStarted && self.seconds > 0.0 {
            return;
        }
        if self.outcome.replace(report.outcome) != Some(report.outcome) {
            self.ended = Some(now);
        }
        if report.outcome == BackendOutcome::Solved && self.fewest_missed.is_some() {
            self.missed.push(now, 0.0);
        }
        self.detail = report.detail.as_ref().map(|it| clipped(it, LONGEST_DETAIL));
    }

    pub fn miss(&mut self, now: f32, progress: &Progress) {
        if let Some(&(_, missed)) = progress.measures.iter().find(|it| it.0 == MISSED) {
            let fewest = self.fewest_missed.map_or(missed, |it| it.min(missed));
            self.fewest_missed = Some(fewest);
            self.missed.push(now, fewest);
        }
    }

    pub fn measure(&mut self, progress: &Progress) {
        if !progress.measures.is_empty() {
            let finite = progress.measures.iter().filter(|it| it.1.is_finite());
            let kept = finite.take(MEASURES_KEPT);
            self.measures = Vec::from_iter(kept.map(|it| (clipped(&it.0, LONGEST_NAME), it.1)));
        }
    }
}
