//! What is asked of a program, and the Problem that asks it.
//!
//! The rows that a program may fail are further unknowns, and a bound on its cost is a further
//! input. So a tighter bound is one more example, as a counterexample is.

use terpd_lang::Task;
use terpd_plugin_api::{
    Cell, Error, Example, InputId, NodeId, ParamId, Problem, Program, WordOp, Words, WordsBuilder,
};

use crate::questions::derived::with_examples;
use crate::questions::logic;

/// The live params of a program, with their values.
pub(crate) type Essence = Vec<(ParamId, u32)>;

#[derive(Clone, Default)]
pub(crate) struct Terms {
    /// The training examples to fit, in order.
    pub rows: Vec<usize>,
    /// How many of them it may fail.
    pub slack: usize,
    pub ranks: Ranks,
    /// It must differ from each of these.
    pub excluded: Vec<Essence>,
}

/// The ranks that its cost may have.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Ranks {
    #[default]
    Any,
    AtMost(u64),
    Exactly(u64),
}

impl Ranks {
    pub fn allow(self, rank: u64) -> bool {
        match self {
            Self::Any => true,
            Self::AtMost(most) => rank <= most,
            Self::Exactly(only) => rank == only,
        }
    }
}

impl Terms {
    /// The Problem of a program that meets these terms, and does not fail on any of `inputs`.
    pub fn problem(&self, task: &Task, inputs: &[Vec<u32>]) -> Result<Problem, Error> {
        let own = task.words();
        let rows = (0..self.rows.len()).map(|place| self.row(task, place));
        let examples = rows.chain(inputs.iter().map(|input| self.demand(task, input)));
        if self.slack == 0 && self.ranks == Ranks::Any && self.excluded.is_empty() {
            return Ok(with_examples(own, examples.collect()));
        }
        let cells = [&own.params, &own.inputs, &own.outputs];
        let [params, inputs, outputs] = cells.map(Vec::clone);
        let mut draft = Draft {
            problem: Problem::new(params, inputs, outputs, examples.collect()),
            builder: WordsBuilder::new(),
        };
        let words = own.words()?;
        let mut roots = draft
            .builder
            .import(words, &logic::roots(words), |_, _| None);
        if self.slack > 0 {
            self.excuse_rows(task, words, &mut draft, &mut roots);
        }
        roots.extend(self.bound_rank(task, &mut draft));
        for essence in &self.excluded {
            roots.push(draft.departs_from(essence));
        }
        draft.problem.words = Some(logic::finish(draft.builder, words, &roots));
        Ok(draft.problem)
    }

    /// The example that asks that a run on `input` does not fail. No slack excuses it.
    pub fn demand(&self, task: &Task, input: &[u32]) -> Example {
        let open = vec![None; task.words().outputs.len()];
        self.widened(task, Example::new(input.to_vec(), open), self.rows.len())
    }

    /// The example of the row at this place among its own.
    pub fn row(&self, task: &Task, place: usize) -> Example {
        self.widened(task, task.words().examples[self.rows[place]].clone(), place)
    }

    /// A program of the task as one of the Problem, given the rows that it fails.
    pub fn start(&self, program: &Program, outliers: &[usize]) -> Program {
        let places = outliers
            .iter()
            .filter_map(|row| self.rows.binary_search(row).ok());
        let places = places.map(|place| place as u32).chain(std::iter::repeat(0));
        Program(
            program
                .0
                .iter()
                .copied()
                .chain(places.take(self.slack))
                .collect(),
        )
    }

    fn widened(&self, task: &Task, mut example: Example, place: usize) -> Example {
        if self.slack > 0 {
            example.inputs.push(place as u32);
            (example.inputs).extend(example.outputs.iter().map(|value| value.unwrap_or(0)));
        }
        if let (Ranks::AtMost(most), Some(rank)) = (self.ranks, rank_of(task)) {
            match bound_cells(rank).len() {
                1 => example.inputs.push(most as u32),
                limbs => (example.inputs)
                    .extend(most.to_le_bytes()[..limbs].iter().map(|&it| u32::from(it))),
            }
        }
        example
    }

