//! The conditions that derived Problems add to the words view.

use terpd_plugin_api::{NodeId, Table, Words, WordsBuilder};

/// Values are compared digit by digit, so that no table grows with the square of a domain.
const DIGIT_BITS: u32 = 4;

/// The outputs of a template, and then its conditions.
pub(super) fn roots(words: &Words) -> Vec<NodeId> {
    [&words.outputs[..], &words.conditions].concat()
}

/// Whether any of these conditions holds.
pub(super) fn any(builder: &mut WordsBuilder, conditions: &[NodeId]) -> NodeId {
    match conditions {
        [] => builder.constant(0),
        [only] => *only,
        _ => {
            let (left, right) = conditions.split_at(conditions.len() / 2);
            let halves = [any(builder, left), any(builder, right)];
            let or = builder.table(Table::new(vec![2, 2], [0, 1, 1, 1]));
            builder.look_up(or, &halves)
        }
    }
}

/// Whether `node` is anything but `value`.
pub(super) fn is_not(builder: &mut WordsBuilder, node: NodeId, value: u32) -> NodeId {
    builder.map(node, |found| u32::from(found != value))
}

/// Whether two nodes have different values.
pub(super) fn differ(builder: &mut WordsBuilder, nodes: [NodeId; 2]) -> NodeId {
    let base = 1 << DIGIT_BITS;
    let unequal = (0..base * base).map(|at| u32::from(at / base != at % base));
    let unequal = builder.table(Table::new(vec![base; 2], Vec::from_iter(unequal)));
    let [left, right] = nodes.map(|node| builder.words().node(node).largest as u32);
    let bits = u32::BITS - left.max(right).leading_zeros();
    let digit_differs = |shift| {
        let digits = nodes.map(|node| builder.map(node, |value| (value >> shift) % base));
        builder.look_up(unequal, &digits)
    };
    let shifts = (0..bits).step_by(DIGIT_BITS as usize);
    let digits: Vec<NodeId> = shifts.map(digit_differs).collect();
    any(builder, &digits)
}
