//! The chains as a population. Good programs spread to other lanes, so that the effort goes where
//! there is progress; when that has ceased, all start afresh.

use rand::Rng;
use rand::rngs::SmallRng;
use terpd_plugin_api::{Problem, Program};

use super::rows::{Cost, UNIT};
use crate::kernel::Metric;
use crate::lanes::{LANES, Lanes, Word};
use crate::template::Template;

/// The rounds without progress that end the shortest kind of run.
const PATIENCE: u64 = 75;
/// How many times as patient each kind of narrow run is. Some tasks need many short runs and others
/// a long one, so each kind gets a share of the work. Broad runs are one more kind, and short.
const TIMESCALES: [u16; 4] = [1, 5, 30, 150];
/// A kind whose runs end further from a program gets less of the work, by up to this factor.
const MOST_HANDICAP: f32 = 4.0;
/// In each round.
const DUELS: usize = 40;
/// In the duels of all but the shortest runs, a live cell makes up for this many missed demands.
/// The short programs are soon seen, and a longer one has more to build on.
const LIVE_REWARD: f32 = 0.09;

pub struct Population {
    /// The fewest misses in this run.
    best: u16,
    /// The rounds since those were reached.
    idle: u64,
    kinds: Vec<Kind>,
    /// That of this run.
    kind: usize,
}

struct Kind {
    timescale: u16,
    is_broad: bool,
    /// The work in one round, where that of a narrow one is 1.
    price: f32,
    rounds: u64,
    /// Those that have ended.
    runs: usize,
    /// The sum of their fewest misses.
    misses: f32,
}

impl Kind {
    fn patience(&self) -> u64 {
        PATIENCE * u64::from(self.timescale)
    }

    /// How far its runs end from a program, if that can be compared with other kinds.
    fn shortfall(&self) -> Option<f32> {
        (self.runs > 0 && !self.is_broad).then(|| 1.0 + self.misses / self.runs as f32)
    }
}

impl Population {
    /// There are broad runs if their rounds have a price.
    pub fn new(broad_price: Option<f32>) -> Self {
        let narrow = TIMESCALES.map(|timescale| (timescale, false, 1.0));
        let kinds = narrow
            .into_iter()
            .chain(broad_price.map(|price| (1, true, price)));
        let kind = |(timescale, is_broad, price)| Kind {
            timescale,
            is_broad,
            price,
            rounds: 0,
            runs: 0,
            misses: 0.0,
        };
        Self {
            best: u16::MAX,
            idle: 0,
            kinds: kinds.map(kind).collect(),
            kind: 0,
        }
    }

    /// How many times as patient this run is as the shortest.
    pub fn timescale(&self) -> f32 {
        self.kinds[self.kind].timescale.into()
    }

    pub fn is_broad(&self) -> bool {
        self.kinds[self.kind].is_broad
    }

    /// Which metric leads to a program depends on the task, so the runs of a kind take turns.
    pub fn metric(&self) -> Metric {
        Metric::ALL[(self.kinds[self.kind].runs + self.kind) % Metric::ALL.len()]
    }

    /// What duels go by, given each chain's cost and live cells.
    #[inline(always)]
    pub fn standings(&self, costs: &Cost, live: &Lanes<u16>) -> Cost {
        let is_long = self.kinds[self.kind].timescale > TIMESCALES[0];
        let reward = if is_long { LIVE_REWARD * UNIT } else { 0.0 };
        Lanes::from_fn(|lane| costs[lane].saturating_sub((reward * f32::from(live[lane])) as i16))
    }

    /// Takes note of the fewest misses of any chain in this round.
    pub fn observe(&mut self, misses: u16) {
        self.idle = if misses < self.best { 0 } else { self.idle + 1 };
        self.best = self.best.min(misses);
        self.kinds[self.kind].rounds += 1;
    }

    pub fn is_stale(&self) -> bool {
        self.idle > self.kinds[self.kind].patience()
    }

    pub fn restarted(&mut self) {
        self.kinds[self.kind].runs += 1;
        self.kinds[self.kind].misses += f32::from(self.best.min(1000));
        let least = self
            .kinds
            .iter()
            .filter_map(Kind::shortfall)
            .reduce(f32::min);
        let due = |kind: &Kind| {
            let handicap = kind
                .shortfall()
                .zip(least)
                .map_or(1.0, |(own, least)| own / least);
            let handicap = handicap.min(MOST_HANDICAP);
            ((kind.rounds + kind.patience()) as f32 * kind.price * handicap) as u64
        };
        let next = (0..self.kinds.len()).min_by_key(|&at| due(&self.kinds[at]));
        self.kind = next.unwrap_or_default();
        self.forget_best();
    }

    /// For when misses are no longer comparable with earlier ones.
    pub fn forget_best(&mut self) {
        (self.best, self.idle) = (u16::MAX, 0);
    }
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
