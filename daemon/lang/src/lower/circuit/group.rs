//! The values of a gate's key that open one of its arms.

use std::ops::Deref;
use std::rc::Rc;

use smallvec::SmallVec;

const FEW: usize = 5;

/// Values of a gate's key, in ascending order. Gates copy these often, so that is cheap.
#[derive(Clone)]
pub enum Group {
    Few(u8, [u32; FEW]),
    Many(Rc<[u32]>),
}

/// Something for each arm of a gate.
pub type Arms<T> = SmallVec<[(Group, T); 2]>;

/// Something for each value of a node, or each arm of a gate. Most have few.
pub type Short<T> = SmallVec<[T; 32]>;

impl Group {
    pub fn one(value: u32) -> Self {
        Self::Few(1, [value; FEW])
    }

    pub fn of(values: &[u32]) -> Self {
        if values.len() > FEW {
            return Self::Many(values.into());
        }
        let few = std::array::from_fn(|at| values.get(at).copied().unwrap_or(0));
        Self::Few(values.len() as u8, few)
    }
}

impl Deref for Group {
    type Target = [u32];

    #[inline]
    fn deref(&self) -> &[u32] {
        match self {
            Self::Few(length, values) => &values[..*length as usize],
            Self::Many(values) => values,
        }
    }
}

impl FromIterator<u32> for Group {
    fn from_iter<I: IntoIterator<Item = u32>>(values: I) -> Self {
        Self::of(&Short::from_iter(values))
    }
}
