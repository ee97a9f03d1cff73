//! Cuts a template into stages, one for each line of a program that runs straight through.
//!
//! Stages count from 1, and stage 0 is what no param bears on. Any template can be cut, but where
//! lines run in a loop, nearly all of it falls to the last stage.

use std::collections::{HashMap, HashSet};

use terpd_plugin_api::{NodeId, ParamId, WordOp, Words};

/// The stage of each node that some roots depend on.
pub struct Cutting {
    /// The params of each stage from 1 on.
    pub lines: Vec<Vec<ParamId>>,
    /// In order.
    nodes: Vec<NodeId>,
    /// For each node of the template, the stage that settles it, and the last that reads it.
    spans: Vec<(usize, usize)>,
}

impl Cutting {
    /// A line is a run of params, in the order in which they are first read, with one `index`.
    pub fn new(words: &Words, roots: &[NodeId], index: impl Fn(ParamId) -> Option<u32>) -> Self {
        let needed = words.cone(roots.iter().copied());
        let nodes = (0..needed.len() as u32).map(NodeId);
        let nodes = Vec::from_iter(nodes.filter(|node| needed[node.index()]));
        let params = params_as_read(words, &nodes);
        let runs = params.chunk_by(|&a, &b| index(a) == index(b));
        let lines = Vec::from_iter(runs.map(<[ParamId]>::to_vec));
        let staged =
            (lines.iter().zip(1..)).flat_map(|(line, at)| line.iter().map(move |&p| (p, at)));
        let stages: HashMap<ParamId, usize> = staged.collect();
        let mut spans = vec![(0, 0); words.nodes.len()];
        for &node in &nodes {
            let op = &words.node(node).op;
            let latest = op.operands().map(|operand| spans[operand.index()].0).max();
            let stage = match op {
                WordOp::Param(param) => stages[param],
                _ => latest.unwrap_or(0),
            };
            spans[node.index()].0 = stage;
            for operand in op.operands() {
                let last = &mut spans[operand.index()].1;
                *last = stage.max(*last);
            }
        }
        for root in roots {
            spans[root.index()].1 = usize::MAX;
        }
        for (span, node) in spans.iter_mut().zip(&words.nodes) {
            if let WordOp::Const(_) = node.op {
                span.1 = 0;
            }
        }
        Self {
            lines,
            nodes,
            spans,
        }
    }

    /// The stage that settles `node`.
    pub fn stage(&self, node: NodeId) -> usize {
        self.spans[node.index()].0
    }

    /// The nodes that this stage settles, in order.
    pub fn within(&self, stage: usize) -> Vec<NodeId> {
        let nodes = self.nodes.iter().copied();
        nodes.filter(|&node| self.stage(node) == stage).collect()
    }

    /// The nodes that are settled after this stage, and are still wanted.
    pub fn crossing(&self, stage: usize) -> Vec<NodeId> {
        let spans = (0..).map(NodeId).zip(&self.spans);
        let crossing = spans.filter(|&(_, &(settled, last))| (settled..last).contains(&stage));
        crossing.map(|(node, _)| node).collect()
    }
}

fn params_as_read(words: &Words, nodes: &[NodeId]) -> Vec<ParamId> {
    let read = nodes
        .iter()
        .flat_map(|&node| words.node(node).op.operands());
    let mut seen = HashSet::new();
    let mut order = Vec::new();
    for node in read.chain(nodes.iter().copied()) {
        if let WordOp::Param(param) = words.node(node).op
            && seen.insert(param)
        {
            order.push(param);
        }
    }
    order
}
