//! The seeds that are in a race: starting, pausing and ending them, as the schedule says.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam::channel::{Receiver, Sender};
use terpd_plugin_api::{Outcome, Program, Progress};

use super::commentary::Commentary;
use super::context::Context;
use super::record::Record;
use super::relay::{Message, SeedId};
use super::schedule::Schedule;
use super::seed::Seed;
use crate::backend::checkpoint::RunState;
use crate::backend::fault::Fault;
use crate::backend::views::Views;
use crate::input::config::file::Entry;
use crate::input::plan::CORES;
use crate::report::backend::BackendReport;
use crate::report::event::Event;

/// When time is up, backends get this long to report their nearest miss and return.
const WIND_DOWN: Duration = Duration::from_millis(50);

/// A seed that lacks examples is left for at least this many seconds to make an offer.
const LEAST_TIME_BEHIND: f64 = 0.05;

/// Dropping it ends every backend or hands it to the reserve, without waiting for any.
pub(super) struct Field<'a> {
    context: &'a Context<'a>,
    pub schedule: Schedule,
    pub records: Vec<Record>,
    pub views: Option<Arc<Views>>,
    /// Added to the seeds, so that the same Problem can be searched in another way.
    pub salt: u64,
    sender: Sender<(SeedId, Message)>,
    commentary: Commentary<'a>,
}

impl<'a> Field<'a> {
    pub fn new(
        context: &'a Context<'a>,
        entries: Vec<Entry>,
        sender: Sender<(SeedId, Message)>,
    ) -> Self {
        Self {
            context,
            records: entries.iter().map(|_| Record::default()).collect(),
            schedule: Schedule::new(context.plan.strategy, entries),
            views: None,
            salt: 0,
            sender,
            commentary: Commentary::new(context),
        }
    }

    /// Gives the Problem to the seeds that are waiting for it. Later ones get it as they start.
    pub fn ask(&mut self, views: &Arc<Views>) {
        for member in 0..self.records.len() {
            let seeds = &mut self.records[member].seeds;
            seeds
                .iter_mut()
                .flatten()
                .for_each(|seed| seed.ask(views, 0.0));
            if !seeds.is_empty() {
                self.announce(member);
            }
        }
    }

    /// Replaces the Problem by one with more examples. A seed hears of it at its next offer.
    pub fn extend(&mut self, views: Views) {
        let now = self.schedule.now();
        let records = self.records.iter_mut();
        for seed in records.flat_map(|record| record.seeds.iter_mut().flatten()) {
            seed.behind_since.get_or_insert(now);
        }
        self.views = Some(Arc::new(views));
    }

