//! The loop of a race: it starts and pauses seeds, hears them, and checks their candidates.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam::channel::{self, Receiver, Sender, select};
use terpd_plugin_api::{Outcome, Problem, Program, Progress};

use super::context::Context;
use super::record::Record;
use super::schedule::Schedule;
use super::seed::{Message, Seed, SeedId};
use super::verdict::{Check, Finish, Verdict, malformation};
use crate::backend::checkpoint::RunState;
use crate::backend::views::Views;
use crate::input::plan::CORES;
use crate::report::backend::{BackendOutcome, BackendReport};
use crate::report::event::Event;
use crate::report::result::Stopped;

/// When time is up, backends get this long to report their nearest miss and return.
const WIND_DOWN: Duration = Duration::from_millis(50);

/// Dropping it ends every backend, without waiting for any.
pub(crate) struct Race<'a> {
    context: &'a Context<'a>,
    schedule: Schedule,
    records: Vec<Record>,
    /// A rendezvous, so that no seed is left waiting on a message that will never be read.
    sender: Sender<(SeedId, Message)>,
    messages: Receiver<(SeedId, Message)>,
    views: Option<Arc<Views>>,
}

impl<'a> Race<'a> {
    pub fn new(context: &'a Context<'a>) -> Self {
        let entries = context.portfolio.backends.iter().map(|one| {
            let mut entry = one.member.entry.clone();
            if context.deciders.borrow().contains(&one.member.label) {
                entry.after = 0.0;
            }
            entry
        });
        let (sender, messages) = channel::bounded(0);
        Self {
            context,
            schedule: Schedule::new(context.plan.strategy, entries),
            records: context
                .portfolio
                .backends
                .iter()
                .map(|_| Record::default())
                .collect(),
            sender,
            messages,
            views: None,
        }
    }

    /// Loads the first backends while the caller is still making the Problem.
    pub fn warm_up(&mut self) {
        self.share_cores();
    }

