//! The part of a Problem that the search needs: what the examples observe, and what that reads.

mod conjuncts;
mod givens;
mod likely;
mod memory;
mod observations;
mod tracing;
mod unknowns;

use terpd_plugin_api::{Error, Example, NodeId, Operator, Problem, WordOp, Words};

use self::observations::Observations;
pub use self::unknowns::{Piece, Unknown};

/// A kernel works on a frame of vectors: the params, then the inputs, then its results.
///
/// A graph has one slot of the frame for each param and input. Where there are word operators, a
/// slot holds a byte and a larger value takes several, so that small cells stay cheap to change.
pub struct Template {
    /// Its outputs are the results: all that an example can make a demand on. The id of a param or
    /// an input is its first slot.
    pub words: Words,
    /// Whether it has no word operators.
    pub is_graph: bool,
    /// What each slot of the params holds.
    pub params: Vec<Piece>,
    /// The cells that matter, in the Problem's order.
    pub unknowns: Vec<Unknown>,
    /// The number of slots of the inputs.
    pub inputs: usize,
    /// Distinct examples, over these slots and results.
    pub examples: Vec<Example>,
    /// For each node, whether it depends on an input.
    pub varies: Vec<bool>,
    /// For each result, whether it is a comparison of words that must be equal. A kernel then
    /// gives a grade in its place: how far apart they are, and 0 only if they are equal.
    pub graded: Vec<bool>,
    /// Values that a number is worth trying at.
    pub likely: Vec<u64>,
}

impl Template {
    pub fn new(problem: &Problem) -> Result<Self, Error> {
        let converted;
        let whole = match (&problem.words, &problem.graph) {
            (None, Some(graph)) => {
                converted = Words::from(graph.clone());
                &converted
            }
            _ => problem.words()?,
        };
        let mut is_graph = whole.is_graph();
        let Observations {
            mut words,
            mut examples,
            is_required,
        } = Observations::new(whole, problem, !is_graph);
        if let Some(logged) = memory::as_logs(&words) {
            is_graph &= logged.is_graph();
            words = logged;
        }

        let mut likely = Vec::new();
        if !is_graph {
            likely = likely::values(&words, problem);
            words = givens::precompute(words, &mut examples);
        }
        let (params, unknowns) = unknowns::place(&mut words, &problem.params, is_graph);
        let inputs = match is_graph {
            true => givens::place(&mut words, &mut examples, params.len()),
            false => givens::shift(&mut words, &examples, params.len()),
        };
        let results = words.outputs.iter().zip(is_required);
        let graded = results.map(|(&node, required)| required && compares_words(&words, node));
        Ok(Self {
            graded: graded.collect(),
            varies: varying(&words),
            words,
            is_graph,
            params,
            unknowns,
            inputs,
            examples,
            likely,
        })
    }

    /// The same frame, with a result for each slot of the params that is all ones in the lanes
    /// whose outputs depend on it.
    pub fn traced(&self) -> Self {
        let words = tracing::liveness(&self.words, self.params.len());
        Self {
            graded: vec![false; words.outputs.len()],
            varies: varying(&words),
            words,
            is_graph: self.is_graph,
            params: self.params.clone(),
            unknowns: self.unknowns.clone(),
            inputs: self.inputs,
            examples: Vec::new(),
            likely: Vec::new(),
        }
    }

    /// A measure of the work in one run.
    pub fn operands(&self) -> usize {
        let nodes = self.words.nodes.iter();
        nodes.flat_map(|node| node.op.operands()).count()
    }

    /// The position in the frame of the first result.
    pub fn first_result(&self) -> usize {
        self.params.len() + self.inputs
    }

    /// The first slot of a param or an input.
    pub fn slot(&self, node: NodeId) -> Option<usize> {
        match self.words.node(node).op {
            WordOp::Param(slot) => Some(slot.index()),
            WordOp::Input(slot) => Some(slot.index()),
            _ => None,
        }
    }

    /// The number of values of a small node.
    pub fn size(&self, node: NodeId) -> usize {
        self.words.node(node).largest as usize + 1
    }

    /// Whether some example demands a value that its node can never have.
    pub fn is_hopeless(&self) -> bool {
        let mut demands = self.examples.iter().flat_map(|e| self.words.demands(e));
        demands.any(|(node, value)| match self.words.node(node).op {
            WordOp::Const(constant) => constant != u64::from(value),
            _ => u64::from(value) > self.words.node(node).largest,
        })
    }

    /// Whether all that depends on the inputs is Boolean, so that a byte can hold eight examples.
    pub fn is_boolean(&self) -> bool {
        let mut nodes = self.words.nodes.iter().zip(&self.varies);
        let mut outputs = self.words.outputs.iter();
        self.examples.len() > 1
            && nodes.all(|(node, &varies)| !varies || node.largest <= 1)
            && outputs.all(|&output| self.words.node(output).largest <= 1)
    }
}

fn varying(words: &Words) -> Vec<bool> {
    givens::dependents(words, |op| matches!(op, WordOp::Input(_)))
}

fn compares_words(words: &Words, node: NodeId) -> bool {
    let is_wide = |operand: &NodeId| words.node(*operand).width() > 8;
    matches!(
        &words.node(node).op,
        WordOp::Apply(Operator::Equal, 9.., operands) if operands.iter().any(is_wide)
    )
}
