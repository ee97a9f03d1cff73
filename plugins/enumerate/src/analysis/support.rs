//! Which bits of the params each bit of a node can depend on. The low bits of a sum or a product
//! read only low bits, so a program can often be dropped when most of it is still open.

use rustc_hash::FxHashMap;
use terpd_plugin_api::{NodeId, Operator, TableId, Word, WordOp, Words};

use super::polynomial::Polynomial;
use crate::bits::{ones, places, width_below};

/// Bits of params, as [`Supports::place`] numbers them.
pub(crate) type Support = u128;

/// It stands for all the bits of all the params that are solved for.
pub(crate) const ELIMINATED: Support = 1 << 127;

pub(crate) struct Supports<'a> {
    words: &'a Words,
    /// Where each node's bits begin in `bits`.
    starts: Vec<usize>,
    bits: Vec<Support>,
    /// The place of the lowest bit of each param that is read and not eliminated.
    param_places: Vec<Option<u32>>,
    /// For each place that begins a param, how many nodes read it.
    readers: [usize; 128],
    /// For each variable of a table, the bits of the result that read it.
    tables: FxHashMap<TableId, Vec<u64>>,
}

impl<'a> Supports<'a> {
    /// Of the nodes that are `needed`. `None` if they read too many bits to number.
    pub fn new(words: &'a Words, needed: &[bool], is_eliminated: &[bool]) -> Option<Self> {
        let mut supports = Self {
            words,
            starts: Vec::with_capacity(words.nodes.len()),
            bits: Vec::new(),
            param_places: vec![None; is_eliminated.len()],
            readers: [0; 128],
            tables: FxHashMap::default(),
        };
        let (mut next, mut lowest_bits): (u32, Support) = (0, 0);
        for (node, &is_needed) in words.nodes.iter().zip(needed) {
            supports.starts.push(supports.bits.len());
            let width = usize::from(node.width());
            let mut bits = match node.op {
                _ if !is_needed => continue,
                WordOp::Param(param) if is_eliminated[param.index()] => vec![ELIMINATED; width],
                WordOp::Param(param) => {
                    let first = next;
                    next = Some(next + width as u32).filter(|&end| end < Support::BITS)?;
                    supports.param_places[param.index()] = Some(first);
                    lowest_bits |= 1 << first;
                    (first..next).map(|place| 1 << place).collect()
                }
                _ => supports.derive(node),
            };
            bits.resize(width, 0);
            for place in places(union(&bits) & lowest_bits) {
                supports.readers[place] += 1;
            }
            supports.bits.extend(bits);
        }
        Some(supports)
    }

    /// The support of each bit of a node, the lowest first.
    pub fn of(&self, node: NodeId) -> &[Support] {
        &self.bits[self.starts[node.index()]..][..self.words.node(node).width().into()]
    }

    /// Where a param's bits begin in a [`Support`], if they are in any.
    pub fn place(&self, param: usize) -> Option<u32> {
        self.param_places[param]
    }

    /// About how many nodes depend on a param.
    pub fn readers(&self, param: usize) -> usize {
        let place = self.place(param);
        place.map_or(0, |place| self.readers[place as usize])
    }

    fn low(&self, node: NodeId, count: u8) -> Vec<Support> {
        let mut bits = self.of(node).to_vec();
        bits.resize(count.into(), 0);
        bits
    }

    /// The result may have too many bits, or lack high ones that read nothing.
    fn derive(&mut self, node: &Word) -> Vec<Support> {
        match &node.op {
            WordOp::Const(_) | WordOp::Param(_) | WordOp::Input(_) => Vec::new(),
            WordOp::Table(table, arguments) => self.look_up(*table, arguments, node.width()),
            WordOp::Select(key, cases) => {
                let mut bits = vec![union(self.of(*key)); node.width().into()];
                for &case in cases {
                    merge(&mut bits, self.of(case));
                }
                bits
            }
            WordOp::Join(limbs) => limbs.iter().flat_map(|&limb| self.low(limb, 8)).collect(),
            WordOp::Limb(word, number) => {
                let mut bits = self.low(*word, 8 * (number + 1));
                bits.split_off(8 * usize::from(*number))
            }
            &WordOp::Apply(operator, width, [a, b]) => {
                let constant = match self.words.node(b).op {
                    WordOp::Const(value) => Some(value & ones(width)),
                    _ => None,
                };
                apply(operator, self.low(a, width), &self.low(b, width), constant)
            }
        }
    }

    fn look_up(&mut self, id: TableId, arguments: &[NodeId], width: u8) -> Vec<Support> {
        let table = &self.words.tables[id.index()];
        let sized = arguments.iter().zip(&table.shape).rev();
        let variables = sized.flat_map(|(&node, &size)| self.low(node, width_below(size) as u8));
        let variables: Vec<Support> = variables.collect();
        let readers = self.tables.entry(id).or_insert_with(|| {
            let polynomial = Polynomial::of_table(table);
            let readers = |at: usize| {
                polynomial
                    .as_ref()
                    .map_or(u64::MAX, |p| p.readers(1u32 << at))
            };
            (0..variables.len()).map(readers).collect()
        });
        let mut bits = vec![0; width.into()];
        for (variable, readers) in variables.into_iter().zip(readers) {
            places(*readers & ones(width)).for_each(|at| bits[at] |= variable);
        }
        bits
    }
}

/// `constant` is the value of `b`, if it has only one.
fn apply(
    operator: Operator,
    mut a: Vec<Support>,
    b: &[Support],
    constant: Option<u64>,
) -> Vec<Support> {
    use Operator::*;
    let width = a.len();
    let up = |a: &[Support], by: u64| [&vec![0; by.min(64) as usize], a].concat();
    let down = |a: &[Support], by: u64| a[by.min(width as u64) as usize..].to_vec();
    let mut bits = match (operator, constant) {
        (And | Or, Some(constant)) => {
            let settled = if operator == And { !constant } else { constant };
            places(settled & ones(width as u32)).for_each(|at| a[at] = 0);
            a
        }
        (ShiftLeft, Some(by)) => up(&a, by),
        (ShiftRight, Some(by)) => down(&a, by),
        (Multiply, Some(by)) if by.is_power_of_two() => up(&a, by.ilog2().into()),
        (Multiply, Some(by)) => up(&carried(a), by.trailing_zeros().into()),
        (Divide, Some(by)) if by.is_power_of_two() => down(&a, by.ilog2().into()),
        (Remainder, Some(by)) if by.is_power_of_two() => a[..by.ilog2() as usize].to_vec(),
        (And | Or | Xor, _) => {
            merge(&mut a, b);
            a
        }
        (Add | Subtract | Multiply, _) => {
            merge(&mut a, b);
            carried(a)
        }
        (ShiftLeft, None) => {
            a[0] |= union(b);
            carried(a)
        }
        (ShiftRight | Divide | Remainder | Equal | Less, _) => vec![union(&a) | union(b); width],
    };
    bits.truncate(width);
    bits
}

/// Each bit also reads what those below it read.
fn carried(mut bits: Vec<Support>) -> Vec<Support> {
    for at in 1..bits.len() {
        bits[at] |= bits[at - 1];
    }
    bits
}

fn merge(bits: &mut [Support], others: &[Support]) {
    for (bit, other) in bits.iter_mut().zip(others) {
        *bit |= other;
    }
}

fn union(bits: &[Support]) -> Support {
    bits.iter().fold(0, |union, bit| union | bit)
}
