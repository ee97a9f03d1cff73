//! The template, specialised to one example after another.

use terpd_plugin_api::{Example, Graph, GraphBuilder, Node, NodeId, Op};

/// One growing graph of params and constants. Examples share whatever they compute alike.
pub struct Instances<'a> {
    template: &'a Graph,
    builder: GraphBuilder,
}

impl<'a> Instances<'a> {
    /// No example yet.
    pub fn new(template: &'a Graph) -> Self {
        Self {
            template,
            builder: GraphBuilder::new(),
        }
    }

    /// The nodes of all the examples so far. None is an input.
    pub fn graph(&self) -> &Graph {
        self.builder.graph()
    }

    /// Adds an example. Returns each node that it prescribes, with the value that it must have,
    /// which may lie beyond the node's size.
    pub fn add(&mut self, example: &Example) -> Vec<(NodeId, u32)> {
        let demands: Vec<_> = self.template.demands(example).collect();
        let mut demands = self.specialise(example, &demands);
        demands.retain(|&(node, value)| self.builder.value(node) != Some(value));
        demands
    }

    /// Claims about the values of the template's nodes, as claims about those of `example`.
    pub fn specialise(
        &mut self,
        example: &Example,
        claims: &[(NodeId, u32)],
    ) -> Vec<(NodeId, u32)> {
        let (roots, values): (Vec<NodeId>, Vec<u32>) = claims.iter().copied().unzip();
        let fill_in = |builder: &mut GraphBuilder, node: &Node| match node.op {
            Op::Input(input) => Some(builder.constant(example.inputs[input.index()])),
            _ => None,
        };
        let images = self.builder.import(self.template, &roots, fill_in);
        images.into_iter().zip(values).collect()
    }
}
