//! Edge and random inputs. Uniform ones alone would seldom have a long run of zeros, two equal
//! cells, or a value that the model compares with.

use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use terpd_plugin_api::{WordOp, Words};

use super::space::Space;

pub(super) struct Sampler {
    random: SmallRng,
    /// Those of the template.
    constants: Vec<u64>,
}

impl Sampler {
    pub fn new(template: &Words, seed: u64) -> Self {
        let constant = |op: &WordOp| match *op {
            WordOp::Const(value) => Some(value),
            _ => None,
        };
        let nodes = template.nodes.iter();
        Self {
            random: SmallRng::seed_from_u64(seed),
            constants: nodes.filter_map(|node| constant(&node.op)).collect(),
        }
    }

    /// The inputs whose cells are all least, all second, and all greatest.
    pub fn corners(space: &Space) -> Vec<Vec<u32>> {
        Vec::from([0, 1, u64::MAX].map(|value| space.spell(|_, _| value)))
    }

    pub fn fresh(&mut self, space: &Space) -> Vec<u32> {
        let is_uniform = self.random.random_ratio(1, 4);
        space.spell(|at, so_far| match is_uniform {
            true => self.random.random_range(0..=space.digits[at].largest),
            false => self.value(space, at, so_far),
        })
    }

    /// A fresh input, or one of `known` with a cell or two changed. Those are the likelier to pass
    /// an `assume` that few inputs do.
    pub fn next(&mut self, space: &Space, known: &[Vec<u32>]) -> Vec<u32> {
        let base = known.choose(&mut self.random);
        let Some(base) = base.filter(|_| self.random.random_ratio(1, 3)) else {
            return self.fresh(space);
        };
        let count = space.digits.len().max(1);
        let changed = [(); 2].map(|()| self.random.random_range(0..count));
        let changed = &changed[..self.random.random_range(1..=2)];
        space.spell(|at, so_far| {
            let (digit, old) = (&space.digits[at], space.digits[at].read(base));
            match self.random.random_range(0..4) {
                _ if !changed.contains(&at) && !digit.is_padding(base) => old,
                0 => self.beside(old, digit.largest),
                1 => within(old ^ self.power(digit.largest), digit.largest),
                _ => self.value(space, at, so_far),
            }
        })
    }

    fn value(&mut self, space: &Space, at: usize, so_far: &[u32]) -> u64 {
        let largest = space.digits[at].largest;
        let uniform = self.random.random_range(0..=largest);
        let power = self.power(largest);
        let value = match self.random.random_range(0..18) {
            _ if space.digits[at].is_length => uniform,
            0 => [0, largest / 2, largest / 2 + 1, largest][self.random.random_range(0..4)],
            1 => self.beside(power, largest),
            2 | 14 | 15 => self
                .random
                .random_range(0..=largest.max(1).ilog2() + 2)
                .into(),
            3 | 4 => uniform % power,
            5 | 6 => uniform / power * power,
            7 | 8 => uniform | (power - 1),
            9 => largest - uniform % power,
            10 => uniform & self.random.random::<u64>() & self.random.random::<u64>(),
            11 => {
                let constant = self.constants.choose(&mut self.random).copied();
                self.beside(constant.unwrap_or(0), largest)
            }
            12 | 13 if at > 0 => {
                let earlier = &space.digits[self.random.random_range(0..at)];
                self.beside(earlier.read(so_far), largest)
            }
            _ => uniform,
        };
        within(value, largest)
    }

    /// A power of two that is at most `largest`, or 1.
    fn power(&mut self, largest: u64) -> u64 {
        1 << self.random.random_range(0..=largest.max(1).ilog2())
    }

    /// `value`, or one of its neighbours.
    fn beside(&mut self, value: u64, largest: u64) -> u64 {
        let step = [0, 0, 1, -1][self.random.random_range(0..4)];
        within(value.saturating_add_signed(step), largest)
    }
}

fn within(value: u64, largest: u64) -> u64 {
    largest.checked_add(1).map_or(value, |size| value % size)
}
