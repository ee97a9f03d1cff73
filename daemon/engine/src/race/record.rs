//! How one backend is faring in a race, over all its seeds.

use std::collections::BTreeMap;

use terpd_plugin_api::{Outcome, Program, Progress};

use super::seed::Seed;
use crate::backend::fault::Fault;
use crate::report::backend::{BackendOutcome, BackendReport};
use crate::report::result::rounded;

#[derive(Default)]
pub(super) struct Record {
    /// By instance. `None` once that seed has ended.
    pub seeds: Vec<Option<Seed>>,
    /// Whether it is loaded and has accepted its options.
    pub opened: bool,
    pub complete: bool,
    /// Said beside the outcome.
    pub notes: Vec<String>,
    /// The last nearest miss of each seed.
    pub nearest: BTreeMap<usize, Program>,
    /// The sum of the peaks of its workers that have ended, in bytes.
    pub peak_memory: u64,
    /// The backend's own last remark.
    remark: Option<String>,
    ending: Option<(BackendOutcome, Option<String>)>,
    rejections: usize,
    last_rejection: String,
    malformed: bool,
    printed: Option<String>,
}

impl Record {
    pub fn live(&self) -> impl Iterator<Item = &Seed> {
        self.seeds.iter().flatten()
    }

    /// Whether all the seeds before this one have ended.
    pub fn is_foremost(&self, instance: usize) -> bool {
        self.seeds.iter().take(instance).all(Option::is_none)
    }

    pub fn note_progress(&mut self, instance: usize, progress: &mut Progress) {
        self.remark = progress.remark.take().or(self.remark.take());
        self.nearest
            .extend(progress.nearest.clone().map(|near| (instance, near)));
    }

    /// A seed that fails with no better miss than the `start` that it was given, or than all
    /// zeros, has shown where its search would have begun, and nothing that it found.
    pub fn forget_unearned_miss(&mut self, instance: usize, start: Option<&Program>) {
        let is_unearned =
            |near: &Program| Some(near) == start || near.0.iter().all(|&value| value == 0);
        if self.nearest.get(&instance).is_some_and(is_unearned) {
            self.nearest.remove(&instance);
        }
    }

    pub fn reject(&mut self, reason: &str, malformed: bool) {
        self.rejections += 1;
        self.last_rejection = reason.into();
        self.malformed |= malformed;
    }

    /// Whether its "unsatisfiable" counts.
    pub fn can_prove(&self) -> bool {
        self.complete && !self.malformed
    }

    /// Records the end of a seed that did not decide the race. A crash outweighs other endings.
    pub fn note_ending(&mut self, ended: Result<Outcome, Fault>) {
        let (outcome, detail) = match ended {
            Err(Fault::Crashed(cause)) => (BackendOutcome::Crashed, cause),
            Err(Fault::Unavailable(cause)) => (BackendOutcome::Unavailable, cause),
            Ok(Outcome::Unsatisfiable) => {
                let flaw = match (self.complete, self.malformed) {
                    (false, _) => "it is not complete",
                    (true, true) => "it misread the Problem",
                    (true, false) => "an earlier proof of its own was false",
                };
                let detail = format!("it said \"unsatisfiable\", but {flaw}");
                (BackendOutcome::Rejected, detail)
            }
            Ok(Outcome::GaveUp(reason)) => (BackendOutcome::GaveUp, reason),
            Ok(_) => (BackendOutcome::GaveUp, "it stopped unasked".into()),
        };
        if self.ending.is_none() || outcome == BackendOutcome::Crashed {
            self.ending = Some((outcome, Some(detail)));
        }
    }

    pub fn win(&mut self, outcome: BackendOutcome) {
        if let Some((BackendOutcome::Crashed, Some(cause))) = self.ending.replace((outcome, None)) {
            self.notes.push(format!("another seed crashed: {cause}"));
        }
    }

    /// Takes out a seed that is to go on in the reserve.
    pub fn release(&mut self, instance: usize) -> Option<Seed> {
        let seed = self.seeds[instance].take()?;
        let printed = seed.control.process().and_then(|process| process.printed());
        self.printed = printed.or(self.printed.take());
        Some(seed)
    }

    /// Ends one seed.
    pub fn retire(&mut self, instance: usize, measure_memory: bool) {
        let seed = self.seeds[instance].take();
        if let Some(process) = seed.as_ref().and_then(|one| one.control.process()) {
            self.printed = process.printed().or(self.printed.take());
            if measure_memory {
                self.peak_memory += process.peak_memory();
            }
        }
    }

    pub fn retire_all(&mut self, measure_memory: bool) {
        self.retire_beyond(0, measure_memory);
    }

    /// Ends all but the first `kept` seeds.
    pub fn retire_beyond(&mut self, kept: usize, measure_memory: bool) {
        for instance in kept..self.seeds.len() {
            self.retire(instance, measure_memory);
        }
    }

    pub fn report(&self, name: &str, seconds: f64) -> BackendReport {
        let (mut outcome, cause) = match &self.ending {
            Some(ending) => ending.clone(),
            None if self.seeds.is_empty() => (BackendOutcome::NotStarted, None),
            None if !self.opened => (BackendOutcome::Cancelled, Some("it had not loaded".into())),
            None => (BackendOutcome::Cancelled, None),
        };
        let mut parts = Vec::from_iter(cause);
        let last = &self.last_rejection;
        match self.rejections {
            0 => {}
            1 => parts.push(format!("it offered a wrong program: {last}")),
            count => parts.push(format!(
                "it offered {count} wrong programs, the last: {last}"
            )),
        }
        let lost = matches!(outcome, BackendOutcome::Cancelled | BackendOutcome::GaveUp);
        if lost && self.rejections > 0 {
            outcome = BackendOutcome::Rejected;
        }
        parts.extend(self.remark.clone());
        parts.extend(self.notes.iter().cloned());
        parts.extend(
            self.printed
                .iter()
                .map(|text| format!("it printed: {text}")),
        );
        BackendReport {
            name: name.into(),
            outcome,
            detail: (!parts.is_empty()).then(|| parts.join("; ")),
            seconds: rounded(seconds),
        }
    }
}
