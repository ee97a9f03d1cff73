//! Writes SMT-LIB 2: a constant for each param, and a constant with an equation for each node of
//! each example. Z3 takes quadratic time over `define-fun`, so none is used.

use std::collections::{BTreeSet, HashSet};

use terpd_bridge::{Halt, Monitor, WordInstances, label, symbol};
use terpd_plugin_api::{Cell, Error, Example, Job, NodeId, Operator, Program, WordOp};

use crate::commands::Commands;
use crate::theory::{Term, Theory, any};
use crate::{bit_vectors, integers};

/// A look-up with more entries is split into one assertion for each value of its first argument,
/// since neither writing nor reading an assertion can be interrupted.
const LARGE_TABLE: usize = 4096;

pub(crate) struct Script<'a> {
    pub(crate) theory: Theory,
    pub(crate) cells: &'a [Cell],
    instances: WordInstances<'a>,
    declared: HashSet<NodeId>,
    defined: HashSet<NodeId>,
    terms: usize,
    max_terms: usize,
    monitor: &'a Monitor<'a>,
}

impl<'a> Script<'a> {
    pub(crate) fn new(job: &'a Job, monitor: &'a Monitor<'a>) -> Result<Self, Error> {
        Ok(Self {
            theory: Theory::of(&job.options)?,
            cells: &job.problem.params,
            instances: WordInstances::new(job.problem.words()?),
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
            let (name, largest) = (symbol(at, cell), largest(cell));
            let sort = self.theory.sort(largest);
            text += &format!("(declare-fun {name} () {sort}) ; {}\n", label(cell));
            let in_domain = self.theory.is_in_domain(Term {
                text: &name,
                largest,
            });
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
            let node = self.instances.words().node(id);
            if node.op.operands().next().is_none() {
                continue;
            }
            if self.declared.insert(id) {
                commands.declare(&format!("n{}", id.0), &self.theory.sort(node.largest));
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
            let (name, largest) = self.name(node);
            commands.assert(&self.theory.is(
                Term {
                    text: &name,
                    largest,
                },
                value,
            ));
        }
        Ok(commands)
    }

    pub(crate) fn exclude(&self, program: &Program) -> String {
        let differs = |(at, cell): (usize, &Cell)| {
            let (text, largest) = (&symbol(at, cell), largest(cell));
            let same = self.theory.is(Term { text, largest }, program.0[at]);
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
        let words = self.instances.words();
        self.terms += match &words.node(node).op {
            WordOp::Table(table, _) => words.tables[table.index()].values.len(),
            &WordOp::Apply(operator, width, _) => match operator {
                Operator::Multiply | Operator::Divide | Operator::Remainder => {
                    usize::from(width).pow(2)
                }
                _ => width.into(),
            },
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

    /// The node as a term, and its largest value.
    fn name(&self, id: NodeId) -> (String, u64) {
        let node = self.instances.words().node(id);
        let name = match node.op {
            WordOp::Const(value) => self.theory.constant(value, node.largest),
            WordOp::Param(param) => symbol(param.index(), &self.cells[param.index()]),
            _ => format!("n{}", id.0),
        };
        (name, node.largest)
    }

    /// Asserts what the node is in terms of its operands.
    fn define(&self, id: NodeId, commands: &mut Commands) -> Result<(), Halt> {
        let words = self.instances.words();
        let node = words.node(id);
        let equation = |term: String| format!("(= n{} {term})", id.0);
        match &node.op {
            WordOp::Const(_) | WordOp::Param(_) | WordOp::Input(_) => {}
            WordOp::Table(table, arguments) => {
                let entries = &words.tables[table.index()].values;
                if entries.len() <= LARGE_TABLE || arguments.len() == 1 {
                    commands.assert(&equation(self.look_up(entries, arguments, node.largest)));
                    return Ok(());
                }
                let (first, largest) = self.name(arguments[0]);
                for (value, block) in
                    (0..).zip(entries.chunks(entries.len() / (largest as usize + 1)))
                {
                    self.monitor.checkpoint()?;
                    let test = self.theory.is(
                        Term {
                            text: &first,
                            largest,
                        },
                        value,
                    );
                    let result = equation(self.look_up(block, &arguments[1..], node.largest));
                    commands.assert(&format!("(=> {test} {result})"));
                }
            }
            WordOp::Select(key, cases) => {
                let widened = |&case: &NodeId| {
                    let (text, largest) = self.name(case);
                    self.theory.resize(
                        Term {
                            text: &text,
                            largest,
                        },
                        node.largest,
                    )
                };
                let cases: Vec<String> = cases.iter().map(widened).collect();
                let (key, largest) = self.name(*key);
                commands.assert(&equation(self.theory.choose(
                    Term {
                        text: &key,
                        largest,
                    },
                    0,
                    &cases,
                )));
            }
            WordOp::Join(_) | WordOp::Limb(..) | WordOp::Apply(..) => {
                let names = Vec::from_iter(node.op.operands().map(|operand| self.name(operand)));
                let operands = names.iter().map(|(text, largest)| Term {
                    text,
                    largest: *largest,
                });
                let operands: Vec<Term> = operands.collect();
                let term = match self.theory {
                    Theory::BitVector => bit_vectors::term(node, &operands),
                    Theory::Integer => integers::term(words, id, &operands, commands)?,
                };
                commands.assert(&equation(term));
            }
        }
        Ok(())
    }

    fn look_up(&self, entries: &[u32], arguments: &[NodeId], largest: u64) -> String {
        let entries = entries.iter();
        let mut terms: Vec<String> = entries
            .map(|&v| self.theory.constant(v.into(), largest))
            .collect();
        for &argument in arguments.iter().rev() {
            let (text, largest) = self.name(argument);
            let choose = |row| {
                self.theory.choose(
                    Term {
                        text: &text,
                        largest,
                    },
                    0,
                    row,
                )
            };
            terms = terms.chunks(largest as usize + 1).map(choose).collect();
        }
        terms.concat()
    }
}

pub(crate) fn largest(cell: &Cell) -> u64 {
    cell.size.saturating_sub(1).into()
}
