//! The search, in rounds. In a round each chain tries a few dozen candidates. Between rounds the
//! slow things happen: weights and liveness are brought up to date, good chains replace bad ones,
//! and a program that fits the working set meets the other examples.

mod chains;
mod lines;
mod mutation;
mod noise;
mod numbers;
mod population;
mod reporter;
mod rows;
mod working_set;

use rand::SeedableRng;
use rand::rngs::SmallRng;
use terpd_plugin_api::{Error, Flow, Host, Job, Program};

use self::chains::Chains;
use self::lines::Lines;
use self::mutation::Mutator;
use self::population::Population;
use self::reporter::Reporter;
use self::working_set::WorkingSet;
use crate::kernel::{Bytes, InstructionSet, Kernel};
use crate::lanes::Lanes;
use crate::rewire::Rewirer;
use crate::roam::Roamer;
use crate::template::Template;

/// The times that a round goes through the working set.
const STEPS: usize = 32;
/// Going through the working set is charged as at least this many operands, so that broad runs get
/// most of the time where they are cheap.
const LEAST_CHARGE: usize = 80_000;
/// Costs scatter more over more rows. Beyond this many, the temperatures follow.
const COOL_ROWS: f32 = 45.0;

/// Makes the kernel that finds live params, if the template is small enough for one.
pub type MakeTracer<'a> = &'a dyn Fn() -> Option<Bytes>;

pub struct Search<'a, K: Kernel> {
    template: &'a Template,
    job: &'a Job,
    kernel: K,
    rng: SmallRng,
    temperature: f32,
    examples: WorkingSet<K::Word>,
    chains: Chains<K::Word>,
    mutator: Mutator<'a, K::Word>,
    lines: Lines,
    population: Population,
    reporter: Reporter,
}

impl<'a, K: Kernel> Search<'a, K> {
    pub fn new(
        template: &'a Template,
        job: &'a Job,
        mut kernel: K,
        packed: bool,
    ) -> Result<Self, Error> {
        let mut rng = SmallRng::seed_from_u64(job.seed);
        let temperature = job.options.number("temperature")? as f32;
        let mut chains = Chains::new(template.params.len(), &mut rng);
        chains.heat(temperature);
        population::scatter(template, &mut chains.kept, &mut rng);
        if let Some(start) = &job.start {
            population::plant(template, &job.problem, &mut chains.kept, start);
        }
        let examples = WorkingSet::new(template, packed, &mut rng);
        let operands = template.operands();
        let charge = |rows: usize| (rows * operands).max(LEAST_CHARGE) as f32;
        let broad = examples
            .broad()
            .filter(|_| !template.graded.contains(&true));
        let population = Population::new(broad.map(|rows| charge(rows) / charge(examples.size())));
        let lines = Lines::new(template, &job.problem);
        kernel.grade_by(population.metric());
        Ok(Self {
            template,
            job,
            kernel,
            temperature,
            examples,
            chains,
            mutator: Mutator::new(template, &lines, &mut rng),
            lines,
            population,
            reporter: Reporter::new(),
            rng,
        })
    }

