//! The loop of a race: it hears the seeds, and checks their candidates.
//!
//! A race can be taken up again after a verdict, and its Problem can gain examples in between.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::time::Duration;

use crossbeam::channel::{self, Receiver, select};
use terpd_plugin_api::{Example, Outcome, Program};

use super::context::Context;
use super::field::Field;
use super::relay::{Message, Rejection, SeedId};
use super::verdict::{Check, Finish, Verdict, malformation};
use crate::backend::views::Views;
use crate::input::config::file::Entry;
use crate::report::backend::BackendOutcome;
use crate::report::event::Event;
use crate::report::result::Stopped;

/// Where a proof is expected, a backend that cannot give one joins this many seconds later, with
/// this much of its share.
const HANDICAP: (f64, f64) = (0.2, 0.125);

/// Dropping it ends every backend, without waiting for any.
pub(crate) struct Race<'a> {
    context: &'a Context<'a>,
    field: Field<'a>,
    /// A rendezvous, so that no seed is left waiting on a message that will never be read.
    messages: Receiver<(SeedId, Message)>,
    /// The seed whose candidate was the last verdict. It is rejected if the race goes on.
    finder: Option<(SeedId, Rejection)>,
    /// Whether backends have been asked.
    has_begun: bool,
    /// Whether a backend may leave its cores to others. They cannot refute in its place.
    lets_yield: bool,
    age: Duration,
}

impl<'a> Race<'a> {
    pub fn new(context: &'a Context<'a>) -> Self {
        Self::with_entries(context, |_, _| {})
    }

    /// A race on a Problem that is thought to have no program.
    pub fn to_refute(context: &'a Context<'a>) -> Self {
        let mut race = Self::with_entries(context, |label, entry| {
            if context.incomplete.borrow().contains(label) {
                entry.after += HANDICAP.0;
                entry.share = Some(entry.share_at(0.0) * HANDICAP.1);
                entry
                    .later
                    .iter_mut()
                    .for_each(|one| one.share *= HANDICAP.1);
                entry.seeds = NonZeroUsize::new(1);
            }
        });
        race.lets_yield = false;
        race
    }

    fn with_entries(context: &'a Context<'a>, adjust: impl Fn(&str, &mut Entry)) -> Self {
        let entries = context.portfolio.backends.iter().map(|one| {
            let mut entry = one.member.entry.clone();
            if context.deciders.borrow().contains(&one.member.label) {
                entry.after = 0.0;
            }
            adjust(&one.member.label, &mut entry);
            entry
        });
        let (sender, messages) = channel::bounded(0);
        Self {
            context,
            field: Field::new(context, entries.collect(), sender),
            messages,
            finder: None,
            has_begun: false,
            lets_yield: true,
            age: Duration::ZERO,
        }
    }

    /// Makes other random choices than the races with another `salt`.
    pub fn salted(mut self, salt: u64) -> Self {
        self.field.salt = salt.wrapping_mul(0xd6e8_feb8_6659_fd93);
        self
    }

    /// Loads the first backends while the caller is still making the Problem.
    pub fn warm_up(&mut self) {
        self.field.share_cores();
    }

    /// Races until `check` accepts a candidate, a complete backend proves that there is none, no
    /// backend is left, or time is up.
    pub fn run(mut self, views: Views, check: &mut Check) -> Finish {
        self.pose(views);
        let verdict = self.proceed(check);
        self.finish(verdict)
    }

    /// Sets the Problem, once.
    pub fn pose(&mut self, mut views: Views) {
        views.wants_marginals = self.context.plan.detailed_events;
        self.field.views = Some(Arc::new(views));
    }

    /// Adds examples to the Problem. Backends that must begin again do so from `start`.
    pub fn extend(&mut self, examples: Vec<Example>, start: Option<Program>) {
        if let (Some(views), false) = (&self.field.views, examples.is_empty()) {
            self.field.extend(views.extended(examples, start));
        }
    }

    /// Races until the next verdict. The seeds run on afterwards, unless the race is held.
    pub fn proceed(&mut self, check: &mut Check) -> Verdict {
        let Some(views) = self.field.views.clone() else {
            return Verdict::Undecided(Stopped::Exhausted);
        };
        if let Some(verdict) = self.decide_without_params(&views, check) {
            return verdict;
        }
        if !std::mem::replace(&mut self.has_begun, true) {
            self.field.ask(&views);
        }
        if let Some((id, rejection)) = self.finder.take() {
            self.reject(id, &rejection, &views);
        }
        let began = self.context.clock.elapsed().saturating_sub(self.age);
        let verdict = self.compete(&views, check, began);
        self.advance(began);
        if let Verdict::Found { backend, .. } | Verdict::Impossible { backend } = &verdict {
            self.context.deciders.borrow_mut().extend(backend.clone());
        }
        verdict
    }

    /// How long it has run.
    pub fn age(&self) -> Duration {
        self.age
    }

    /// Frees the cores until the race proceeds.
    pub fn hold(&self) {
        self.field.pause();
    }

    /// Whether a backend is left, or is still to come, that may be able to refute the Problem.
    pub fn may_refute(&self) -> bool {
        let context = self.context;
        let (incomplete, discredited) = (context.incomplete.borrow(), context.discredited.borrow());
        (0..self.field.records.len()).any(|member| {
            let label = self.field.label(member);
            !self.field.schedule.has_left(member)
                && !incomplete.contains(label)
                && !discredited.contains(label)
        })
    }

