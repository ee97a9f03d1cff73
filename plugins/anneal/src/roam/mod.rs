//! A second search, for programs that choose among operators on words: one chain that tires of
//! whatever it has seen.
//!
//! Such tasks have short programs that are nearly right and lead nowhere, as `(x + y) >> 1` does for
//! the mean of two words. Countless programs behave just as that one does, and every annealing chain
//! ends among them. So this chain pays a toll for a behaviour, its cost on each example, that grows
//! with the time it has spent there. That fills the pits one after another.

mod bench;
mod fragments;
pub mod lazy;
mod vector;

use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use terpd_plugin_api::{Flow, Host, Job, Program};

use self::bench::Bench;
use self::vector::EXAMPLES;
use crate::template::{Template, Unknown};

/// It is used only if a run computes at most this fraction of the nodes,
const LAZINESS: usize = 4;
/// on a template that is not too deep to recurse over, with enough examples to tell behaviours apart.
const MOST_NODES: usize = 8000;
const FEWEST_EXAMPLES: usize = 6;

/// It takes this many steps for each node that the other search computes: three quarters of the time.
const STEPS_FOR_A_NODE: usize = 5;

const TOLL_BITS: u32 = 16;

/// The kinds of run, which take turns. Short programs fall to high tolls, and long ones to low.
const MOODS: [Mood; 5] = [
    Mood::new(false, 200_000, [0.3, 0.01, 0.17]),
    Mood::new(false, 200_000, [0.3, 0.06, 0.6]),
    Mood::new(true, 150_000, [0.3, 0.02, 0.33]),
    Mood::new(true, 600_000, [0.1, 0.0015, 0.03]),
    Mood::new(false, 1_500_000, [0.1, 0.0005, 0.07]),
];

/// So many runs are of the first three kinds alone.
const HASTY_RUNS: usize = 16;

/// Costs are for one example, on which a miss is 16.
#[derive(Clone, Copy)]
struct Mood {
    counts_bits: bool,
    candidates: u64,
    temperature: f32,
    /// What each candidate adds to the toll of the chain's behaviour.
    toll: f32,
    /// The reward for each live cell: the short programs are soon seen.
    reward: f32,
}

impl Mood {
    const fn new(
        counts_bits: bool,
        candidates: u64,
        [temperature, toll, reward]: [f32; 3],
    ) -> Self {
        Self {
            counts_bits,
            candidates,
            temperature,
            toll,
            reward,
        }
    }
}

pub struct Roamer<'a> {
    template: &'a Template,
    job: &'a Job,
    bench: Bench<'a>,
    rng: SmallRng,
    /// A value for each unknown.
    program: Vec<u64>,
    /// The unknowns that it reads.
    live: Vec<u32>,
    is_live: Vec<bool>,
    /// Its cost less its reward, and its place among the `tolls`.
    standing: (f32, usize),
    tolls: Vec<f32>,
    /// Exponential variates.
    noise: Vec<f32>,
    mood: Mood,
    runs: usize,
    /// The candidates that this run has left.
    left: u64,
    /// The candidates that take as long as one run of the other search's kernel.
    pace: usize,
}

impl<'a> Roamer<'a> {
    /// `None` if the template does not suit it.
    pub fn new(template: &'a Template, job: &'a Job) -> Option<Self> {
        const TRIALS: usize = 32;
        let nodes = template.words.nodes.len();
        if template.is_graph || nodes > MOST_NODES || template.examples.len() < FEWEST_EXAMPLES {
            return None;
        }
        let (mut bench, mut rng) = (Bench::new(template)?, SmallRng::seed_from_u64(!job.seed));
        let trials = (0..TRIALS).map(|_| bench.steps(&scattered(template, &mut rng)));
        let steps = trials.sum::<usize>().div_ceil(TRIALS);
        (LAZINESS * steps <= nodes).then(|| Self {
            template,
            job,
            bench,
            program: Vec::new(),
            live: Vec::new(),
            is_live: vec![false; template.unknowns.len()],
            standing: (0.0, 0),
            tolls: vec![0.0; 1 << TOLL_BITS],
            noise: (0..1024)
                .map(|at| -((at as f32 + 0.5) / 1024.0).ln())
                .collect(),
            mood: MOODS[0],
            runs: 0,
            left: 0,
            pace: (STEPS_FOR_A_NODE * nodes).div_ceil(steps + 8),
            rng,
        })
    }

    /// Searches for about as long as so many runs of the other search's kernel take. Returns the
    /// number of candidates, unless the host says to stop.
    #[inline(always)]
    pub fn take_turn(&mut self, kernel_runs: usize, host: &dyn Host) -> Option<u64> {
        let candidates = kernel_runs * self.pace;
        for count in 0..candidates {
            if count % 1024 == 0 && host.checkpoint() == Flow::Stop {
                return None;
            }
            if self.left == 0 {
                self.restart();
            }
            self.left -= 1;
            if self.step() && self.confirm(host) == Flow::Stop {
                return None;
            }
        }
        Some(candidates as u64)
    }

