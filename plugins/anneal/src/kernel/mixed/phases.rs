//! Orders the nodes so that the small ones come in long runs, each of which becomes one tape.

use terpd_plugin_api::{NodeId, WordOp, Words};

use crate::tape::Segments;

/// Fewer nodes are not worth the call.
const SHORTEST: usize = 6;
/// Each tape takes a page of its own.
const MOST_TAPES: usize = 1024;

/// Nodes that read only each other, in order, and those of earlier phases.
#[derive(Clone, Default)]
pub struct Phase {
    pub nodes: Vec<NodeId>,
    /// If they are worth a tape, those of them that are read elsewhere.
    pub results: Option<Vec<NodeId>>,
}

/// The phases of all that `roots` need, but for constants, params and inputs.
pub fn phases(words: &Words, roots: &[NodeId], segments: &mut Segments) -> Vec<Phase> {
    let needed = words.cone(roots.iter().copied());
    let ids = (0..words.nodes.len() as u32).map(NodeId);
    let operands = |id: NodeId| words.node(id).op.operands();
    let ids = Vec::from_iter(ids.filter(|&id| needed[id.index()] && operands(id).next().is_some()));

    // Small nodes have the even phases, and each node the first one that it can have.
    let mut numbers = vec![0; words.nodes.len()];
    let mut is_shared = vec![false; words.nodes.len()];
    let mut phases: Vec<Phase> = Vec::new();
    for &id in &ids {
        let earliest = operands(id).map(|id| numbers[id.index()]).max();
        let earliest: usize = earliest.unwrap_or(0);
        let number = earliest + usize::from(earliest.is_multiple_of(2) != segments.takes(id));
        numbers[id.index()] = number;
        for operand in operands(id).filter(|operand| numbers[operand.index()] != number) {
            is_shared[operand.index()] = true;
            // A tape looks through a table of one argument, and so reads that instead.
            if let WordOp::Table(_, arguments) = &words.node(operand).op
                && let [argument] = arguments[..]
            {
                is_shared[argument.index()] = true;
            }
        }
        phases.resize(phases.len().max(number + 1), Phase::default());
        phases[number].nodes.push(id);
    }
    for root in roots {
        is_shared[root.index()] = true;
    }

    let mut small: Vec<&mut Phase> = phases.iter_mut().step_by(2).collect();
    small.retain(|phase| phase.nodes.len() >= SHORTEST);
    small.sort_by_key(|phase| std::cmp::Reverse(phase.nodes.len()));
    for phase in small.into_iter().take(MOST_TAPES) {
        let shared = phase.nodes.iter().filter(|id| is_shared[id.index()]);
        phase.results = Some(shared.copied().collect());
    }
    phases
}
