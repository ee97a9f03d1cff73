//! The Problem of finding a second program together with an input that tells it from the first.
//!
//! It has the task's examples, and two more copies of the template as conditions: the known
//! program and the unknown one, on an input that is made of further unknowns.

use terpd_plugin_api::{
    Cell, Error, NodeId, ParamId, Part, Problem, Program, WordOp, Words, WordsBuilder,
};

use super::cells::Columns;
use super::logic;

/// What is asked of the second program, beyond fitting the examples.
#[derive(Clone)]
pub(super) struct Contrast {
    pub first: Program,
    /// Says whether an input fails an `assume`, and so tells nothing.
    pub excused: Option<Words>,
    pub inputs: Inputs,
    pub goal: Goal,
}

/// The inputs to choose from.
#[derive(Clone)]
pub(super) enum Inputs {
    Any,
    /// One of `bases` with at most `edits` cells or lengths changed. The unknowns are the base, and
    /// a place and a value for each edit, so that a local search never has to keep count.
    Edited {
        bases: Vec<Vec<u32>>,
        edits: usize,
    },
}

/// What the first program does on that input. The second runs without a fault.
#[derive(Clone)]
pub(super) enum Goal {
    /// It runs without a fault, and differs in one of these outputs.
    Differs(Vec<usize>),
    Faults,
}

impl Contrast {
    pub fn problem(&self, task: &Problem) -> Result<Problem, Error> {
        let words = task.words()?;
        let mut problem = task.without_views();
        let mut builder = WordsBuilder::new();
        let (cells, mut unknowns) = (self.unknowns(task), Vec::new());
        for cell in &cells {
            unknowns.push(builder.param(ParamId(problem.params.len() as u32), cell.size));
            if cell.size > 1 {
                problem.params.push(cell.clone());
            }
        }
        let mut bounds = builder.well_formed(&cells, &unknowns);
        let inputs = self.input_nodes(task, &mut builder, unknowns);
        let mut conditions = builder.well_formed(&task.inputs, &inputs);
        conditions.retain(|condition| !bounds.contains(condition));
        if let Some(excused) = &self.excused {
            let is_excused = builder.import(excused, &excused.outputs, |_, node| match node.op {
                WordOp::Input(input) => Some(inputs[input.index()]),
                _ => None,
            });
            conditions.push(logic::is_not(&mut builder, is_excused[0], 1));
        }

        let (roots, width) = (logic::roots(words), words.outputs.len());
        let own = builder.import(words, &roots, |_, _| None);
        let [first, second] = [Some(&self.first), None].map(|known| {
            builder.import(words, &roots, |builder, node| match node.op {
                WordOp::Input(input) => Some(inputs[input.index()]),
                WordOp::Param(param) => Some(builder.constant(known?.0[param.index()].into())),
                _ => None,
            })
        });
        let past_bounds = width + words.bounds as usize;
        bounds.extend(&own[width..past_bounds]);
        conditions.extend(own[past_bounds..].iter().chain(&second[past_bounds..]));
        let mut signs = Vec::new();
        match &self.goal {
            Goal::Differs(columns) => {
                conditions.extend(&first[past_bounds..]);
                for &column in columns {
                    // Every value beyond the domain means "not set".
                    let unset = task.outputs[column].size;
                    let pair = [first[column], second[column]];
                    let pair = pair.map(|node| logic::at_most(&mut builder, node, unset));
                    signs.push(logic::differ(&mut builder, pair));
                }
            }
            Goal::Faults => {
                let conditions = first[past_bounds..].iter();
                signs.extend(conditions.map(|&node| logic::is_not(&mut builder, node, 1)));
            }
        }
        conditions.push(logic::any(&mut builder, &signs));
        problem.words = Some(builder.finish(&own[..width], &bounds, &conditions));
        Ok(problem)
    }

    /// The first program on a known input, which is a step or two from many answers.
    pub fn start(&self, task: &Problem, input: &[u32]) -> Program {
        let cells = self.unknowns(task);
        let values = match self.inputs {
            Inputs::Any => input.to_vec(),
            Inputs::Edited { .. } => vec![0; cells.len()],
        };
        let unknowns = values.into_iter().zip(cells);
        let unknowns = unknowns.filter_map(|(value, cell)| (cell.size > 1).then_some(value));
        Program(self.first.0.iter().copied().chain(unknowns).collect())
    }

