//! The nodes that hold each of the model's results.

use terpd_plugin_api::{Cell, NodeId, WordOp, Words};

/// One cell of the model, or the length of a row, among the circuit's outputs.
pub struct Root {
    /// The position of its first part among the outputs.
    pub first: usize,
    /// Its position in its domain, or else the bytes of that.
    pub nodes: Vec<NodeId>,
    /// If it may not be set: the node that then has at least this value.
    pub unset: Option<(NodeId, u32)>,
}

pub fn roots(cells: &[Cell], words: &Words) -> Vec<Root> {
    let root = |parts: std::ops::Range<usize>| {
        let (mut nodes, last) = (words.outputs[parts.clone()].to_vec(), parts.end - 1);
        let (node, size) = (words.outputs[last], cells[last].size);
        if let WordOp::Limb(word, 0) = words.node(nodes[0]).op {
            let largest = words.node(word).largest;
            let is_byte = |(number, &limb): (u8, &NodeId)| match words.node(limb).op {
                WordOp::Const(0) => largest >> (8 * number) == 0,
                ref op => *op == WordOp::Limb(word, number),
            };
            if (0..).zip(&nodes).all(is_byte)
                && largest.checked_shr(8 * nodes.len() as u32).unwrap_or(0) == 0
            {
                nodes = vec![word];
            }
        }
        let unset = (words.node(node).largest >= size.into()).then_some((node, size));
        Root {
            first: parts.start,
            nodes,
            unset,
        }
    };
    Cell::wholes(cells).map(root).collect()
}
