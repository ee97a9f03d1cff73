//! The examples as a kernel takes them, and what it costs to miss them.

use terpd_plugin_api::Example;

use crate::kernel::Kernel;
use crate::lanes::{Lanes, Mask, Word};
use crate::template::Template;

/// A sum of weights.
pub type Cost = Lanes<i16>;

/// So many weights can be added up in a byte.
const CHUNK: usize = 8;
const HEAVIEST: u8 = u8::MAX / CHUNK as u8;
/// The weight of a demand of difficulty 1.
pub const UNIT: f32 = 8.0;

/// One run of the kernel: an example, or up to eight in the bits of each byte.
pub struct Row<W> {
    pub inputs: Vec<W>,
    pub demands: Vec<Demand<W>>,
}

/// One observation or condition of one example.
pub struct Demand<W> {
    slot: usize,
    bits: W,
    expected: W,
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
            for (slot, expected) in (template.first_result()..).zip(&example.outputs) {
                let bits = W::truncate(if packed { 1 << bit } else { u32::MAX });
                demands.extend(expected.map(|value| Demand {
                    slot,
                    bits,
                    expected: W::truncate(value << bit),
                    weight: UNIT as u8,
                    difficulty: 1.0,
                }));
            }
        }
        Self {
            inputs: (0..template.inputs.len()).map(input).collect(),
            demands,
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
        for chunk in self.demands.chunks(CHUNK) {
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

    #[inline(always)]
    pub fn missed(&self, frame: &[Lanes<W>]) -> Mask {
        let (result, bits, expected) = (&frame[self.slot], self.bits, self.expected);
        Mask::test(|lane| result[lane] & bits != expected)
    }
}
