//! The chains as a population. Good programs spread to other lanes, so that the effort goes where
//! there is progress; when that has ceased, all start afresh.

use rand::Rng;
use rand::rngs::SmallRng;
use terpd_plugin_api::{Problem, Program};

use super::rows::Cost;
use crate::kernel::Metric;
use crate::lanes::{LANES, Lanes, Word};
use crate::template::Template;

/// The rounds without progress that end the shortest kind of run.
const PATIENCE: u64 = 75;
/// How many times as patient each kind of run is. Some tasks need many short runs and others a
/// long one, so each kind gets an equal share of the rounds.
const TIMESCALES: [u16; 4] = [1, 5, 30, 150];
/// In each round.
const DUELS: usize = 40;

pub struct Population {
    /// The fewest misses in this run.
    best: u16,
    /// The rounds since those were reached.
    idle: u64,
    /// The kind of this run.
    kind: usize,
    /// The rounds that each kind has had.
    spent: [u64; TIMESCALES.len()],
    /// The runs of each kind that have ended.
    runs: [usize; TIMESCALES.len()],
}

impl Population {
    pub fn new() -> Self {
        Self {
            best: u16::MAX,
            idle: 0,
            kind: 0,
            spent: [0; _],
            runs: [0; _],
        }
    }

    /// How many times as patient this run is as the shortest.
    pub fn timescale(&self) -> f32 {
        TIMESCALES[self.kind].into()
    }

    /// Which metric leads to a program depends on the task, so the runs of a kind take turns.
    pub fn metric(&self) -> Metric {
        Metric::ALL[(self.runs[self.kind] + self.kind) % Metric::ALL.len()]
    }

    /// Takes note of the fewest misses of any chain in this round.
    pub fn observe(&mut self, misses: u16) {
        self.idle = if misses < self.best { 0 } else { self.idle + 1 };
        self.best = self.best.min(misses);
        self.spent[self.kind] += 1;
    }

    pub fn is_stale(&self) -> bool {
        self.idle > patience(self.kind)
    }

    pub fn restarted(&mut self) {
        self.runs[self.kind] += 1;
        let due = |&kind: &usize| self.spent[kind] + patience(kind);
        self.kind = (0..TIMESCALES.len()).min_by_key(due).unwrap_or_default();
        self.forget_best();
    }

    /// For when misses are no longer comparable with earlier ones.
    pub fn forget_best(&mut self) {
        (self.best, self.idle) = (u16::MAX, 0);
    }
}

fn patience(kind: usize) -> u64 {
    PATIENCE * u64::from(TIMESCALES[kind])
}

/// In each duel between two chains, the worse takes the program of the better.
pub fn select<W: Word>(programs: &mut [Lanes<W>], mut costs: Cost, rng: &mut SmallRng) {
    let mut parents = Lanes::from_fn(|lane| lane);
    for _ in 0..DUELS {
        let (a, b) = (rng.random_range(0..LANES), rng.random_range(0..LANES));
        let (winner, loser) = if costs[a] < costs[b] { (a, b) } else { (b, a) };
        if costs[winner] < costs[loser] {
            (costs[loser], parents[loser]) = (costs[winner], parents[winner]);
        }
    }
    for values in programs {
        *values = Lanes::from_fn(|lane| values[parents[lane] % LANES]);
    }
}

/// Gives every chain a random program.
pub fn scatter<W: Word>(template: &Template, programs: &mut [Lanes<W>], rng: &mut SmallRng) {
    for unknown in &template.unknowns {
        let slots = &mut programs[unknown.slots.clone()];
        if let [values] = slots {
            let size = unknown.largest as u32 + 1;
            *values = Lanes::from_fn(|_| W::truncate(rng.random_range(0..size)));
            continue;
        }
        let numbers = Lanes::from_fn(|_| rng.random_range(0..=unknown.largest));
        for (byte, values) in slots.iter_mut().enumerate() {
            *values = Lanes::from_fn(|lane| W::truncate((numbers[lane] >> (8 * byte)) as u32));
        }
    }
}

/// Gives `start` to every other chain. The rest are there in case it misleads.
pub fn plant<W: Word>(
    template: &Template,
    problem: &Problem,
    programs: &mut [Lanes<W>],
    start: &Program,
) {
    for (values, piece) in programs.iter_mut().zip(&template.params) {
        let size = problem.params[piece.param.index()].size;
        if start
            .0
            .get(piece.param.index())
            .is_some_and(|&value| value < size)
        {
            let planted = values.iter_mut().step_by(2);
            planted.for_each(|cell| *cell = piece.of(start));
        }
    }
}
