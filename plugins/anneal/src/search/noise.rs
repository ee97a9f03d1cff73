//! Random vectors at the price of one load: a window, at a random place, on a pool of numbers.

use rand::Rng;
use rand::rngs::SmallRng;

use crate::lanes::LANES;

/// The number of places where a window can start.
pub const PLACES: usize = 1024;

pub struct Pool<T>(Box<[T; PLACES + LANES]>);

impl<T: Copy + Default> Pool<T> {
    pub fn blank() -> Self {
        Self(Box::new([T::default(); PLACES + LANES]))
    }

    /// `shape` makes an entry of 32 random bits.
    pub fn new(rng: &mut SmallRng, shape: impl Fn(u32) -> T) -> Self {
        let mut pool = Self::blank();
        pool.0.fill_with(|| shape(rng.random()));
        pool
    }

    /// Replaces a window's worth of entries, so that in time every value turns up.
    pub fn stir(&mut self, rng: &mut SmallRng, shape: impl Fn(u32) -> T) {
        let start = rng.random_range(0..=PLACES);
        self.0[start..start + LANES].fill_with(|| shape(rng.random()));
    }

    /// Sets the entry at `place`, for pools whose entries go together.
    pub fn set(&mut self, place: usize, entry: T) {
        self.0[place] = entry;
    }

    /// The window that the low bits of `place` pick.
    #[inline(always)]
    pub fn window(&self, place: u64) -> &[T; LANES] {
        self.0[place as usize % PLACES..]
            .first_chunk()
            .expect("the pool ends in a spare window")
    }
}

/// A number below `bound`, from 32 random bits.
pub fn below(bits: u32, bound: u32) -> u32 {
    ((u64::from(bits) * u64::from(bound)) >> 32) as u32
}
