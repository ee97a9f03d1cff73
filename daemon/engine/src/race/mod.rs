//! Racing a portfolio on one Problem, until a candidate passes the caller's check.

mod derived;
mod gates;
mod question;
mod runner;
mod schedule;
mod standing;

use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam::channel::{self, Receiver, Sender, select};
use terpd_plugin_api::{Outcome, Problem, Program, Progress};

pub(crate) use derived::ask;
pub(crate) use question::Question;
use runner::{Message, Runner, RunnerId};
pub(crate) use schedule::CORES_IN_FIRST_TURN;
use schedule::Schedule;
use standing::Standing;

use crate::pace::Pace;
use crate::session::Session;
use crate::{BackendOutcome, BackendReport, Event, Stopped};

/// When time is up, backends get this long to report their nearest miss and return.
const WIND_DOWN: Duration = Duration::from_millis(50);

/// Accepts a candidate that the Problem admits, or says what is wrong with it.
pub(crate) type Check<'a> = dyn FnMut(&Program) -> Result<(), String> + 'a;

/// How a race came out. A backend is known by its label.
pub(crate) enum Verdict {
    Found { program: Program, backend: String },
    Impossible { backend: String },
    Undecided(Stopped),
}

/// A race that is over.
pub(crate) struct Finish {
    pub verdict: Verdict,
    pub backends: Vec<BackendReport>,
    /// The nearest miss of each seed that reported one, with its backend.
    pub near_misses: Vec<(String, Program)>,
}

/// Dropping it ends every backend, without waiting for any.
pub(crate) struct Race<'a> {
    session: &'a Session<'a>,
    schedule: Schedule,
    standings: Vec<Standing>,
    /// A rendezvous, so that no runner is left waiting on a message that will never be read.
    sender: Sender<(RunnerId, Message)>,
    messages: Receiver<(RunnerId, Message)>,
    question: Option<Arc<Question>>,
}

impl<'a> Race<'a> {
    pub fn new(session: &'a Session<'a>) -> Self {
        let entries = session.entrants.iter().map(|one| {
            let mut entry = one.member.entry.clone();
            if session.deciders.borrow().contains(&one.member.label) {
                entry.after = 0.0;
            }
            entry
        });
        let (sender, messages) = channel::bounded(0);
        Self {
            session,
            schedule: Schedule::new(session.plan.strategy, entries),
            standings: session
                .entrants
                .iter()
                .map(|_| Standing::default())
                .collect(),
            sender,
            messages,
            question: None,
        }
    }

    /// Loads the first backends while the caller is still making the question.
    pub fn warm_up(&mut self) {
        self.share_cores();
    }

    /// Races until `check` accepts a candidate, a complete backend proves that there is none, no
    /// backend is left, or the session ends.
    pub fn run(mut self, question: Question, check: &mut Check) -> Finish {
        let question = Arc::new(question);
        let runners = self.standings.iter().flat_map(Standing::live);
        runners.for_each(|runner| runner.ask(&question));
        self.question = Some(Arc::clone(&question));
        for entrant in 0..self.standings.len() {
            if !self.standings[entrant].runners.is_empty() {
                self.announce(entrant);
            }
        }

        let began = self.session.elapsed();
        let verdict = self.compete(&question.problem, check, began);
        self.advance(began);
        match &verdict {
            Verdict::Undecided(_) => self.wind_down(&question.problem),
            Verdict::Found { backend, .. } | Verdict::Impossible { backend } => {
                self.session.deciders.borrow_mut().insert(backend.clone());
            }
        }
        question.withdraw();
        for standing in &mut self.standings {
            standing.retire_all(self.session.plan.measure_memory);
            self.session.count_memory(standing.peak_memory);
        }
        let (mut backends, mut near_misses) = (Vec::new(), Vec::new());
        for (entrant, standing) in self.standings.iter().enumerate() {
            backends.push(self.report(entrant));
            let programs = standing.nearest.values().cloned();
            near_misses.extend(programs.map(|program| (self.label(entrant).into(), program)));
        }
        Finish {
            verdict,
            backends,
            near_misses,
        }
    }