    /// Races until `check` accepts a candidate, a complete backend proves that there is none, no
    /// backend is left, or time is up.
    pub fn run(mut self, views: Views, check: &mut Check) -> Finish {
        if let Some(verdict) = self.decide_without_params(&views, check) {
            return Finish {
                verdict,
                backends: Vec::new(),
                near_misses: Vec::new(),
            };
        }
        let views = Arc::new(views);
        let seeds = self.records.iter().flat_map(Record::live);
        seeds.for_each(|seed| seed.ask(&views));
        self.views = Some(Arc::clone(&views));
        for member in 0..self.records.len() {
            if !self.records[member].seeds.is_empty() {
                self.announce(member);
            }
        }

        let began = self.context.clock.elapsed();
        let verdict = self.compete(&views.problem, check, began);
        self.advance(began);
        match &verdict {
            Verdict::Undecided(_) => self.wind_down(&views.problem),
            Verdict::Found { backend, .. } | Verdict::Impossible { backend } => {
                self.context.deciders.borrow_mut().extend(backend.clone());
            }
        }
        views.withdraw();
        for record in &mut self.records {
            record.retire_all(self.context.plan.measure_memory);
            self.context.count_memory(record.peak_memory);
        }
        let (mut backends, mut near_misses) = (Vec::new(), Vec::new());
        for (member, record) in self.records.iter().enumerate() {
            backends.push(self.report(member));
            let programs = record.nearest.values().cloned();
            near_misses.extend(programs.map(|program| (self.label(member).into(), program)));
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
        match check(&program) {
            Ok(()) => views
                .is_derived()
                .then_some(Verdict::Found { program, backend }),
            Err(_) if self.context.clock.stopped().is_some() => None,
            Err(_) => Some(Verdict::Impossible { backend }),
        }
    }

    fn compete(&mut self, problem: &Problem, check: &mut Check, began: Duration) -> Verdict {
        let changes = self.context.clock.cancel.subscribe();
        let mut next_turn = 0.0;
        loop {
            if let Some(stopped) = self.context.clock.stopped() {
                return Verdict::Undecided(stopped);
            }
            let now = self.advance(began);
            if now >= next_turn {
                self.share_cores();
                next_turn = self.schedule.next_turn();
            }
            if self.schedule.is_over() {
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
                && let Some(verdict) = self.hear(id, message, problem, check)
            {
                return verdict;
            }
        }
    }

    fn advance(&mut self, began: Duration) -> f64 {
        let now = self
            .context
            .clock
            .elapsed()
            .saturating_sub(began)
            .as_secs_f64();
        self.schedule.advance(now);
        now
    }

    fn hear(
        &mut self,
        id: SeedId,
        message: Message,
        problem: &Problem,
        check: &mut Check,
    ) -> Option<Verdict> {
        let backend = self.label(id.member).to_owned();
        let record = &mut self.records[id.member];
        record.seeds[id.instance].as_ref()?;
        match message {
            Message::Opened { complete, note } if !record.opened => {
                record.opened = true;
                record.complete = complete;
                record.notes.extend(note);
            }
            Message::Opened { .. } => {}
            Message::Progress(progress) => self.relay(id, progress, problem),
            Message::Candidate(program, rejection) => {
                let malformed = malformation(problem, &program);
                let checked = malformed.clone().map_or_else(|| check(&program), Err);
                let Err(reason) = checked else {
                    record.win(BackendOutcome::Solved);
                    return Some(Verdict::Found {
                        program,
                        backend: Some(backend),
                    });
                };
                // A check that was cut short says nothing about the candidate.
                if self.context.clock.stopped().is_none() {
                    record.reject(&reason, malformed.is_some());
                    self.context.emit(Event::Rejected { backend, reason });
                    let _ = rejection.send(());
                }
            }
            Message::Ended(Ok(Outcome::Unsatisfiable)) if record.can_prove() => {
                record.win(BackendOutcome::Unsatisfiable);
                return Some(Verdict::Impossible {
                    backend: Some(backend),
                });
            }
            Message::Ended(ended) => {
                if ended.is_err() {
                    let start = self.views.as_ref().and_then(|views| views.start.as_ref());
                    record.forget_unearned_miss(id.instance, start);
                }
                record.note_ending(ended);
                record.retire(id.instance, self.context.plan.measure_memory);
                self.start_no_more(id.member);
            }
        }
        None
    }

    fn relay(&mut self, id: SeedId, mut progress: Progress, problem: &Problem) {
        progress.nearest.take_if(|near| !problem.admits(near));
        self.records[id.member].note_progress(id.instance, &mut progress);
        self.context.emit(Event::Progress {
            backend: self.label(id.member).into(),
            instance: id.instance,
            seconds: self.schedule.seconds(id.member),
            progress,
        });
    }

    /// Once a seed has ended, the backend's other seeds run on, but no new one starts.
    fn start_no_more(&mut self, member: usize) {
        let live = self.records[member].live().count();
        self.schedule.limit(member, live);
        if live == 0 {
            self.context.emit(Event::Ended(self.report(member)));
        }
    }

    fn share_cores(&mut self) {
        for member in 0..self.records.len() {
            if let Some(budget) = self.schedule.spent_budget(member) {
                let record = &mut self.records[member];
                let reason = format!("its budget of {budget} s ran out");
                record.note_ending(Ok(Outcome::GaveUp(reason)));
                record.retire_all(self.context.plan.measure_memory);
                self.start_no_more(member);
            }
        }
        let suspended = self.context.clock.cancel.is_suspended();
        let jobs = if suspended { 0 } else { self.context.plan.jobs };
        let cores = self.schedule.assign(jobs);
        // Pausing comes first, so that no more than `jobs` run at any moment.
        for (record, &cores) in self.records.iter().zip(&cores) {
            let surplus = record.live().skip(cores);
            surplus.for_each(|seed| seed.control.set(RunState::Pause));
        }
        for (member, &cores) in cores.iter().enumerate() {
            let record = &self.records[member];
            let wanted = record.live().take(cores);
            wanted.for_each(|seed| seed.control.set(RunState::Run));
            for _ in record.live().count()..cores {
                if !self.start_seed(member) {
                    break;
                }
            }
        }
    }

    fn start_seed(&mut self, member: usize) -> bool {
        let context = self.context;
        let instance = self.records[member].seeds.len();
        let id = SeedId { member, instance };
        let number = context.seed(member, instance);
        let threads = &context.threads;
        match Seed::start(
            id,
            &context.portfolio.backends[member],
            number,
            &self.sender,
            threads,
        ) {
            Ok(seed) => {
                if let Some(views) = &self.views {
                    seed.ask(views);
                    if instance == 0 {
                        self.announce(member);
                    }
                }
                self.records[member].seeds.push(Some(seed));
                true
            }
            Err(fault) => {
                self.records[member].note_ending(Err(fault));
                self.start_no_more(member);
                false
            }
        }
    }

    fn announce(&self, member: usize) {
        let backend = self.label(member).into();
        self.context.emit(Event::Started { backend });
    }

    /// Asks the running backends to stop, and hears their last words.
    fn wind_down(&mut self, problem: &Problem) {
        if self.context.plan.launcher.is_empty() {
            // Seeds that crowd the cores would keep the others, and this thread, from ending.
            for record in &mut self.records {
                record.retire_beyond(*CORES, self.context.plan.measure_memory);
            }
        }
        let mut asked = Vec::new();
        for (member, record) in self.records.iter().enumerate() {
            for (instance, seed) in record.seeds.iter().enumerate() {
                let Some(seed) = seed else { continue };
                if record.opened && seed.control.checkpoint.get() == RunState::Run {
                    seed.control.set(RunState::Stop);
                    asked.push(SeedId { member, instance });
                }
            }
        }
        let deadline = Instant::now() + WIND_DOWN;
        while !asked.is_empty() && Instant::now() < deadline {
            match self.messages.recv_deadline(deadline) {
                Ok((id, Message::Progress(progress))) => self.relay(id, progress, problem),
                Ok((id, Message::Ended(_))) => asked.retain(|&other| other != id),
                _ => {}
            }
        }
        asked.dedup_by_key(|id| id.member);
        for id in asked {
            let note = format!(
                "it had not stopped {} ms after cancellation",
                WIND_DOWN.as_millis()
            );
            self.records[id.member].notes.push(note);
        }
    }

    fn label(&self, member: usize) -> &'a str {
        &self.context.portfolio.backends[member].member.label
    }

    fn report(&self, member: usize) -> BackendReport {
        let seconds = self.schedule.seconds(member);
        self.records[member].report(self.label(member), seconds)
    }
}
