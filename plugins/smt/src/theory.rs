//! How small integers are written as terms, in either theory.

use std::collections::BTreeMap;

/// A choice among more cases than this is split in two, so that terms nest only so deep.
const LONGEST_CHAIN: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Theory {
    BitVector,
    Integer,
}

/// A term with values in `0..size`.
#[derive(Clone, Copy)]
pub(crate) struct Term<'a> {
    pub(crate) text: &'a str,
    pub(crate) size: u32,
}

impl Theory {
    pub(crate) fn logic(self) -> &'static str {
        match self {
            Self::BitVector => "QF_BV",
            Self::Integer => "QF_LIA",
        }
    }

    pub(crate) fn sort(self, size: u32) -> String {
        match self {
            Self::BitVector => format!("(_ BitVec {})", width(size)),
            Self::Integer => "Int".into(),
        }
    }

    /// `value`, in the sort for `size` values.
    pub(crate) fn constant(self, value: u32, size: u32) -> String {
        match self {
            Self::BitVector => format!("#b{value:0digits$b}", digits = width(size) as usize),
            Self::Integer => value.to_string(),
        }
    }

    /// `term`, in the sort for `size` values, which are no fewer than its own.
    pub(crate) fn widen(self, term: Term, size: u32) -> String {
        match (self, width(size) - width(term.size)) {
            (Self::Integer, _) | (_, 0) => term.text.into(),
            (Self::BitVector, bits) => format!("((_ zero_extend {bits}) {})", term.text),
        }
    }

    pub(crate) fn is(self, term: Term, value: u32) -> String {
        if value >= term.size {
            return "false".into();
        }
        format!("(= {} {})", term.text, self.constant(value, term.size))
    }

    pub(crate) fn is_in_domain(self, term: Term) -> String {
        let below = self.is_at_most(term, term.size - 1);
        match self {
            Self::BitVector => below,
            Self::Integer => format!("(and (<= 0 {}) {below})", term.text),
        }
    }

    /// The case that `key` picks, if it is known to be `first` or one of the values after it.
    pub(crate) fn choose(self, key: Term, first: u32, cases: &[String]) -> String {
        if cases.iter().all(|case| *case == cases[0]) {
            return cases[0].clone();
        }
        if cases.len() > LONGEST_CHAIN {
            let (low, high) = cases.split_at(cases.len().next_power_of_two() / 2);
            let middle = first + low.len() as u32;
            let is_low = self.is_at_most(key, middle - 1);
            let (low, high) = (self.choose(key, first, low), self.choose(key, middle, high));
            return format!("(ite {is_low} {low} {high})");
        }
        let mut groups: BTreeMap<&str, Vec<String>> = BTreeMap::new();
        for (value, case) in (first..).zip(cases) {
            groups.entry(case).or_default().push(self.is(key, value));
        }
        let mut groups: Vec<_> = groups.into_iter().collect();
        groups.sort_by_key(|(_, tests)| std::cmp::Reverse(tests.len()));
        let mut term = groups[0].0.to_owned();
        for (case, tests) in &groups[1..] {
            term = format!("(ite {} {case} {term})", any(tests));
        }
        term
    }

    fn is_at_most(self, term: Term, value: u32) -> String {
        let operator = match self {
            Self::BitVector => "bvule",
            Self::Integer => "<=",
        };
        let bound = self.constant(value, term.size);
        format!("({operator} {} {bound})", term.text)
    }
}

pub(crate) fn any(tests: &[String]) -> String {
    match tests {
        [] => "false".into(),
        [only] => only.clone(),
        _ => format!("(or {})", tests.join(" ")),
    }
}

pub(crate) fn width(size: u32) -> u32 {
    (u32::BITS - (size - 1).leading_zeros()).max(1)
}
