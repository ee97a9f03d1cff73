//! The functions of two bits that a gate may compute.

use rand::Rng;
use rand::rngs::SmallRng;

/// Bit `2a + b` is its value on `a` and `b`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Function(pub u8);

impl Function {
    pub const FIRST: Self = Self(0b1100);
    pub const SECOND: Self = Self(0b1010);
    pub const AND: Self = Self(0b1000);
    /// `!first & second`.
    pub const AND_NOT: Self = Self(0b0010);
    pub const OR: Self = Self(0b1110);
    pub const XOR: Self = Self(0b0110);

    pub fn constant(value: bool) -> Self {
        Self(if value { 0b1111 } else { 0 })
    }

    #[inline(always)]
    pub fn apply(self, a: u64, b: u64) -> u64 {
        let [neither, second, first, both] =
            [0, 1, 2, 3].map(|row| u64::from(self.0 >> row & 1).wrapping_neg());
        a & (b & both | !b & first) | !a & (b & second | !b & neither)
    }

    /// This function of the values of two others.
    fn of(self, [a, b]: [Self; 2]) -> Self {
        Self(self.apply(a.0.into(), b.0.into()) as u8 & 0b1111)
    }

    pub fn reads_first(self) -> bool {
        (self.0 >> 2 ^ self.0) & 0b0011 != 0
    }

    pub fn reads_second(self) -> bool {
        (self.0 >> 1 ^ self.0) & 0b0101 != 0
    }
}

/// A function in part: the rows on which it must be 1, and those on which it must be 0.
#[derive(Clone, Copy, Default)]
pub struct Pattern {
    pub ones: u8,
    pub zeros: u8,
}

impl Pattern {
    fn admits(self, function: Function) -> bool {
        self.ones & !function.0 | self.zeros & function.0 == 0
    }
}

pub struct Basis {
    /// With each, that which takes its operands the other way round.
    pub functions: Vec<Function>,
    /// For every function of two bits, a gate that computes it from simpler ones.
    recipes: Vec<(Function, [Function; 2])>,
}

impl Basis {
    /// `None` unless every function can be built from these.
    pub fn new(given: &[Function]) -> Option<Self> {
        let swapped = |function: Function| function.of([Function::SECOND, Function::FIRST]);
        let all = (0..16).map(Function);
        let functions =
            Vec::from_iter(all.filter(|&f| given.contains(&f) || given.contains(&swapped(f))));
        let mut recipes = vec![None; 16];
        let mut known = vec![Function::FIRST, Function::SECOND];
        let mut tried = 0;
        while tried < known.len() {
            let newest = known[tried];
            tried += 1;
            for at in 0..tried {
                for &gate in &functions {
                    let operands = [newest, known[at]];
                    let made = gate.of(operands);
                    if !known.contains(&made) {
                        known.push(made);
                    }
                    recipes[usize::from(made.0)].get_or_insert((gate, operands));
                }
            }
        }
        let recipes = recipes.into_iter().collect::<Option<_>>()?;
        Some(Self { functions, recipes })
    }

    /// A gate that computes `function`, and the functions that it takes.
    pub fn recipe(&self, function: Function) -> (Function, [Function; 2]) {
        self.recipes[usize::from(function.0)]
    }

    /// One of its functions that has this pattern.
    pub fn draw(&self, pattern: Pattern, rng: &mut SmallRng) -> Option<Function> {
        let mut fitting = self.functions.iter().filter(|&&f| pattern.admits(f));
        let count = Some(fitting.clone().count()).filter(|&count| count > 0)?;
        fitting.nth(rng.random_range(0..count)).copied()
    }
}
