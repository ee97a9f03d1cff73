//! Writes SMT-LIB 2: a constant for each param, and a constant with an equation for each node of
//! each example. Z3 takes quadratic time over `define-fun`, so none is used.

use std::collections::{BTreeSet, HashSet};

use terpd_bridge::{Halt, Instances, Monitor, label, symbol};
use terpd_plugin_api::{Cell, Error, Example, Job, NodeId, Op, Program};

use crate::theory::{Term, Theory, any};

/// A look-up with more entries is split into one assertion for each value of its first argument,
/// since neither writing nor reading an assertion can be interrupted.
const LARGE_TABLE: usize = 4096;

/// Commands, each on a line of its own.
#[derive(Default)]
pub(crate) struct Commands {
    pub(crate) declarations: String,
    pub(crate) assertions: String,
}

impl Commands {
    pub(crate) fn into_text(self) -> String {
        self.declarations + &self.assertions
    }

    fn assert(&mut self, term: &str) {
        self.assertions += &format!("(assert {term})\n");
    }
}

pub(crate) struct Script<'a> {
    pub(crate) theory: Theory,
    pub(crate) cells: &'a [Cell],
    instances: Instances<'a>,
    declared: HashSet<NodeId>,
    defined: HashSet<NodeId>,
    terms: usize,
    max_terms: usize,
    monitor: &'a Monitor<'a>,
}

impl<'a> Script<'a> {
    pub(crate) fn new(job: &'a Job, monitor: &'a Monitor<'a>) -> Result<Self, Error> {
        Ok(Self {
            theory: match job.options.text("encoding")? {
                "integer" => Theory::Integer,
                _ => Theory::BitVector,
            },
            cells: &job.problem.params,
            instances: Instances::new(job.problem.graph()?),
            declared: HashSet::new(),
            defined: HashSet::new(),
            terms: 0,
            max_terms: job.options.integer("max_terms")? as usize,
            monitor,
        })
    }

    pub(crate) fn preamble(&self) -> String {
        let logic = self.theory.logic();
        format!("(set-option :produce-models true)\n(set-logic {logic})\n")
    }

    /// Declares the params, with their domains.
    pub(crate) fn params(&self) -> String {
        let mut text = String::new();
        for (at, cell) in self.cells.iter().enumerate() {
            let (name, size) = (symbol(at, cell), cell.size);
            let sort = self.theory.sort(size);
            text += &format!("(declare-fun {name} () {sort}) ; {}\n", label(cell));
            let in_domain = self.theory.is_in_domain(Term { text: &name, size });
            text += &format!("(assert {in_domain})\n");
        }
        text
    }

    /// From now on, declares again whatever it mentions.
    pub(crate) fn forget_declarations(&mut self) {
        self.declared.clear();
    }

    /// The declarations and assertions of one example.
    pub(crate) fn require(&mut self, example: &Example) -> Result<Commands, Halt> {
        let demands = self.instances.add(example);
        let mut pending: BTreeSet<NodeId> = demands.iter().map(|&(node, _)| node).collect();
        let mut commands = Commands::default();
        let mut new = Vec::new();
        while let Some(id) = pending.pop_last() {
            let node = self.instances.graph().node(id);
            if !matches!(node.op, Op::Table(..) | Op::Select(..)) {
                continue;
            }
            if self.declared.insert(id) {
                commands.declarations += &format!(
                    "(declare-fun n{} () {})\n",
                    id.0,
                    self.theory.sort(node.size)
                );
            }
            if self.defined.insert(id) {
                pending.extend(node.op.operands());
                new.push(id);
            }
        }
        for &node in new.iter().rev() {
            self.monitor.checkpoint()?;
            self.count(node)?;
            self.define(node, &mut commands)?;
        }
        for (node, value) in demands {
            let (name, size) = self.name(node);
            commands.assert(&self.theory.is(Term { text: &name, size }, value));
        }
        Ok(commands)
    }

    pub(crate) fn exclude(&self, program: &Program) -> String {
        let differs = |(at, cell): (usize, &Cell)| {
            let (text, size) = (&symbol(at, cell), cell.size);
            let same = self.theory.is(Term { text, size }, program.0[at]);
            format!("(not {same})")
        };
        let differences: Vec<String> = self.cells.iter().enumerate().map(differs).collect();
        format!("(assert {})\n", any(&differences))
    }

    /// Asks for the params' values, in order, if there are any.
    pub(crate) fn request_values(&self) -> String {
        let cells = self.cells.iter().enumerate();
        let names: Vec<String> = cells.map(|(at, cell)| symbol(at, cell)).collect();
        if names.is_empty() {
            return String::new();
        }
        format!("(get-value ({}))\n", names.join(" "))
    }

    fn count(&mut self, node: NodeId) -> Result<(), Halt> {
        let graph = self.instances.graph();
        self.terms += match &graph.node(node).op {
            Op::Table(table, _) => graph.tables[table.index()].values.len(),
            other => other.operands().count(),
        };
        if self.terms <= self.max_terms {
            return Ok(());
        }
        Err(Halt::GaveUp(format!(
            "the formula has more than {} terms (option smt.max_terms)",
            self.max_terms
        )))
    }

    /// The node as a term, and its size.
    fn name(&self, id: NodeId) -> (String, u32) {
        let node = self.instances.graph().node(id);
        let name = match node.op {
            Op::Const(value) => self.theory.constant(value, node.size),
            Op::Param(param) => symbol(param.index(), &self.cells[param.index()]),
            _ => format!("n{}", id.0),
        };
        (name, node.size)
    }

    /// Asserts what the node is in terms of its operands.
    fn define(&self, id: NodeId, commands: &mut Commands) -> Result<(), Halt> {
        let graph = self.instances.graph();
        let node = graph.node(id);
        let equation = |term: String| format!("(= n{} {term})", id.0);
        match &node.op {
            Op::Const(_) | Op::Param(_) | Op::Input(_) => {}
            Op::Table(table, arguments) => {
                let entries = &graph.tables[table.index()].values;
                if entries.len() <= LARGE_TABLE || arguments.len() == 1 {
                    commands.assert(&equation(self.look_up(entries, arguments, node.size)));
                    return Ok(());
                }
                let (first, size) = self.name(arguments[0]);
                for (value, block) in (0..).zip(entries.chunks(entries.len() / size as usize)) {
                    self.monitor.checkpoint()?;
                    let test = self.theory.is(Term { text: &first, size }, value);
                    let result = equation(self.look_up(block, &arguments[1..], node.size));
                    commands.assert(&format!("(=> {test} {result})"));
                }
            }
            Op::Select(key, cases) => {
                let widened = |&case: &NodeId| {
                    let (text, size) = self.name(case);
                    self.theory.widen(Term { text: &text, size }, node.size)
                };
                let cases: Vec<String> = cases.iter().map(widened).collect();
                let (key, size) = self.name(*key);
                commands.assert(&equation(self.theory.choose(
                    Term { text: &key, size },
                    0,
                    &cases,
                )));
            }
        }
        Ok(())
    }

    fn look_up(&self, entries: &[u32], arguments: &[NodeId], size: u32) -> String {
        let entries = entries.iter();
        let mut terms: Vec<String> = entries.map(|&v| self.theory.constant(v, size)).collect();
        for &argument in arguments.iter().rev() {
            let (text, size) = self.name(argument);
            let choose = |row| self.theory.choose(Term { text: &text, size }, 0, row);
            terms = terms.chunks(size as usize).map(choose).collect();
        }
        terms.concat()
    }
}
