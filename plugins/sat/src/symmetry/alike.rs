//! Inputs that the examples treat alike, as a sum does. Until a line has read one of two such, a
//! choice is needless if an earlier one does the same with the two swapped.

use rustc_hash::FxHashSet;
use terpd_plugin_api::{Example, NodeId, Program, Words};

use super::function::Functions;
use super::group::Group;
use super::stages::Stage;

/// Pairs of the first stage's nodes. Swapping their values in an example gives another one.
pub(super) fn pairs(
    words: &Words,
    any: &Program,
    nodes: &[NodeId],
    examples: &[&Example],
) -> Vec<[NodeId; 2]> {
    let row = |example: &&Example| {
        let values = words.evaluate(any, &example.inputs);
        let given = Vec::from_iter(nodes.iter().map(|node| values[node.index()]));
        (given, example.outputs.clone())
    };
    let rows = FxHashSet::from_iter(examples.iter().map(row));
    let are_alike = |&(a, b): &(usize, usize)| {
        let is_closed = rows.iter().cloned().all(|mut row| {
            row.0.swap(a, b);
            rows.contains(&row)
        });
        is_closed && words.node(nodes[a]).largest == words.node(nodes[b]).largest
    };
    let all = (0..nodes.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
    let alike = all.filter(are_alike);
    alike.map(|(a, b)| [nodes[a], nodes[b]]).collect()
}

/// The choices of `stage` that are needless while neither of `pair` has been read.
pub(super) fn needless(
    pair: [NodeId; 2],
    stage: &Stage,
    after: &Group,
    functions: &mut Functions,
) -> Vec<usize> {
    let [Some(a), Some(b)] = pair.map(|node| stage.position(node)) else {
        return Vec::new();
    };
    let mut swapped = Vec::from_iter(stage.slots.iter().map(|&slot| functions.slot(slot)));
    swapped.swap(a, b);
    let (mut earlier, mut needless) = (FxHashSet::default(), Vec::new());
    for (at, choice) in stage.choices.iter().enumerate() {
        let mirrored = after.after_both(&swapped, &choice.effect, functions);
        if mirrored.is_some_and(|effect| earlier.contains(&effect)) {
            needless.push(at);
        }
        earlier.insert(after.canonical(&choice.effect, functions));
    }
    needless
}