    /// Searches until the host says to stop.
    pub fn run(mut self, set: InstructionSet, tracer: MakeTracer, host: &dyn Host) {
        match set {
            // SAFETY: an `InstructionSet` is had only by detecting it.
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx512 => unsafe { self.search_with_avx512(tracer, host) },
            // SAFETY: likewise.
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx2 => unsafe { self.search_with_avx2(tracer, host) },
            _ => self.search(set, tracer, host),
        }
        self.report(host);
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx512bw,avx512vl,avx512vbmi")]
    fn search_with_avx512(&mut self, tracer: MakeTracer, host: &dyn Host) {
        self.search(InstructionSet::Avx512, tracer, host);
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    fn search_with_avx2(&mut self, tracer: MakeTracer, host: &dyn Host) {
        self.search(InstructionSet::Avx2, tracer, host);
    }

    /// All that this calls on vectors is inlined, to be compiled for the caller's instruction set.
    #[inline(always)]
    fn search(&mut self, set: InstructionSet, make_tracer: MakeTracer, host: &dyn Host) {
        /// The easiest tasks are solved in less time than it takes to make the tracer.
        const ROUNDS_WITHOUT_TRACER: u64 = 3;
        /// Nor do most need a second search.
        const ROUNDS_ALONE: u64 = 8;
        let (mut tracer, mut roamer, mut rewirer) = (None, None, None);
        for round in 0u64.. {
            if round == ROUNDS_WITHOUT_TRACER {
                tracer = make_tracer();
            }
            if self.review(tracer.as_mut(), host) == Flow::Stop || self.walk(host) == Flow::Stop {
                return;
            }
            if round == ROUNDS_ALONE {
                roamer = Roamer::new(self.template, self.job);
                rewirer = Rewirer::new(self.template, self.job, set);
            }
            let runs = STEPS * self.examples.size();
            let turn = match (&mut rewirer, &mut roamer) {
                (Some(rewirer), _) => rewirer.take_turn(runs, host),
                (_, Some(roamer)) => roamer.take_turn(runs, host),
                _ => Some(0),
            };
            let Some(candidates) = turn else { return };
            self.chains.candidates += candidates;
            if self.reporter.is_due() {
                self.report(host);
            }
        }
    }

    /// The steps of one round, which ends early if a chain fits the working set.
    #[inline(always)]
    fn walk(&mut self, host: &dyn Host) -> Flow {
        let params = self.template.params.len();
        let (mut accepted, mut done) = (Lanes::splat(0), Lanes::splat(u8::MAX));
        let mut flow = Flow::Continue;
        'steps: for _ in 0..STEPS {
            flow = host.checkpoint();
            for stage in 0..self.examples.stages() {
                if flow == Flow::Stop || self.chains.perfect().any() {
                    break 'steps;
                }
                let (kept, candidates) =
                    (&mut self.chains.kept, &mut self.kernel.frame()[..params]);
                if !self
                    .lines
                    .propose(kept, candidates, &accepted, &done, &mut self.rng)
                {
                    self.mutator
                        .propose(kept, candidates, &accepted, &done, &mut self.rng);
                }
                self.chains.begin(&done, &mut self.rng);
                let cost = self.examples.cost(stage, &mut self.kernel);
                (accepted, done) = self.chains.judge(stage, cost);
            }
        }
        for (kept, candidate) in self.chains.kept.iter_mut().zip(self.kernel.frame().iter()) {
            *kept = kept.blend(&accepted, candidate);
        }
        flow
    }

    /// All that happens between two rounds.
    #[inline(always)]
    fn review(&mut self, tracer: Option<&mut Bytes>, host: &dyn Host) -> Flow {
        let perfect = self.chains.perfect();
        let mut restart = self.population.is_stale();
        if perfect.any() {
            self.load_kept();
            self.population.forget_best();
            self.reporter.forget_record();
            if let Some(lane) = self.examples.confirm(&perfect, &mut self.kernel) {
                if host.offer(&self.program(lane)) == Flow::Stop {
                    return Flow::Stop;
                }
                // The host wants another program, and these chains would only find this one again.
                restart = true;
            }
        } else if let Some(totals) = self.chains.totals() {
            let standings = self
                .population
                .standings(totals, &self.mutator.live_cells());
            population::select(&mut self.chains.kept, standings, &mut self.rng);
        }
        if restart {
            self.restart();
        }

        self.mutator.stir(&mut self.rng);
        self.load_kept();
        let survey =
            self.examples
                .survey(&mut self.kernel, self.population.timescale(), &mut self.rng);
        self.chains.rescore(&survey.costs, &mut self.rng);
        self.population.observe(survey.least_grade());
        let (lane, misses) = survey.nearest();
        if self.reporter.is_record(misses) {
            self.reporter.set_record(misses, self.program(lane));
        }
        if let Some(tracer) = tracer {
            let live = self.examples.live_params(&self.chains.kept, tracer);
            self.mutator.rank(&live);
        }
        Flow::Continue
    }

    /// Begins the next run, from random programs.
    fn restart(&mut self) {
        let was_broad = self.population.is_broad();
        population::scatter(self.template, &mut self.chains.kept, &mut self.rng);
        self.population.restarted();
        self.kernel.grade_by(self.population.metric());
        if self.template.graded.contains(&true) || was_broad != self.population.is_broad() {
            self.count_record();
        }
        self.examples.reset(self.population.is_broad());
        let rows = if self.population.is_broad() {
            self.examples.size()
        } else {
            0
        };
        let scatter = (rows as f32 / COOL_ROWS).sqrt().max(1.0);
        self.chains.heat(self.temperature * scatter);
    }

    #[inline(always)]
    fn load_kept(&mut self) {
        let kept = &self.chains.kept;
        self.kernel.frame()[..kept.len()].copy_from_slice(kept);
    }

    fn program(&self, lane: usize) -> Program {
        let mut program = Program(vec![0; self.job.problem.params.len()]);
        for (piece, kept) in self.template.params.iter().zip(&self.chains.kept) {
            program.0[piece.param.index()] |= kept[lane].into() << piece.shift;
        }
        program
    }

    /// Judges the best program since the last time on all the examples.
    fn count_record(&mut self) {
        self.reporter.count_record(|program| {
            let frame = self.kernel.frame();
            for (slot, piece) in frame.iter_mut().zip(&self.template.params) {
                *slot = Lanes::splat(piece.of(program));
            }
            self.examples.all_misses(&mut self.kernel)
        });
    }

    fn report(&mut self, host: &dyn Host) {
        self.count_record();
        host.progress(self.reporter.progress(self.chains.candidates));
    }
}
