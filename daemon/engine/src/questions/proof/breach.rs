//! Problems whose unknowns are a task's inputs.

use terpd_plugin_api::{Cell, ParamId, Problem, Program, WordOp, Words, WordsBuilder};
use terpd_plugin_api::{Example, NodeId};

use super::algebra;
use crate::questions::logic;

/// The conditions of a template, as one program leaves them.
pub(super) fn specialised(template: &Words, program: &Program) -> Words {
    let mut builder = WordsBuilder::new();
    let conditions = builder.import(template, &template.conditions, |builder, node| {
        let WordOp::Param(param) = node.op else {
            return None;
        };
        Some(builder.constant(program.0[param.index()].into()))
    });
    builder.finish(&[], &[], &conditions)
}

/// Find an input on which one of the conditions of a circuit without params fails.
pub(super) fn breaking(inputs: &[Cell], circuit: &Words) -> Problem {
    let circuit = algebra::simplified(circuit);
    zeroing(inputs, &circuit, &circuit.conditions)
}

/// Find an input on which one of these truths of a circuit without params is 0.
pub(super) fn zeroing(inputs: &[Cell], circuit: &Words, truths: &[NodeId]) -> Problem {
    let mut builder = WordsBuilder::new();
    let (mut params, mut unknowns) = (Vec::new(), Vec::new());
    for cell in inputs {
        unknowns.push(builder.param(ParamId(params.len() as u32), cell.size));
        params.extend((cell.size > 1).then(|| cell.clone()));
    }
    let bounds = builder.well_formed(inputs, &unknowns);
    let truths = builder.import(circuit, truths, |_, node| match node.op {
        WordOp::Input(input) => Some(unknowns[input.index()]),
        _ => None,
    });
    let fails = |&truth: &NodeId| logic::is_not(&mut builder, truth, 1);
    let failures = Vec::from_iter(truths.iter().map(fails));
    let any = logic::any(&mut builder, &failures);
    let mut problem = Problem::new(params, Vec::new(), Vec::new(), vec![Example::default()]);
    problem.words = Some(builder.finish(&[], &bounds, &[any]));
    problem
}

/// The input that a candidate for such a Problem stands for.
pub(super) fn input_of(inputs: &[Cell], candidate: &Program) -> Vec<u32> {
    let mut unknowns = candidate.0.iter().copied();
    let value = |cell: &Cell| (cell.size > 1).then(|| unknowns.next())?;
    Vec::from_iter(inputs.iter().map(value).map(Option::unwrap_or_default))
}
