//! The values of a gate's key that open one of its arms.

use std::ops::Deref;
use std::rc::Rc;

use smallvec::SmallVec;

use super::number::Column;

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

impl Column {
    /// The root's values, grouped by what `classify` makes of their numbers, in the order of that.
    pub fn groups(&self, classify: impl Fn(i64) -> i64) -> Arms<i64> {
        let classes = self.live().map(|(value, entry)| (classify(entry), value));
        let mut classes = Short::from_iter(classes);
        classes.sort_unstable();
        let mut arms = Arms::with_capacity(classes.len());
        for run in classes.chunk_by(|a, b| a.0 == b.0) {
            let group = match run {
                [(_, value)] => Group::one(*value),
                _ => run.iter().map(|&(_, value)| value).collect(),
            };
            arms.push((group, run[0].0));
        }
        arms
    }

    /// The root's values whose number is true, then those whose number is false.
    pub fn truths(&self) -> Arms<bool> {
        let (mut holding, mut failing) = (Short::new(), Short::new());
        for (value, entry) in self.live() {
            match entry {
                0 => failing.push(value),
                _ => holding.push(value),
            }
        }
        let mut arms = Arms::new();
        for (values, holds) in [(&holding, true), (&failing, false)] {
            if !values.is_empty() {
                arms.push((Group::of(values), holds));
            }
        }
        arms
    }
}
