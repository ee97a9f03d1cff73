//! Turns examples into clauses.

mod diagram;
mod formula;
mod one_hot;
mod select;
mod table;

use std::collections::BTreeMap;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;
use terpd_bridge::{Halt, Instances, Monitor};
use terpd_plugin_api::{Cell, Error, Example, Job, NodeId, Op, Program, TableId};

use crate::halting::Claim;
use diagram::Diagram;
use formula::Formula;
pub(crate) use formula::Literal;
use one_hot::OneHot;

/// A look-up with more rows is tried as a decision diagram.
const MANY_ROWS: usize = 2048;

/// How many selects deep a tree of them may be, which bounds the length of its guards.
const DEEPEST_TREE: usize = 12;

pub(crate) struct Encoder<'a> {
    cells: &'a [Cell],
    instances: Instances<'a>,
    formula: Formula<'a>,
    /// Only params that some example reads are in the formula.
    params: Vec<Option<OneHot>>,
    encoded: FxHashMap<NodeId, OneHot>,
    bits: FxHashMap<NodeId, Vec<Literal>>,
    diagrams: FxHashMap<TableId, Option<Diagram>>,
}

impl<'a> Encoder<'a> {
    pub(crate) fn new(job: &'a Job, monitor: &'a Monitor<'a>) -> Result<Self, Error> {
        let max_clauses = job.options.integer("max_clauses")? as usize;
        Ok(Self {
            cells: &job.problem.params,
            instances: Instances::new(job.problem.graph()?),
            formula: Formula::new(max_clauses, monitor),
            params: vec![None; job.problem.params.len()],
            encoded: FxHashMap::default(),
            bits: FxHashMap::default(),
            diagrams: FxHashMap::default(),
        })
    }

    pub(crate) fn formula(&self) -> &Formula<'a> {
        &self.formula
    }

    /// The literals of the param at this position.
    pub(crate) fn param(&mut self, at: usize) -> Result<OneHot, Halt> {
        if let Some(known) = &self.params[at] {
            return Ok(known.clone());
        }
        let fresh = OneHot::fresh(&mut self.formula, (0..self.cells[at].size).collect())?;
        Ok(self.params[at].insert(fresh).clone())
    }

    pub(crate) fn require(&mut self, example: &Example) -> Result<(), Halt> {
        let demands = self.instances.add(example);
        let mut literals = self.literals(&demands)?.into_iter();
        literals.try_for_each(|literal| self.formula.clause([literal]))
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
            differences.push(-self.param(at)?.is(value));
        }
        self.formula.clause(differences)
    }

    /// The program in a model of the formula.
    pub(crate) fn decode(&self, holds: impl Fn(Literal) -> bool) -> Program {
        let value = |param: &Option<OneHot>| {
            let mut literals = param.iter().flat_map(OneHot::iter);
            let chosen = literals.find(|&(_, literal)| holds(literal));
            chosen.map_or(0, |(value, _)| value)
        };
        Program(self.params.iter().map(value).collect())
    }

    fn literals(&mut self, claims: &[Claim]) -> Result<Vec<Literal>, Halt> {
        for node in self.schedule(claims.iter().map(|&(node, _)| node)) {
            let encoded = self.encode(node)?;
            self.encoded.insert(node, encoded);
        }
        let literal = |(node, value): &Claim| self.encoded[node].is(*value);
        Ok(claims.iter().map(literal).collect())
    }

    /// The nodes that `roots` need and that have no literals yet, operands first. A select that
    /// is only a case of one other select is left out, to become part of that one.
    fn schedule(&self, roots: impl Iterator<Item = NodeId>) -> Vec<NodeId> {
        let graph = self.instances.graph();
        // For each node, the only select that reads it, if there is one, and that one's depth.
        let mut pending: BTreeMap<NodeId, Option<(NodeId, usize)>> =
            roots.map(|root| (root, None)).collect();
        let mut order = Vec::new();
        while let Some((node, reader)) = pending.pop_last() {
            if self.encoded.contains_key(&node) {
                continue;
            }
            let op = &graph.node(node).op;
            let Op::Select(key, cases) = op else {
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

    fn encode(&mut self, node: NodeId) -> Result<OneHot, Halt> {
        let graph = self.instances.graph();
        match graph.node(node).op.clone() {
            Op::Const(value) => Ok(OneHot::constant(value)),
            Op::Param(param) => self.param(param.index()),
            Op::Input(_) => Err(Error::failed("an input was left unfilled").into()),
            Op::Table(table, arguments) => self.look_up(node, table, &arguments),
            Op::Select(..) => select::encode(&mut self.formula, graph, &self.encoded, node),
        }
    }

    fn look_up(&mut self, node: NodeId, id: TableId, operands: &[NodeId]) -> Result<OneHot, Halt> {
        let formula = &mut self.formula;
        let table = &self.instances.graph().tables[id.index()];
        let arguments: Vec<OneHot> = operands.iter().map(|a| self.encoded[a].clone()).collect();
        let rows = table::rows(&arguments);
        if arguments.len() == 1 || rows <= MANY_ROWS {
            return table::encode(formula, table, &arguments);
        }
        let diagram = match self.diagrams.entry(id) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => place.insert(Diagram::of(table, formula)?),
        };
        let Some(diagram) = diagram.as_ref().filter(|d| d.clauses() < rows) else {
            return table::encode(formula, table, &arguments);
        };
        let mut inputs = Vec::new();
        for (&operand, argument) in operands.iter().zip(&arguments) {
            inputs.push(match self.bits.entry(operand) {
                Entry::Occupied(known) => known.get().clone(),
                Entry::Vacant(place) => place.insert(diagram::bits(formula, argument)?).clone(),
            });
        }
        let bits = diagram.encode(formula, &inputs)?;
        let result = diagram.spell_out(formula, &bits)?;
        self.bits.insert(node, bits);
        Ok(result)
    }
}
