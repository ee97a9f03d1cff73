//! Vectors with one lane for each chain. They are plain arrays, in loops that the compiler
//! vectorises for whichever instruction set the caller is compiled for.

use std::ops::{BitAnd, Deref, DerefMut};

/// The number of chains.
pub const LANES: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C, align(64))]
pub struct Lanes<T>(pub [T; LANES]);

/// All ones in the lanes where something holds, and zero in the others.
pub type Mask = Lanes<u8>;

/// An integer that a lane may hold.
pub trait Bits: Copy + Default {
    /// `other` if `mask` is all ones, and `self` if it is zero.
    fn blend(self, mask: u8, other: Self) -> Self;
}

macro_rules! bits {
    ($($type:ty),*) => {$(
        impl Bits for $type {
            /// Written with an `if`, this is compiled to 64 loads through chosen pointers.
            #[inline(always)]
            fn blend(self, mask: u8, other: Self) -> Self {
                self ^ ((self ^ other) & mask as i8 as Self)
            }
        }
    )*};
}

bits!(u8, i16, u16, u32, u64);

/// The type that holds a cell's value.
pub trait Word: Bits + Ord + Into<u32> + BitAnd<Output = Self> {
    /// The low bits of `value`.
    fn truncate(value: u32) -> Self;
    /// `(self + step) % size`, where both are below the size, and `last` is `size - 1`.
    fn rotate(self, step: Self, last: Self) -> Self;
}

macro_rules! word {
    ($type:ty) => {
        impl Word for $type {
            #[inline(always)]
            fn truncate(value: u32) -> Self {
                value as Self
            }

            #[inline(always)]
            fn rotate(self, step: Self, last: Self) -> Self {
                let sum = self.wrapping_add(step);
                if step > last.wrapping_sub(self) {
                    sum.wrapping_sub(last.wrapping_add(1))
                } else {
                    sum
                }
            }
        }
    };
}

word!(u8);
word!(u32);

impl<T: Copy + Default> Lanes<T> {
    #[inline(always)]
    pub fn splat(value: T) -> Self {
        Self([value; LANES])
    }

    #[inline(always)]
    pub fn from_fn(mut value: impl FnMut(usize) -> T) -> Self {
        let mut lanes = Self::splat(T::default());
        for lane in 0..LANES {
            lanes.0[lane] = value(lane);
        }
        lanes
    }
}

impl<T: Bits> Lanes<T> {
    /// `other` where `mask` holds, and `self` elsewhere.
    #[inline(always)]
    pub fn blend(&self, mask: &Mask, other: &Self) -> Self {
        Self::from_fn(|lane| self[lane].blend(mask[lane], other[lane]))
    }
}

impl Mask {
    #[inline(always)]
    pub fn test(mut holds: impl FnMut(usize) -> bool) -> Self {
        Self::from_fn(|lane| u8::from(holds(lane)).wrapping_neg())
    }

    #[inline(always)]
    pub fn count(&self) -> u8 {
        self.iter().fold(0, |count, &lane| count.wrapping_sub(lane))
    }

    #[inline(always)]
    pub fn any(&self) -> bool {
        self.iter().fold(0, |any, lane| any | lane) != 0
    }
}

impl<T> Deref for Lanes<T> {
    type Target = [T; LANES];

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<T> DerefMut for Lanes<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}
