//! Functions of small integers, given by their values.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

index_type! {
    /// A position in the `tables` of a view.
    TableId
}

/// A total function of one or more arguments.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Table {
    /// The number of values of each argument.
    pub shape: Vec<u32>,
    /// The results, in row-major order: the last argument varies fastest.
    pub values: Arc<[u32]>,
}

impl Table {
    /// A table of `values`, whose length must be the product of `shape`.
    pub fn new(shape: Vec<u32>, values: impl Into<Arc<[u32]>>) -> Self {
        Self {
            shape,
            values: values.into(),
        }
    }

    /// The result for these arguments.
    pub fn get(&self, arguments: impl IntoIterator<Item = u32>) -> u32 {
        let sized = arguments.into_iter().zip(&self.shape);
        self.values[sized.fold(0, |at, (value, &size)| at * size as usize + value as usize)]
    }

    /// Calls `visit` with the arguments and the result of each entry, in order.
    pub fn for_each(&self, mut visit: impl FnMut(&[u32], u32)) {
        let mut row = vec![0; self.shape.len()];
        for &value in self.values.iter() {
            visit(&row, value);
            advance(&mut row, &self.shape);
        }
    }
}

/// Steps `row` to the next arguments in row-major order.
pub(super) fn advance(row: &mut [u32], shape: &[u32]) {
    for (value, &size) in row.iter_mut().zip(shape).rev() {
        *value += 1;
        if *value < size {
            return;
        }
        *value = 0;
    }
}
