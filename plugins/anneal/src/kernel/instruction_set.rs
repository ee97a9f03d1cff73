//! The vector instructions that the kernels can use.

/// An instruction set that this processor has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InstructionSet {
    Avx512,
    Avx2,
    Portable,
}

impl InstructionSet {
    /// The ones that can run here, with their names, the fastest first.
    pub fn available() -> Vec<(&'static str, Self)> {
        let mut sets = Vec::new();
        #[cfg(all(target_arch = "x86_64", unix))]
        {
            use std::arch::is_x86_feature_detected as has;
            if has!("avx512bw") && has!("avx512dq") && has!("avx512vbmi") && has!("avx512vl") {
                sets.push(("avx512", Self::Avx512));
            }
            if has!("avx2") {
                sets.push(("avx2", Self::Avx2));
            }
        }
        sets.push(("portable", Self::Portable));
        sets
    }

    /// The entries in a table that one operation can look up.
    pub fn width(self) -> usize {
        match self {
            Self::Avx512 => 64,
            Self::Avx2 => 16,
            Self::Portable => 256,
        }
    }
}
