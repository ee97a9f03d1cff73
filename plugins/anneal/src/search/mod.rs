//! The search.

mod mutation;
mod noise;
mod rows;

use std::ops::Range;
use std::time::{Duration, Instant};

use rand::rngs::SmallRng;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use terpd_plugin_api::{Error, Flow, Host, Job, Outcome, Program, Progress};

use self::mutation::Mutator;
use self::noise::Pool;
use self::rows::{Cost, HEAVIEST, Row};
use crate::kernel::{Bytes, InstructionSet, Kernel};
use crate::lanes::{LANES, Lanes, Mask, Word};
use crate::template::Template;

pub fn knob(name: &str, default: f32) -> f32 {
    std::env::var(name).map_or(default, |v| v.parse().unwrap())
}

struct Stage {
    rows: Range<usize>,
    kept: Cost,
    trial: Cost,
}

pub struct Search<'a, K: Kernel> {
    template: &'a Template,
    job: &'a Job,
    kernel: K,
    rng: SmallRng,
    mutator: Mutator<K::Word>,
    rows: Vec<Row<K::Word>>,
    active: usize,
    stages: Vec<Stage>,
    kept: Vec<Lanes<K::Word>>,
    total: Cost,
    excess: Cost,
    unseen: Cost,
    age: Lanes<u8>,
    temperatures: Lanes<u16>,
    exponentials: Pool<u16>,
    slack: u16,
    candidates: u64,
    rate: f32,
    base: f32,
    gain: f32,
    max_stages: usize,
    stage_demands: usize,
    best: usize,
}

impl<'a, K: Kernel> Search<'a, K> {
    pub fn new(
        template: &'a Template,
        job: &'a Job,
        kernel: K,
        packed: bool,
    ) -> Result<Self, Error> {
        let mut rng = SmallRng::seed_from_u64(job.seed);
        let mut examples: Vec<_> = template.examples.iter().collect();
        examples.shuffle(&mut rng);
        let rows: Vec<Row<K::Word>> = examples
            .chunks(if packed { 8 } else { 1 })
            .map(|chunk| Row::new(template, chunk, packed))
            .collect();
        let kept = template
            .params
            .iter()
            .map(|&(_, size)| Lanes::from_fn(|_| K::Word::truncate(rng.random_range(0..size))))
            .collect();
        let (low, high) = (knob("TLO", 0.15), knob("THI", 1.2));
        let scale = job.options.number("temperature")? as f32;
        Ok(Self {
            template,
            job,
            kernel,
            mutator: Mutator::new(template.params.iter().map(|&(_, size)| size), &mut rng),
            active: rows.len().min(knob("W0", 5.0) as usize),
            rows,
            stages: Vec::new(),
            kept,
            total: Lanes::splat(0),
            excess: Lanes::splat(0),
            unseen: Lanes::splat(0),
            age: Lanes::splat(0),
            temperatures: Lanes::from_fn(|lane| {
                (scale * 8.0 * 16.0 * low * (high / low).powf(lane as f32 / 63.0)) as u16
            }),
            exponentials: Pool::new(&mut rng, exponential),
            slack: (knob("SLACK", 0.2) * 65535.0) as u16,
            candidates: 0,
            rate: knob("RATE", 0.1),
            base: knob("BASE", 0.3),
            gain: knob("GAIN", 2.5),
            max_stages: knob("STAGES", 8.0) as usize,
            stage_demands: knob("SD", 4.0) as usize,
            best: usize::MAX,
            rng,
        })
    }

    pub fn run(
        mut self,
        set: InstructionSet,
        liveness: &dyn Fn() -> Option<Bytes>,
        host: &dyn Host,
    ) -> Result<Outcome, Error> {
        match set {
            // SAFETY: detected.
            InstructionSet::Avx512 => unsafe { self.run512(liveness, host) },
            // SAFETY: detected.
            InstructionSet::Avx2 => unsafe { self.run2(liveness, host) },
            _ => self.search(liveness, host),
        }
        Ok(Outcome::Stopped)
    }
    #[target_feature(enable = "avx512bw,avx512vl,avx512vbmi")]
    fn run512(&mut self, liveness: &dyn Fn() -> Option<Bytes>, host: &dyn Host) {
        self.search(liveness, host)
    }
    #[target_feature(enable = "avx2")]
    fn run2(&mut self, liveness: &dyn Fn() -> Option<Bytes>, host: &dyn Host) {
        self.search(liveness, host)
    }

