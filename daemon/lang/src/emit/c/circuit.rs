//! Writes the nodes of a circuit: a variable for each that is used twice or is long.

use rustc_hash::{FxHashMap, FxHashSet};
use terpd_plugin_api::{Cell, NodeId, Operator, Part, WordOp, Words};

use super::fields::Field;
use super::inputs::local;
use super::operators::{Form, Term, apply, choice, needs_names, recognise};
use super::roots::Root;
use super::tables::Tables;
use super::text::{Lines, filled, subscripts};
use crate::lower::Role;

/// The longest expression that is left without a variable.
const SHORT: usize = 48;

pub struct Circuit<'a> {
    words: &'a Words,
    inputs: &'a [Cell],
    arguments: &'a [Field<'a>],
    terms: Vec<Option<Term>>,
    variables: usize,
    /// The variables of inputs that have been read.
    pub used: FxHashSet<String>,
    pub tables: Tables,
}

impl<'a> Circuit<'a> {
    pub fn new(words: &'a Words, inputs: &'a [Cell], arguments: &'a [Field<'a>]) -> Self {
        Self {
            words,
            inputs,
            arguments,
            terms: vec![None; words.nodes.len()],
            variables: 0,
            used: FxHashSet::default(),
            tables: Tables::default(),
        }
    }

    /// Writes what the roots and the conditions need, and the faults.
    pub fn write(&mut self, roots: &[Root], lines: &mut Lines) {
        let words = self.words;
        let mut uses = vec![0; words.nodes.len()];
        let ends = roots
            .iter()
            .flat_map(|root| root.nodes.iter().copied().chain(root.unset.map(|it| it.0)));
        ends.chain(words.conditions.iter().copied())
            .for_each(|node| uses[node.index()] += 1);
        for (at, node) in words.nodes.iter().enumerate().rev() {
            let weight = match node.op {
                _ if uses[at] == 0 || self.whole_input(&node.op).is_some() => 0,
                WordOp::Apply(operator, width, [_, right])
                    if needs_names(operator, width, words.node(right)) =>
                {
                    2
                }
                _ => 1,
            };
            node.op
                .operands()
                .for_each(|operand| uses[operand.index()] += weight);
        }
        let conditions = FxHashSet::from_iter(words.conditions.iter().map(|node| node.index()));
        for (at, node) in words
            .nodes
            .iter()
            .enumerate()
            .filter(|&(at, _)| uses[at] > 0)
        {
            let mut term = self.term(&node.op, lines);
            if term.form != Form::Constant {
                term.largest = node.largest;
            }
            let is_simple = term.form == Form::Constant
                || matches!(node.op, WordOp::Input(_) | WordOp::Join(_)) && term.form == Form::Atom;
            if !is_simple && (uses[at] > 1 || term.text.len() > SHORT) {
                term = self.named(term, lines);
            }
            if conditions.contains(&at) {
                match term.value() {
                    Some(0) => lines.leave("FAULT"),
                    Some(_) => {}
                    None => lines.leave_if(&term.negation(), "FAULT"),
                }
            }
            self.terms[at] = Some(term);
        }
        self.keep_used(roots, lines);
    }

    /// The test that a node is less than `bound`: `0` if it never is.
    pub fn is_below(&self, node: NodeId, bound: u32) -> String {
        let term = self.of(node);
        match term.value() {
            Some(value) => u8::from(value < bound.into()).to_string(),
            None if bound == 0 => "0".into(),
            None => format!("{} < {bound}u", term.operand()),
        }
    }

    /// The word of these bytes, or this one word.
    pub fn joined(&self, nodes: &[NodeId]) -> String {
        self.join(nodes).text
    }

    pub fn constant(&self, nodes: &[NodeId]) -> Option<u64> {
        self.join(nodes).value()
    }

    fn of(&self, node: NodeId) -> Term {
        self.terms[node.index()]
            .clone()
            .unwrap_or(Term::constant(0))
    }

    fn named(&mut self, term: Term, lines: &mut Lines) -> Term {
        self.variables += 1;
        let name = format!("v{}", self.variables);
        lines.add(format!("const uint64_t {name} = {};", term.text));
        Term::new(name, Form::Atom, true, term.largest)
    }

    fn join(&self, limbs: &[NodeId]) -> Term {
        let placed = |(number, &limb): (u64, &NodeId)| match (number, self.of(limb)) {
            (_, limb) if let Some(value) = limb.value() => Term::constant(value << (8 * number)),
            (0, limb) => limb,
            (_, limb) => apply(Operator::ShiftLeft, 64, limb, Term::constant(8 * number)),
        };
        let unite = |a: Term, b: Term| match (a.value(), b.value()) {
            (Some(a), Some(b)) => Term::constant(a | b),
            (_, Some(0)) => a,
            _ => apply(Operator::Or, 64, a, b),
        };
        (0..)
            .zip(limbs)
            .map(placed)
            .reduce(unite)
            .unwrap_or(Term::constant(0))
    }

    fn term(&mut self, op: &WordOp, lines: &mut Lines) -> Term {
        let byte = |word: Term, number: u64| match number {
            0 => word.masked(255),
            _ => apply(Operator::ShiftRight, 64, word, Term::constant(8 * number)).masked(255),
        };
        match op {
            WordOp::Const(value) => Term::constant(*value),
            WordOp::Param(_) => unreachable!("the params are fixed"),
            _ if let Some(cell) = self.whole_input(op) => self.input(cell),
            WordOp::Input(input) => {
                let cell = &self.inputs[input.index()];
                let (mut term, mut is_last) = (self.input(cell), true);
                if let (Part::Limb(largest), Some(&number)) = (cell.part, cell.index.last()) {
                    (term, is_last) = (byte(term, number.into()), largest.ilog2() / 8 == number);
                }
                // One more than it can be says that a Var is not set, and the other limbs are full.
                match self.flag(cell) {
                    Some(flag) => choice(
                        &flag,
                        &term,
                        &Term::constant(if is_last { cell.size - 1 } else { 255 }.into()),
                    ),
                    None => term,
                }
            }
            WordOp::Table(id, arguments) => {
                let table = &self.words.tables[id.index()];
                let arguments =
                    Vec::from_iter(arguments.iter().map(|&node| self.comparable(node, lines)));
                recognise(table, &arguments).unwrap_or_else(|| {
                    let index = Vec::from_iter(arguments.into_iter().map(|term| term.text));
                    Term::new(
                        self.tables.table(*id, table) + &subscripts(&index),
                        Form::Atom,
                        false,
                        u32::MAX.into(),
                    )
                })
            }
            WordOp::Select(key, cases) if let [no, yes] = cases[..] => {
                choice(&self.of(*key).truth(), &self.of(yes), &self.of(no))
            }
            WordOp::Select(key, cases) => {
                let cases = filled(cases.iter().map(|&case| self.of(case).text), "        ");
                let cases = match cases.lines().count() {
                    1 => cases.trim().trim_end_matches(',').into(),
                    _ => format!("\n{cases}    "),
                };
                Term::new(
                    format!("(const uint64_t[]){{{cases}}}[{}]", self.of(*key).text),
                    Form::Atom,
                    true,
                    u64::MAX,
                )
            }
            WordOp::Join(limbs) => self.join(limbs),
            WordOp::Limb(word, number) => byte(self.of(*word), (*number).into()),
            &WordOp::Apply(operator @ (Operator::Equal | Operator::Less), width, [a, b]) => apply(
                operator,
                width,
                self.comparable(a, lines),
                self.comparable(b, lines),
            ),
            &WordOp::Apply(operator, width, [a, b]) => {
                apply(operator, width, self.of(a), self.of(b))
            }
        }
    }

    /// The node as an operand in which a compiler sees nothing that decides a comparison.
    fn comparable(&mut self, node: NodeId, lines: &mut Lines) -> Term {
        let term = self.of(node);
        match self.words.node(node).op {
            _ if term.form == Form::Atom || term.form == Form::Constant => term,
            WordOp::Apply(
                Operator::Add | Operator::Subtract | Operator::Multiply | Operator::Remainder,
                ..,
            ) => term,
            _ => self.named(term, lines),
        }
    }

    /// The first cell of the input that this is all the limbs of.
    fn whole_input(&self, op: &WordOp) -> Option<&'a Cell> {
        let WordOp::Join(limbs) = op else {
            return None;
        };
        let input = |limb: &NodeId| match self.words.node(*limb).op {
            WordOp::Input(input) => Some(input.index()),
            _ => None,
        };
        let first = input(&limbs[0])?;
        let cell = &self.inputs[first];
        let count = Cell::wholes(&self.inputs[first..]).next()?.len();
        let is_all = cell.index.last() == Some(&0)
            && limbs.iter().map(input).eq((first..first + count).map(Some));
        (is_all && self.flag(cell).is_none()).then_some(cell)
    }

    fn field(&self, cell: &Cell) -> &'a Field<'a> {
        let mut fields = self.arguments.iter();
        fields
            .find(|field| field.array.name == cell.name)
            .expect("every input is of an argument")
    }

    /// The test that a Var is set, if it need not be.
    fn flag(&self, cell: &Cell) -> Option<String> {
        let (field, index) = (self.field(cell), cell.whole_index());
        let flags = field
            .flags
            .as_ref()
            .filter(|_| field.role(index) == Some(Role::OptionalInput))?;
        Some(format!("in->{flags}{}", subscripts(index)))
    }

    /// The position of the model's cell that this is a part of.
    fn input(&mut self, cell: &Cell) -> Term {
        let name = local(
            self.field(cell),
            (cell.part == Part::Length).then_some(cell.index.len()),
        );
        self.used.insert(name.clone());
        let largest = match cell.part {
            Part::Limb(largest) => largest,
            _ => u64::from(cell.size) - 1,
        };
        Term::new(
            name + &subscripts(cell.whole_index()),
            Form::Atom,
            true,
            largest,
        )
    }

    /// Folding may leave a variable without a use, which a compiler would warn of.
    fn keep_used(&self, roots: &[Root], lines: &mut Lines) {
        let nodes = roots
            .iter()
            .flat_map(|root| root.nodes.iter().copied().chain(root.unset.map(|it| it.0)));
        let rest = String::from_iter(nodes.map(|node| self.of(node).text + " "));
        let mut mentions = FxHashMap::<&str, usize>::default();
        for word in [&lines.text, &rest]
            .iter()
            .flat_map(|text| text.split(|it: char| !it.is_ascii_alphanumeric() && it != '_'))
        {
            *mentions.entry(word).or_default() += 1;
        }
        let count = |name: &str| mentions.get(name).copied().unwrap_or(0);
        let variables = (1..=self.variables)
            .map(|number| format!("v{number}"))
            .filter(|name| count(name) < 2);
        let mut unused = Vec::from_iter(
            variables.chain(self.used.iter().filter(|name| count(name) == 0).cloned()),
        );
        unused.sort();
        unused
            .iter()
            .for_each(|name| lines.add(format!("(void){name};")));
    }
}
