//! Writes nodes and terms as the words view, each term at the width that is needed of it.

use dashu_int::IBig;
use terpd_plugin_api::{Cell, Graph, Node, NodeId, Op, Operator, ParamId, TableId, WordsBuilder};

use super::bounds::amount;
use super::limbs::{LIMB, Long};
use super::terms::{Term, TermId, Terms};
use super::widths::{Item, operand_widths, plan};
use crate::lower::budget::Budget;
use crate::lower::stop::Result;

/// The image of each part of a Param cell: its value if it is pinned, and otherwise its id.
pub fn params(
    builder: &mut WordsBuilder,
    params: &[(Cell, Option<u32>)],
    ids: &[ParamId],
) -> Vec<NodeId> {
    let node = |((cell, pinned), &id): (&(Cell, Option<u32>), _)| match pinned {
        Some(value) => builder.constant((*value).into()),
        None => builder.param(id, cell.size),
    };
    params.iter().zip(ids).map(node).collect()
}

/// Copies what `roots` depend on into `builder`, and returns their images.
///
/// `params` has the image of each param.
pub fn emit(
    builder: &mut WordsBuilder,
    (graph, terms): (&Graph, &Terms),
    roots: &[NodeId],
    params: &[NodeId],
    budget: &mut Budget,
) -> Result<Vec<NodeId>> {
    let (order, widths) = plan(graph, terms, roots);
    let mut emitter = Emitter {
        long: Long(builder),
        graph,
        terms,
        params,
        words: vec![Vec::new(); widths.len()],
        widths,
        nodes: vec![NodeId(0); graph.nodes.len()],
        tables: vec![None; graph.tables.len()],
    };
    for item in order {
        let before = emitter.long.0.words().nodes.len();
        match item {
            Item::Node(node) => emitter.nodes[node.index()] = emitter.node(node),
            Item::Term(term) => emitter.words[term.index()] = emitter.term(term),
        }
        budget.charge(20 * (emitter.long.0.words().nodes.len() - before).saturating_sub(1))?;
    }
    Ok(Vec::from_iter(
        roots.iter().map(|root| emitter.nodes[root.index()]),
    ))
}

struct Emitter<'a> {
    long: Long<'a>,
    graph: &'a Graph,
    terms: &'a Terms,
    params: &'a [NodeId],
    /// The low bits that are needed of each term.
    widths: Vec<usize>,
    /// Those bits and no others: as one word if there are at most 64, and otherwise as limbs.
    words: Vec<Vec<NodeId>>,
    nodes: Vec<NodeId>,
    tables: Vec<Option<TableId>>,
}

