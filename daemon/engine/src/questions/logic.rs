//! The conditions that derived Problems add to the words view.
//!
//! Small values get tables, so that a task without words has none in its derived Problems either.

use terpd_plugin_api::{NodeId, Operator, Table, Words, WordsBuilder};

/// Small values are compared digit by digit, so that no table grows with the square of a domain.
const DIGIT_BITS: u32 = 4;

/// Values from here on get operators on words.
const LARGE: u64 = 1 << 12;

/// The outputs of a template, and then its conditions.
pub(super) fn roots(words: &Words) -> Vec<NodeId> {
    [&words.outputs[..], &words.conditions].concat()
}

/// The view whose [`roots`] are these: the images of those of `like`, and further conditions.
pub(super) fn finish(builder: WordsBuilder, like: &Words, roots: &[NodeId]) -> Words {
    let (outputs, conditions) = roots.split_at(like.outputs.len());
    let (bounds, conditions) = conditions.split_at(like.bounds as usize);
    builder.finish(outputs, bounds, conditions)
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
    if largest(builder, node) < LARGE {
        return builder.map(node, |found| u32::from(found != value));
    }
    let value = builder.constant(value.into());
    differ(builder, [node, value])
}

/// Whether two nodes have different values.
pub(super) fn differ(builder: &mut WordsBuilder, nodes: [NodeId; 2]) -> NodeId {
    let most = largest(builder, nodes[0]).max(largest(builder, nodes[1]));
    if most >= LARGE {
        let equal = builder.apply(Operator::Equal, width(most), nodes[0], nodes[1]);
        return is_not(builder, equal, 1);
    }
    let base = 1 << DIGIT_BITS;
    let unequal = (0..base * base).map(|at| u32::from(at / base != at % base));
    let unequal = builder.table(Table::new(vec![base; 2], Vec::from_iter(unequal)));
    let digit_differs = |shift| {
        let digits = nodes.map(|node| builder.map(node, |value| (value >> shift) % base));
        builder.look_up(unequal, &digits)
    };
    let shifts = (0..width(most)).step_by(DIGIT_BITS as usize);
    let digits: Vec<NodeId> = shifts.map(digit_differs).collect();
    any(builder, &digits)
}

/// Whether `a` is less than `b`.
pub(super) fn less(builder: &mut WordsBuilder, a: NodeId, b: NodeId) -> NodeId {
    let sizes = [a, b].map(|node| largest(builder, node).saturating_add(1));
    if sizes[0].saturating_mul(sizes[1]) > 4 * LARGE {
        let most = largest(builder, a).max(largest(builder, b));
        return builder.apply(Operator::Less, width(most), a, b);
    }
    let [rows, columns] = sizes.map(|size| size as u32);
    let values = (0..rows * columns).map(|at| u32::from(at / columns < at % columns));
    let table = builder.table(Table::new(vec![rows, columns], Vec::from_iter(values)));
    builder.look_up(table, &[a, b])
}

/// `min(node, limit)`.
pub(super) fn at_most(builder: &mut WordsBuilder, node: NodeId, limit: u32) -> NodeId {
    match largest(builder, node) {
        most if most <= limit.into() => node,
        ..LARGE => builder.map(node, |value| value.min(limit)),
        most => {
            let limit = builder.constant(limit.into());
            let is_less = builder.apply(Operator::Less, width(most), node, limit);
            builder.select(is_less, &[limit, node])
        }
    }
}

/// `node % size`.
pub(super) fn modulo(builder: &mut WordsBuilder, node: NodeId, size: u32) -> NodeId {
    match largest(builder, node) {
        most if most < size.into() => node,
        ..LARGE => builder.map(node, |value| value % size.max(1)),
        most => {
            let size = builder.constant(size.max(1).into());
            builder.apply(Operator::Remainder, width(most), node, size)
        }
    }
}

fn largest(builder: &WordsBuilder, node: NodeId) -> u64 {
    builder.words().node(node).largest
}

fn width(largest: u64) -> u8 {
    (u64::BITS - largest.leading_zeros()) as u8
}
