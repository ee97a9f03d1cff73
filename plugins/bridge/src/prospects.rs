//! Tells the host when a solver should stand back.
//!
//! On an interpreter whose program decides when it halts, a solver's chances fall steeply with the
//! size of its formula, which is also what takes its memory. Local search has no such cliff.

use rand::SeedableRng;
use rand::rngs::SmallRng;
use terpd_plugin_api::{Problem, WordOp, Words};

use crate::halting::halting_steps;
use crate::monitor::{Halt, Monitor};

/// A formula of this many clauses waits the longest. One of half the size waits a sixteenth of that.
const HOPELESS: f64 = 300_000.0;
const LONGEST_WAIT: f64 = 90.0;
const SHORTEST_WAIT: f64 = 0.1;

/// A value with more is taken to be in bits.
const MOST_VALUES: u64 = 32;

pub(crate) struct Prospects<'a> {
    problem: &'a Problem,
    /// For one example.
    clauses: f64,
    can_halt: Option<bool>,
}

impl<'a> Prospects<'a> {
    pub(crate) fn new(problem: &'a Problem) -> Self {
        Self {
            problem,
            clauses: problem.words.as_ref().map_or(0.0, clauses),
            can_halt: None,
        }
    }

    /// For when the formula is about to have this many examples.
    pub(crate) fn report(&mut self, examples: usize, monitor: &Monitor) -> Result<(), Halt> {
        let size = (examples as f64 * self.clauses / HOPELESS).min(1.0);
        let wait = LONGEST_WAIT * size.powi(4);
        if wait >= SHORTEST_WAIT && self.can_halt(monitor)? {
            monitor.yield_until(wait);
        }
        Ok(())
    }

    /// Running out of input does not count.
    fn can_halt(&mut self, monitor: &Monitor) -> Result<bool, Halt> {
        if let Some(known) = self.can_halt {
            return Ok(known);
        }
        let words = self.problem.words()?;
        let steps = halting_steps(self.problem, &mut SmallRng::seed_from_u64(0), monitor)?;
        let read = words.cone(steps.iter().map(|&(node, _)| node));
        let mut nodes = words.nodes.iter().zip(read);
        let found = nodes.any(|(node, is_read)| is_read && matches!(node.op, WordOp::Param(_)));
        Ok(*self.can_halt.insert(found))
    }
}

/// A rough count.
fn clauses(words: &Words) -> f64 {
    let mut is_open: Vec<bool> = Vec::with_capacity(words.nodes.len());
    let mut sum = 0;
    for node in &words.nodes {
        let open = node.op.operands().filter(|id| is_open[id.index()]).count();
        is_open.push(open > 0 || matches!(node.op, WordOp::Param(_)));
        sum += match &node.op {
            WordOp::Table(table, _) if open > 1 => 3 * words.tables[table.index()].values.len(),
            WordOp::Select(key, cases) if is_open[key.index()] => {
                cases.len() * node.largest.saturating_add(1).min(MOST_VALUES) as usize
            }
            WordOp::Apply(_, width, _) if open > 0 => 10 * usize::from(*width),
            _ => 0,
        };
    }
    sum as f64
}
