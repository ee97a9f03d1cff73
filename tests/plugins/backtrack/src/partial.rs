//! Runs the graph on a program of which only some params have values yet.

use crate::messages::{Example, Graph, Op, Table};

/// A look-up with more ways to fill in its unknown arguments is taken to be unknown.
const MOST_COMPLETIONS: usize = 256;

/// Whether `example` fails, whatever values the other params get.
pub fn is_refuted(graph: &Graph, params: &[Option<u32>], example: &Example) -> bool {
    let mut values: Vec<Option<u32>> = Vec::with_capacity(graph.nodes.len());
    for node in &graph.nodes {
        let of = |id: &u32| values[*id as usize];
        let value = match &node.op {
            Op::Const(value) => Some(*value),
            Op::Param(param) => params[*param as usize],
            Op::Input(input) => Some(example.inputs[*input as usize]),
            Op::Table(table, arguments) => {
                look_up(&graph.tables[*table as usize], arguments.iter().map(of))
            }
            Op::Select(key, cases) => match of(key) {
                Some(key) => of(&cases[key as usize]),
                None => agreed(cases.iter().map(of)),
            },
        };
        values.push(value);
    }
    let conditions = graph.conditions.iter().map(|node| (node, &Some(1)));
    let mut demands = conditions.chain(graph.outputs.iter().zip(&example.outputs));
    demands.any(|(&node, &wanted)| {
        values[node as usize]
            .zip(wanted)
            .is_some_and(|(a, b)| a != b)
    })
}

fn look_up(table: &Table, arguments: impl Iterator<Item = Option<u32>>) -> Option<u32> {
    let mut rows = vec![0];
    for (argument, &size) in arguments.zip(&table.shape) {
        let size = size as usize;
        match argument {
            Some(value) => rows
                .iter_mut()
                .for_each(|row| *row = *row * size + value as usize),
            None if rows.len() * size > MOST_COMPLETIONS => return None,
            None => {
                rows = rows
                    .iter()
                    .flat_map(|row| row * size..(row + 1) * size)
                    .collect()
            }
        }
    }
    agreed(rows.into_iter().map(|row| Some(table.values[row])))
}

fn agreed(mut values: impl Iterator<Item = Option<u32>>) -> Option<u32> {
    let first = values.next()??;
    values.all(|value| value == Some(first)).then_some(first)
}
