//! The unknowns of the formula. A param is in bits if it has many values and operators read it.

use terpd_bridge::Halt;
use terpd_plugin_api::{Cell, NodeId, Program, WordOp, Words};

use super::forms::{Form, width};
use super::formula::{Formula, Literal};
use super::one_hot::OneHot;

/// A param with at most this many values has a literal for each, whatever reads it.
const FEW_VALUES: u64 = 32;

/// Beside operators, a param with more values is in bits, whatever reads it.
const MANY_VALUES: u32 = 4096;

pub(super) struct Params<'a> {
    cells: &'a [Cell],
    in_bits: Vec<bool>,
    /// Only params that some example reads are in the formula.
    forms: Vec<Option<Form>>,
}

impl<'a> Params<'a> {
    pub(super) fn new(cells: &'a [Cell], template: &Words) -> Self {
        Self {
            cells,
            in_bits: in_bits(cells, template),
            forms: vec![None; cells.len()],
        }
    }

    pub(super) fn form(&mut self, formula: &mut Formula, at: usize) -> Result<Form, Halt> {
        if let Some(known) = &self.forms[at] {
            return Ok(known.clone());
        }
        let size = self.cells[at].size;
        let fresh = match self.in_bits[at] {
            true => Form::Bits(fresh_bits(formula, size - 1)?),
            false => Form::OneHot(OneHot::fresh(formula, (0..size).collect())?),
        };
        Ok(self.forms[at].insert(fresh).clone())
    }

    /// The program in a model of the formula.
    pub(super) fn decode(&self, holds: impl Fn(Literal) -> bool) -> Program {
        let value = |form: &Option<Form>| match form {
            Some(Form::OneHot(values)) => {
                let chosen = values.iter().find(|&(_, literal)| holds(literal));
                chosen.map_or(0, |(value, _)| value)
            }
            Some(Form::Bits(bits)) => {
                let bits = bits.iter().map(|&bit| u32::from(holds(bit)));
                bits.rfold(0, |value, bit| value << 1 | bit)
            }
            None => 0,
        };
        Program(self.forms.iter().map(value).collect())
    }
}

fn in_bits(cells: &[Cell], template: &Words) -> Vec<bool> {
    if template.is_graph() {
        return vec![false; cells.len()];
    }
    let mut in_bits = Vec::from_iter(cells.iter().map(|cell| cell.size > MANY_VALUES));
    let mut feeds_operator = vec![false; template.nodes.len()];
    for (at, node) in template.nodes.iter().enumerate().rev() {
        let feeds = feeds_operator[at];
        let mut feed = |operand: NodeId| feeds_operator[operand.index()] = true;
        match &node.op {
            WordOp::Param(param) => in_bits[param.index()] |= feeds && node.largest >= FEW_VALUES,
            WordOp::Table(..) | WordOp::Select(..) if !feeds => {}
            WordOp::Select(_, cases) => cases.iter().for_each(|&case| feed(case)),
            op => op.operands().for_each(feed),
        }
    }
    in_bits
}

/// The bits of a new unknown that is at most `largest`.
fn fresh_bits(formula: &mut Formula, largest: u32) -> Result<Vec<Literal>, Halt> {
    let bits = Vec::from_iter((0..width(largest)).map(|_| formula.variable()));
    let is_set = |at: &usize| largest >> at & 1 == 1;
    for clear in (0..bits.len()).filter(|at| !is_set(at)) {
        let above = (clear..bits.len()).filter(is_set);
        formula.clause(above.chain([clear]).map(|at| -bits[at]))?;
    }
    Ok(bits)
}
