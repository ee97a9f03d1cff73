//! Finds the program that fails the fewest training examples.
//!
//! A program that fails fewer than `n` rows fits one of any `n` disjoint groups of them entirely.
//! So a group may lead to a better program, and `n` groups without one prove that there is none.
//! A group is a task like any other, on which each backend is at its best. Where groups decide
//! nothing, the one Problem in which the outliers are unknowns does; the two take turns.

use std::collections::BTreeSet;
use std::time::Duration;

use rand::SeedableRng;
use rand::rngs::SmallRng;
use rand::seq::{IndexedRandom, SliceRandom};

use super::hunt::Hunt;
use super::terms::Terms;
use super::{Fit, Outcome, Quest};
use crate::report::result::Stopped;

/// The time for one group at first. It doubles with each turn.
const FIRST_ALLOWANCE: Duration = Duration::from_millis(250);

/// All the groups of a turn get this many allowances.
const GROUPS_IN_A_TURN: u32 = 8;

/// A group's program may fail other rows only because the group said too little. So many of those
/// join the group, one by one, unless so many of them turn out to leave it without a program.
const MOST_ADDED: usize = 12;
const MOST_SETBACKS: usize = 2;

/// A first program that fails no more rows than are tolerated.
pub(super) fn find(quest: &mut Quest) -> Outcome {
    let most = quest.tolerated.unwrap_or(0);
    Search::new(quest, most).run()
}

/// Succeeds once it is proved that no program fails fewer rows than the best.
pub(super) fn lessen(quest: &mut Quest) -> Result<(), Stopped> {
    while let Some(best) = &quest.best
        && best.outliers.len() > quest.lessons.fewest_outliers
    {
        let most = best.outliers.len() - 1;
        match Search::new(quest, most).run() {
            Outcome::Found(fit) => quest.accept(*fit),
            Outcome::Impossible(_) => {}
            Outcome::Undecided(stopped) => return Err(stopped),
        }
    }
    Ok(())
}

/// The search for a program that fails at most `most` rows.
struct Search<'q, 'a> {
    quest: &'q mut Quest<'a>,
    most: usize,
    allowance: Duration,
    random: SmallRng,
    /// The last backend to refute a group.
    refuter: Option<String>,
    /// The disjoint groups that have been refuted, and the backends that were discredited before.
    refuted: (usize, usize),
}

impl<'q, 'a> Search<'q, 'a> {
    fn new(quest: &'q mut Quest<'a>, most: usize) -> Self {
        Self {
            random: SmallRng::seed_from_u64(quest.context.plan.seed ^ most as u64),
            quest,
            most,
            allowance: FIRST_ALLOWANCE,
            refuter: None,
            refuted: (0, 0),
        }
    }

    fn run(mut self) -> Outcome {
        let terms = self.quest.on_all_rows(self.most);
        let best = self.quest.best.as_ref();
        let start = best.map(|fit| terms.start(&fit.program, &fit.outliers));
        let mut hunt = Hunt::new(terms, start);
        let outcome = self.take_turns(&mut hunt);
        hunt.end(self.quest);
        if matches!(outcome, Outcome::Impossible(_)) {
            self.raise_bound(self.most + 1);
        }
        outcome
    }

    fn take_turns(&mut self, hunt: &mut Hunt<'a>) -> Outcome {
        let clock = &self.quest.context.clock;
        if self.most == 0 {
            return hunt.settle(self.quest, 0);
        }
        loop {
            let began = clock.elapsed();
            let turn = self.allowance.saturating_mul(GROUPS_IN_A_TURN);
            if let Some(outcome) = clock.within(turn, || self.try_groups()) {
                return outcome;
            } else if let Some(outcome) = clock.within(turn, || self.grow_conflicts()) {
                return outcome;
            }
            let turn = clock.elapsed().saturating_sub(began).max(turn / 2);
            match clock.for_a_while(turn, || hunt.settle(self.quest, self.most)) {
                Outcome::Undecided(Stopped::Timeout) if clock.stopped().is_none() => hunt.hold(),
                outcome => return outcome,
            }
            self.allowance = self.allowance.saturating_mul(2);
        }
    }

    /// Wrong rows are usually far fewer than are tolerated, so a search for a first program begins
    /// with few groups, which say the most.
    fn try_groups(&mut self) -> Option<Outcome> {
        let enough = self.most + 1;
        let mut count = if self.quest.best.is_some() { enough } else { 1 };
        loop {
            if count > self.quest.lessons.fewest_outliers {
                self.begin_count();
                for group in self.deal(count) {
                    let clock = &self.quest.context.clock;
                    match clock.for_a_while(self.allowance, || self.try_group(group)) {
                        Some(Outcome::Impossible(backend)) => self.count_refuted(backend),
                        Some(found @ Outcome::Found(_)) => return Some(found),
                        _ if clock.stopped().is_some() => return None,
                        _ => {}
                    }
                }
            }
            if self.quest.lessons.fewest_outliers >= enough {
                return Some(Outcome::Impossible(self.refuter.take()));
            } else if count == enough {
                return None;
            }
            count = enough.min(2 * count);
        }
    }

