//! Runs some nodes of a template by themselves, on 64 examples or 64 choices at once.

use terpd_plugin_api::NodeId;

use crate::kernel::{Bytes, InstructionSet, Kernel};
use crate::lanes::Lanes;
use crate::tape::Segments;
use crate::template::Template;

pub struct Part {
    kernel: Bytes,
    /// The other nodes that it reads.
    imports: Vec<NodeId>,
    /// In order.
    pub nodes: Vec<NodeId>,
}

impl Part {
    /// `None` unless a tape can compute them.
    pub fn new(
        template: &Template,
        nodes: Vec<NodeId>,
        segments: &mut Segments,
        set: InstructionSet,
    ) -> Option<Self> {
        let is_computed = |node: &NodeId| template.slot(*node).is_none();
        let computed = Vec::from_iter(nodes.iter().copied().filter(is_computed));
        let (tape, imports) = segments.tape(&computed, &nodes)?;
        let is_byte = |node: &NodeId| template.words.node(*node).width() <= 8;
        imports.iter().all(is_byte).then(|| Self {
            kernel: Bytes::new(tape, set),
            imports,
            nodes,
        })
    }

    /// `value` is asked for its params and inputs, and for the other nodes that it reads.
    pub fn run(&mut self, mut value: impl FnMut(NodeId) -> Lanes<u8>) {
        for (slot, &node) in self.kernel.frame().iter_mut().zip(&self.imports) {
            *slot = value(node);
        }
        self.kernel.run();
    }

    /// The value of one of its nodes in the last run.
    pub fn result(&mut self, node: NodeId) -> &Lanes<u8> {
        let at = self.nodes.partition_point(|&other| other < node);
        &self.kernel.frame()[self.imports.len() + at]
    }
}