    /// The second program and the input, from a candidate for [`Self::problem`].
    pub fn split(&self, task: &Problem, candidate: &Program) -> (Program, Vec<u32>) {
        let (second, rest) = candidate.0.split_at(task.params.len());
        let mut rest = rest.iter().copied();
        let mut builder = WordsBuilder::new();
        let constant = |cell: Cell| {
            let value = if cell.size > 1 { rest.next() } else { None };
            builder.constant(value.unwrap_or(0).into())
        };
        let unknowns = self.unknowns(task).into_iter().map(constant).collect();
        let nodes = self.input_nodes(task, &mut builder, unknowns);
        let values = nodes.into_iter().filter_map(|node| builder.value(node));
        let inputs = values.map(|value| value as u32).collect();
        (Program(second.to_vec()), inputs)
    }

    /// The cells that make up the input.
    fn unknowns(&self, task: &Problem) -> Vec<Cell> {
        let wholes = Cell::wholes(&task.inputs).map(|parts| &task.inputs[parts]);
        let Inputs::Edited { bases, edits } = &self.inputs else {
            return wholes.flat_map(as_unknowns).collect();
        };
        let (wide, small): (Vec<_>, Vec<_>) = wholes.partition(|parts| parts.len() > 1);
        let places = (wide.len() + small.len()) as u32;
        let size = small.iter().map(|parts| parts[0].size).max().unwrap_or(1);
        let limbs = wide.iter().map(|parts| parts.len()).max();
        let largest = limbs.map_or(0, |limbs| u64::MAX >> (64 - 8 * limbs));
        let mut cells = vec![Cell::new("__base", Vec::new(), bases.len() as u32)];
        for edit in 0..*edits as u32 {
            cells.push(Cell::new("__place", vec![edit], places));
            cells.push(Cell::new("__value", vec![edit], size));
            cells.extend(Cell::limbs("__word", &[edit], largest));
        }
        cells
    }

    fn input_nodes(
        &self,
        task: &Problem,
        builder: &mut WordsBuilder,
        unknowns: Vec<NodeId>,
    ) -> Vec<NodeId> {
        let Inputs::Edited { bases, edits } = &self.inputs else {
            return unknowns;
        };
        let (base, rest) = (unknowns[0], &unknowns[1..]);
        let edits = rest.chunks(rest.len().checked_div(*edits).unwrap_or(1));
        let columns = Columns::new(&task.inputs);
        let mut nodes = Vec::new();
        for (place, parts) in (0..).zip(&columns.wholes) {
            for (limb, at) in parts.clone().enumerate() {
                let mut node = builder.map(base, |base| bases[base as usize][at]);
                for edit in edits.clone() {
                    let elsewhere = logic::is_not(builder, edit[0], place);
                    let value = edit[if parts.len() == 1 { 1 } else { 2 + limb }];
                    let value = logic::modulo(builder, value, task.inputs[at].size);
                    node = builder.select(elsewhere, &[value, node]);
                }
                // Cutting a row short is one edit.
                if let Some(row) = columns.rows[at] {
                    let is_inside = builder.map(nodes[row.length], |end| (row.index < end).into());
                    let zero = builder.constant(0);
                    node = builder.select(is_inside, &[zero, node]);
                }
                nodes.push(node);
            }
        }
        nodes
    }
}

/// The params that stand for the parts of one input.
fn as_unknowns(parts: &[Cell]) -> Vec<Cell> {
    // An input that may be left out has one more value, which the limbs of a param cannot have.
    let is_optional = match parts[0].part {
        Part::Limb(largest) => {
            Cell::limbs(&parts[0].name, parts[0].whole_index(), largest) != parts
        }
        _ => false,
    };
    let unknown = |cell: &Cell| {
        let mut unknown = cell.clone();
        unknown.name = format!("__input_{}", cell.name);
        if is_optional {
            unknown.part = Part::Whole;
        }
        unknown
    };
    parts.iter().map(unknown).collect()
}
