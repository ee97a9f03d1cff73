//! The Metropolis rule, for 64 chains at a ladder of temperatures.
//!
//! Most candidates are plainly bad after one example. So the examples are cut into stages that run
//! in a cycle, and a lane whose candidate is hopeless gets a new one at the very next stage, while
//! the others go on with theirs. A candidate is accepted once it has been all the way round.

use rand::Rng;
use rand::rngs::SmallRng;

use super::noise::Pool;
use super::rows::{Cost, UNIT};
use crate::lanes::{LANES, Lanes, Mask, Word};

/// The ends of the ladder, in missed demands of ordinary weight.
const COLDEST: f32 = 0.1;
const HOTTEST: f32 = 0.7;
/// The most that a candidate is expected to win back of the cost in the stages still to come.
const HOPE: u16 = u16::MAX / 10;
/// The fixed-point scale of the exponential variates.
const ONE: f32 = 4096.0;

pub struct Chains<W> {
    /// The program of each chain.
    pub kept: Vec<Lanes<W>>,
    /// How many candidates have been tried.
    pub candidates: u64,
    stages: Vec<Stage>,
    /// The cost of the kept programs, over all stages.
    total: Cost,
    /// How much worse each candidate has been so far, less what its chain allows it.
    excess: Cost,
    /// The kept program's cost in the stages that the candidate has yet to run.
    unseen: Cost,
    /// The stages that each candidate has run.
    age: Lanes<u8>,
    temperatures: Lanes<u16>,
    exponentials: Pool<u16>,
}

struct Stage {
    kept: Cost,
    candidate: Cost,
}

impl<W: Word> Chains<W> {
    pub fn new(params: usize, rng: &mut SmallRng) -> Self {
        Self {
            kept: vec![Lanes::splat(W::default()); params],
            candidates: 0,
            stages: Vec::new(),
            total: Lanes::splat(i16::MAX),
            excess: Lanes::splat(0),
            unseen: Lanes::splat(0),
            age: Lanes::splat(0),
            temperatures: Lanes::splat(0),
            exponentials: Pool::new(rng, exponential),
        }
    }

    /// Sets the ladder to this multiple of the usual one.
    pub fn heat(&mut self, scale: f32) {
        self.temperatures = Lanes::from_fn(|lane| {
            let rung = (HOTTEST / COLDEST).powf(lane as f32 / (LANES - 1) as f32);
            (scale * COLDEST * rung * UNIT * 65536.0 / ONE) as u16
        });
    }

    /// The chains whose programs miss nothing in the working set.
    #[inline(always)]
    pub fn perfect(&self) -> Mask {
        Mask::test(|lane| self.total[lane] == 0)
    }

    /// The cost of each chain's program, once it has been scored.
    pub fn totals(&self) -> Option<&Cost> {
        (!self.stages.is_empty()).then_some(&self.total)
    }

    /// Takes the kept programs' costs under new stages or weights.
    #[inline(always)]
    pub fn rescore(&mut self, costs: &[Cost], rng: &mut SmallRng) {
        self.exponentials.stir(rng, exponential);
        self.stages.clear();
        self.stages.extend(costs.iter().map(|&cost| Stage {
            kept: cost,
            candidate: cost,
        }));
        self.add_up();
    }

    /// Starts judging new candidates in these lanes, and draws how much worse each may be.
    #[inline(always)]
    pub fn begin(&mut self, lanes: &Mask, rng: &mut SmallRng) {
        let noise = self.exponentials.window(rng.random());
        let allowance = Lanes::from_fn(|lane| {
            (scale(noise[lane], self.temperatures[lane]) as i16).wrapping_neg()
        });
        self.excess = self.excess.blend(lanes, &allowance);
        self.unseen = self.unseen.blend(lanes, &self.total);
        self.age = self.age.blend(lanes, &Lanes::splat(0));
        self.candidates += u64::from(lanes.count());
    }

    /// Takes the candidates' costs in one stage. Gives the lanes that accept theirs, and those
    /// that are done with theirs either way.
    #[inline(always)]
    pub fn judge(&mut self, stage: usize, cost: Cost) -> (Mask, Mask) {
        let stages = self.stages.len() as u8;
        let stage = &mut self.stages[stage];
        stage.candidate = cost;
        let kept = stage.kept;
        let excess = Lanes::from_fn(|lane| {
            self.excess[lane].saturating_add(cost[lane].wrapping_sub(kept[lane]))
        });
        let unseen = Lanes::from_fn(|lane| {
            (self.unseen[lane] as u16).saturating_sub(kept[lane] as u16) as i16
        });
        let age = Lanes::from_fn(|lane| self.age[lane].wrapping_add(1));
        (self.excess, self.unseen, self.age) = (excess, unseen, age);

        let rejected = Mask::test(|lane| excess[lane] > scale(unseen[lane] as u16, HOPE) as i16);
        let finished = Mask::test(|lane| age[lane] == stages);
        let accepted = Lanes::from_fn(|lane| finished[lane] & !rejected[lane]);
        for stage in &mut self.stages {
            stage.kept = stage.kept.blend(&accepted, &stage.candidate);
        }
        self.add_up();
        let done = Lanes::from_fn(|lane| finished[lane] | rejected[lane]);
        (accepted, done)
    }

    #[inline(always)]
    fn add_up(&mut self) {
        let mut total = Lanes::splat(0i16);
        for stage in &self.stages {
            total = Lanes::from_fn(|lane| total[lane].saturating_add(stage.kept[lane]));
        }
        self.total = total;
    }
}

/// `value` times a fraction that is in 65,536ths.
#[inline(always)]
fn scale(value: u16, fraction: u16) -> u16 {
    ((u32::from(value) * u32::from(fraction)) >> 16) as u16
}

fn exponential(bits: u32) -> u16 {
    (-ONE * ((bits as f32 + 1.0) / u32::MAX as f32).ln()) as u16
}
