//! What a wire must carry. A wire's values are bits, one for each example, in 64-bit words.

use super::basis::{Function, Pattern};

#[derive(Clone, Default)]
pub struct Goal {
    /// For each word, the examples on which it must be 1, and those on which it must be 0.
    pub words: Vec<(u64, u64)>,
}

impl Goal {
    /// Exactly these values.
    pub fn exactly(bits: &[u64]) -> Self {
        let words = bits.iter().map(|&word| (word, !word)).collect();
        Self { words }
    }

    /// For each word, the examples on which it asks for anything.
    pub fn cares(&self) -> impl Iterator<Item = u64> {
        self.words.iter().map(|(ones, zeros)| ones | zeros)
    }

    #[inline(always)]
    pub fn is_met_by(&self, bits: &[u64]) -> bool {
        let mut words = self.words.iter().zip(bits);
        words.all(|((ones, zeros), word)| ones & !word | zeros & word == 0)
    }

    /// What a function of these two wires must do to meet it, if any can.
    #[inline(always)]
    pub fn pattern(&self, a: &[u64], b: &[u64]) -> Option<Pattern> {
        let mut pattern = Pattern::default();
        for (row, [flip_a, flip_b]) in (0..).zip([[!0, !0], [!0, 0], [0, !0], [0, 0]]) {
            let (mut one, mut zero) = (0, 0);
            for (((ones, zeros), a), b) in self.words.iter().zip(a).zip(b) {
                let here = (a ^ flip_a) & (b ^ flip_b);
                (one, zero) = (one | ones & here, zero | zeros & here);
                if one != 0 && zero != 0 {
                    return None;
                }
            }
            pattern.ones |= u8::from(one != 0) << row;
            pattern.zeros |= u8::from(zero != 0) << row;
        }
        Some(pattern)
    }

    /// Whether some second operand makes `function` of `first` meet it.
    pub fn allows(&self, function: Function, first: &[u64]) -> bool {
        let mut words = self.words.iter().zip(first);
        words.all(|(&word, &first)| {
            let (ones, zeros) = for_second(word, function, first);
            ones & zeros == 0
        })
    }

    /// Becomes the goal of that second operand.
    pub fn pass_through(&mut self, function: Function, first: &[u64]) {
        for (word, &first) in self.words.iter_mut().zip(first) {
            *word = for_second(*word, function, first);
        }
    }

    /// The same, but only on the examples where this wire is 0.
    pub fn without(&self, bits: &[u64]) -> Self {
        let words = self.words.iter().zip(bits);
        let words = words.map(|((ones, zeros), word)| (ones & !word, zeros & !word));
        Self {
            words: words.collect(),
        }
    }
}

fn for_second((ones, zeros): (u64, u64), function: Function, first: u64) -> (u64, u64) {
    let fails = |second| {
        let value = function.apply(first, second);
        ones & !value | zeros & value
    };
    (fails(0), fails(u64::MAX))
}
