//! Proves bits affine over GF(2) in some params, whatever the values of the others, by running the
//! circuit on [`Form`]s. Nothing is sampled, so an inconsistent system of equations is a proof.

use rustc_hash::FxHashMap;
use terpd_bridge::{Logic, blast};
use terpd_plugin_api::{NodeId, Operator, Table, TableId, Word, WordOp, Words};

use super::form::{Form, Forms};
use super::polynomial::Polynomial;
use crate::bits::{ones, places, width_below};

/// A product is followed bit by bit only if it is the sum of at most this many rows.
const MOST_ROWS: usize = 8;

pub(crate) struct Affinity<'a> {
    words: &'a Words,
    needed: &'a [bool],
    forms: Forms,
    /// Where each node's bits begin in `fixed` and in `open`.
    starts: Vec<usize>,
    /// The forms when there is no unknown: they tell which bits are constant.
    fixed: Vec<Form>,
    /// The forms of the nodes that read an unknown, which `is_open` tells.
    open: Vec<Form>,
    is_open: Vec<bool>,
    polynomials: FxHashMap<TableId, Option<Polynomial>>,
}

impl<'a> Affinity<'a> {
    /// For the nodes that are `needed`, with no unknown yet.
    pub fn new(words: &'a Words, needed: &'a [bool]) -> Self {
        let mut affinity = Self {
            words,
            needed,
            forms: Forms::default(),
            starts: Vec::with_capacity(words.nodes.len()),
            fixed: Vec::new(),
            open: Vec::new(),
            is_open: vec![false; words.nodes.len()],
            polynomials: FxHashMap::default(),
        };
        for (node, &is_needed) in words.nodes.iter().zip(needed) {
            affinity.starts.push(affinity.fixed.len());
            let bits = match node.op {
                _ if !is_needed => continue,
                WordOp::Table(table, _) => {
                    fixed_look_up(&words.tables[table.index()], node.width())
                }
                _ => affinity.derive(node),
            };
            affinity.fixed.extend(bits);
        }
        affinity.open.clone_from(&affinity.fixed);
        affinity
    }

    /// Works out the forms for these unknowns. It stops, and fails, at a node that `is_vital` and
    /// has lost all that was affine in it.
    pub fn assume(&mut self, is_unknown: &[bool], is_vital: &[bool]) -> bool {
        self.forms = Forms::default();
        for (at, node) in self.words.nodes.iter().enumerate() {
            self.is_open[at] = self.needed[at]
                && match node.op {
                    WordOp::Param(param) => is_unknown[param.index()],
                    _ => node.op.operands().any(|node| self.is_open[node.index()]),
                };
            if !self.is_open[at] {
                continue;
            }
            let bits = match node.op {
                WordOp::Param(_) => (0..node.width()).map(|_| self.forms.fresh()).collect(),
                _ => self.derive(node),
            };
            let is_lost = bits.contains(&Form::Other) && !bits.iter().any(|bit| bit.is_equation());
            if is_lost && is_vital[at] {
                return false;
            }
            self.open[self.starts[at]..][..bits.len()].copy_from_slice(&bits);
        }
        true
    }

    /// The bits of a node that are proved affine in the unknowns last assumed.
    pub fn affine_bits(&self, node: NodeId) -> u64 {
        self.mask(node, |form| form != Form::Other)
    }

    /// Those of them that may depend on the unknowns.
    pub fn equation_bits(&self, node: NodeId) -> u64 {
        self.mask(node, Form::is_equation)
    }

    fn mask(&self, node: NodeId, test: impl Fn(Form) -> bool) -> u64 {
        let bits = self.of(node).iter();
        bits.rfold(0, |mask, &form| mask << 1 | u64::from(test(form)))
    }

    fn of(&self, node: NodeId) -> &[Form] {
        let forms = match self.is_open[node.index()] {
            true => &self.open,
            false => &self.fixed,
        };
        &forms[self.starts[node.index()]..][..self.words.node(node).width().into()]
    }

    fn low(&self, node: NodeId, count: u8) -> Vec<Form> {
        let mut bits = self.of(node).to_vec();
        bits.resize(count.into(), Forms::ZERO);
        bits
    }