    pub fn share_cores(&mut self) {
        self.context.reserve.sweep();
        for member in 0..self.records.len() {
            if let Some(budget) = self.schedule.spent_budget(member) {
                let record = &mut self.records[member];
                let reason = format!("its budget of {budget} s ran out");
                record.note_ending(Ok(Outcome::GaveUp(reason)));
                record.retire_all(self.context.plan.measure_memory);
                self.start_no_more(member);
            }
            self.replace_stragglers(member);
        }
        let suspended = self.context.clock.cancel.is_suspended();
        let jobs = if suspended { 0 } else { self.context.plan.jobs };
        let cores = self.schedule.assign(jobs);
        self.commentary.cores(&cores);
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

    /// Pauses every seed until the cores are next shared.
    pub fn pause(&self) {
        self.commentary.cores(&[]);
        let seeds = self.records.iter().flat_map(Record::live);
        seeds.for_each(|seed| seed.control.set(RunState::Pause));
    }

    /// Takes out a seed that has ended. Its backend's others run on, but no new one starts.
    pub fn end(&mut self, id: SeedId, ended: Result<Outcome, Fault>) {
        match ended {
            Ok(_) => self.dismiss(id),
            Err(_) => self.records[id.member].retire(id.instance, self.context.plan.measure_memory),
        }
        self.records[id.member].note_ending(ended);
        self.start_no_more(id.member);
    }

    pub fn relay(&mut self, id: SeedId, mut progress: Progress) {
        let views = self.views.as_ref();
        let is_admitted = |near: &Program| views.is_some_and(|views| views.problem.admits(near));
        progress.nearest.take_if(|near| !is_admitted(near));
        let is_foremost = self.records[id.member].is_foremost(id.instance);
        if let (Some(marginals), Some(views)) = (progress.marginals.take(), views) {
            self.commentary
                .marginals(id, is_foremost, &views.problem, marginals);
        }
        self.records[id.member].note_progress(id.instance, &mut progress);
        self.context.emit(Event::Progress {
            backend: self.label(id.member).into(),
            instance: id.instance,
            is_foremost,
            seconds: self.schedule.seconds(id.member),
            progress,
        });
    }

    /// Asks the running backends to stop, and hears their last words.
    pub fn wind_down(&mut self, messages: &Receiver<(SeedId, Message)>) {
        let records = &mut self.records;
        if self.context.plan.launcher.is_empty() {
            // Seeds that crowd the cores would keep the others, and this thread, from ending.
            for record in records.iter_mut() {
                record.retire_beyond(*CORES, self.context.plan.measure_memory);
            }
        }
        let mut asked = Vec::new();
        for (member, record) in records.iter().enumerate() {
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
            match messages.recv_deadline(deadline) {
                Ok((id, Message::Progress(progress))) => self.relay(id, progress),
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

    pub fn dismiss_all(&mut self) {
        self.commentary.cores(&[]);
        self.views.iter().for_each(|views| views.withdraw());
        for member in 0..self.records.len() {
            for instance in 0..self.records[member].seeds.len() {
                self.dismiss(SeedId { member, instance });
            }
            let bytes = std::mem::take(&mut self.records[member].peak_memory);
            self.context.count_memory(bytes);
        }
    }

    pub fn label(&self, member: usize) -> &'a str {
        &self.context.portfolio.backends[member].member.label
    }

    pub fn report(&self, member: usize) -> BackendReport {
        let seconds = self.schedule.seconds(member);
        self.records[member].report(self.label(member), seconds)
    }

    /// Ends a seed, or hands it to the reserve. Another takes its place if there is a core for it.
    pub fn dismiss(&mut self, SeedId { member, instance }: SeedId) {
        let (record, reserve) = (&mut self.records[member], &self.context.reserve);
        if !reserve.is_open() {
            record.retire(instance, self.context.plan.measure_memory);
        } else if let Some(seed) = record.release(instance) {
            reserve.keep(member, seed);
        }
    }

    /// A seed may be stuck on a Problem that more examples have made easy to refute. It makes way
    /// once it has been behind for as long as it had searched, so at most half its work is lost.
    fn replace_stragglers(&mut self, member: usize) {
        let now = self.schedule.now();
        for instance in 0..self.records[member].seeds.len() {
            if let Some(seed) = &self.records[member].seeds[instance]
                && let Some(since) = seed.behind_since
                && now - since > (since - seed.began).max(LEAST_TIME_BEHIND)
            {
                self.dismiss(SeedId { member, instance });
            }
        }
    }

    fn start_no_more(&mut self, member: usize) {
        let live = self.records[member].live().count();
        self.schedule.limit(member, live);
        if live == 0 {
            self.context.emit(Event::Ended(self.report(member)));
        }
    }

    fn start_seed(&mut self, member: usize) -> bool {
        let context = self.context;
        let instance = self.records[member].seeds.len();
        let backend = &context.portfolio.backends[member];
        let start = || Seed::start(backend, instance == 0, &context.threads);
        match context.reserve.take(member).map_or_else(start, Ok) {
            Ok(mut seed) => {
                let number = context.seed(member, instance).wrapping_add(self.salt);
                seed.enter(SeedId { member, instance }, number, &self.sender);
                if let Some(views) = &self.views {
                    seed.ask(views, self.schedule.now());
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
}

impl Drop for Field<'_> {
    fn drop(&mut self) {
        self.dismiss_all();
    }
}
