//! What an example asks, pushed back through the nodes that only repack or compare. A demand on a
//! word says far more than one on its comparison: each bit can fail alone, or be an equation.

use std::collections::BTreeMap;

use terpd_plugin_api::{NodeId, Operator, WordOp, WordsBuilder};

use crate::bits::ones;

/// The bits of `node` under `mask` must be `value`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Demand {
    pub node: NodeId,
    pub mask: u64,
    pub value: u64,
    /// It comes from an output or an equality. Few programs meet those; most avoid a given fault.
    pub is_sharp: bool,
}

/// No program meets the demands.
pub(crate) struct Contradiction;

impl Demand {
    pub fn new(node: NodeId, value: u64, is_sharp: bool) -> Self {
        Self {
            node,
            mask: u64::MAX,
            value,
            is_sharp,
        }
    }

    /// The part of it that concerns these bits.
    pub fn only(self, mask: u64) -> Self {
        self.on(self.node, self.mask & mask, self.value)
    }

    /// A guess at how many times it halves the programs.
    pub fn evidence(&self) -> f64 {
        f64::from(self.mask.count_ones()) * if self.is_sharp { 1.0 } else { 0.25 }
    }

    fn on(self, node: NodeId, mask: u64, value: u64) -> Self {
        Self {
            node,
            mask,
            value: value & mask,
            ..self
        }
    }
}

/// Demands that the same programs meet, in the order of their nodes.
pub(crate) fn simplify(
    builder: &mut WordsBuilder,
    mut fresh: Vec<Demand>,
) -> Result<Vec<Demand>, Contradiction> {
    // The last node comes first, so that the limbs of a word have met by its turn.
    let mut pending: BTreeMap<NodeId, Demand> = BTreeMap::new();
    let mut simple = Vec::new();
    loop {
        for demand in fresh.drain(..) {
            let known = pending.entry(demand.node).or_insert(demand);
            if (known.value ^ demand.value) & known.mask & demand.mask != 0 {
                return Err(Contradiction);
            }
            known.mask |= demand.mask;
            known.value |= demand.value;
            known.is_sharp |= demand.is_sharp;
        }
        let Some((node, mut demand)) = pending.pop_last() else {
            simple.reverse();
            return Ok(simple);
        };
        let word = builder.words().node(node);
        if demand.value > word.largest {
            return Err(Contradiction);
        }
        demand.mask &= ones(word.width());
        demand.is_sharp |= demand.mask.count_ones() > 1;
        if demand.mask != 0 {
            match split(builder, demand)? {
                Some(parts) => fresh = parts,
                None => simple.push(demand),
            }
        }
    }
}

/// Demands on other nodes that say the same, if there are any.
fn split(builder: &mut WordsBuilder, demand: Demand) -> Result<Option<Vec<Demand>>, Contradiction> {
    let Demand { mask, value, .. } = demand;
    let words = builder.words();
    let parts = match words.node(demand.node).op {
        WordOp::Const(actual) if actual & mask == value => Vec::new(),
        WordOp::Const(_) => return Err(Contradiction),
        WordOp::Limb(word, number) => {
            vec![demand.on(word, mask << (8 * number), value << (8 * number))]
        }
        WordOp::Join(ref limbs) => {
            let part = |(at, &limb)| demand.on(limb, mask >> (8 * at) & 255, value >> (8 * at));
            limbs.iter().enumerate().map(part).collect()
        }
        WordOp::Table(table, ref arguments) => {
            let table = &words.tables[table.index()];
            let fitting = |&at: &usize| u64::from(table.values[at]) & mask == value;
            let Some(mut row) = only((0..table.values.len()).filter(fitting))? else {
                return Ok(None);
            };
            let part = |(&argument, &size): (&NodeId, &u32)| {
                let value = row % size as usize;
                row /= size as usize;
                demand.on(argument, u64::MAX, value as u64)
            };
            arguments.iter().zip(&table.shape).rev().map(part).collect()
        }
        WordOp::Select(key, ref cases) => {
            let may_fit = |&at: &usize| builder.value(cases[at]).is_none_or(|v| v & mask == value);
            let Some(at) = only((0..cases.len()).filter(may_fit))? else {
                return Ok(None);
            };
            let is_taken = Demand::new(key, at as u64, false);
            vec![is_taken, demand.on(cases[at], mask, value)]
        }
        WordOp::Apply(operator, width, [a, b]) => match (operator, builder.value(b)) {
            (Operator::Equal, _) if value == 1 => {
                let difference = builder.apply(Operator::Xor, width, a, b);
                vec![demand.on(difference, u64::MAX, 0)]
            }
            (Operator::Xor, Some(other)) => vec![demand.on(a, mask, value ^ other)],
            (Operator::And, _) if value == mask => [a, b].map(|n| demand.on(n, mask, mask)).into(),
            (Operator::Or, _) if value == 0 => [a, b].map(|n| demand.on(n, mask, 0)).into(),
            _ => return Ok(None),
        },
        WordOp::Param(_) | WordOp::Input(_) => return Ok(None),
    };
    Ok(Some(parts))
}

/// The one way to meet a demand, or `None` if there are several.
fn only(mut ways: impl Iterator<Item = usize>) -> Result<Option<usize>, Contradiction> {
    let first = ways.next().ok_or(Contradiction)?;
    Ok(ways.next().is_none().then_some(first))
}
