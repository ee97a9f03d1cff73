//! The values that a cell can hold. A Problem knows a value only by its position among them.

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::value::Value;

/// The integers that a cell may hold: those of a signed or an unsigned 64-bit word.
pub(crate) const INTEGERS: RangeInclusive<i128> = i64::MIN as i128..=u64::MAX as i128;

/// The values of a cell, in order. It is cheap to clone.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Domain(Arc<Members>);

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Members {
    Range {
        start: i128,
        step: i128,
        size: u128,
    },
    /// Distinct integers or distinct strings, and the position of each.
    Listed(Vec<Value>, FxHashMap<Value, u64>),
}

impl Domain {
    /// `size` integers, the first of which is `start`. They must all be among [`INTEGERS`].
    pub(crate) fn range(start: i128, step: i128, size: u128) -> Self {
        let step = if size > 1 { step } else { 1 };
        Self(Arc::new(Members::Range { start, step, size }))
    }

    /// These values, of which a repeated one counts where it first stands.
    pub(crate) fn listed(values: impl IntoIterator<Item = Value>) -> Self {
        let (mut distinct, mut positions) = (Vec::new(), FxHashMap::default());
        for value in values {
            positions.entry(value).or_insert_with_key(|value| {
                distinct.push(value.clone());
                distinct.len() as u64 - 1
            });
        }
        Self(Arc::new(Members::Listed(distinct, positions)))
    }

    pub(crate) fn members(&self) -> &Members {
        &self.0
    }

    /// The number of values: at most 2**64.
    pub fn size(&self) -> u128 {
        match &*self.0 {
            Members::Range { size, .. } => *size,
            Members::Listed(values, _) => values.len() as u128,
        }
    }

    /// The value at this position, from 0.
    pub fn value(&self, position: u64) -> Option<Value> {
        match &*self.0 {
            Members::Range { start, step, size } => (u128::from(position) < *size)
                .then(|| Value::Int(start + step * i128::from(position))),
            Members::Listed(values, _) => values.get(position as usize).cloned(),
        }
    }

    /// The position of `value`, if it is one of the domain's.
    pub fn position(&self, value: &Value) -> Option<u64> {
        match (&*self.0, value) {
            (Members::Range { start, step, size }, Value::Int(value)) => {
                let distance = value.checked_sub(*start)?;
                let steps = match step {
                    1 => distance,
                    _ => (distance.checked_rem(*step)? == 0).then(|| distance / step)?,
                };
                (u128::try_from(steps).ok()? < *size).then_some(steps as u64)
            }
            (Members::Range { .. }, _) => None,
            (Members::Listed(_, positions), _) => positions.get(value).copied(),
        }
    }

    /// Its least and its greatest value, if it has integers.
    pub(crate) fn bounds(&self) -> Option<(i128, i128)> {
        let ends = [0, self.size().checked_sub(1)? as u64].map(|at| self.value(at));
        let ends = ends.map(Option::unwrap_or_default);
        let values = match &*self.0 {
            Members::Range { .. } => &ends[..],
            Members::Listed(values, _) => values,
        };
        let integers = values.iter().filter_map(Value::to_int::<i128>);
        Some((integers.clone().min()?, integers.max()?))
    }

    /// Whether its values are strings.
    pub fn is_text(&self) -> bool {
        matches!(self.value(0), Some(Value::Text(_)))
    }

    /// Whether its values are `0..size`, and so are their own positions.
    pub(crate) fn is_plain(&self) -> bool {
        matches!(
            *self.0,
            Members::Range {
                start: 0,
                step: 1,
                ..
            }
        )
    }
}

/// What a cell "can hold": `0 to 4`, `only 7`, `1, 2, 4 or 8`.
impl fmt::Display for Domain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: u128 = 12;
        let at = |position: u128| self.value(position as u64).unwrap_or_default();
        match (&*self.0, self.size()) {
            (_, 0) => write!(f, "no value"),
            (_, 1) => write!(f, "only {}", at(0)),
            (Members::Range { step: 1, .. }, size) => write!(f, "{} to {}", at(0), at(size - 1)),
            (Members::Range { step, .. }, size) => {
                write!(f, "{} to {} in steps of {step}", at(0), at(size - 1))
            }
            (Members::Listed(..), size) => {
                let first = (0..SHOWN.min(size - 1)).map(|position| at(position).to_string());
                let gap = if size > SHOWN + 1 { ", ..." } else { "" };
                let first = Vec::from_iter(first).join(", ");
                write!(f, "{first}{gap} or {}", at(size - 1))
            }
        }
    }
}
