//! The integers that a lane may hold. A search takes the narrowest that fits every node.

use std::ops::{BitAnd, BitOr, BitXor, Div, Not, Rem};

/// The lanes of a register: enough to hide the cost of dispatch, and few enough to stay in cache.
pub(crate) const LANES: usize = 512;

#[derive(Clone)]
#[repr(C, align(64))]
pub(crate) struct Row<T>(pub [T; LANES]);

impl<T: Lane> Row<T> {
    pub fn filled(value: u64) -> Box<Self> {
        Box::new(Self([T::of(value); LANES]))
    }
}

/// Arithmetic wraps, and a shift by the type's width or more gives 0.
pub(crate) trait Lane:
    Copy
    + Ord
    + Into<u64>
    + From<bool>
    + Not<Output = Self>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + BitXor<Output = Self>
    + Div<Output = Self>
    + Rem<Output = Self>
{
    const ZERO: Self;
    /// The low bits of `value`.
    fn of(value: u64) -> Self;
    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
    fn times(self, other: Self) -> Self;
    fn up(self, by: Self) -> Self;
    fn down(self, by: Self) -> Self;

    #[inline(always)]
    fn index(self) -> usize {
        self.into() as usize
    }

    /// `other` if `test`, and otherwise `self`. With an `if`, it is compiled to chosen loads.
    #[inline(always)]
    fn unless(self, test: bool, other: Self) -> Self {
        self ^ (self ^ other) & Self::ZERO.minus(test.into())
    }
}

macro_rules! lane {
    ($($type:ty),*) => {$(
        impl Lane for $type {
            const ZERO: Self = 0;

            #[inline(always)]
            fn of(value: u64) -> Self {
                value as Self
            }

            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                self.wrapping_add(other)
            }

            #[inline(always)]
            fn minus(self, other: Self) -> Self {
                self.wrapping_sub(other)
            }

            #[inline(always)]
            fn times(self, other: Self) -> Self {
                self.wrapping_mul(other)
            }

            #[inline(always)]
            fn up(self, by: Self) -> Self {
                if by < Self::BITS as Self { self << by } else { 0 }
            }

            #[inline(always)]
            fn down(self, by: Self) -> Self {
                if by < Self::BITS as Self { self >> by } else { 0 }
            }
        }
    )*};
}

lane!(u16, u32, u64);
