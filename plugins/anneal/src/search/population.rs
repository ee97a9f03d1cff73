//! The chains as a population. Good programs spread to other lanes, so that the effort goes where
//! there is progress; when that has ceased, all start afresh.

use rand::Rng;
use rand::rngs::SmallRng;
use terpd_plugin_api::Program;

use super::knob;
use super::rows::Cost;
use crate::lanes::{LANES, Lanes, Word};
use crate::template::Template;

pub struct Population {
    /// The fewest misses since the last restart.
    best: u16,
    /// The rounds since then that have not bettered it.
    idle: u32,
    restarts: u32,
    patience: f32,
    growth: f32,
    duels: f32,
}

impl Population {
    pub fn new() -> Self {
        Self {
            best: u16::MAX,
            idle: 0,
            restarts: 0,
            patience: knob("PAT", 60.0),
            growth: knob("GROW", 1.0),
            duels: knob("DUELS", 4.0),
        }
    }

    /// Takes note of the fewest misses of any chain in this round.
    pub fn observe(&mut self, misses: u16) {
        self.idle = if misses < self.best { 0 } else { self.idle + 1 };
        self.best = self.best.min(misses);
    }

    /// Patience grows with each restart, as a task that needs many may need long runs.
    pub fn is_stale(&self) -> bool {
        self.idle as f32 > self.patience * (1.0 + self.growth * self.restarts as f32)
    }

    pub fn restarted(&mut self) {
        self.restarts += 1;
        self.start_over_the_count();
    }

    /// For when misses are no longer comparable with earlier ones.
    pub fn start_over_the_count(&mut self) {
        (self.best, self.idle) = (u16::MAX, 0);
    }

    /// In each of a few duels between two chains, the worse takes the program of the better.
    pub fn select<W: Word>(&self, programs: &mut [Lanes<W>], costs: &Cost, rng: &mut SmallRng) {
        let mut costs = *costs;
        for _ in 0..(self.duels + rng.random::<f32>()) as usize {
            let mut pair = [(); 2].map(|()| rng.random_range(0..LANES));
            pair.sort_by_key(|&lane| costs[lane]);
            let [winner, loser] = pair;
            if costs[winner] < costs[loser] {
                costs[loser] = costs[winner];
                for values in &mut *programs {
                    values[loser] = values[winner];
                }
            }
        }
    }
}

/// Gives every chain a random program.
pub fn scatter<W: Word>(template: &Template, programs: &mut [Lanes<W>], rng: &mut SmallRng) {
    for (values, &(_, size)) in programs.iter_mut().zip(&template.params) {
        *values = Lanes::from_fn(|_| W::truncate(rng.random_range(0..size)));
    }
}

/// Gives `start` to every other chain. The rest are there in case it misleads.
pub fn plant<W: Word>(template: &Template, programs: &mut [Lanes<W>], start: &Program) {
    for (values, &(id, size)) in programs.iter_mut().zip(&template.params) {
        if let Some(&value) = start.0.get(id.index()).filter(|&&value| value < size) {
            let planted = values.iter_mut().step_by(2);
            planted.for_each(|cell| *cell = W::truncate(value));
        }
    }
}
