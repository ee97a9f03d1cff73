//! One step of a search. Partial programs go in, and those that are left come out.

use crate::demand::Demand;

/// Some adjacent bits of a param, which take the values `0..count`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Digit {
    pub param: usize,
    pub shift: u32,
    pub count: u32,
}

/// A bit of a param.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Unknown {
    pub param: usize,
    pub shift: u32,
}

/// The bits of a program that no stage has set yet are 0.
#[derive(Debug)]
pub(crate) enum Stage {
    /// Extends each program in every way by these digits, the innermost last, and keeps those
    /// that meet the demands.
    Filter(Vec<Digit>, Vec<Demand>),
    /// Keeps each program for which the system has a solution.
    Sieve(System),
    /// Extends each program by each solution of the system.
    Solve(System),
}

/// Demands that are affine in the unknowns. The ones in each mask are adjacent.
#[derive(Clone, Debug)]
pub(crate) struct System {
    pub unknowns: Vec<Unknown>,
    pub equations: Vec<Demand>,
}

impl Stage {
    /// How many times the circuit runs for each program that goes in.
    pub fn runs(&self) -> f64 {
        match self {
            Self::Filter(digits, _) => digits.iter().map(|digit| f64::from(digit.count)).product(),
            Self::Sieve(system) | Self::Solve(system) => system.unknowns.len() as f64 + 1.0,
        }
    }

    /// The params of which it sets bits. They may repeat.
    pub fn params(&self) -> Vec<usize> {
        match self {
            Self::Filter(digits, _) => digits.iter().map(|digit| digit.param).collect(),
            Self::Sieve(_) => Vec::new(),
            Self::Solve(system) => system.unknowns.iter().map(|bit| bit.param).collect(),
        }
    }
}
