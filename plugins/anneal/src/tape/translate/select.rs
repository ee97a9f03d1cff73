//! Selects, as blends. Many different cases make a tree over the bits of the key, which needs few
//! masks; a few make a chain, with a mask for each.

use super::Translator;
use crate::tape::builder::Condition;
use crate::tape::{Arithmetic, Op, Relation, Value};

/// Some of the values of a byte, and how many values that byte has.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Set {
    words: [u64; 4],
    size: usize,
}

impl Set {
    fn has(&self, value: usize) -> bool {
        self.words[value / 64] >> (value % 64) & 1 == 1
    }

    fn len(&self) -> usize {
        self.words
            .iter()
            .map(|word| word.count_ones() as usize)
            .sum()
    }
}

/// Each distinct case with the keys that pick it, the commonest first.
pub fn group<T: Copy + PartialEq>(cases: &[T]) -> Vec<(T, Set)> {
    let mut groups: Vec<(T, Set)> = Vec::new();
    for (key, &case) in cases.iter().enumerate() {
        let at = groups
            .iter()
            .position(|group| group.0 == case)
            .unwrap_or_else(|| {
                groups.push((
                    case,
                    Set {
                        words: [0; 4],
                        size: cases.len(),
                    },
                ));
                groups.len() - 1
            });
        groups[at].1.words[key / 64] |= 1 << (key % 64);
    }
    groups.sort_by_key(|(_, keys)| std::cmp::Reverse(keys.len()));
    groups
}

impl Translator<'_> {
    /// `cases[key]`.
    pub fn select(&mut self, key: Value, cases: &[Value]) -> Value {
        let mut groups = group(cases);
        let is_constant = |case: &Value| self.builder.constant(*case).is_some();
        if groups.iter().filter(|(case, _)| is_constant(case)).count() > 2 {
            let entries: Vec<u8> = cases
                .iter()
                .map(|&case| self.builder.constant(case).unwrap_or(0))
                .collect();
            let constants: Vec<bool> = cases.iter().map(is_constant).collect();
            let table = self.look_up(&entries, key);
            let cases: Vec<Value> = cases
                .iter()
                .zip(constants)
                .map(|(&case, constant)| if constant { table } else { case })
                .collect();
            return self.select(key, &cases);
        }
        if groups.len() > 2
            && tree_size(cases) + cases.len().ilog2() as usize / 2 < 2 * (groups.len() - 1)
        {
            return self.tree(key, cases, 0);
        }
        let nested = groups.len() == 2;
        let (commonest, _) = groups.remove(0);
        groups.into_iter().fold(commonest, |others, (case, keys)| {
            let picked = self.is_in(key, keys);
            if nested {
                self.builder.nested_blend(picked, others, case)
            } else {
                self.builder.blend(picked, others, case)
            }
        })
    }

    /// The lanes where `key` is one of `keys`.
    pub fn is_in(&mut self, key: Value, keys: Set) -> Condition {
        if let Some(&known) = self.memberships.get(&(key, keys)) {
            return known;
        }
        if let Op::Blend(mask, unset, set) = self.builder.ops[key.index()]
            && !self.template.is_graph
            && let [Some(unset), Some(set)] = [unset, set].map(|case| self.builder.constant(case))
        {
            return match [unset, set].map(|value| keys.has(value.into())) {
                [otherwise, then] if otherwise == then => Condition::Always(then),
                [_, then] => Condition::Mask(mask, then),
            };
        }
        // Everything is put as "like the value 0" or not, so that a set and its complement share a mask.
        let differs = |value: &usize| keys.has(*value) != keys.has(0);
        let others: Vec<usize> = (0..keys.size).filter(differs).collect();
        let bit = (0..8)
            .map(|bit| 1 << bit)
            .find(|bit| (0..keys.size).all(|value| differs(&value) == (value & bit != 0)));
        let like_zero = match (&others[..], bit) {
            ([], _) => Condition::Always(true),
            (&[only], _) => !self.builder.compare(Relation::Equal, key, only as u8),
            _ if others.len() == keys.size - 1 => self.builder.compare(Relation::Equal, key, 0),
            (_, Some(bit)) => !self.builder.compare(Relation::HasBit, key, bit as u8),
            (&[first, ..], _) if first + others.len() == keys.size => {
                self.builder.compare(Relation::AtMost, key, first as u8 - 1)
            }
            _ => {
                let flags = self.look_up(
                    &Vec::from_iter((0..keys.size).map(|value| u8::from(differs(&value)))),
                    key,
                );
                !self.builder.compare(Relation::Equal, flags, 1)
            }
        };
        let condition = if keys.has(0) { like_zero } else { !like_zero };
        self.memberships.insert((key, keys), condition);
        condition
    }

    /// `entries[index]`.
    pub fn look_up(&mut self, entries: &[u8], index: Value) -> Value {
        if let Some(index) = self.builder.constant(index) {
            return self.builder.splat(entries[index as usize]);
        }
        if entries
            .iter()
            .enumerate()
            .all(|(at, &entry)| usize::from(entry) == at)
        {
            return index;
        }
        let width = self.target.width;
        if entries.len() > width
            && let Some(rotated) = self.rotation(entries, index)
        {
            return rotated;
        }
        let low = if entries.len() > 128 && width == 16 {
            let bits = self.builder.splat(15);
            self.builder.bytes(Arithmetic::And, index, bits)
        } else {
            index
        };
        let part = |entries: &[u8]| {
            if entries.iter().all(|&entry| entry == entries[0]) {
                return self.builder.splat(entries[0]);
            }
            let mut padded = entries.to_vec();
            padded.resize(width, 0);
            let table = self.builder.table(padded);
            self.builder.push(Op::LookUp(table, low))
        };
        let parts: Vec<Value> = entries.chunks(width).map(part).collect();
        self.tree(index, &parts, width.ilog2())
    }

    /// `cases[key >> shift]`.
    fn tree(&mut self, key: Value, cases: &[Value], shift: u32) -> Value {
        let Some(level) = (cases.len() - 1).checked_ilog2() else {
            return cases[0];
        };
        let (low, high) = cases.split_at(1 << level);
        let (low, high) = (self.tree(key, low, shift), self.tree(key, high, shift));
        let is_high = self
            .builder
            .compare(Relation::HasBit, key, 1 << (level + shift));
        self.builder.blend(is_high, low, high)
    }
}

/// The blends in a tree over these cases, not counting what it can share.
fn tree_size(cases: &[Value]) -> usize {
    if cases.iter().all(|&case| case == cases[0]) {
        return 0;
    }
    let (low, high) = cases.split_at(1 << (cases.len() - 1).ilog2());
    1 + tree_size(low) + tree_size(high)
}
