//! The params that no example depends on: all of them together may take any values.
//!
//! Those that no run reads are found in one pass. Each of the others is then made unknown in turn,
//! and is dead if every example still comes out right with it and the dead ones unknown. That pass
//! has a budget, since it is on the way to every result. A param that it skips counts as live.

use terpd_plugin_api::{Cell, Example, Graph, NodeId, Op, Problem, Program, Table};

use crate::race::context::Context;

/// The nodes and table entries that the second pass may visit.
const BUDGET: usize = 4_000_000;

/// A value that depends on the dead params.
const UNKNOWN: u32 = u32::MAX;

/// The dead params of a program that fits the Problem, and `further` examples as well.
pub(crate) fn dead_cells(
    context: &Context,
    problem: &Problem,
    further: &[Example],
    program: &Program,
) -> Vec<Cell> {
    let live = live_params(context, problem, further, program);
    let cells = problem.params.iter().zip(live);
    let dead = cells.filter(|(_, live)| !live);
    dead.map(|(cell, _)| cell.clone()).collect()
}

/// For each param, whether it may matter.
pub(super) fn live_params(
    context: &Context,
    problem: &Problem,
    further: &[Example],
    program: &Program,
) -> Vec<bool> {
    let all = || vec![true; program.0.len()];
    let Ok(graph) = problem.graph() else {
        return all();
    };
    let mut live = vec![false; program.0.len()];
    let mut examples: Vec<&Example> = problem.examples.iter().chain(further).collect();
    for example in &examples {
        if context.clock.stopped().is_some() {
            return all();
        }
        mark_read(graph, program, example, &mut live);
        if !live.contains(&false) {
            break;
        }
    }

    let known = |(&value, &live): (&u32, &bool)| if live { value } else { UNKNOWN };
    let mut run = PartialRun {
        graph,
        params: program.0.iter().zip(&live).map(known).collect(),
        values: Vec::with_capacity(graph.nodes.len()),
        work: 0,
    };
    for (at, live) in live.iter_mut().enumerate().filter(|(_, live)| **live) {
        if run.work > BUDGET || context.clock.stopped().is_some() {
            break;
        }
        run.params[at] = UNKNOWN;
        match examples.iter().position(|example| !run.fits(example)) {
            // An example that needs one param tends to need the next.
            Some(needy) => {
                examples.swap(0, needy);
                run.params[at] = program.0[at];
            }
            None => *live = false,
        }
    }
    live
}

/// Marks the params from which the demanded values of this example are computed.
fn mark_read(graph: &Graph, program: &Program, example: &Example, read: &mut [bool]) {
    let values = graph.evaluate(program, &example.inputs);
    let mut seen = vec![false; values.len()];
    let mut pending: Vec<NodeId> = graph.demands(example).map(|(node, _)| node).collect();
    while let Some(node) = pending.pop() {
        if std::mem::replace(&mut seen[node.index()], true) {
            continue;
        }
        match &graph.node(node).op {
            Op::Param(param) => read[param.index()] = true,
            Op::Select(key, cases) => pending.extend([*key, cases[values[key.index()] as usize]]),
            op => pending.extend(op.operands()),
        }
    }
}

/// Runs a program of which some params are [`UNKNOWN`].
struct PartialRun<'a> {
    graph: &'a Graph,
    params: Vec<u32>,
    values: Vec<u32>,
    work: usize,
}

impl PartialRun<'_> {
    /// Whether the example is sure to pass.
    fn fits(&mut self, example: &Example) -> bool {
        let graph = self.graph;
        self.work += graph.nodes.len();
        if self.work > BUDGET {
            return false;
        }
        self.values.clear();
        for node in &graph.nodes {
            let value = match &node.op {
                Op::Const(value) => *value,
                Op::Param(param) => self.params[param.index()],
                Op::Input(input) => example.inputs[input.index()],
                Op::Table(table, arguments) => {
                    self.look_up(&graph.tables[table.index()], arguments, 0)
                }
                Op::Select(key, cases) => match self.values[key.index()] {
                    UNKNOWN => agreed(cases.iter().map(|case| self.values[case.index()])),
                    key => self.values[cases[key as usize].index()],
                },
            };
            self.values.push(value);
        }
        let mut demands = graph.demands(example);
        demands.all(|(node, value)| self.values[node.index()] == value)
    }

    /// The value of `table`, given the last of its `arguments` and the `row` of those before.
    fn look_up(&mut self, table: &Table, arguments: &[NodeId], row: usize) -> u32 {
        let Some((argument, rest)) = arguments.split_first() else {
            self.work += 1;
            return table.values[row];
        };
        let size = table.shape[table.shape.len() - arguments.len()] as usize;
        match self.values[argument.index()] {
            UNKNOWN if self.work > BUDGET => UNKNOWN,
            UNKNOWN => agreed((0..size).map(|value| self.look_up(table, rest, row * size + value))),
            value => self.look_up(table, rest, row * size + value as usize),
        }
    }
}

/// The value that all of these have, if they do.
fn agreed(mut values: impl Iterator<Item = u32>) -> u32 {
    let first = values.next().filter(|&first| first != UNKNOWN);
    let agreed = first.filter(|&first| values.all(|value| value == first));
    agreed.unwrap_or(UNKNOWN)
}
