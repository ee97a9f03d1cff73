//! The four widths of lane, and a file of registers for each.

use std::ops::{BitAnd, BitOr, BitXor};

use crate::lanes::{Bits, Lanes};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Size {
    U8,
    U16,
    U32,
    U64,
}

impl Size {
    /// The narrowest that holds `largest`.
    pub fn of(largest: u64) -> Self {
        match largest {
            0..=0xff => Self::U8,
            0x100..=0xffff => Self::U16,
            0x1_0000..=0xffff_ffff => Self::U32,
            _ => Self::U64,
        }
    }
}

#[derive(Default)]
pub struct Files {
    /// It starts with the frame.
    pub bytes: Vec<Lanes<u8>>,
    shorts: Vec<Lanes<u16>>,
    ints: Vec<Lanes<u32>>,
    longs: Vec<Lanes<u64>>,
}

impl Files {
    /// Adds a register with `value` in every lane.
    pub fn add(&mut self, size: Size, value: u64) -> u32 {
        fn push<T: Lane>(file: &mut Vec<Lanes<T>>, value: u64) -> u32 {
            file.push(Lanes::splat(T::low(value)));
            file.len() as u32 - 1
        }
        match size {
            Size::U8 => push(&mut self.bytes, value),
            Size::U16 => push(&mut self.shorts, value),
            Size::U32 => push(&mut self.ints, value),
            Size::U64 => push(&mut self.longs, value),
        }
    }

    #[inline(always)]
    pub fn get<T: Lane>(&self, register: u32) -> &Lanes<T> {
        &T::file(self)[register as usize]
    }

    #[inline(always)]
    pub fn set<T: Lane>(&mut self, register: u32, value: Lanes<T>) {
        T::file_mut(self)[register as usize] = value;
    }
}

/// An unsigned word, with arithmetic that wraps and has no branches.
pub trait Lane:
    Bits + Ord + Into<u64> + BitAnd<Output = Self> + BitOr<Output = Self> + BitXor<Output = Self>
{
    fn file(files: &Files) -> &[Lanes<Self>];
    fn file_mut(files: &mut Files) -> &mut [Lanes<Self>];
    /// The low bits of `value`.
    fn low(value: u64) -> Self;
    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
    fn times(self, other: Self) -> Self;
    /// All ones if `other` is 0.
    fn over(self, other: Self) -> Self;
    /// 0 if `by` is the lane's width or more.
    fn up(self, by: Self) -> Self;
    fn down(self, by: Self) -> Self;
    /// `by` is below the lane's width.
    fn up_by(self, by: u32) -> Self;
    fn down_by(self, by: u32) -> Self;
    fn ones(self) -> u8;
    fn float(self) -> f32;
}

macro_rules! lane {
    ($type:ty, $file:ident, $divide:ident) => {
        impl Lane for $type {
            #[inline(always)]
            fn file(files: &Files) -> &[Lanes<Self>] {
                &files.$file
            }

            #[inline(always)]
            fn file_mut(files: &mut Files) -> &mut [Lanes<Self>] {
                &mut files.$file
            }

            #[inline(always)]
            fn low(value: u64) -> Self {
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
            fn over(self, other: Self) -> Self {
                let quotient = $divide(self.into(), other.max(1).into()) as Self;
                quotient | Self::from(other == 0).wrapping_neg()
            }

            #[inline(always)]
            fn up(self, by: Self) -> Self {
                self.wrapping_shl(by as u32) & Self::from(by < Self::BITS as Self).wrapping_neg()
            }

            #[inline(always)]
            fn down(self, by: Self) -> Self {
                self.wrapping_shr(by as u32) & Self::from(by < Self::BITS as Self).wrapping_neg()
            }

            #[inline(always)]
            fn up_by(self, by: u32) -> Self {
                self.wrapping_shl(by)
            }

            #[inline(always)]
            fn down_by(self, by: u32) -> Self {
                self.wrapping_shr(by)
            }

            #[inline(always)]
            fn ones(self) -> u8 {
                self.count_ones() as u8
            }

            #[inline(always)]
            fn float(self) -> f32 {
                self as f32
            }
        }
    };
}

lane!(u8, bytes, divide_shorts);
lane!(u16, shorts, divide_shorts);
lane!(u32, ints, divide_ints);
lane!(u64, longs, divide_longs);

/// No vector instruction divides integers, but floats with room to spare do it exactly. Adding a
/// large power of two leaves the nearest integer in the low bits, and has none of a cast's checks.
#[inline(always)]
fn divide_shorts(a: u16, b: u16) -> u32 {
    const LARGE: f32 = (1 << 23) as f32;
    let quotient = f32::from(a) / f32::from(b);
    let nearest = quotient + LARGE;
    nearest.to_bits() - u32::from(nearest - LARGE > quotient)
}

#[inline(always)]
fn divide_ints(a: u32, b: u32) -> u64 {
    const LARGE: f64 = (1u64 << 52) as f64;
    let quotient = f64::from(a) / f64::from(b);
    let nearest = quotient + LARGE;
    nearest.to_bits() - u64::from(nearest - LARGE > quotient)
}

#[inline(always)]
fn divide_longs(a: u64, b: u64) -> u64 {
    a / b
}
