//! A table as a polynomial over GF(2) in the bits of its arguments: its algebraic normal form.
//! That shows which bits each bit of the result reads, and whether it multiplies any two.

use terpd_plugin_api::Table;

use crate::bits::width_below;

/// The most bits that the arguments of a table may have for it to be looked into.
const MOST_VARIABLES: u32 = 16;

pub(super) struct Polynomial {
    /// A product of variables, and the bits of the result whose sums have it. The variables are
    /// the bits of the last argument, the lowest first, then those of the one before.
    pub terms: Vec<(u32, u64)>,
}

impl Polynomial {
    pub fn of_table(table: &Table) -> Option<Self> {
        Self::new(&table.shape, table.values.iter().map(|&value| value.into()))
    }

    /// It agrees with `values`, which are in row-major order, on all arguments within `shape`.
    ///
    /// Clearing a bit never leaves the shape, so no term depends on what lies outside it.
    pub fn new(shape: &[u32], values: impl Iterator<Item = u64>) -> Option<Self> {
        let variables: u32 = shape.iter().map(|&size| width_below(size)).sum();
        if variables > MOST_VARIABLES {
            return None;
        }
        let mut products = vec![0];
        for &size in shape {
            let extend = |&high: &u32| (0..size).map(move |low| high << width_below(size) | low);
            products = products.iter().flat_map(extend).collect();
        }
        let mut coefficients = vec![0; 1 << variables];
        for (&product, value) in products.iter().zip(values) {
            coefficients[product as usize] = value;
        }
        for variable in 0..variables {
            for block in coefficients.chunks_mut(2 << variable) {
                let (without, with) = block.split_at_mut(1 << variable);
                for (with, without) in with.iter_mut().zip(without) {
                    *with ^= *without;
                }
            }
        }
        let terms = products.iter().map(|&at| (at, coefficients[at as usize]));
        Some(Self {
            terms: terms.filter(|&(_, bits)| bits != 0).collect(),
        })
    }

    /// The bits of the result that depend on any of these variables.
    pub fn readers(&self, variables: u32) -> u64 {
        let terms = self.terms.iter().filter(|term| term.0 & variables != 0);
        terms.fold(0, |readers, term| readers | term.1)
    }
}
