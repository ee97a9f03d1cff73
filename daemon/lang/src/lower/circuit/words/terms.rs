//! Exact integers as shared expressions over nodes, each with bounds.
//!
//! Bounds hold on the runs that use the term and do not fault. On other runs it may have any value.

use std::rc::Rc;

use dashu_int::IBig;
use dashu_int::ops::BitTest;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};
use terpd_plugin_api::{Graph, NodeId, Op, Operator};

pub use super::bounds::Bounds;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TermId(u32);

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Term {
    Const(IBig),
    Node(NodeId),
    /// Bytes, the least significant first.
    Limbs(Rc<[NodeId]>),
    /// With no limit on the width. Only natural numbers are divided, or shifted by a term.
    Apply(Operator, TermId, TermId),
    Select(NodeId, Rc<[TermId]>),
    /// Another term, where it is known to have narrower bounds.
    Within(TermId, Bounds),
}

/// What a placeholder among the nodes stands for: a term, or one of its bytes.
pub type Source = (TermId, Option<u8>);

#[derive(Default)]
pub struct Terms {
    /// Each with its bounds. A term comes after the terms that it reads.
    all: Vec<(Term, Bounds)>,
    ids: FxHashMap<Term, TermId>,
    stand_ins: FxHashMap<(Source, u32), NodeId>,
    sources: FxHashMap<NodeId, Source>,
}

impl TermId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Terms {
    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = TermId> + ExactSizeIterator + use<> {
        (0..self.all.len() as u32).map(TermId)
    }

    pub fn term(&self, id: TermId) -> &Term {
        &self.all[id.index()].0
    }

    pub fn bounds(&self, id: TermId) -> &Bounds {
        &self.all[id.index()].1
    }

    pub fn value(&self, id: TermId) -> Option<&IBig> {
        match self.term(id) {
            Term::Const(value) => Some(value),
            _ => None,
        }
    }

    /// The term that facts about this one are kept under.
    pub fn base(&self, id: TermId) -> TermId {
        match self.term(id) {
            Term::Within(base, _) => *base,
            _ => id,
        }
    }

    pub fn source(&self, node: NodeId) -> Option<Source> {
        self.sources.get(&node).copied()
    }

    pub fn stand_in(&self, term: TermId, limb: Option<u8>, size: u32) -> Option<NodeId> {
        self.stand_ins.get(&((term, limb), size)).copied()
    }

    pub fn note_stand_in(&mut self, node: NodeId, term: TermId, limb: Option<u8>, size: u32) {
        self.stand_ins.insert(((term, limb), size), node);
        self.sources.insert(node, (term, limb));
    }

    pub fn constant(&mut self, value: IBig) -> TermId {
        self.intern(Term::Const(value.clone()), Bounds::only(value))
    }

    /// The term of one node, or of several bytes.
    pub fn leaves(&mut self, nodes: &[NodeId], graph: &Graph) -> TermId {
        let (mut least, mut most) = (0u64, 0u64);
        for node in nodes.iter().rev().map(|&node| graph.node(node)) {
            let is_constant = matches!(node.op, Op::Const(_));
            least = (least << 8) | (u64::from(is_constant) * u64::from(node.size - 1));
            most = most << 8 | u64::from(node.size - 1);
        }
        let term = match *nodes {
            [node] if let Some((term, None)) = self.source(node) => return term,
            [node] => Term::Node(node),
            _ => Term::Limbs(nodes.into()),
        };
        self.intern(term, Bounds::new(least, most))
    }

    /// `None` if it has no value within those bounds.
    pub fn within(&mut self, id: TermId, bounds: &Bounds) -> Option<TermId> {
        if bounds.cover(self.bounds(id)) {
            return Some(id);
        }
        let bounds = bounds.meet(self.bounds(id))?;
        Some(self.intern(Term::Within(self.base(id), bounds.clone()), bounds))
    }

