//! Turns examples into clauses.

mod cuts;
mod diagram;
mod forms;
mod formula;
mod gates;
mod one_hot;
mod params;
mod select;
mod table;

use std::collections::BTreeMap;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;
use terpd_bridge::{Halt, Logic, Monitor, WordInstances, blast};
use terpd_plugin_api::{Error, Example, Job, NodeId, Program, TableId, WordOp, Words};

use crate::halting::Claim;
use crate::symmetry::Cuts;
use cuts::StandIns;
use diagram::Diagram;
pub(crate) use forms::Form;
use forms::Forms;
pub(crate) use formula::Literal;
use formula::{Formula, TRUE};
use one_hot::OneHot;
use params::Params;

/// A look-up with more rows is tried as a decision diagram.
const MANY_ROWS: usize = 2048;

/// An argument in bits with more values than this is not spelt out to be looked up.
const FEW_VALUES: u64 = 16;

/// How many selects deep a tree of them may be, which bounds the length of its guards.
const DEEPEST_TREE: usize = 12;

pub(crate) struct Encoder<'a> {
    template: &'a Words,
    instances: WordInstances<'a>,
    formula: Formula<'a>,
    params: Params<'a>,
    forms: Forms,
    stand_ins: StandIns,
    /// The diagram of a table, for when it must be smaller than the rows and for when it need not.
    diagrams: FxHashMap<(TableId, usize), Option<Diagram>>,
}

impl<'a> Encoder<'a> {
    pub(crate) fn new(job: &'a Job, monitor: &'a Monitor<'a>) -> Result<Self, Error> {
        let max_clauses = job.options.integer("max_clauses")? as usize;
        let template = job.problem.words()?;
        Ok(Self {
            template,
            instances: WordInstances::new(template),
            formula: Formula::new(max_clauses, monitor),
            params: Params::new(&job.problem.params, template),
            forms: Forms::default(),
            stand_ins: StandIns::default(),
            diagrams: FxHashMap::default(),
        })
    }

