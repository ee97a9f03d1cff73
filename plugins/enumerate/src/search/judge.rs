//! Tries the programs that fit the sample on the other examples, and offers those that fit all.

use rustc_hash::FxHashSet;
use terpd_bridge::Monitor;
use terpd_plugin_api::{Example, Program, Words};

use super::budget::{Break, Budget};

/// The steps that one node takes for one program, outside the lanes.
const NODE_COST: u64 = 48;

pub(crate) struct Judge<'a> {
    template: &'a Words,
    examples: &'a [Example],
    monitor: &'a Monitor<'a>,
    /// The examples outside the sample. Those that failed a program most lately come first.
    others: Vec<usize>,
    /// How many of them have failed one.
    telling: usize,
    /// The steps spent on programs that failed.
    wasted: u64,
    rejected: FxHashSet<Program>,
}

impl<'a> Judge<'a> {
    pub fn new(template: &'a Words, examples: &'a [Example], monitor: &'a Monitor<'a>) -> Self {
        Self {
            template,
            examples,
            monitor,
            others: Vec::new(),
            telling: 0,
            wasted: 0,
            rejected: FxHashSet::default(),
        }
    }

    /// Begins a search, on a sample that lacks these examples.
    pub fn begin(&mut self, others: Vec<usize>) {
        (self.others, self.telling, self.wasted) = (others, 0, 0);
    }

    /// The examples that have failed a program in this search.
    pub fn telling(&self) -> &[usize] {
        &self.others[..self.telling]
    }

    /// Whether the host has turned down a program that fits.
    pub fn has_been_overruled(&self) -> bool {
        !self.rejected.is_empty()
    }

    pub(super) fn consider(&mut self, program: Program, budget: &mut Budget) -> Result<(), Break> {
        let cost = NODE_COST * (self.template.nodes.len() as u64 + 8);
        if self.rejected.contains(&program) {
            return budget.spend(cost);
        }
        for at in 0..self.others.len() {
            budget.spend(cost)?;
            if self
                .template
                .misses(&program, &self.examples[self.others[at]])
                == 0
            {
                continue;
            }
            self.telling += usize::from(at >= self.telling);
            self.others[..=at].rotate_right(1);
            self.wasted += cost * (at as u64 + 1);
            // Starting again loses no more than has been lost here.
            let is_lax = 2 * self.wasted > budget.steps() + 4096 * cost;
            return if is_lax { Err(Break::TooLax) } else { Ok(()) };
        }
        self.monitor.offer(&program)?;
        self.rejected.insert(program);
        budget.spend(cost)
    }
}
