//! A further search, for programs that are Boolean circuits: it keeps a circuit right, and makes it small.
//!
//! Among circuits of just the size that is allowed, a miss says little about the way to a right one.
//! A right circuit that is too large is easy to draft, and can be rewired in very many ways that
//! leave it right. So this chain anneals on the number of gates, until the model has room for them.

mod basis;
mod circuit;
mod draft;
mod goal;
mod part;
mod placing;
mod survey;
mod trace;
mod walk;

use rand::SeedableRng;
use rand::rngs::SmallRng;
use terpd_plugin_api::{Flow, Host, Job};

use self::circuit::Circuit;
use self::survey::Survey;
use crate::kernel::InstructionSet;
use crate::template::Template;

/// In gates. The chain is hot until it is so many times as large as it has been, and then cold: at
/// one temperature it would freeze with some bases and swell with others. Runs take these in turn.
const HOT: f32 = 1.2;
const COLD: f32 = 0.2;
const LEEWAYS: [f32; 3] = [1.12, 1.25, 1.06];
/// A run ends after this many moves for each gate without progress, or that times a power of two.
const PATIENCE: usize = 1000;

/// Work is counted in operands of the other search's kernel. A move takes this much, and this for
/// each word of a wire.
const MOVE: f32 = 700.0;
const WORD: f32 = 12.0;
/// It has as much time as the other search, or down to this share if its runs end far too large.
const LEAST_SHARE: f32 = 0.05;

pub struct Rewirer<'a> {
    template: &'a Template,
    job: &'a Job,
    survey: Survey,
    circuit: Circuit,
    rng: SmallRng,
    /// `None` between runs.
    run: Option<Run>,
    runs: usize,
    /// The smallest size of any run that has ended.
    smallest: Option<usize>,
    /// The work that it may still do in this turn.
    credit: f32,
}

struct Run {
    smallest: usize,
    /// The moves since that was reached.
    idle: usize,
}

impl<'a> Rewirer<'a> {
    /// `None` if the template does not suit it.
    pub fn new(template: &'a Template, job: &'a Job, set: InstructionSet) -> Option<Self> {
        let mut rng = SmallRng::seed_from_u64(!job.seed);
        let survey = Survey::new(template, &job.problem, set, &mut rng)?;
        Some(Self {
            template,
            job,
            circuit: Circuit::new(&survey.givens),
            survey,
            rng,
            run: None,
            runs: 0,
            smallest: None,
            credit: 0.0,
        })
    }

    /// Searches for about as long as so many runs of the other search's kernel take. Returns the
    /// number of candidates, unless the host says to stop.
    pub fn take_turn(&mut self, kernel_runs: usize, host: &dyn Host) -> Option<u64> {
        let room = self.survey.room();
        let nearness = room as f32 / self.smallest.unwrap_or(room).max(room) as f32;
        let share = nearness.powi(4).max(LEAST_SHARE);
        self.credit += share * (kernel_runs * self.template.operands()) as f32;
        let mut candidates = 0;
        while self.credit > 0.0 {
            if candidates % 64 == 0 && host.checkpoint() == Flow::Stop {
                return None;
            }
            candidates += 1;
            if self.step(room) && self.offer(host) == Flow::Stop {
                return None;
            }
        }
        Some(candidates)
    }

    /// Makes one move, or a draft. Says whether the circuit is worth placing.
    fn step(&mut self, room: usize) -> bool {
        let Survey { goals, basis, .. } = &self.survey;
        let Some(run) = &mut self.run else {
            let drafted = draft::draft(&mut self.circuit, goals, basis, &mut self.rng);
            let size = self.circuit.size();
            self.charge(size + 1);
            self.run = drafted.map(|()| Run {
                smallest: size,
                idle: 0,
            });
            if drafted.is_none() {
                self.smallest.get_or_insert(usize::MAX);
            }
            return drafted.is_some() && size <= room;
        };
        let ceiling = run.smallest as f32 * LEEWAYS[self.runs % LEEWAYS.len()];
        let has_leeway = (self.circuit.size() as f32) < ceiling;
        let temperature = if has_leeway { HOT } else { COLD };
        walk::step(&mut self.circuit, goals, basis, temperature, &mut self.rng);
        let size = self.circuit.size();
        let is_record = size < run.smallest;
        run.idle = if is_record { 0 } else { run.idle + 1 };
        run.smallest = run.smallest.min(size);
        // A circuit that is small enough may not suit the lines, where another of that size does.
        let is_due = is_record || run.idle.is_multiple_of(PATIENCE);
        if run.idle > (PATIENCE * run.smallest) << (self.runs + 1).trailing_zeros() {
            self.end_run();
        }
        self.charge(1);
        is_due && size <= room
    }

    fn offer(&mut self, host: &dyn Host) -> Flow {
        self.charge(PATIENCE);
        let (template, problem) = (self.template, &self.job.problem);
        let placed = placing::place(&self.circuit, &mut self.survey, template, problem, host);
        let Some(program) = placed else {
            return host.checkpoint();
        };
        self.end_run();
        host.offer(&program)
    }

    fn end_run(&mut self) {
        let sizes = self.run.take().map(|run| run.smallest).into_iter();
        self.smallest = sizes.chain(self.smallest).min();
        self.runs += 1;
    }

    fn charge(&mut self, moves: usize) {
        let (wires, words) = (self.circuit.wires().len(), self.survey.givens[0].len());
        let work = MOVE + WORD * (wires * words) as f32;
        self.credit -= moves as f32 * work;
    }
}
