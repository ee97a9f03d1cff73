//! One race for a program that meets some terms. Each candidate is tested and then proved, and an
//! input that breaks it joins the race's Problem. It can be taken up again at any point.

use std::sync::Arc;
use std::time::Duration;

use terpd_plugin_api::{Example, Program};

use super::terms::{Ranks, Terms};
use super::{Fit, Outcome, Quest};
use crate::backend::views::Views;
use crate::questions::proof::attempt::{Attempt, Finding};
use crate::race::referee::Race;
use crate::race::verdict::Verdict;
use crate::report::result::Stopped;

/// A program may be hard to prove for no good reason, as when it multiplies by a sign. So up to this
/// many others are looked for, each for as long as its proof has just had.
const RIVALS: u32 = 12;

/// That is as long as it took to find, or at least this. It grows by a quarter each time.
const LEAST_PATIENCE: Duration = Duration::from_millis(30);

pub(super) struct Hunt<'a> {
    pub terms: Terms,
    /// Whether it is thought that no program meets them.
    pub expects_none: bool,
    salt: u64,
    race: Option<Race<'a>>,
    verdict: Verdict,
    /// Where backends begin, as a program of the Problem.
    start: Option<Program>,
    /// How many of the quest's inputs the race has.
    told: usize,
    /// A tighter bound that the race has yet to be given.
    bound: Option<Example>,
    pending: Option<Pending<'a>>,
}

/// A candidate that is being proved.
struct Pending<'a> {
    fit: Fit,
    attempt: Attempt<'a>,
    rivals: u32,
}

impl<'a> Hunt<'a> {
    /// `start` is a program of the Problem of `terms`.
    pub fn new(terms: Terms, start: Option<Program>) -> Self {
        Self {
            terms,
            expects_none: false,
            salt: 0,
            race: None,
            verdict: Verdict::Undecided(Stopped::Exhausted),
            start,
            told: 0,
            bound: None,
            pending: None,
        }
    }

    /// From now on a program's rank must be at most `most`.
    pub fn tighten(&mut self, quest: &Quest, most: u64) {
        self.terms.ranks = Ranks::AtMost(most);
        self.bound = Some(match quest.lessons.inputs.first() {
            Some(input) => self.terms.demand(quest.task, input),
            None => self.terms.row(quest.task, 0),
        });
    }

    /// Goes on to the next outcome. A program that fails more than `most_outliers` of all the
    /// training examples is of no use as it is, and so comes without a proof.
    pub fn settle(&mut self, quest: &mut Quest<'a>, most_outliers: usize) -> Outcome {
        loop {
            if let Some(pending) = self.pending.take() {
                match self.prove(quest, pending, most_outliers) {
                    Some(outcome) => return outcome,
                    None => continue,
                }
            }
            let fit = match self.next_candidate(quest) {
                Outcome::Found(fit) => fit,
                other => return other,
            };
            if !quest.task.needs_proof() || fit.outliers.len() > most_outliers {
                return Outcome::Found(fit);
            }
            self.pending = quest.test(&fit).map(|attempt| Pending {
                fit: *fit,
                attempt,
                rivals: if self.salt == 0 { 0 } else { RIVALS },
            });
        }
    }

    /// Frees the cores until it goes on.
    pub fn hold(&self) {
        self.race.iter().for_each(Race::hold);
        self.pending.iter().for_each(|one| one.attempt.hold());
    }

    pub fn end(self, quest: &mut Quest) {
        if let Some(pending) = self.pending {
            let finding = Finding::Open(Stopped::Timeout);
            quest.tally.add_proof(pending.attempt, &finding);
        }
        if let Some(race) = self.race {
            let params = quest.task.words().params.len();
            quest.tally.add_search(race.finish(self.verdict), params);
        }
    }

