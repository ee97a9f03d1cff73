//! Gives the inputs their slots in the frame.
//!
//! On words, all that depends on the inputs alone is computed once for each example, and is then
//! an input itself: the powers of `x` in a polynomial, the bits of a message, a specification.

use terpd_plugin_api::{Example, InputId, NodeId, Program, WordOp, Words, WordsBuilder};

/// For each node, whether it is or reads one of the kind that `is_source` picks.
pub fn dependents(words: &Words, is_source: impl Fn(&WordOp) -> bool) -> Vec<bool> {
    let mut found: Vec<bool> = Vec::with_capacity(words.nodes.len());
    for node in &words.nodes {
        found.push(is_source(&node.op) || node.op.operands().any(|id| found[id.index()]));
    }
    found
}

/// Gives each input that is read one slot, from `first` on. Returns how many there are.
pub fn place(words: &mut Words, examples: &mut [Example], first: usize) -> usize {
    let mut read: Vec<&mut InputId> = inputs(words).collect();
    read.sort_unstable();
    for example in examples {
        example.inputs = read.iter().map(|id| example.inputs[id.index()]).collect();
    }
    for (id, slot) in read.iter_mut().zip(first as u32..) {
        **id = InputId(slot);
    }
    read.len()
}

/// Replaces what no param bears on by new inputs, whose bytes become the inputs of the examples.
/// The id of each is the position of its first byte.
pub fn precompute(mut words: Words, examples: &mut [Example]) -> Words {
    let is_open = dependents(&words, |op| matches!(op, WordOp::Param(_)));
    let open = words.nodes.iter().zip(&is_open).filter(|(_, open)| **open);
    let read = open.flat_map(|(node, _)| node.op.operands());
    let mut givens: Vec<NodeId> = read.chain(words.outputs.iter().copied()).collect();
    givens.retain(|&id| !is_open[id.index()] && !matches!(words.node(id).op, WordOp::Const(_)));
    givens.sort_unstable();
    givens.dedup();

    let bytes = Vec::from_iter(givens.iter().map(|&id| words.node(id).width().div_ceil(8)));
    let closed = cut(&words, &givens);
    // That every example passes an `assume` must not hide the comparisons that come after it.
    let mut is_zero = Vec::from_iter(givens.iter().map(|&id| words.node(id).largest == 1));
    for example in examples {
        let values = closed.evaluate(&Program::default(), &example.inputs);
        for (is_zero, node) in is_zero.iter_mut().zip(&closed.outputs) {
            *is_zero &= values[node.index()] == 0;
        }
        let spell = |(node, &count): (&NodeId, &u8)| {
            let value = values[node.index()].to_le_bytes();
            value.into_iter().take(count.into()).map(u32::from)
        };
        example.inputs = closed.outputs.iter().zip(&bytes).flat_map(spell).collect();
    }
    let mut next = 0;
    for ((given, count), is_zero) in givens.iter().zip(bytes).zip(is_zero) {
        words.nodes[given.index()].op = match is_zero {
            true => WordOp::Const(0),
            false => WordOp::Input(InputId(next)),
        };
        next += u32::from(count);
    }
    cut(&words, &words.outputs)
}

/// Moves the inputs that [`precompute`] made to the slots from `first` on. Returns their number.
pub fn shift(words: &mut Words, examples: &[Example], first: usize) -> usize {
    inputs(words).for_each(|id| id.0 += first as u32);
    examples.first().map_or(0, |example| example.inputs.len())
}

/// What `outputs` depend on.
fn cut(words: &Words, outputs: &[NodeId]) -> Words {
    let mut builder = WordsBuilder::new();
    let outputs = builder.import(words, outputs, |_, _| None);
    builder.finish(&outputs, &[], &[])
}

fn inputs(words: &mut Words) -> impl Iterator<Item = &mut InputId> {
    words
        .nodes
        .iter_mut()
        .filter_map(|node| match &mut node.op {
            WordOp::Input(id) => Some(id),
            _ => None,
        })
}