    fn derive(&mut self, node: &Word) -> Vec<Form> {
        let width = node.width();
        let mut bits = match &node.op {
            &WordOp::Const(value) => Forms::constant(value, width),
            WordOp::Param(_) | WordOp::Input(_) => vec![Form::FIXED; width.into()],
            WordOp::Table(table, arguments) => self.look_up(*table, arguments, width),
            WordOp::Select(key, cases) => self.select(*key, cases, width),
            WordOp::Join(limbs) => limbs.iter().flat_map(|&limb| self.low(limb, 8)).collect(),
            WordOp::Limb(word, number) => {
                let mut bits = self.low(*word, 8 * (number + 1));
                bits.split_off(8 * usize::from(*number))
            }
            &WordOp::Apply(operator, width, operands) => {
                let [a, b] = operands.map(|operand| self.low(operand, width));
                match is_tangled(operator, &a, &b) {
                    true => vec![opaque(a.iter().chain(&b)); width.into()],
                    false => blast(&mut self.forms, operator, &a, &b),
                }
            }
        };
        bits.resize(width.into(), Forms::ZERO);
        bits
    }

    fn look_up(&mut self, id: TableId, arguments: &[NodeId], width: u8) -> Vec<Form> {
        let table = &self.words.tables[id.index()];
        let sized = arguments.iter().zip(&table.shape).rev();
        let variables = sized.flat_map(|(&node, &size)| self.low(node, width_below(size) as u8));
        let variables: Vec<Form> = variables.collect();
        let polynomial = self.polynomials.entry(id);
        let polynomial = polynomial.or_insert_with(|| Polynomial::of_table(table));
        evaluate(&mut self.forms, polynomial.as_ref(), &variables, width)
    }

    fn select(&mut self, key: NodeId, cases: &[NodeId], width: u8) -> Vec<Form> {
        let key = self.of(key).to_vec();
        if let [otherwise, then] = *cases {
            let pairs = self.low(then, width).into_iter();
            let pairs = pairs.zip(self.low(otherwise, width));
            let choose = |(then, otherwise)| self.forms.choose(key[0], then, otherwise);
            return pairs.map(choose).collect();
        }
        if key.iter().all(|bit| bit.is_fixed()) {
            let mut bits = self.low(cases[0], width);
            for &case in &cases[1..] {
                for (bit, other) in bits.iter_mut().zip(self.low(case, width)) {
                    *bit = self.forms.either(*bit, other);
                }
            }
            return bits;
        }
        // A table of wide constants has this form.
        let values = cases.iter().map(|&case| Forms::value(self.of(case)));
        let values: Option<Vec<u64>> = values.collect();
        let shape = [cases.len() as u32];
        let polynomial = values.and_then(|values| Polynomial::new(&shape, values.into_iter()));
        evaluate(&mut self.forms, polynomial.as_ref(), &key, width)
    }
}

/// The bits that no entry has are 0, which leaves room to add something without a carry.
fn fixed_look_up(table: &Table, width: u8) -> Vec<Form> {
    let used = table.values.iter().fold(0, |used, value| used | value);
    let bit = |at| [Forms::ZERO, Form::FIXED][(used >> at & 1) as usize];
    (0..width).map(bit).collect()
}

/// Whether the operator's circuit is too large to be worth following.
fn is_tangled(operator: Operator, a: &[Form], b: &[Form]) -> bool {
    let rows = |word: &[Form]| word.iter().filter(|&&bit| bit != Forms::ZERO).count();
    match operator {
        Operator::Multiply => rows(a).min(rows(b)) > MOST_ROWS,
        Operator::Divide | Operator::Remainder => {
            !Forms::value(b).is_some_and(u64::is_power_of_two)
        }
        _ => false,
    }
}

/// Any function of these bits.
fn opaque<'a>(mut bits: impl Iterator<Item = &'a Form>) -> Form {
    match bits.all(|bit| bit.is_fixed()) {
        true => Form::FIXED,
        false => Form::Other,
    }
}

fn evaluate(
    forms: &mut Forms,
    polynomial: Option<&Polynomial>,
    variables: &[Form],
    width: u8,
) -> Vec<Form> {
    let Some(polynomial) = polynomial else {
        return vec![opaque(variables.iter()); width.into()];
    };
    let mut bits = vec![Forms::ZERO; width.into()];
    let mut hopeful = ones(width);
    for &(product, sums) in &polynomial.terms {
        if sums & hopeful == 0 {
            continue;
        }
        let factors = places(product).map(|at| variables[at]);
        let term = factors.fold(Forms::ONE, |term, factor| forms.all(&[term, factor]));
        places(sums & hopeful).for_each(|at| bits[at] = forms.xor(bits[at], term));
        if term == Form::Other {
            hopeful &= !sums;
        }
    }
    bits
}