    fn next_candidate(&mut self, quest: &mut Quest<'a>) -> Outcome {
        let undecided = |quest: &Quest| {
            Outcome::Undecided(quest.context.clock.stopped().unwrap_or(Stopped::Exhausted))
        };
        if self.race.is_none() && quest.context.clock.stopped().is_none() {
            self.race = self.begin(quest);
        }
        let Some(race) = &mut self.race else {
            return undecided(quest);
        };
        let news = quest.lessons.inputs[self.told..].iter();
        let news = news.map(|input| self.terms.demand(quest.task, input));
        race.extend(news.chain(self.bound.take()).collect(), self.start.clone());
        self.told = quest.lessons.inputs.len();

        let (params, mut found) = (quest.task.words().params.len(), None);
        self.verdict = race.proceed(&mut |candidate: &Program| {
            found = Some(quest.assess(&self.terms, &Program(candidate.0[..params].to_vec()))?);
            Ok(())
        });
        match (self.verdict.clone(), found) {
            (Verdict::Found { program, backend }, Some(fit)) => {
                self.start = Some(program);
                Outcome::Found(Box::new(Fit { backend, ..fit }))
            }
            (Verdict::Impossible { backend }, _) => {
                quest.refuters.extend(backend.clone());
                Outcome::Impossible(backend)
            }
            (Verdict::Undecided(stopped), _) => Outcome::Undecided(stopped),
            (Verdict::Found { .. }, None) => undecided(quest),
        }
    }

    fn begin(&mut self, quest: &mut Quest<'a>) -> Option<Race<'a>> {
        let context = quest.context;
        let mut race = quest
            .warm
            .take()
            .unwrap_or_else(|| match self.expects_none {
                true => Race::to_refute(context),
                false => Race::new(context).salted(self.salt),
            });
        race.warm_up();
        let (terms, task) = (self.terms.clone(), Arc::clone(quest.task));
        let inputs = quest.lessons.inputs.clone();
        (self.told, self.bound) = (inputs.len(), None);
        let problem = context.in_background(move || terms.problem(&task, &inputs))?;
        let mut views = Views::new(Arc::new(problem.ok()?));
        views.start.clone_from(&self.start);
        race.pose(views);
        Some(race)
    }

    /// `None` if the candidate is wrong.
    fn prove(
        &mut self,
        quest: &mut Quest<'a>,
        mut pending: Pending<'a>,
        most_outliers: usize,
    ) -> Option<Outcome> {
        let clock = &quest.context.clock;
        self.hold();
        let finding = loop {
            if pending.rivals == RIVALS || pending.attempt.is_walking() {
                break pending.attempt.proceed();
            }
            let searched = self.race.as_ref().map_or(Duration::ZERO, Race::age);
            let patience = searched
                .max(LEAST_PATIENCE)
                .mul_f64(1.25_f64.powf(pending.rivals.into()));
            match clock.for_a_while(patience, || pending.attempt.proceed()) {
                Finding::Open(Stopped::Timeout) if clock.stopped().is_none() => {}
                finding => break finding,
            }
            pending.attempt.hold();
            pending.rivals += 1;
            let mut rival = Hunt::new(self.terms.clone(), None);
            rival.salt = pending.rivals.into();
            let outcome = clock.within(patience, || rival.settle(quest, most_outliers));
            rival.end(quest);
            if matches!(&outcome, Outcome::Found(fit) if fit.proof.is_some()) {
                return Some(outcome);
            }
            let mut news = quest.lessons.inputs[self.told..].iter();
            if news.any(|input| quest.prover.failure(&pending.fit.params, input).is_some()) {
                return None;
            }
        };
        if let Finding::Open(stopped @ (Stopped::Timeout | Stopped::Interrupted)) = finding {
            self.pending = Some(pending);
            return Some(Outcome::Undecided(stopped));
        }
        match quest.note(&mut pending.fit, pending.attempt, finding) {
            Ok(true) => Some(Outcome::Found(Box::new(pending.fit))),
            Ok(false) => None,
            Err(stopped) => Some(Outcome::Undecided(stopped)),
        }
    }
}
