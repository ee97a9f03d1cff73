//! Tells the host when a solver should stand back.
//!
//! On an interpreter whose program decides which line runs next, a solver's chances fall steeply with
//! the size of its formula, which is also what takes its memory. Local search has no such cliff.

use terpd_plugin_api::{NodeId, Problem, WordOp, Words};

use crate::monitor::Monitor;

/// A formula of this many clauses waits the longest. One of half the size waits a sixteenth of that.
const HOPELESS: f64 = 400_000.0;
const LONGEST_WAIT: f64 = 300.0;
const SHORTEST_WAIT: f64 = 0.1;

/// An interpreter fetches params at least so many times.
const FEWEST_FETCHES: usize = 8;

/// A value with more is taken to be in bits.
const MOST_VALUES: u64 = 32;

pub(crate) struct Prospects {
    /// For one example, or 0 if the template is no such interpreter.
    clauses: f64,
}

impl Prospects {
    pub(crate) fn new(problem: &Problem) -> Self {
        let measure = |words: &Words| {
            let is_open = open_nodes(words);
            is_interpreter(words, &is_open).then(|| clauses(words, &is_open))
        };
        Self {
            clauses: problem.words.as_ref().and_then(measure).unwrap_or(0.0),
        }
    }

    /// For when the formula is about to have this many examples.
    pub(crate) fn report(&self, examples: usize, monitor: &Monitor) {
        let size = (examples as f64 * self.clauses / HOPELESS).min(1.0);
        let wait = LONGEST_WAIT * size.powi(4);
        if wait >= SHORTEST_WAIT {
            monitor.yield_until(wait);
        }
    }
}

/// For each node, whether a param bears on it.
fn open_nodes(words: &Words) -> Vec<bool> {
    let mut is_open: Vec<bool> = Vec::with_capacity(words.nodes.len());
    for node in &words.nodes {
        let reads_open = node.op.operands().any(|id| is_open[id.index()]);
        is_open.push(reads_open || matches!(node.op, WordOp::Param(_)));
    }
    is_open
}

/// Whether params are fetched from places that params decide, and most of them after every input has
/// been read. An automaton fetches likewise, but one input at a time, and solvers do well on that.
fn is_interpreter(words: &Words, is_open: &[bool]) -> bool {
    // For each node, the first open one that depends on it.
    let mut first_uses = vec![usize::MAX; words.nodes.len()];
    let (mut all_read, mut fetches) = (0, Vec::new());
    for (at, node) in words.nodes.iter().enumerate().rev() {
        let first_use = if is_open[at] { at } else { first_uses[at] };
        for operand in node.op.operands() {
            first_uses[operand.index()] = first_use.min(first_uses[operand.index()]);
        }
        let is_param = |case: &NodeId| matches!(words.node(*case).op, WordOp::Param(_));
        match &node.op {
            WordOp::Input(_) if first_use != usize::MAX => all_read = first_use.max(all_read),
            WordOp::Select(key, cases) if is_open[key.index()] && !is_param(key) => {
                fetches.extend(cases.iter().any(is_param).then_some(at));
            }
            _ => {}
        }
    }
    let late = fetches.iter().filter(|&&at| at > all_read).count();
    late >= FEWEST_FETCHES && 2 * late > fetches.len()
}

/// A rough count.
fn clauses(words: &Words, is_open: &[bool]) -> f64 {
    let mut sum = 0;
    for node in &words.nodes {
        let open = node.op.operands().filter(|id| is_open[id.index()]).count();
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

#[cfg(test)]
mod tests {
    use terpd_test_tasks::{library_task, task};

    use super::*;

    #[test]
    fn solvers_stand_back_only_where_the_program_decides_what_runs_next() {
        let merge = task(include_str!("../../../models/jobs/merge.py"), "{}");
        assert!(Prospects::new(merge.words()).clauses > HOPELESS / 2.0);
        for (model, name, waits) in [
            ("assembly", "decrement", true),
            ("basic_block", "decrement", true),
            ("automaton", "multiples_of_7", false),
            ("circuit", "3bit_adder", false),
            ("scrambler", "key", false),
        ] {
            let prospects = Prospects::new(library_task(model, name).words());
            assert_eq!(prospects.clauses > 0.0, waits, "{model}");
        }
    }
}