    /// Ends the race with its last verdict.
    pub fn finish(mut self, verdict: Verdict) -> Finish {
        let (winner, outcome) = match &verdict {
            Verdict::Found { backend, .. } => (backend.as_deref(), BackendOutcome::Solved),
            Verdict::Impossible { backend } => (backend.as_deref(), BackendOutcome::Unsatisfiable),
            Verdict::Undecided(_) => {
                self.finder = None;
                self.field.wind_down(&self.messages);
                (None, BackendOutcome::Cancelled)
            }
        };
        self.field.dismiss_all();
        let (mut backends, mut near_misses) = (Vec::new(), Vec::new());
        for member in (0..self.field.records.len()).filter(|_| self.has_begun) {
            let (label, record) = (self.field.label(member), &mut self.field.records[member]);
            if winner == Some(label) {
                record.win(outcome);
            }
            near_misses.extend(
                record
                    .nearest
                    .values()
                    .map(|one| (label.into(), one.clone())),
            );
            backends.push(self.field.report(member));
        }
        Finish {
            verdict,
            backends,
            near_misses,
        }
    }

    /// A Problem without params has one program, and an incomplete backend could not be trusted
    /// to say that it fails. If it solves the task itself, the report still names a backend.
    fn decide_without_params(&self, views: &Views, check: &mut Check) -> Option<Verdict> {
        if !views.problem.params.is_empty() {
            return None;
        }
        let (program, backend) = (Program::default(), None);
        match (check(&program), self.context.clock.stopped()) {
            (Ok(()), _) => views
                .is_derived()
                .then_some(Verdict::Found { program, backend }),
            (Err(_), Some(stopped)) => Some(Verdict::Undecided(stopped)),
            (Err(_), None) => Some(Verdict::Impossible { backend }),
        }
    }

    fn compete(&mut self, views: &Arc<Views>, check: &mut Check, began: Duration) -> Verdict {
        let changes = self.context.clock.cancel.subscribe();
        let mut next_turn = 0.0;
        loop {
            if let Some(stopped) = self.context.clock.stopped() {
                return Verdict::Undecided(stopped);
            }
            let now = self.advance(began);
            if now >= next_turn {
                self.field.share_cores();
                next_turn = self.field.schedule.next_turn();
            }
            if self.field.schedule.is_over() {
                return Verdict::Undecided(Stopped::Exhausted);
            }
            let turn = Duration::from_secs_f64((next_turn - now).max(0.0));
            let timer = if self.context.clock.cancel.is_suspended() {
                channel::never()
            } else {
                channel::after(turn.min(self.context.clock.time_left()))
            };
            let message = select! {
                recv(self.messages) -> message => message.ok(),
                recv(changes.receiver) -> _ => None,
                recv(timer) -> _ => continue,
            };
            if matches!(message, None | Some((_, Message::Ended(_)))) {
                next_turn = 0.0;
            }
            if let Some((id, message)) = message
                && let Some(verdict) = self.hear(id, message, views, check)
            {
                return verdict;
            }
        }
    }

    fn advance(&mut self, began: Duration) -> f64 {
        self.age = self.context.clock.elapsed().saturating_sub(began);
        self.field.schedule.advance(self.age.as_secs_f64());
        self.age.as_secs_f64()
    }

    fn hear(
        &mut self,
        id: SeedId,
        message: Message,
        views: &Arc<Views>,
        check: &mut Check,
    ) -> Option<Verdict> {
        let backend = self.field.label(id.member).to_owned();
        let record = &mut self.field.records[id.member];
        let is_behind = record.seeds[id.instance].as_ref()?.behind_since.is_some();
        match message {
            Message::Opened { complete, note } if !record.opened => {
                record.opened = true;
                record.complete = complete;
                record.notes.extend(note);
                if !complete {
                    self.context.incomplete.borrow_mut().insert(backend);
                }
            }
            Message::Opened { .. } => {}
            Message::Progress(progress) => {
                if let Some(until) = progress.yields_until.filter(|_| self.lets_yield)
                    && self.field.schedule.defer(id.member, until)
                {
                    self.field.share_cores();
                }
                self.field.relay(id, progress);
            }
            Message::Candidate(program, rejection) => {
                let malformed = malformation(&views.problem, &program);
                let checked = malformed.clone().map_or_else(|| check(&program), Err);
                let Err(reason) = checked else {
                    self.finder = Some((id, rejection));
                    return Some(Verdict::Found {
                        program,
                        backend: Some(backend),
                    });
                };
                if self.context.clock.stopped().is_some() {
                    // A check that was cut short says nothing about the candidate.
                    self.field.dismiss(id);
                    return None;
                } else if !is_behind || malformed.is_some() {
                    record.reject(&reason, malformed.is_some());
                    self.context.emit(Event::Rejected { backend, reason });
                }
                self.reject(id, &rejection, views);
            }
            Message::Ended(Ok(Outcome::Unsatisfiable))
                if record.can_prove() && !self.context.discredited.borrow().contains(&backend) =>
            {
                return Some(Verdict::Impossible {
                    backend: Some(backend),
                });
            }
            Message::Ended(ended) => {
                if ended.is_err() {
                    record.forget_unearned_miss(id.instance, views.start.as_ref());
                }
                self.field.end(id, ended);
            }
        }
        None
    }

    fn reject(&mut self, id: SeedId, rejection: &Rejection, views: &Arc<Views>) {
        if let Some(seed) = &mut self.field.records[id.member].seeds[id.instance] {
            seed.behind_since = None;
            let _ = rejection.send(Arc::clone(views));
        }
    }
}
