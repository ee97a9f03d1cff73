//! Tapes for parts of a template: the small nodes between its operators on wider words.

use terpd_plugin_api::NodeId;

use super::translate::{Target, Translator};
use super::{Tape, schedule};
use crate::template::Template;

/// Makes one tape after another, with one set of plans for the tables.
pub struct Segments<'a>(Translator<'a>);

impl<'a> Segments<'a> {
    pub fn new(template: &'a Template, width: usize) -> Self {
        let packed = false;
        Self(Translator::empty(template, Target { width, packed }))
    }

    /// Whether a tape can compute this node from its operands.
    pub fn takes(&mut self, node: NodeId) -> bool {
        self.0.takes(node)
    }

    /// A tape that computes `nodes`, in order, and stores `results`. It comes with the other nodes
    /// that it reads, which it expects at the start of its frame.
    pub fn tape(&mut self, nodes: &[NodeId], results: &[NodeId]) -> Option<(Tape, Vec<NodeId>)> {
        let translator = &mut self.0;
        let is_whole = nodes.iter().all(|&id| translator.translate(id).is_some());
        let results = Vec::from_iter(results.iter().map(|&node| translator.value(node)));
        let imports = std::mem::take(&mut translator.imports);
        for node in nodes.iter().chain(&imports) {
            translator.values[node.index()] = None;
        }
        translator.memberships.clear();
        let builder = std::mem::take(&mut translator.builder);
        is_whole.then(|| (schedule::finish(builder, &results, imports.len()), imports))
    }
}