    /// On a row that an unknown names, the outputs are whatever is expected. Under `ensure` its
    /// faults still count; so, always, do the conditions that read no input.
    fn excuse_rows(&self, task: &Task, words: &Words, draft: &mut Draft, roots: &mut [NodeId]) {
        let rows = self.rows.len() as u32;
        let place = draft.input(Cell::new("__row", Vec::new(), rows + 1));
        let names = (0..self.slack as u32).map(|slot| {
            let named = draft.param(Cell::new("__outlier", vec![slot], rows));
            let differs = logic::differ(&mut draft.builder, [named, place]);
            logic::is_not(&mut draft.builder, differs, 1)
        });
        let names = Vec::from_iter(names);
        let is_excused = logic::any(&mut draft.builder, &names);

        let (outputs, conditions) = roots.split_at_mut(words.outputs.len());
        for (at, (output, cell)) in (0..).zip(outputs.iter_mut().zip(&task.words().outputs)) {
            let expected = draft.input(Cell::new("__expected", vec![at], cell.size));
            *output = draft.builder.select(is_excused, &[*output, expected]);
        }
        let mut varies: Vec<bool> = Vec::with_capacity(words.nodes.len());
        for node in &words.nodes {
            let is_input = matches!(node.op, WordOp::Input(_));
            varies.push(is_input || node.op.operands().any(|of| varies[of.index()]));
        }
        let always = draft.builder.constant(1);
        for (condition, original) in conditions.iter_mut().zip(&words.conditions) {
            if varies[original.index()] && !task.needs_proof() {
                *condition = draft.builder.select(is_excused, &[*condition, always]);
            }
        }
    }

    fn bound_rank(&self, task: &Task, draft: &mut Draft) -> Option<NodeId> {
        let words = rank_of(task).filter(|_| self.ranks != Ranks::Any)?;
        let rank = draft.builder.import(words, &words.outputs, |_, _| None)[0];
        let is_wrong = if let Ranks::Exactly(only) = self.ranks {
            let only = draft.builder.constant(only);
            logic::differ(&mut draft.builder, [rank, only])
        } else {
            let limbs = Vec::from_iter(bound_cells(words).into_iter().map(|it| draft.input(it)));
            let most = draft.builder.join(&limbs);
            logic::less(&mut draft.builder, most, rank)
        };
        Some(logic::is_not(&mut draft.builder, is_wrong, 1))
    }
}

/// A Problem in the making.
struct Draft {
    problem: Problem,
    builder: WordsBuilder,
}

impl Draft {
    fn input(&mut self, cell: Cell) -> NodeId {
        let (id, size) = (InputId(self.problem.inputs.len() as u32), cell.size);
        self.problem.inputs.push(cell);
        self.builder.input(id, size)
    }

    fn param(&mut self, cell: Cell) -> NodeId {
        let (id, size) = (ParamId(self.problem.params.len() as u32), cell.size);
        self.problem.params.push(cell);
        self.builder.param(id, size)
    }

    fn departs_from(&mut self, essence: &Essence) -> NodeId {
        let departs = |&(param, value): &(ParamId, u32)| {
            let node = (self.builder).param(param, self.problem.params[param.index()].size);
            logic::is_not(&mut self.builder, node, value)
        };
        let departures = Vec::from_iter(essence.iter().map(departs));
        logic::any(&mut self.builder, &departures)
    }
}

fn rank_of(task: &Task) -> Option<&Words> {
    Some(&task.specification().cost.as_ref()?.rank)
}

/// The inputs that hold a bound on this rank.
fn bound_cells(rank: &Words) -> Vec<Cell> {
    match rank.node(rank.outputs[0]).largest {
        worst if worst < Cell::MOST_VALUES.into() => {
            vec![Cell::new("__bound", Vec::new(), worst as u32 + 1)]
        }
        worst => Cell::limbs("__bound", &[], worst),
    }
}