    pub(crate) fn formula(&self) -> &Formula<'a> {
        &self.formula
    }

    /// The literals of the param at this position.
    pub(crate) fn param(&mut self, at: usize) -> Result<Form, Halt> {
        self.params.form(&mut self.formula, at)
    }

    pub(crate) fn require(&mut self, example: &Example) -> Result<(), Halt> {
        let demands = self.instances.add(example);
        let mut literals = self.literals(&demands)?.into_iter();
        literals.try_for_each(|literal| self.formula.clause([literal]))
    }

    /// Leaves only the programs that `cuts` keep. Examples must then be [required loosely](Self::require_loosely).
    pub(crate) fn cut(&mut self, cuts: &Cuts) -> Result<(), Halt> {
        self.stand_ins = cuts::encode(&mut self.formula, &mut self.params, cuts)?;
        Ok(())
    }

    /// As [`require`](Self::require), but another node may stand in for an output.
    pub(crate) fn require_loosely(&mut self, example: &Example) -> Result<(), Halt> {
        let mut guarded = Vec::new();
        for demand in self.template.demands(example) {
            match self.stand_ins.claims(demand) {
                Some(claims) => guarded.extend(claims),
                None => guarded.push((demand, TRUE)),
            }
        }
        let (claims, guards): (Vec<Claim>, Vec<Literal>) = guarded.into_iter().unzip();
        let mut literals = self.claims(example, &claims)?.into_iter().zip(guards);
        literals.try_for_each(|(literal, guard)| self.formula.clause([-guard, literal]))
    }

    /// For each claim about the template, the literal that says that it holds on `example`.
    pub(crate) fn claims(
        &mut self,
        example: &Example,
        claims: &[Claim],
    ) -> Result<Vec<Literal>, Halt> {
        let claims = self.instances.specialise(example, claims);
        self.literals(&claims)
    }

    pub(crate) fn exclude(&mut self, program: &Program) -> Result<(), Halt> {
        let mut differences = Vec::new();
        for (at, &value) in program.0.iter().enumerate() {
            differences.push(-self.param(at)?.is(&mut self.formula, value)?);
        }
        self.formula.clause(differences)
    }

    /// The program in a model of the formula.
    pub(crate) fn decode(&self, holds: impl Fn(Literal) -> bool) -> Program {
        self.params.decode(holds)
    }

    fn literals(&mut self, claims: &[Claim]) -> Result<Vec<Literal>, Halt> {
        for node in self.schedule(claims.iter().map(|&(node, _)| node)) {
            let form = self.encode(node)?;
            self.forms.insert(node, form);
            self.formula.check()?;
        }
        let literal = |&(node, value): &Claim| self.forms.first(node).is(&mut self.formula, value);
        claims.iter().map(literal).collect()
    }

    /// The nodes that `roots` need and that have no literals yet, operands first. A select that
    /// is only a case of one other select is left out, to become part of that one.
    fn schedule(&self, roots: impl Iterator<Item = NodeId>) -> Vec<NodeId> {
        let words = self.instances.words();
        // For each node, the only select that reads it, if there is one, and that one's depth.
        let mut pending: BTreeMap<NodeId, Option<(NodeId, usize)>> =
            roots.map(|root| (root, None)).collect();
        let mut order = Vec::new();
        while let Some((node, reader)) = pending.pop_last() {
            if self.forms.has(node) {
                continue;
            }
            let op = &words.node(node).op;
            let WordOp::Select(key, cases) = op else {
                pending.extend(op.operands().map(|operand| (operand, None)));
                order.push(node);
                continue;
            };
            let depth = reader.map_or(0, |(_, depth)| (depth + 1) % DEEPEST_TREE);
            if depth == 0 {
                order.push(node);
            }
            for &case in cases {
                let reader = pending.entry(case).or_insert(Some((node, depth)));
                *reader = reader.filter(|&(only, _)| only == node);
            }
            pending.insert(*key, None);
        }
        order.reverse();
        order
    }

    fn encode(&mut self, node: NodeId) -> Result<Form, Halt> {
        let (formula, forms) = (&mut self.formula, &mut self.forms);
        let words = self.instances.words();
        let width = words.node(node).width();
        let mut bits = match words.node(node).op.clone() {
            WordOp::Const(value) => match value.try_into() {
                Ok(value) => return Ok(Form::OneHot(OneHot::constant(value))),
                Err(_) => Formula::constant(value, width),
            },
            WordOp::Param(param) => return self.param(param.index()),
            WordOp::Input(_) => return Err(Error::failed("an input was left unfilled").into()),
            WordOp::Table(table, arguments) => return self.look_up(node, table, &arguments),
            WordOp::Select(..) => return select::encode(formula, words, forms, node),
            WordOp::Join(limbs) => {
                let limbs = limbs.iter().map(|&limb| forms.bits(formula, limb, 8));
                limbs.collect::<Result<Vec<_>, _>>()?.concat()
            }
            WordOp::Limb(word, number) => {
                let mut bits = forms.bits(formula, word, 8 * (number + 1))?;
                bits.split_off(8 * usize::from(number))
            }
            WordOp::Apply(operator, width, [a, b]) => {
                let a = forms.bits(formula, a, width)?;
                let b = forms.bits(formula, b, width)?;
                blast(formula, operator, &a, &b)
            }
        };
        bits.truncate(width.into());
        Ok(Form::Bits(bits))
    }

    fn look_up(&mut self, node: NodeId, id: TableId, operands: &[NodeId]) -> Result<Form, Halt> {
        let (formula, forms) = (&mut self.formula, &mut self.forms);
        let words = self.instances.words();
        let table = &words.tables[id.index()];
        let on_bits = operands.iter().any(|&operand| {
            forms.first(operand).one_hot().is_none() && words.node(operand).largest >= FEW_VALUES
        });
        let mut arguments = Vec::new();
        for &operand in operands.iter().filter(|_| !on_bits) {
            arguments.push(forms.one_hot(formula, words, operand)?);
        }
        let (rows, most) = match on_bits {
            true => (usize::MAX, usize::MAX),
            false => (table::rows(&arguments), table.values.len()),
        };
        if arguments.len() == 1 || rows <= MANY_ROWS {
            return table::encode(formula, table, &arguments).map(Form::OneHot);
        }
        let diagram = match self.diagrams.entry((id, most)) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => place.insert(Diagram::of(table, most, formula)?),
        };
        let Some(diagram) = diagram.as_ref().filter(|d| d.clauses() < rows) else {
            return table::encode(formula, table, &arguments).map(Form::OneHot);
        };
        let mut inputs = Vec::new();
        for &operand in operands {
            inputs.push(forms.bits(formula, operand, words.node(operand).width())?);
        }
        let bits = diagram.encode(formula, &inputs)?;
        if on_bits {
            return Ok(Form::Bits(bits));
        }
        let result = forms::spell_out(formula, &bits, words.node(node).largest)?;
        forms.remember_bits(node, bits);
        Ok(Form::OneHot(result))
    }
}
