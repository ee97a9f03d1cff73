//! What the server keeps of a declared array.

use serde::{Deserialize, Serialize};
use terpd_lang::{Array, Domain, Value};

#[derive(Serialize, Deserialize)]
pub struct Cell {
    pub name: String,
    /// `Param`, `Var`, `Input` or `Output`.
    pub kind: String,
    /// The length of each dimension, and whether that is only the greatest.
    pub shape: Vec<(u32, bool)>,
    /// The first few that differ, in words.
    pub domains: Vec<String>,
    /// The names from `# values:`.
    pub labels: Vec<(Value, String)>,
    pub hex_digits: Option<usize>,
}

impl Cell {
    /// One more than a hover shows, which tells it that there are more.
    pub const MOST_DOMAINS: usize = 5;

    pub fn of(array: &Array) -> Self {
        let all = || (0..array.sizes.len()).filter_map(|at| array.domain(at));
        let mut domains: Vec<&Domain> = Vec::new();
        for domain in all() {
            // The same reference is the common case, and a long list is slow to compare.
            let is_known = |&known: &&Domain| std::ptr::eq(known, domain) || known == domain;
            if domains.len() < Self::MOST_DOMAINS && !domains.iter().any(is_known) {
                domains.push(domain);
            }
        }
        let widest = all().max_by_key(|domain| domain.size());
        let label = |(at, name): (u64, &String)| Some((widest?.value(at)?, name.clone()));
        let lengths = array.shape.iter().copied();
        Self {
            name: array.name.clone(),
            kind: format!("{:?}", array.kind),
            shape: lengths.zip(array.ragged.iter().copied()).collect(),
            domains: domains.iter().map(ToString::to_string).collect(),
            labels: (0..).zip(&array.value_names).filter_map(label).collect(),
            hex_digits: array.hex_digits(),
        }
    }
}