    /// Tries one candidate, and says whether it fits the examples in the lanes.
    #[inline(always)]
    fn step(&mut self) -> bool {
        const CHANCES: [u8; 3] = [101, 40, 15];
        let [dice, low, high, ..] = self.rng.random::<u64>().to_le_bytes();
        // A dead cell may change at no cost, and has a fresh value when a move brings it to life.
        for _ in 0..2 {
            let cell = self.below(self.program.len());
            if !self.is_live[cell] {
                self.change(cell);
            }
        }
        let mut undo = [(0, 0); 1 + CHANCES.len()];
        let count = 1 + CHANCES.iter().filter(|&&chance| dice < chance).count();
        for entry in &mut undo[..count] {
            let place = self.below(self.live.len());
            let cell = self.live.get(place).map_or(0, |&cell| cell as usize);
            *entry = (cell, self.program[cell]);
            self.change(cell);
        }

        let (fits, standing) = self.judge();
        self.tolls[self.standing.1] += self.mood.toll;
        let noise = self.noise[usize::from(u16::from_le_bytes([low, high])) % self.noise.len()];
        let price = |(cost, behaviour): (f32, usize)| cost + self.tolls[behaviour];
        if fits || price(standing) <= price(self.standing) + self.mood.temperature * noise {
            self.standing = standing;
            self.note_live();
        } else {
            for &(cell, old) in undo[..count].iter().rev() {
                self.program[cell] = old;
            }
        }
        fits
    }

    #[inline(always)]
    fn note_live(&mut self) {
        for &cell in &self.live {
            self.is_live[cell as usize] = false;
        }
        self.live.clear();
        self.live.extend_from_slice(self.bench.lazy.read());
        for &cell in &self.live {
            self.is_live[cell as usize] = true;
        }
    }

    #[inline(always)]
    fn judge(&mut self) -> (bool, (f32, usize)) {
        let mark = self.bench.mark(&self.program, self.mood.counts_bits);
        let reward = self.mood.reward * self.bench.lazy.read().len() as f32;
        let place = mark.behaviour.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - TOLL_BITS);
        let cost = mark.cost as f32 / EXAMPLES as f32 - reward;
        (mark.cost == 0, (cost, place as usize))
    }

    #[inline(always)]
    fn change(&mut self, cell: usize) {
        let (unknown, old) = (&self.template.unknowns[cell], self.program[cell]);
        self.program[cell] = match unknown.is_number {
            true => self.nudged(unknown, old),
            false => {
                let moved = old + 1 + self.below(unknown.largest as usize) as u64;
                moved.checked_sub(unknown.largest + 1).unwrap_or(moved)
            }
        };
    }

    fn nudged(&mut self, unknown: &Unknown, old: u64) -> u64 {
        let rng = &mut self.rng;
        let power = 1 << rng.random_range(0..=unknown.largest.max(1).ilog2());
        let new = match rng.random_range(0..6) {
            0 => old ^ power,
            1 => old.wrapping_add(power),
            2 => old.wrapping_sub(power),
            3 => rng.random_range(0..=power),
            4 => self.template.likely.choose(rng).copied().unwrap_or(0),
            _ => u64::MAX,
        };
        match new <= unknown.largest {
            true => new,
            false => rng.random_range(0..=unknown.largest),
        }
    }

    #[inline(always)]
    fn below(&mut self, bound: usize) -> usize {
        (((self.rng.random::<u64>() >> 32) * bound as u64) >> 32) as usize
    }

    fn confirm(&mut self, host: &dyn Host) -> Flow {
        if !self.bench.confirm(&self.program, &mut self.rng) {
            self.standing = self.judge().1;
            return Flow::Continue;
        }
        let mut program = Program(vec![0; self.job.problem.params.len()]);
        for (unknown, value) in self.template.unknowns.iter().zip(&self.program) {
            let pieces = &self.template.params[unknown.slots.clone()];
            for (piece, byte) in pieces.iter().zip(value.to_le_bytes()) {
                program.0[piece.param.index()] |= u32::from(byte) << piece.shift;
            }
        }
        self.left = 0;
        host.offer(&program)
    }

    fn restart(&mut self) {
        let kinds = if self.runs < HASTY_RUNS {
            3
        } else {
            MOODS.len()
        };
        self.mood = MOODS[self.runs % kinds];
        self.left = self.mood.candidates;
        self.runs += 1;
        self.tolls.fill(0.0);
        self.bench.deal(&mut self.rng);
        self.program = scattered(self.template, &mut self.rng);
        self.standing = self.judge().1;
        self.note_live();
    }
}

fn scattered(template: &Template, rng: &mut SmallRng) -> Vec<u64> {
    let unknowns = template.unknowns.iter();
    Vec::from_iter(unknowns.map(|one| rng.random_range(0..=one.largest)))
}