    /// Where wrong rows are many, an even share of the right ones says too little. So each outlier of
    /// the best program gets just the rows that it conflicts with.
    fn grow_conflicts(&mut self) -> Option<Outcome> {
        let mut outliers = self.quest.best.as_ref()?.outliers.clone();
        let mut taken = BTreeSet::from_iter(outliers.iter().copied());
        outliers.shuffle(&mut self.random);
        self.begin_count();
        for outlier in outliers {
            let mut rows = vec![outlier];
            loop {
                match self.fit(&rows, None) {
                    Outcome::Found(fit) if fit.outliers.len() <= self.most => {
                        return Some(Outcome::Found(fit));
                    }
                    Outcome::Found(mut fit) => {
                        fit.outliers.retain(|row| !taken.contains(row));
                        match fit.outliers.choose(&mut self.random) {
                            Some(&row) => rows.push(row),
                            None => break,
                        }
                    }
                    Outcome::Impossible(backend) => {
                        self.count_refuted(backend);
                        taken.extend(self.shrunk(rows));
                        break;
                    }
                    Outcome::Undecided(_) => return None,
                }
            }
        }
        let is_settled = self.quest.lessons.fewest_outliers > self.most;
        is_settled.then(|| Outcome::Impossible(self.refuter.take()))
    }

    /// Rows without a program, less those that they do not need. The last is needed.
    fn shrunk(&mut self, mut rows: Vec<usize>) -> Vec<usize> {
        for at in (1..rows.len() - 1).rev() {
            let rest = [&rows[..at], &rows[at + 1..]].concat();
            if matches!(self.fit(&rest, None), Outcome::Impossible(_)) {
                rows = rest;
            }
        }
        rows
    }

    /// Disjoint groups of nearly one size, which share out the best program's outliers evenly.
    fn deal(&mut self, count: usize) -> Vec<Vec<usize>> {
        let mut rows = self.quest.on_all_rows(0).rows;
        rows.shuffle(&mut self.random);
        if let Some(best) = &self.quest.best {
            rows.sort_by_key(|row| best.outliers.binary_search(row).is_err());
        }
        let group = |first: usize| Vec::from_iter(rows[first..].iter().copied().step_by(count));
        (0..count).map(group).collect()
    }

    /// "Impossible" is said of the group as it was given, and `None` of one that led nowhere.
    fn try_group(&mut self, mut rows: Vec<usize>) -> Option<Outcome> {
        let mut latest = match self.fit(&rows, None) {
            Outcome::Found(fit) => fit,
            other => return Some(other),
        };
        let mut setbacks = Vec::new();
        for _ in 0..MOST_ADDED {
            if latest.outliers.len() <= self.most || setbacks.len() > MOST_SETBACKS {
                break;
            }
            let mut failed = latest.outliers.clone();
            failed.retain(|row| !setbacks.contains(row));
            rows.push(*failed.choose(&mut self.random)?);
            match self.fit(&rows, Some(&latest)) {
                Outcome::Found(fit) => latest = fit,
                Outcome::Impossible(_) => setbacks.extend(rows.pop()),
                Outcome::Undecided(_) => return None,
            }
        }
        (latest.outliers.len() <= self.most).then_some(Outcome::Found(latest))
    }

    fn fit(&mut self, rows: &[usize], near: Option<&Fit>) -> Outcome {
        let mut terms = Terms {
            rows: rows.to_vec(),
            ..Terms::default()
        };
        terms.rows.sort_unstable();
        let start = near
            .or(self.quest.best.as_ref())
            .map(|fit| fit.program.clone());
        let mut hunt = Hunt::new(terms, start);
        hunt.expects_none = near.is_none() && self.quest.best.is_some();
        let outcome = hunt.settle(self.quest, self.most);
        hunt.end(self.quest);
        outcome
    }

    fn begin_count(&mut self) {
        self.refuted = (0, self.quest.context.discredited.borrow().len());
    }

    /// One more of the disjoint groups has no program.
    fn count_refuted(&mut self, backend: Option<String>) {
        if self.quest.context.discredited.borrow().len() > self.refuted.1 {
            self.begin_count();
        }
        (self.refuter, self.refuted.0) = (backend, self.refuted.0 + 1);
        self.raise_bound(self.refuted.0);
    }

    fn raise_bound(&mut self, fewest: usize) {
        if fewest > self.quest.lessons.fewest_outliers {
            self.quest.lessons.fewest_outliers = fewest;
            self.quest.announce(false);
        }
    }
}
