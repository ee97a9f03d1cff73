//! The values of a template's nodes on every example, as far as its params are chosen.

use terpd_plugin_api::NodeId;

use super::part::Part;
use crate::lanes::{LANES, Lanes};
use crate::template::Template;

pub struct Trace {
    /// For each 64 examples, a vector for each node. Spare lanes repeat the first examples.
    blocks: Vec<Vec<Lanes<u8>>>,
}

impl Trace {
    /// With the values of the inputs.
    pub fn new(template: &Template) -> Self {
        let examples = &template.examples;
        let block = |first: usize| {
            let value = |node: u32| {
                let slot = template.slot(NodeId(node));
                let input = slot.and_then(|slot| slot.checked_sub(template.params.len()));
                Lanes::from_fn(|lane| {
                    let example = &examples[(first + lane) % examples.len()];
                    input.map_or(0, |at| example.inputs[at] as u8)
                })
            };
            (0..template.words.nodes.len() as u32).map(value).collect()
        };
        Self {
            blocks: (0..examples.len()).step_by(LANES).map(block).collect(),
        }
    }

    pub fn get(&self, node: NodeId, example: usize) -> u8 {
        self.blocks[example / LANES][node.index()][example % LANES]
    }

    /// The values of a Boolean node.
    pub fn bits(&self, node: NodeId) -> Vec<u64> {
        let blocks = self.blocks.iter();
        blocks.map(|block| pack(&block[node.index()])).collect()
    }

    /// Gives a node one value on every example.
    pub fn set(&mut self, node: NodeId, value: u8) {
        for block in &mut self.blocks {
            block[node.index()] = Lanes::splat(value);
        }
    }

    /// Works out the nodes of `part` from those that it reads.
    pub fn extend(&mut self, part: &mut Part) {
        for block in &mut self.blocks {
            part.run(|node| block[node.index()]);
            for at in 0..part.nodes.len() {
                let node = part.nodes[at];
                block[node.index()] = *part.result(node);
            }
        }
    }
}

/// A bit for each lane.
pub fn pack(lanes: &Lanes<u8>) -> u64 {
    let bits = lanes.iter().map(|&lane| u64::from(lane & 1));
    bits.rfold(0, |word, bit| word << 1 | bit)
}
