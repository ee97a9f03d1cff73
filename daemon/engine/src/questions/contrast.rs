//! The Problem of finding a second program together with an input that tells it from the first.
//!
//! It has the task's examples, and two more copies of the template as conditions: the known
//! program and the unknown one, on an input that is made of further unknowns.

use terpd_plugin_api::{Cell, Error, NodeId, ParamId, Problem, Program, WordOp, WordsBuilder};

use super::logic;

/// What is asked of the second program, beyond fitting the examples.
#[derive(Clone)]
pub(super) struct Contrast {
    pub first: Program,
    pub inputs: Inputs,
    pub goal: Goal,
}

/// The inputs to choose from.
#[derive(Clone)]
pub(super) enum Inputs {
    Any,
    /// One of `bases` with at most `edits` cells changed. The unknowns are the base, and a place
    /// and a value for each edit, so that a local search never has to keep count.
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
        let mut unknowns = Vec::new();
        for (at, size) in (0..).zip(self.sizes(task)) {
            unknowns.push(builder.param(ParamId(problem.params.len() as u32), size));
            if size > 1 {
                problem.params.push(Cell::new("__input", vec![at], size));
            }
        }
        let inputs = self.input_nodes(task, &mut builder, unknowns);

        let (roots, width) = (logic::roots(words), words.outputs.len());
        let mut own = builder.import(words, &roots, |_, _| None);
        let [first, second] = [Some(&self.first), None].map(|known| {
            builder.import(words, &roots, |builder, node| match node.op {
                WordOp::Input(input) => Some(inputs[input.index()]),
                WordOp::Param(param) => {
                    known.map(|known| builder.constant(known.0[param.index()].into()))
                }
                _ => None,
            })
        });
        own.extend(&second[width..]);
        let mut signs = Vec::new();
        match &self.goal {
            Goal::Differs(columns) => {
                own.extend(&first[width..]);
                for &column in columns {
                    // Every value beyond the domain means "not set".
                    let unset = task.outputs[column].size;
                    let pair = [first[column], second[column]];
                    let pair = pair.map(|node| builder.map(node, |value| value.min(unset)));
                    signs.push(logic::differ(&mut builder, pair));
                }
            }
            Goal::Faults => {
                let conditions = first[width..].iter();
                signs.extend(conditions.map(|&node| logic::is_not(&mut builder, node, 1)));
            }
        }
        own.push(logic::any(&mut builder, &signs));
        let (bounds, conditions) = own[width..].split_at(words.bounds as usize);
        problem.words = Some(builder.finish(&own[..width], bounds, conditions));
        Ok(problem)
    }

    /// The first program on the first input there is, which is a step or two from many answers.
    pub fn start(&self, task: &Problem) -> Program {
        let sizes = self.sizes(task);
        let values = match self.inputs {
            Inputs::Any => task.examples[0].inputs.clone(),
            Inputs::Edited { .. } => vec![0; sizes.len()],
        };
        let unknowns = values.into_iter().zip(sizes).filter(|&(_, size)| size > 1);
        let first = self.first.0.iter().copied();
        Program(first.chain(unknowns.map(|(value, _)| value)).collect())
    }

    /// The second program and the input, from a candidate for [`Self::problem`].
    pub fn split(&self, task: &Problem, candidate: &Program) -> (Program, Vec<u32>) {
        let (second, rest) = candidate.0.split_at(task.params.len());
        let mut rest = rest.iter().copied();
        let mut builder = WordsBuilder::new();
        let constant = |size| {
            let value = if size > 1 { rest.next() } else { None };
            builder.constant(value.unwrap_or(0).into())
        };
        let unknowns = self.sizes(task).into_iter().map(constant).collect();
        let nodes = self.input_nodes(task, &mut builder, unknowns);
        let inputs = nodes.into_iter().filter_map(|node| builder.value(node));
        (
            Program(second.to_vec()),
            inputs.map(|value| value as u32).collect(),
        )
    }

    /// The domains of the unknowns that make up the input.
    fn sizes(&self, task: &Problem) -> Vec<u32> {
        let sizes = task.inputs.iter().map(|cell| cell.size);
        match &self.inputs {
            Inputs::Any => sizes.collect(),
            Inputs::Edited { bases, edits } => {
                let edit = [task.inputs.len() as u32, sizes.max().unwrap_or(1)];
                [vec![bases.len() as u32], edit.repeat(*edits)].concat()
            }
        }
    }

    fn input_nodes(
        &self,
        task: &Problem,
        builder: &mut WordsBuilder,
        unknowns: Vec<NodeId>,
    ) -> Vec<NodeId> {
        let Inputs::Edited { bases, .. } = &self.inputs else {
            return unknowns;
        };
        let input = |(at, cell): (usize, &Cell)| {
            let mut node = builder.map(unknowns[0], |base| bases[base as usize][at]);
            for edit in unknowns[1..].chunks(2) {
                let elsewhere = logic::is_not(builder, edit[0], at as u32);
                let value = builder.map(edit[1], |value| value % cell.size.max(1));
                node = builder.select(elsewhere, &[value, node]);
            }
            node
        };
        task.inputs.iter().enumerate().map(input).collect()
    }
}