    #[inline(always)]
    fn search(&mut self, liveness: &dyn Fn() -> Option<Bytes>, host: &dyn Host) {
        let mut tracer = None;
        let (period, live_at) = (knob("PERIOD", 40.0) as usize, knob("LIVE", 3.0) as usize);
        let mut reported = Instant::now();
        for round in 0.. {
            if round == live_at {
                tracer = liveness();
            }
            if self.review(tracer.as_mut(), host) == Flow::Stop || host.checkpoint() == Flow::Stop {
                host.progress(
                    Progress::default()
                        .measure("missed", self.best as f64)
                        .measure("candidates", self.candidates as f64)
                        .measure("rows", self.active as f64),
                );
                return;
            }
            if reported.elapsed() > Duration::from_millis(200) {
                reported = Instant::now();
                host.progress(
                    Progress::default()
                        .measure("missed", self.best as f64)
                        .measure("candidates", self.candidates as f64),
                );
            }
            let (mut accepted, mut done) = (Lanes::splat(0), Lanes::splat(u8::MAX));
            'steps: for _ in 0..period {
                for stage in 0..self.stages.len() {
                    self.propose(&accepted, &done);
                    (accepted, done) = self.judge(stage);
                    if Mask::test(|lane| self.total[lane] == 0).any() {
                        break 'steps;
                    }
                }
            }
            for (kept, candidate) in self.kept.iter_mut().zip(self.kernel.frame().iter()) {
                *kept = kept.blend(&accepted, candidate);
            }
        }
    }

    #[inline(always)]
    fn propose(&mut self, accepted: &Mask, done: &Mask) {
        let params = self.kept.len();
        self.mutator.propose(
            &mut self.kept,
            &mut self.kernel.frame()[..params],
            accepted,
            done,
            &mut self.rng,
        );
        let noise = self.exponentials.window(self.rng.random());
        let allowance = Lanes::from_fn(|lane| {
            -(((u32::from(noise[lane]) * u32::from(self.temperatures[lane])) >> 16) as i16)
        });
        self.excess = self.excess.blend(done, &allowance);
        self.unseen = self.unseen.blend(done, &self.total);
        self.age = self.age.blend(done, &Lanes::splat(0));
        self.candidates += u64::from(done.iter().fold(0u8, |n, &d| n.wrapping_sub(d)));
    }

    #[inline(always)]
    fn judge(&mut self, stage: usize) -> (Mask, Mask) {
        let count = self.stages.len() as u8;
        let stage = &mut self.stages[stage];
        let mut cost = Lanes::splat(0);
        for row in &self.rows[stage.rows.clone()] {
            row.run(&mut self.kernel, self.kept.len());
            row.add_cost(self.kernel.frame(), &mut cost);
        }
        stage.trial = cost;
        let kept = stage.kept;
        let excess = Lanes::from_fn(|lane| {
            self.excess[lane].saturating_add(cost[lane].wrapping_sub(kept[lane]))
        });
        let unseen = Lanes::from_fn(|lane| {
            (self.unseen[lane] as u16).saturating_sub(kept[lane] as u16) as i16
        });
        let age = Lanes::from_fn(|lane| self.age[lane].wrapping_add(1));
        (self.excess, self.unseen, self.age) = (excess, unseen, age);
        let slack = self.slack;
        let rejected = Mask::test(|lane| {
            excess[lane] > ((u32::from(unseen[lane] as u16) * u32::from(slack)) >> 16) as i16
        });
        let finished = Mask::test(|lane| age[lane] == count);
        let accepted = Lanes::from_fn(|lane| finished[lane] & !rejected[lane]);
        let mut total = Lanes::splat(0i16);
        for stage in &mut self.stages {
            stage.kept = stage.kept.blend(&accepted, &stage.trial);
            total = Lanes::from_fn(|lane| total[lane].saturating_add(stage.kept[lane]));
        }
        self.total = total;
        (
            accepted,
            Lanes::from_fn(|lane| finished[lane] | rejected[lane]),
        )
    }

    #[inline(always)]
    fn review(&mut self, mut tracer: Option<&mut Bytes>, host: &dyn Host) -> Flow {
        let params = self.kept.len();
        self.kernel.frame()[..params].copy_from_slice(&self.kept);
        if !self.stages.is_empty()
            && let Some(lane) = self.total.iter().position(|&t| t == 0)
        {
            let mut failing = None;
            for at in self.active..self.rows.len() {
                self.rows[at].run(&mut self.kernel, params);
                let frame = self.kernel.frame();
                if self.rows[at]
                    .demands
                    .iter()
                    .any(|d| d.missed(frame)[lane] != 0)
                {
                    failing = Some(at);
                    break;
                }
            }
            match failing {
                Some(at) => {
                    self.rows.swap(self.active, at);
                    self.active += 1;
                    self.best = usize::MAX;
                }
                None => {
                    let mut program = Program(vec![0; self.job.problem.params.len()]);
                    for (&(id, _), kept) in self.template.params.iter().zip(&self.kept) {
                        program.0[id.index()] = kept[lane].into();
                    }
                    if host.offer(&program) == Flow::Stop {
                        return Flow::Stop;
                    }
                }
            }
        }
        self.mutator.stir(&mut self.rng);
        self.exponentials.stir(&mut self.rng, exponential);
        self.rows[..self.active].shuffle(&mut self.rng);
        let demands: usize = self.rows[..self.active]
            .iter()
            .map(|r| r.demands.len())
            .sum();
        let count = self
            .active
            .min(self.max_stages)
            .min(demands / self.stage_demands)
            .max(1);
        self.stages.clear();
        self.total = Lanes::splat(0);
        let mut misses = Lanes::splat(0u16);
        for stage in 0..count {
            let rows = stage * self.active / count..(stage + 1) * self.active / count;
            let mut cost = Lanes::splat(0);
            for row in &mut self.rows[rows.clone()] {
                row.run(&mut self.kernel, params);
                let frame = self.kernel.frame();
                for demand in &mut row.demands {
                    let missed = demand.missed(frame);
                    misses = Lanes::from_fn(|lane| misses[lane] + u16::from(missed[lane] & 1));
                    let share = f32::from(missed.iter().fold(0u8, |n, &d| n.wrapping_sub(d)))
                        / LANES as f32;
                    demand.difficulty +=
                        self.rate * (self.base + self.gain * share - demand.difficulty);
                    demand.weight = ((8.0 * demand.difficulty + 0.5) as u8).clamp(1, HEAVIEST);
                }
                row.add_cost(frame, &mut cost);
            }
            self.total = Lanes::from_fn(|lane| self.total[lane].saturating_add(cost[lane]));
            self.stages.push(Stage {
                rows,
                kept: cost,
                trial: cost,
            });
        }
        self.best = self
            .best
            .min(misses.iter().copied().min().unwrap_or(0).into());
        if let Some(tracer) = tracer.as_mut() {
            let first = self.template.first_result();
            let mut live = vec![Lanes::splat(0u8); params];
            for row in &self.rows[..self.active] {
                row.load(&mut self.kernel, params);
                for (to, from) in tracer.frame()[..first]
                    .iter_mut()
                    .zip(self.kernel.frame().iter())
                {
                    *to = Lanes::from_fn(|lane| from[lane].into() as u8);
                }
                tracer.run();
                for (live, found) in live.iter_mut().zip(&tracer.frame()[first..]) {
                    *live = Lanes::from_fn(|lane| live[lane] | found[lane]);
                }
            }
            self.mutator.rank(&live);
        }
        Flow::Continue
    }
}

fn exponential(bits: u32) -> u16 {
    (-4096.0 * ((bits as f32 + 1.0) / u32::MAX as f32).ln()) as u16
}
