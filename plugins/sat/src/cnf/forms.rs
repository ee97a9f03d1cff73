//! The two forms of a value. Tables and selects work on one literal for each value, and operators
//! on bits. A node gets the form that suits what computes it, and the other once that is needed.

use rustc_hash::FxHashMap;
use terpd_bridge::{Halt, Logic};
use terpd_plugin_api::{NodeId, Words};

use super::formula::{FALSE, Formula, Literal, TRUE};
use super::one_hot::OneHot;

#[derive(Clone)]
pub(crate) enum Form {
    OneHot(OneHot),
    /// The lowest first.
    Bits(Vec<Literal>),
}

impl Form {
    pub(super) fn one_hot(&self) -> Option<&OneHot> {
        match self {
            Self::OneHot(values) => Some(values),
            Self::Bits(_) => None,
        }
    }

    /// The literal that says that this has `value`.
    pub(super) fn is(&self, formula: &mut Formula, value: u32) -> Result<Literal, Halt> {
        match self {
            Self::OneHot(values) => Ok(values.is(value)),
            Self::Bits(bits) if width(value) as usize > bits.len() => Ok(FALSE),
            Self::Bits(bits) => {
                let wanted = Formula::constant(value.into(), bits.len() as u8);
                formula.and(bits.iter().zip(wanted).map(|(bit, sign)| bit * sign))
            }
        }
    }
}

/// The forms of the nodes that are in the formula.
#[derive(Default)]
pub(super) struct Forms {
    first: FxHashMap<NodeId, Form>,
    bits: FxHashMap<NodeId, Vec<Literal>>,
    spelt_out: FxHashMap<NodeId, OneHot>,
}

impl Forms {
    pub(super) fn has(&self, node: NodeId) -> bool {
        self.first.contains_key(&node)
    }

    /// The form in which the node was computed.
    pub(super) fn first(&self, node: NodeId) -> &Form {
        &self.first[&node]
    }

    pub(super) fn insert(&mut self, node: NodeId, mut form: Form) {
        if let Form::Bits(bits) = &form
            && let [bit] = bits[..]
        {
            form = Form::OneHot(OneHot::of([(0, -bit), (1, bit)]));
        }
        self.first.insert(node, form);
    }

    pub(super) fn remember_bits(&mut self, node: NodeId, bits: Vec<Literal>) {
        self.bits.insert(node, bits);
    }

    /// The low bits of a node, or all of them and then zeros.
    pub(super) fn bits(
        &mut self,
        formula: &mut Formula,
        node: NodeId,
        count: u8,
    ) -> Result<Vec<Literal>, Halt> {
        let mut bits = match (&self.first[&node], self.bits.get(&node)) {
            (Form::Bits(bits), _) | (_, Some(bits)) => bits.clone(),
            (Form::OneHot(values), None) => {
                let bits = split(formula, values)?;
                self.bits.entry(node).or_insert(bits).clone()
            }
        };
        bits.resize(count.into(), FALSE);
        Ok(bits)
    }

    /// The literals of an argument or a key, which have few values.
    pub(super) fn one_hot(
        &mut self,
        formula: &mut Formula,
        words: &Words,
        node: NodeId,
    ) -> Result<OneHot, Halt> {
        match (&self.first[&node], self.spelt_out.get(&node)) {
            (Form::OneHot(values), _) | (_, Some(values)) => Ok(values.clone()),
            (Form::Bits(bits), None) => {
                let values = spell_out(formula, bits, words.node(node).largest)?;
                Ok(self.spelt_out.entry(node).or_insert(values).clone())
            }
        }
    }
}

/// The one-hot form of a number with these bits, which the formula keeps to at most `largest`.
pub(super) fn spell_out(
    formula: &mut Formula,
    bits: &[Literal],
    largest: u64,
) -> Result<OneHot, Halt> {
    let mut prefixes: Vec<(u32, Literal)> = vec![(0, TRUE)];
    for (bit, &is_set) in bits.iter().enumerate().rev() {
        let mut longer = Vec::new();
        for (value, literal) in prefixes {
            longer.push((value, formula.and([literal, -is_set])?));
            if u64::from(value) | 1 << bit <= largest {
                longer.push((value | 1 << bit, formula.and([literal, is_set])?));
            }
        }
        prefixes = longer;
    }
    Ok(OneHot::of(prefixes))
}

fn split(formula: &mut Formula, number: &OneHot) -> Result<Vec<Literal>, Halt> {
    let bit = |bit| {
        let with_bit = number.iter().filter(|(value, _)| value >> bit & 1 == 1);
        if with_bit.clone().count() == number.len() {
            return Ok(TRUE);
        }
        let is_set = formula.or(with_bit.map(|(_, literal)| literal))?;
        for (_, literal) in number.iter().filter(|(value, _)| value >> bit & 1 == 0) {
            if literal != -is_set {
                formula.clause([-literal, -is_set])?;
            }
        }
        Ok(is_set)
    };
    let largest = number.values().last().unwrap_or(0);
    (0..width(largest)).map(bit).collect()
}

pub(super) fn width(largest: u32) -> u32 {
    u32::BITS - largest.leading_zeros()
}
