//! How integers are written as terms, in either theory.

use std::collections::BTreeMap;

use terpd_plugin_api::{Error, Options};

/// A choice among more cases than this is split in two, so that terms nest only so deep.
const LONGEST_CHAIN: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Theory {
    BitVector,
    Integer,
}

/// A term with values in `0..=largest`.
#[derive(Clone, Copy)]
pub(crate) struct Term<'a> {
    pub(crate) text: &'a str,
    pub(crate) largest: u64,
}

impl Theory {
    pub(crate) fn of(options: &Options) -> Result<Self, Error> {
        Ok(match options.text("encoding")? {
            "integer" => Self::Integer,
            _ => Self::BitVector,
        })
    }

    pub(crate) fn logic(self) -> &'static str {
        match self {
            Self::BitVector => "QF_BV",
            Self::Integer => "QF_LIA",
        }
    }

    pub(crate) fn sort(self, largest: u64) -> String {
        match self {
            Self::BitVector => format!("(_ BitVec {})", width(largest)),
            Self::Integer => "Int".into(),
        }
    }

    /// `value`, in the sort for values up to `largest`.
    pub(crate) fn constant(self, value: u64, largest: u64) -> String {
        match self {
            Self::BitVector => format!("#b{value:0digits$b}", digits = width(largest) as usize),
            Self::Integer => value.to_string(),
        }
    }

    /// `term`, in the sort for values up to `largest`. A narrower bit-vector keeps the low bits.
    pub(crate) fn resize(self, term: Term, largest: u64) -> String {
        let (from, to) = (width(term.largest), width(largest));
        match self {
            Self::BitVector if to > from => {
                format!("((_ zero_extend {}) {})", to - from, term.text)
            }
            Self::BitVector if to < from => format!("((_ extract {} 0) {})", to - 1, term.text),
            _ => term.text.into(),
        }
    }

    pub(crate) fn is(self, term: Term, value: u32) -> String {
        if u64::from(value) > term.largest {
            return "false".into();
        }
        format!(
            "(= {} {})",
            term.text,
            self.constant(value.into(), term.largest)
        )
    }

    pub(crate) fn is_in_domain(self, term: Term) -> String {
        let below = self.is_at_most(term, term.largest);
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
            let is_low = self.is_at_most(key, (middle - 1).into());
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

    fn is_at_most(self, term: Term, value: u64) -> String {
        let operator = match self {
            Self::BitVector => "bvule",
            Self::Integer => "<=",
        };
        let bound = self.constant(value, term.largest);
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

pub(crate) fn width(largest: u64) -> u32 {
    (largest | 1).ilog2() + 1
}

/// The largest word of this width.
pub(crate) fn mask(width: u8) -> u64 {
    u64::MAX >> (64 - width)
}
