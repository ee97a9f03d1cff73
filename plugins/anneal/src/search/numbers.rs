//! Moves on numbers. A uniform step finds nothing among 2**32 values, so most moves are small ones:
//! they flip a bit, add or subtract one or a power of two, or try a likely constant.
//!
//! A number lies in the frame as bytes, and a move is long addition on those.

use std::ops::Range;

use rand::Rng;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;

use super::noise::{PLACES, Pool};
use crate::lanes::{LANES, Lanes, Mask, Word};

/// Masks that programs on bits are full of.
const PATTERNS: [u64; 5] = [
    0x5555_5555_5555_5555,
    0x3333_3333_3333_3333,
    0x0f0f_0f0f_0f0f_0f0f,
    0x00ff_00ff_00ff_00ff,
    0x0101_0101_0101_0101,
];

/// Moves for the numbers of one domain. The entries at one place in the pools are one move.
pub struct Moves<'a> {
    pub largest: u64,
    likely: &'a [u64],
    /// All ones if the move starts from the old value, and not from 0.
    keeps: Pool<u8>,
    /// All ones if it adds its operand, and does not flip those bits.
    adds: Pool<u8>,
    /// The bytes of the operand.
    operands: Vec<Pool<u8>>,
}

enum Move {
    Flip(u64),
    Add(u64),
    Set(u64),
}

impl<'a> Moves<'a> {
    pub fn new(largest: u64, likely: &'a [u64], rng: &mut SmallRng) -> Self {
        let mut moves = Self {
            largest,
            likely,
            keeps: Pool::blank(),
            adds: Pool::blank(),
            operands: (0..=largest.ilog2() / 8).map(|_| Pool::blank()).collect(),
        };
        moves.fill(0..PLACES + LANES, rng);
        moves
    }

    pub fn stir(&mut self, rng: &mut SmallRng) {
        let start = rng.random_range(0..=PLACES);
        self.fill(start..start + LANES, rng);
    }

    /// Makes the moves from `place` on in these lanes of a number, which stays in its domain.
    #[inline(always)]
    pub fn apply<W: Word>(&self, place: u64, number: &mut [Lanes<W>], lanes: &Mask) {
        let byte = |value: W| value.into() as u8;
        let (keeps, adds) = (self.keeps.window(place), self.adds.window(place));
        let all = u64::MAX >> self.largest.leading_zeros();
        // A carry is all ones, so subtracting it adds 1.
        let mut carry: Mask = Lanes::splat(0);
        for ((slot, operands), all) in number.iter_mut().zip(&self.operands).zip(all.to_le_bytes())
        {
            let operand = operands.window(place);
            let old = Lanes::from_fn(|lane| byte(slot[lane]) & keeps[lane]);
            let (sum, next) = add(&old, operand, &carry);
            let flipped = Lanes::from_fn(|lane| old[lane] ^ operand[lane]);
            let new = flipped.blend(&Lanes(*adds), &sum);
            *slot = slot.blend(
                lanes,
                &Lanes::from_fn(|l| W::truncate((new[l] & all).into())),
            );
            carry = next;
        }
        if self.largest == all {
            return;
        }
        // What is now past the domain is less than twice its size, and wraps around.
        let minus_size = (!self.largest).to_le_bytes();
        let mut wrapped = [Lanes::splat(0); 8];
        let mut carry: Mask = Lanes::splat(0);
        for ((slot, wrapped), operand) in number.iter().zip(&mut wrapped).zip(minus_size) {
            let value = Lanes::from_fn(|lane| byte(slot[lane]));
            (*wrapped, carry) = add(&value, &[operand; LANES], &carry);
        }
        for (slot, wrapped) in number.iter_mut().zip(&wrapped) {
            *slot = slot.blend(&carry, &Lanes::from_fn(|l| W::truncate(wrapped[l].into())));
        }
    }

    fn fill(&mut self, places: Range<usize>, rng: &mut SmallRng) {
        for place in places {
            let (keeps, adds, operand) = match self.draw(rng) {
                Move::Flip(bits) => (u8::MAX, 0, bits),
                Move::Add(term) => (u8::MAX, u8::MAX, term),
                Move::Set(value) => (0, 0, value),
            };
            self.keeps.set(place, keeps);
            self.adds.set(place, adds);
            for (pool, byte) in self.operands.iter_mut().zip(operand.to_le_bytes()) {
                pool.set(place, byte);
            }
        }
    }

    fn draw(&self, rng: &mut SmallRng) -> Move {
        let bits = self.largest.ilog2() + 1;
        let power = 1u64 << rng.random_range(0..bits);
        let sign = if rng.random() { 1 } else { u64::MAX };
        // A small domain is soon covered by chance.
        let kinds = if bits <= 8 { 24 } else { 16 };
        match rng.random_range(0..kinds) {
            0..3 => Move::Flip(power),
            3 if rng.random() => Move::Flip(power.wrapping_neg()),
            3 => Move::Flip(power | (power - 1)),
            4 => Move::Flip(power | power << 1),
            5..7 => Move::Add(sign),
            7..11 => Move::Add(power.wrapping_mul(sign)),
            11..13 => Move::Add((rng.random_range(0..power) | power).wrapping_mul(sign)),
            13 => Move::Set(self.round(power, rng)),
            14 if let Some(&value) = self.likely.choose(rng) => Move::Set(value),
            _ => Move::Set(rng.random_range(0..=self.largest)),
        }
    }

    /// A constant that any task might have. The middle of a signed range is its 0.
    fn round(&self, power: u64, rng: &mut SmallRng) -> u64 {
        let small = rng.random_range(0..4);
        match rng.random_range(0..8) {
            0 => small,
            1 => rng.random_range(0..64),
            2 => self.largest - small.min(self.largest),
            3 => self.largest.div_ceil(2).wrapping_add(small).wrapping_sub(1),
            4 => power,
            5 => power - 1,
            6 => power.wrapping_neg(),
            _ => PATTERNS[rng.random_range(0..PATTERNS.len())] ^ (small & 1).wrapping_neg(),
        }
    }
}

/// One place of a long addition: the sum, and the carry into the next.
#[inline(always)]
fn add(a: &Lanes<u8>, b: &[u8; LANES], carry: &Mask) -> (Lanes<u8>, Mask) {
    let sum = Lanes::from_fn(|lane| a[lane].wrapping_add(b[lane]).wrapping_sub(carry[lane]));
    let tops = Lanes::from_fn(|lane| a[lane] & b[lane] | (a[lane] | b[lane]) & !sum[lane]);
    (sum, Mask::test(|lane| tops[lane] >= 128))
}