    pub fn apply(&mut self, operator: Operator, a: TermId, b: TermId) -> TermId {
        use Operator::*;
        let commutes = matches!(operator, Add | Multiply | And | Or | Xor | Equal);
        if commutes && (self.value(a).is_some(), a) > (self.value(b).is_some(), b) {
            return self.apply(operator, b, a);
        }
        let (left, right) = (self.bounds(a), self.value(b));
        let is_power =
            |value: &IBig| *value > IBig::ZERO && (value & (value - IBig::ONE)).is_zero();
        let alike = self.base(a) == self.base(b);
        match (operator, right) {
            (Add | Subtract | Or | Xor | ShiftLeft | ShiftRight, Some(b)) if b.is_zero() => a,
            (Multiply, Some(factor)) if is_power(factor) => {
                let amount = self.constant((factor.bit_len() - 1).into());
                self.apply(ShiftLeft, a, amount)
            }
            (And, Some(mask))
                if !left.is_signed() && left.most <= *mask && is_power(&(mask + IBig::ONE)) =>
            {
                a
            }
            (Remainder, _) if left.most < self.bounds(b).least => a,
            (And | Or, _) if alike => a,
            (Subtract | Xor | Less | Equal, _) if alike => {
                self.constant(u8::from(operator == Equal).into())
            }
            _ => {
                let bounds = Bounds::of(operator, left, self.bounds(b));
                self.intern(Term::Apply(operator, a, b), bounds)
            }
        }
    }

    /// `cases[key]`.
    pub fn select(&mut self, key: NodeId, cases: &[TermId], graph: &Graph) -> TermId {
        if let Op::Const(value) = graph.node(key).op {
            return cases[value as usize];
        }
        let narrow = |(value, &case): (usize, &TermId)| match self.term(case) {
            Term::Select(inner, cases) if *inner == key => cases[value],
            _ => case,
        };
        let cases: Rc<[TermId]> = cases.iter().enumerate().map(narrow).collect();
        let first = self.bounds(cases[0]).clone();
        let bounds = (cases.iter()).fold(first, |all, &case| all.hull(self.bounds(case)));
        let base = self.base(cases[0]);
        if cases.iter().all(|&case| self.base(case) == base) {
            return self.within(base, &bounds).unwrap_or(base);
        }
        self.intern(Term::Select(key, cases), bounds)
    }

    /// The bounds that terms have where `node` has one of these values.
    pub fn implied(&self, node: NodeId, values: &[u32]) -> SmallVec<[(TermId, Bounds); 2]> {
        let (Some((term, None)), &[first, ..], &[.., last]) = (self.source(node), values, values)
        else {
            return SmallVec::new();
        };
        let &Term::Apply(operator @ (Operator::Less | Operator::Equal), a, b) = self.term(term)
        else {
            return smallvec![(self.base(term), Bounds::new(first, last))];
        };
        let (left, right) = (self.bounds(a), self.bounds(b));
        let ordered = |low: &Bounds, high: &Bounds, gap: IBig| {
            let below = Bounds::new(low.least.clone(), &high.most - &gap);
            [below, Bounds::new(&low.least + gap, high.most.clone())]
        };
        let apart = |own: &Bounds, other: &Bounds| {
            let is_only = |end: &IBig| u8::from(other.least == *end && other.most == *end);
            Bounds::new(
                &own.least + is_only(&own.least),
                &own.most - is_only(&own.most),
            )
        };
        let (terms, bounds) = match (operator, first, last) {
            (Operator::Less, 1, 1) => ([a, b], ordered(left, right, IBig::ONE)),
            (Operator::Less, 0, 0) => ([b, a], ordered(right, left, IBig::ZERO)),
            (Operator::Equal, 1, 1) => ([a, b], [right.clone(), left.clone()]),
            (Operator::Equal, 0, 0) => ([a, b], [apart(left, right), apart(right, left)]),
            _ => return SmallVec::new(),
        };
        let news = |(term, bounds): (TermId, Bounds)| {
            let bounds = bounds.meet(self.bounds(term))?;
            (bounds != *self.bounds(term)).then(|| (self.base(term), bounds))
        };
        terms.into_iter().zip(bounds).filter_map(news).collect()
    }

    /// `term`, where `node` has one of these values.
    pub fn given(&mut self, term: TermId, node: NodeId, values: &[u32]) -> TermId {
        let mut implied = self.implied(node, values).into_iter();
        let own = implied.find(|(subject, _)| *subject == self.base(term));
        own.and_then(|(_, bounds)| self.within(term, &bounds))
            .unwrap_or(term)
    }

    fn intern(&mut self, term: Term, bounds: Bounds) -> TermId {
        let term = match bounds.least == bounds.most {
            true => Term::Const(bounds.least.clone()),
            false => term,
        };
        *self.ids.entry(term).or_insert_with_key(|term| {
            self.all.push((term.clone(), bounds));
            TermId(self.all.len() as u32 - 1)
        })
    }
}
