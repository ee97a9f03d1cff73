//! The examples as a kernel takes them, and what it costs to miss them.

use terpd_plugin_api::Example;

use crate::kernel::Kernel;
use crate::lanes::{LANES, Lanes, Mask, Word};
use crate::template::Template;

/// A sum of weights.
pub type Cost = Lanes<i16>;

/// So many weights can be added up in a byte.
const CHUNK: usize = 8;
const HEAVIEST: u8 = u8::MAX / CHUNK as u8;
/// The weight of a demand of difficulty 1.
pub const UNIT: f32 = 8.0;
/// The grade that costs as much as a miss of the same weight.
const MISS: u16 = 16;

/// One run of the kernel: an example, or up to eight in the bits of each byte.
pub struct Row<W> {
    pub inputs: Vec<W>,
    /// Those that are hit or missed come first, and then those that are graded.
    pub demands: Vec<Demand<W>>,
    ungraded: usize,
    /// Whether it has caught a program that fitted the working set, and so stays in that.
    pub is_pinned: bool,
    /// How far the chains last were from meeting its hardest demand, from 0 to 1.
    pub hardness: f32,
}

/// One observation or condition of one example.
pub struct Demand<W> {
    slot: usize,
    bits: W,
    expected: W,
    is_graded: bool,
    weight: u8,
    /// The running average that the weight is rounded from.
    difficulty: f32,
}

impl<W: Word> Row<W> {
    pub fn new(template: &Template, examples: &[&Example], packed: bool) -> Self {
        let input = |at: usize| {
            W::truncate(
                (0..)
                    .zip(examples)
                    .map(|(bit, example)| example.inputs[at] << bit)
                    .sum(),
            )
        };
        let mut demands = Vec::new();
        for (bit, example) in examples.iter().enumerate() {
            let results = (template.first_result()..).zip(&template.graded);
            for ((slot, &is_graded), expected) in results.zip(&example.outputs) {
                let bits = W::truncate(if packed { 1 << bit } else { u32::MAX });
                demands.extend(expected.map(|value| Demand {
                    slot,
                    bits,
                    expected: W::truncate(if is_graded { 0 } else { value << bit }),
                    is_graded,
                    weight: UNIT as u8,
                    difficulty: 1.0,
                }));
            }
        }
        demands.sort_by_key(|demand| demand.is_graded);
        Self {
            inputs: (0..template.inputs).map(input).collect(),
            ungraded: demands.partition_point(|demand| !demand.is_graded),
            demands,
            is_pinned: false,
            hardness: 0.0,
        }
    }

    /// Runs the programs that are in the kernel's frame, which has this many params.
    #[inline(always)]
    pub fn run(&self, kernel: &mut impl Kernel<Word = W>, params: usize) {
        for (slot, &input) in kernel.frame()[params..].iter_mut().zip(&self.inputs) {
            *slot = Lanes::splat(input);
        }
        kernel.run();
    }

    /// Adds the weights of what the last run missed.
    #[inline(always)]
    pub fn add_cost(&self, frame: &[Lanes<W>], cost: &mut Cost) {
        let (ungraded, graded) = self.demands.split_at(self.ungraded);
        for demand in graded {
            let (grade, weight) = (demand.grade(frame), u16::from(demand.weight));
            let price = Lanes::from_fn(|lane| (grade[lane] * weight).div_ceil(MISS));
            *cost = Lanes::from_fn(|lane| cost[lane].saturating_add(price[lane] as i16));
        }
        for chunk in ungraded.chunks(CHUNK) {
            let mut sum = Lanes::splat(0u8);
            for demand in chunk {
                let (missed, weight) = (demand.missed(frame), demand.weight);
                sum = Lanes::from_fn(|lane| sum[lane].wrapping_add(missed[lane] & weight));
            }
            *cost = Lanes::from_fn(|lane| cost[lane].saturating_add(sum[lane].into()));
        }
    }
}

impl<W: Word> Demand<W> {
    /// Moves the weight this fraction of the way to that of `difficulty`.
    #[inline(always)]
    pub fn adapt(&mut self, difficulty: f32, rate: f32) {
        self.difficulty += rate * (difficulty - self.difficulty);
        self.weight = ((UNIT * self.difficulty + 0.5) as u8).clamp(1, HEAVIEST);
    }

    /// How badly the last run missed: 0 or 1, unless it is graded.
    #[inline(always)]
    pub fn grade(&self, frame: &[Lanes<W>]) -> Lanes<u16> {
        if self.is_graded {
            let result = &frame[self.slot];
            return Lanes::from_fn(|lane| result[lane].into() as u16);
        }
        let missed = self.missed(frame);
        Lanes::from_fn(|lane| (missed[lane] & 1).into())
    }

    /// How far the chains are from meeting it, from 0 to 1.
    #[inline(always)]
    pub fn share(&self, grades: &Lanes<u16>) -> f32 {
        let mean = f32::from(grades.iter().sum::<u16>()) / LANES as f32;
        match self.is_graded {
            true => mean / (mean + f32::from(MISS)),
            false => mean,
        }
    }

    #[inline(always)]
    pub fn missed(&self, frame: &[Lanes<W>]) -> Mask {
        let (result, bits, expected) = (&frame[self.slot], self.bits, self.expected);
        Mask::test(|lane| result[lane] & bits != expected)
    }
}