impl Emitter<'_> {
    fn node(&mut self, id: NodeId) -> NodeId {
        let Node { size, op, .. } = self.graph.node(id);
        if let Some((term, limb)) = self.terms.source(id) {
            let word = self.exactly(term, self.widths[term.index()].min(64))[0];
            let builder = &mut *self.long.0;
            let node = limb.map_or(word, |number| builder.limb(word, number));
            // Where its bounds do not hold, a term must still be a key or an argument.
            return match builder.words().node(node).largest {
                largest if largest < (*size).into() => node,
                ..1024 => builder.map(node, |value| value.min(size - 1)),
                _ => self.clamp(node, *size),
            };
        }
        let builder = &mut *self.long.0;
        let operands = Vec::from_iter(op.operands().map(|operand| self.nodes[operand.index()]));
        match op {
            Op::Const(value) => builder.constant((*value).into()),
            Op::Param(param) => self.params[param.index()],
            Op::Input(input) => builder.input(*input, *size),
            Op::Table(table, _) => {
                let register = || builder.table(self.graph.tables[table.index()].clone());
                let table = *self.tables[table.index()].get_or_insert_with(register);
                builder.look_up(table, &operands)
            }
            Op::Select(..) => builder.select(operands[0], &operands[1..]),
        }
    }

    /// A node that is `word` wherever that is below `size`, and is never larger.
    fn clamp(&mut self, word: NodeId, size: u32) -> NodeId {
        let width = self.long.0.words().node(word).width();
        self.long
            .with(Operator::Remainder, width.into(), word, size.into())
    }

    fn term(&mut self, id: TermId) -> Vec<NodeId> {
        let bits = self.widths[id.index()];
        let (whole, width) = match self.terms.term(id) {
            Term::Const(value) => return self.constant(value, bits),
            _ if bits == 0 => return vec![self.long.0.constant(0)],
            Term::Node(node) => (vec![self.nodes[node.index()]], 64),
            Term::Limbs(limbs) => {
                let limbs = Vec::from_iter(limbs.iter().map(|limb| self.nodes[limb.index()]));
                (vec![self.long.0.join(&limbs)], 64)
            }
            Term::Within(base, _) => return self.exactly(*base, bits),
            Term::Select(key, cases) => {
                let cases = Vec::from_iter(cases.iter().map(|&case| self.exactly(case, bits)));
                let part = |at: usize| {
                    let cases = Vec::from_iter(cases.iter().map(|case| case[at]));
                    self.long.0.select(self.nodes[key.index()], &cases)
                };
                return (0..cases[0].len()).map(part).collect();
            }
            &Term::Apply(operator, a, b) => self.apply(operator, [a, b], bits),
        };
        self.resize(whole, width, bits)
    }

    /// A word or limbs that hold at least `bits` low bits of the result, and their width.
    fn apply(&mut self, operator: Operator, of: [TermId; 2], bits: usize) -> (Vec<NodeId>, usize) {
        let is_shift = matches!(operator, Operator::ShiftLeft | Operator::ShiftRight);
        let [left, right] = operand_widths(self.terms, operator, of, bits);
        let width = bits.max(left).max(right);
        let [mut a, mut b] = [(of[0], left), (of[1], right)].map(|(term, needed)| {
            let held = self.widths[term.index()];
            // An operator ignores the bits above its width.
            if needed == width && (width..=64).contains(&held) {
                return self.words[term.index()].clone();
            }
            let word = self.exactly(term, needed);
            self.resize(word, needed, width)
        });
        let [first, second] = of.map(|term| self.terms.bounds(term));
        if is_shift && second.width() > 64 {
            b = self.constant(&amount(&second.most).into(), width);
        }
        // With its sign inverted, a signed number is in the order of unsigned ones.
        if operator == Operator::Less && first.hull(second).is_signed() {
            let sign = self.constant(&(IBig::ONE << (width - 1)), width);
            [a, b] = [a, b].map(|word| self.combine(Operator::Xor, width, &word, &sign));
        }
        let is_complement = operator == Operator::Subtract && first.most == IBig::NEG_ONE;
        let operator = match is_complement && first.least == first.most {
            true => Operator::Xor,
            false => operator,
        };
        (self.combine(operator, width, &a, &b), width)
    }

    fn combine(&mut self, by: Operator, width: usize, a: &[NodeId], b: &[NodeId]) -> Vec<NodeId> {
        match width {
            ..=64 => vec![self.long.0.apply(by, width as u8, a[0], b[0])],
            _ => self.long.apply(by, a, b),
        }
    }

    fn constant(&mut self, value: &IBig, bits: usize) -> Vec<NodeId> {
        let value = value & ((IBig::ONE << bits) - IBig::ONE);
        let (count, mask) = match bits {
            ..=64 => (1, u64::MAX),
            _ => (bits.div_ceil(LIMB), u32::MAX.into()),
        };
        let part = |at: usize| u64::try_from((&value >> (LIMB * at)) & IBig::from(mask));
        Vec::from_iter((0..count).map(|at| self.long.0.constant(part(at).unwrap_or(0))))
    }

    /// This many low bits of a term in two's complement, and no others.
    fn exactly(&mut self, term: TermId, bits: usize) -> Vec<NodeId> {
        let held = self.widths[term.index()];
        let word = self.resize(self.words[term.index()].clone(), held, bits);
        if bits <= held || !self.terms.bounds(term).is_signed() {
            return word;
        }
        let sign = self.constant(&(IBig::ONE << (held - 1)), bits);
        let flipped = self.combine(Operator::Xor, bits, &word, &sign);
        let extended = self.combine(Operator::Subtract, bits, &flipped, &sign);
        self.resize(extended, bits, bits)
    }

    /// The low `to` bits of an unsigned number that has the form of one of `from` bits.
    fn resize(&mut self, mut word: Vec<NodeId>, from: usize, to: usize) -> Vec<NodeId> {
        if to <= 64 {
            word.truncate(to.div_ceil(LIMB).max(1));
            let one = if from > 64 {
                self.long.unite(&word)
            } else {
                word[0]
            };
            return vec![self.long.low(one, to)];
        }
        if from <= 64 {
            word = self.long.split(word[0]).into();
        }
        word.resize(to.div_ceil(LIMB), self.long.0.constant(0));
        let last = word.len() - 1;
        word[last] = self.long.low(word[last], to - LIMB * last);
        word
    }
}
