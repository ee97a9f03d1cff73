//! Finds how many low bits of each term are needed, so that `a * b % 2**32` is one 32-bit multiply.

use terpd_plugin_api::{Graph, NodeId, Operator};

use super::bounds::amount;
use super::terms::{Term, TermId, Terms};

/// A node or a term.
#[derive(Clone, Copy)]
pub enum Item {
    Node(NodeId),
    Term(TermId),
}

/// What `roots` depend on, each after its operands, and the bits needed of each term.
pub fn plan(graph: &Graph, terms: &Terms, roots: &[NodeId]) -> (Vec<Item>, Vec<usize>) {
    // A term reads only nodes that are older than the placeholders of it, and of later terms.
    let (mut order, mut waiting) = (Vec::new(), terms.ids().peekable());
    for node in (0..graph.nodes.len() as u32).map(NodeId) {
        if let Some((source, _)) = terms.source(node) {
            order.extend(
                std::iter::from_fn(|| waiting.next_if(|&term| term <= source)).map(Item::Term),
            );
        }
        order.push(Item::Node(node));
    }

    let mut needed = vec![false; graph.nodes.len()];
    roots.iter().for_each(|root| needed[root.index()] = true);
    let mut widths: Vec<Option<usize>> = vec![None; terms.ids().len()];
    let want = |widths: &mut [Option<usize>], term: TermId, bits: usize| {
        let bits = bits.min(terms.bounds(term).width());
        widths[term.index()] = widths[term.index()].max(Some(bits));
    };
    for &item in order.iter().rev() {
        match item {
            Item::Node(node) if !needed[node.index()] => {}
            Item::Node(node) => match terms.source(node) {
                Some((term, _)) => want(&mut widths, term, usize::MAX),
                None => (graph.node(node).op.operands()).for_each(|of| needed[of.index()] = true),
            },
            Item::Term(term) => {
                let Some(bits) = widths[term.index()] else {
                    continue;
                };
                match terms.term(term) {
                    Term::Const(_) => {}
                    Term::Node(node) => needed[node.index()] = true,
                    Term::Limbs(nodes) => nodes.iter().for_each(|of| needed[of.index()] = true),
                    Term::Within(base, _) => want(&mut widths, *base, bits),
                    Term::Select(key, cases) => {
                        needed[key.index()] = true;
                        cases.iter().for_each(|&case| want(&mut widths, case, bits));
                    }
                    &Term::Apply(operator, a, b) => {
                        let [left, right] = operand_widths(terms, operator, [a, b], bits);
                        want(&mut widths, a, left);
                        want(&mut widths, b, right);
                    }
                }
            }
        }
    }
    order.retain(|&item| match item {
        Item::Node(node) => needed[node.index()],
        Item::Term(term) => widths[term.index()].is_some(),
    });
    (
        order,
        widths.into_iter().map(Option::unwrap_or_default).collect(),
    )
}

/// The low bits of each operand on which this many low bits of the result depend.
pub fn operand_widths(
    terms: &Terms,
    operator: Operator,
    operands: [TermId; 2],
    bits: usize,
) -> [usize; 2] {
    let [a, b] = operands.map(|operand| terms.bounds(operand));
    match operator {
        Operator::ShiftLeft => [bits.saturating_sub(amount(&b.least)), b.width()],
        Operator::ShiftRight if a.is_signed() => [bits + amount(&b.most), b.width()],
        Operator::ShiftRight => [a.width().min(bits + amount(&b.most)), b.width()],
        Operator::Divide | Operator::Remainder | Operator::Equal | Operator::Less => {
            [a.hull(b).width(); 2]
        }
        _ => [bits; 2],
    }
}
