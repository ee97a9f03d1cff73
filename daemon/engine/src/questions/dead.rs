//! The cells that no example depends on: all of them together may take any values.
//!
//! Those that no run reads are found in one pass. Each of the others is then made unknown in turn,
//! and is dead if every example still comes out right with it and the dead ones unknown. That pass
//! has a budget, since it is on the way to every result. A cell that it skips counts as live.
//!
//! The bounds are no part of this: they only say which limbs and lengths spell values at all.

use terpd_lang::Task;
use terpd_plugin_api::{Cell, Example, NodeId, Problem, Program, WordOp, Words, WordsBuilder};

use super::cells::Columns;
use super::partial::PartialRun;
use crate::race::context::Context;

/// The dead cells of a task's program. The arguments are those of [`live_params_of`].
pub(crate) fn dead_cells(
    context: &Context,
    task: &Task,
    program: &Program,
    outliers: &[usize],
    further: &[Example],
) -> Vec<Cell> {
    let live = live_params_of(context, task, program, outliers, further);
    not_live(task.words(), &live)
}

/// For each param, whether it may matter to a program that fits `further` examples, and all the
/// task's but for its `outliers`. With `ensure`, the further ones should be varied inputs.
pub(super) fn live_params_of(
    context: &Context,
    task: &Task,
    program: &Program,
    outliers: &[usize],
    further: &[Example],
) -> Vec<bool> {
    let (problem, specification) = (task.words(), task.specification());
    let rows = problem.examples.iter().enumerate();
    let fitted = rows.filter_map(|(at, row)| outliers.binary_search(&at).is_err().then_some(row));
    let mut live = live_params(context, problem, fitted.chain(further).collect(), program);
    if let (Ok(words), true) = (problem.words(), specification.ensures) {
        let conditions = &words.conditions[words.bounds as usize..];
        mark_needed(problem, words, conditions, program, &mut live);
    }
    if let Some(objective) = &specification.cost {
        let rank = &objective.rank;
        mark_needed(problem, rank, &rank.outputs, program, &mut live);
    }
    live
}

/// Marks the cells that `roots` still read, on whatever input, once the live ones have their values.
fn mark_needed(
    problem: &Problem,
    words: &Words,
    roots: &[NodeId],
    program: &Program,
    live: &mut [bool],
) {
    let mut builder = WordsBuilder::new();
    let roots = builder.import(words, roots, |builder, node| match node.op {
        WordOp::Param(param) if live[param.index()] => {
            Some(builder.constant(program.0[param.index()].into()))
        }
        _ => None,
    });
    for node in builder.finish(&roots, &[], &[]).nodes {
        if let WordOp::Param(param) = node.op {
            live[param.index()] = true;
        }
    }
    for parts in Cell::wholes(&problem.params) {
        let is_live = live[parts.clone()].contains(&true);
        live[parts].fill(is_live);
    }
}

/// The model's cells whose params are not `live`.
pub(super) fn not_live(problem: &Problem, live: &[bool]) -> Vec<Cell> {
    let columns = Columns::new(&problem.params);
    let dead = columns.wholes.iter().filter(|parts| !live[parts.start]);
    dead.map(|parts| columns.whole(parts.start)).collect()
}

/// For each param, whether it may matter. The limbs of one cell are all live or all dead. Lengths
/// and padding are no cells, and so are never dead.
fn live_params(
    context: &Context,
    problem: &Problem,
    mut examples: Vec<&Example>,
    program: &Program,
) -> Vec<bool> {
    let all = || vec![true; program.0.len()];
    let Ok(words) = problem.words() else {
        return all();
    };
    let columns = Columns::new(&problem.params);
    let padding = columns.padding(&program.0);
    let is_shape = |at: usize| padding[at] || columns.is_length(at);
    let mut live = Vec::from_iter((0..program.0.len()).map(is_shape));
    for example in &examples {
        if context.clock.stopped().is_some() {
            return all();
        }
        mark_read(words, program, example, &mut live);
        if !live.contains(&false) {
            break;
        }
    }

    let mut read = columns.wholes.clone();
    read.retain(|parts| live[parts.clone()].contains(&true));
    let mut run = PartialRun::new(words, program.0.len());
    for parts in &read {
        live[parts.clone()].fill(true);
        run.know(parts.clone(), program);
    }
    for parts in read.into_iter().filter(|parts| !is_shape(parts.start)) {
        if run.is_spent() || context.clock.stopped().is_some() {
            break;
        }
        run.forget(parts.clone());
        match examples.iter().position(|example| !run.fits(example)) {
            // An example that needs one cell tends to need the next.
            Some(needy) => {
                examples.swap(0, needy);
                run.know(parts, program);
            }
            None => live[parts].fill(false),
        }
    }
    live
}

/// Marks the params from which the demanded values of this example are computed.
fn mark_read(words: &Words, program: &Program, example: &Example, read: &mut [bool]) {
    let values = words.evaluate(program, &example.inputs);
    let mut seen = vec![false; values.len()];
    let demands = words.demands(example).skip(words.bounds as usize);
    let mut pending: Vec<NodeId> = demands.map(|(node, _)| node).collect();
    while let Some(node) = pending.pop() {
        if std::mem::replace(&mut seen[node.index()], true) {
            continue;
        }
        match &words.node(node).op {
            WordOp::Param(param) => read[param.index()] = true,
            WordOp::Select(key, cases) => {
                pending.extend([*key, cases[values[key.index()] as usize]]);
            }
            op => pending.extend(op.operands()),
        }
    }
}
