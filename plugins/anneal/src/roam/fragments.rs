//! Cuts a template at its switches: the selects whose key is the same on every example.
//!
//! What lies between a case and the next switches is computed whole or not at all, so it is listed
//! once, and a run only has to follow the switches.

use rustc_hash::FxHashSet;
use terpd_plugin_api::{NodeId, WordOp};

use crate::template::Template;

/// The most steps of all fragments together. They may overlap.
const MOST_STEPS: usize = 100_000;

/// What it takes to compute one node.
#[derive(Default)]
pub struct Fragment {
    /// The switches that it reads.
    pub switches: Vec<NodeId>,
    /// The nodes that it reads and that depend on params alone.
    pub uniforms: Vec<NodeId>,
    /// The nodes that it computes, each after its operands.
    pub steps: Vec<NodeId>,
}

/// For each node, its fragment if it is one of `roots` or a case of a switch. `None` if they are
/// too large.
pub fn fragments(template: &Template, roots: &[NodeId]) -> Option<Vec<Fragment>> {
    let nodes = &template.words.nodes;
    let mut is_head = vec![false; nodes.len()];
    let cases = (0..nodes.len()).filter_map(|at| cases(template, NodeId(at as u32)));
    for node in cases.flatten().chain(roots) {
        is_head[node.index()] = true;
    }
    let (mut fragments, mut steps) = (Vec::new(), 0);
    for (node, is_head) in (0..).map(NodeId).zip(is_head) {
        let own = match is_head {
            true => fragment(template, node),
            false => Default::default(),
        };
        steps += own.steps.len();
        if steps > MOST_STEPS {
            return None;
        }
        fragments.push(own);
    }
    Some(fragments)
}

/// The cases of a node, if it is a switch.
pub fn cases(template: &Template, node: NodeId) -> Option<&[NodeId]> {
    match &template.words.node(node).op {
        WordOp::Select(key, cases) if !template.varies[key.index()] => Some(cases),
        _ => None,
    }
}

fn fragment(template: &Template, head: NodeId) -> Fragment {
    let (mut fragment, mut seen, mut pending) =
        (Fragment::default(), FxHashSet::default(), vec![head]);
    while let Some(node) = pending.pop() {
        match &template.words.node(node).op {
            WordOp::Const(_) | WordOp::Input(_) => {}
            _ if !seen.insert(node) => {}
            _ if cases(template, node).is_some() => fragment.switches.push(node),
            _ if !template.varies[node.index()] => fragment.uniforms.push(node),
            op => {
                fragment.steps.push(node);
                pending.extend(op.operands());
            }
        }
    }
    fragment.steps.sort_unstable();
    fragment
}
