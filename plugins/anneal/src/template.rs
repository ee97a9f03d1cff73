//! The part of a Problem that the search needs: what the examples observe, and what that reads.

use rustc_hash::FxHashSet;
use terpd_plugin_api::{
    Error, Example, Graph, GraphBuilder, InputId, NodeId, Op, ParamId, Problem,
};

/// A kernel works on a frame of vectors: the params, then the inputs, then its results.
pub struct Template {
    /// Its outputs are the results: all that an example can make a demand on.
    pub graph: Graph,
    /// The params that matter, in the Problem's order, with their sizes.
    pub params: Vec<(ParamId, u32)>,
    pub inputs: Vec<InputId>,
    /// The position in the frame of each param and input node.
    pub slots: Vec<Option<usize>>,
    /// Distinct examples, over these inputs and results.
    pub examples: Vec<Example>,
    /// For each node, whether it depends on an input.
    pub varies: Vec<bool>,
}

impl Template {
    pub fn new(problem: &Problem) -> Result<Self, Error> {
        let whole = problem.graph()?;
        let examples = &problem.examples;
        let observed: Vec<usize> = (0..whole.outputs.len())
            .filter(|&at| examples.iter().any(|e| e.outputs[at].is_some()))
            .collect();
        let roots: Vec<NodeId> = observed
            .iter()
            .map(|&at| whole.outputs[at])
            .chain(whole.conditions.iter().copied())
            .collect();

        // An input that every example gives the same value is a constant.
        let mut builder = GraphBuilder::new();
        let roots = builder.import(whole, &roots, |builder, node| {
            let Op::Input(input) = node.op else {
                return None;
            };
            let first = examples.first()?.inputs[input.index()];
            examples
                .iter()
                .all(|example| example.inputs[input.index()] == first)
                .then(|| builder.constant(first))
        });
        let graph = builder.finish(&roots, &[]);

        let (mut params, mut inputs, mut varies) = (Vec::new(), Vec::new(), Vec::new());
        for node in &graph.nodes {
            match node.op {
                Op::Param(param) => params.push((param, node.size)),
                Op::Input(input) => inputs.push(input),
                _ => {}
            }
            varies.push(
                matches!(node.op, Op::Input(_))
                    || node.op.operands().any(|operand| varies[operand.index()]),
            );
        }
        params.sort_unstable();
        inputs.sort_unstable();
        let slot = |node: &terpd_plugin_api::Node| match node.op {
            Op::Param(param) => params.binary_search(&(param, node.size)).ok(),
            Op::Input(input) => Some(params.len() + inputs.binary_search(&input).ok()?),
            _ => None,
        };
        let slots = graph.nodes.iter().map(slot).collect();

        let narrow = |example: &Example| {
            let outputs = observed
                .iter()
                .map(|&at| example.outputs[at])
                .chain(whole.conditions.iter().map(|_| Some(1)));
            Example::new(
                inputs
                    .iter()
                    .map(|input| example.inputs[input.index()])
                    .collect(),
                outputs.collect(),
            )
        };
        let mut seen = FxHashSet::default();
        let examples = examples
            .iter()
            .filter(|&example| seen.insert(example))
            .map(narrow)
            .collect();
        Ok(Self {
            graph,
            params,
            inputs,
            slots,
            examples,
            varies,
        })
    }

    /// The position in the frame of the first result.
    pub fn first_result(&self) -> usize {
        self.params.len() + self.inputs.len()
    }

    /// Whether some example demands a value that its node can never have.
    pub fn is_hopeless(&self) -> bool {
        let mut demands = self
            .examples
            .iter()
            .flat_map(|example| self.graph.demands(example));
        demands.any(|(node, value)| match self.graph.node(node).op {
            Op::Const(constant) => constant != value,
            _ => value >= self.graph.node(node).size,
        })
    }

    /// Whether all that depends on the inputs is Boolean, so that a byte can hold eight examples.
    pub fn is_boolean(&self) -> bool {
        let nodes = self.graph.nodes.iter().zip(&self.varies);
        self.examples.len() > 1
            && nodes
                .clone()
                .all(|(node, &varies)| !varies || node.size <= 2)
            && self
                .graph
                .outputs
                .iter()
                .all(|&output| self.graph.node(output).size <= 2)
    }
}
