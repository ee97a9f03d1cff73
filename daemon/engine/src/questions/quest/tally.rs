//! What has become of each backend over all the races of a quest.

use terpd_lang::Diagnostic;
use terpd_plugin_api::Program;

use crate::questions::proof::attempt::{Attempt, Finding};
use crate::race::verdict::{Finish, Verdict};
use crate::report::backend::{BackendOutcome, BackendReport};
use crate::report::result::{Report, Status, rounded};

/// Of the near misses, this many of the latest are kept.
const MOST_MISSES: usize = 16;

pub(crate) struct Tally {
    backends: Vec<BackendReport>,
    /// As programs of the task, each with its backend.
    pub near_misses: Vec<(String, Program)>,
    pub warnings: Vec<Diagnostic>,
}

impl Tally {
    pub(super) fn new(earlier: &[BackendReport]) -> Self {
        let mut tally = Self {
            backends: Vec::new(),
            near_misses: Vec::new(),
            warnings: Vec::new(),
        };
        earlier.iter().for_each(|one| tally.add(one.clone()));
        tally
    }

    /// `params` is how many the task has.
    pub(super) fn add_search(&mut self, finish: Finish, params: usize) {
        finish.backends.into_iter().for_each(|one| self.add(one));
        for (backend, mut program) in finish.near_misses {
            program.0.truncate(params);
            self.near_misses.push((backend, program));
        }
        let surplus = self.near_misses.len().saturating_sub(MOST_MISSES);
        self.near_misses.drain(..surplus);
    }

    /// Ends an attempt. Says whether it caught a backend in a false proof.
    pub(super) fn add_proof(&mut self, mut attempt: Attempt, finding: &Finding) -> bool {
        attempt.end(match *finding {
            Finding::Open(stopped) => Verdict::Undecided(stopped),
            _ => Verdict::Impossible { backend: None },
        });
        for mut one in attempt.backends {
            if one.outcome == BackendOutcome::GaveUp && !matches!(finding, Finding::Open(_)) {
                (one.outcome, one.detail) = (BackendOutcome::Cancelled, None);
            }
            self.add(one);
        }
        let has_caught = !attempt.warnings.is_empty();
        self.warnings.extend(attempt.warnings);
        has_caught
    }

    /// For a report whose status and backend are settled.
    pub(super) fn write(mut self, report: &mut Report) {
        let is_winner = |one: &&mut BackendReport| report.backend.as_ref() == Some(&one.name);
        if let Some(winner) = self.backends.iter_mut().find(is_winner) {
            winner.detail.take_if(|_| gravity(winner.outcome) < 2);
            winner.outcome = match report.status {
                Status::Unsatisfiable => BackendOutcome::Unsatisfiable,
                _ => BackendOutcome::Solved,
            };
        }
        report.backends = self.backends;
        report.diagnostics.extend(self.warnings);
    }

    /// To decide one race is not to decide the task, and the gravest ending is the one to tell.
    fn add(&mut self, mut next: BackendReport) {
        if matches!(
            next.outcome,
            BackendOutcome::Solved | BackendOutcome::Unsatisfiable
        ) {
            next.outcome = BackendOutcome::Cancelled;
        }
        let Some(known) = self.backends.iter_mut().find(|one| one.name == next.name) else {
            return self.backends.push(next);
        };
        let seconds = rounded(known.seconds + next.seconds);
        // That one Problem was too large for a backend is no news if it had its part in others.
        let is_trifle =
            next.outcome == BackendOutcome::GaveUp && known.outcome == BackendOutcome::Cancelled;
        if gravity(next.outcome) >= gravity(known.outcome) && !is_trifle {
            *known = next;
        }
        known.seconds = seconds;
    }
}

fn gravity(outcome: BackendOutcome) -> u8 {
    match outcome {
        BackendOutcome::NotStarted => 0,
        BackendOutcome::Rejected | BackendOutcome::Unavailable => 2,
        BackendOutcome::Crashed => 3,
        _ => 1,
    }
}