    fn compete(&mut self, problem: &Problem, check: &mut Check, began: Duration) -> Verdict {
        let changes = self.session.cancel.subscribe();
        let mut next_turn = 0.0;
        loop {
            if let Some(stopped) = self.session.stopped() {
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
            let timer = if self.session.cancel.is_suspended() {
                channel::never()
            } else {
                channel::after(turn.min(self.session.time_left()))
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
        let now = self.session.elapsed().saturating_sub(began).as_secs_f64();
        self.schedule.advance(now);
        now
    }

    fn hear(
        &mut self,
        id: RunnerId,
        message: Message,
        problem: &Problem,
        check: &mut Check,
    ) -> Option<Verdict> {
        let backend = self.label(id.entrant).to_owned();
        let standing = &mut self.standings[id.entrant];
        standing.runners[id.instance].as_ref()?;
        match message {
            Message::Opened { complete, note } if !standing.opened => {
                standing.opened = true;
                standing.complete = complete;
                standing.notes.extend(note);
            }
            Message::Opened { .. } => {}
            Message::Progress(progress) => self.relay(id, progress, problem),
            Message::Candidate(program, rejection) => {
                let malformed = malformation(problem, &program);
                let checked = malformed.clone().map_or_else(|| check(&program), Err);
                let Err(reason) = checked else {
                    standing.win(BackendOutcome::Solved);
                    return Some(Verdict::Found { program, backend });
                };
                // A check that was cut short says nothing about the candidate.
                if self.session.stopped().is_none() {
                    standing.reject(&reason, malformed.is_some());
                    self.session.emit(Event::Rejected { backend, reason });
                    let _ = rejection.send(());
                }
            }
            Message::Ended(Ok(Outcome::Unsatisfiable)) if standing.can_prove() => {
                standing.win(BackendOutcome::Unsatisfiable);
                return Some(Verdict::Impossible { backend });
            }
            Message::Ended(ended) => {
                standing.note_ending(ended);
                standing.retire(id.instance, self.session.plan.measure_memory);
                self.start_no_more(id.entrant);
            }
        }
        None
    }

    fn relay(&mut self, id: RunnerId, mut progress: Progress, problem: &Problem) {
        progress.nearest.take_if(|near| !problem.admits(near));
        self.standings[id.entrant].note_progress(id.instance, &mut progress);
        self.session.emit(Event::Progress {
            backend: self.label(id.entrant).into(),
            instance: id.instance,
            seconds: self.schedule.seconds(id.entrant),
            progress,
        });
    }

    /// Once a seed has ended, the backend's other seeds run on, but no new one starts.
    fn start_no_more(&mut self, entrant: usize) {
        let live = self.standings[entrant].live().count();
        self.schedule.limit(entrant, live);
        if live == 0 {
            self.session.emit(Event::Ended(self.report(entrant)));
        }
    }

    fn share_cores(&mut self) {
        for entrant in 0..self.standings.len() {
            if let Some(budget) = self.schedule.spent_budget(entrant) {
                let standing = &mut self.standings[entrant];
                let reason = format!("its budget of {budget} s ran out");
                standing.note_ending(Ok(Outcome::GaveUp(reason)));
                standing.retire_all(self.session.plan.measure_memory);
                self.start_no_more(entrant);
            }
        }
        let suspended = self.session.cancel.is_suspended();
        let jobs = if suspended { 0 } else { self.session.plan.jobs };
        let cores = self.schedule.assign(jobs);
        // Pausing comes first, so that no more than `jobs` run at any moment.
        for (standing, &cores) in self.standings.iter().zip(&cores) {
            let surplus = standing.live().skip(cores);
            surplus.for_each(|runner| runner.leash.set(Pace::Pause));
        }
        for (entrant, &cores) in cores.iter().enumerate() {
            let standing = &self.standings[entrant];
            let wanted = standing.live().take(cores);
            wanted.for_each(|runner| runner.leash.set(Pace::Run));
            for _ in standing.live().count()..cores {
                if !self.start_runner(entrant) {
                    break;
                }
            }
        }
    }

    fn start_runner(&mut self, entrant: usize) -> bool {
        let session = self.session;
        let instance = self.standings[entrant].runners.len();
        let id = RunnerId { entrant, instance };
        let seed = session.seed(entrant, instance);
        let threads = &session.engine.threads;
        match Runner::start(id, &session.entrants[entrant], seed, &self.sender, threads) {
            Ok(runner) => {
                if let Some(question) = &self.question {
                    runner.ask(question);
                    if instance == 0 {
                        self.announce(entrant);
                    }
                }
                self.standings[entrant].runners.push(Some(runner));
                true
            }
            Err(fault) => {
                self.standings[entrant].note_ending(Err(fault));
                self.start_no_more(entrant);
                false
            }
        }
    }

    fn announce(&self, entrant: usize) {
        let backend = self.label(entrant).into();
        self.session.emit(Event::Started { backend });
    }

    /// Asks the running backends to stop, and hears their last words.
    fn wind_down(&mut self, problem: &Problem) {
        let mut asked = Vec::new();
        for (entrant, standing) in self.standings.iter().enumerate() {
            for (instance, runner) in standing.runners.iter().enumerate() {
                let Some(runner) = runner else { continue };
                if standing.opened && runner.leash.pacer.get() == Pace::Run {
                    runner.leash.set(Pace::Stop);
                    asked.push(RunnerId { entrant, instance });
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
        asked.dedup_by_key(|id| id.entrant);
        for id in asked {
            let note = format!(
                "it had not stopped {} ms after cancellation",
                WIND_DOWN.as_millis()
            );
            self.standings[id.entrant].notes.push(note);
        }
    }

    fn label(&self, entrant: usize) -> &'a str {
        &self.session.entrants[entrant].member.label
    }

    fn report(&self, entrant: usize) -> BackendReport {
        let seconds = self.schedule.seconds(entrant);
        self.standings[entrant].report(self.label(entrant), seconds)
    }
}

/// Why a candidate is no program of this Problem at all.
fn malformation(problem: &Problem, program: &Program) -> Option<String> {
    let (found, expected) = (program.0.len(), problem.params.len());
    if found != expected {
        return Some(format!("wrong shape: {found} values for {expected} params"));
    }
    let mut cells = program.0.iter().zip(&problem.params);
    let (value, cell) = cells.find(|(value, cell)| **value >= cell.size)?;
    let size = cell.size;
    Some(format!(
        "{cell} is {value}, outside its domain of {size} values"
    ))
}
