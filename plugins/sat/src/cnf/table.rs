//! A look-up, row by row: these arguments give that result.

use terpd_bridge::Halt;
use terpd_plugin_api::Table;

use super::formula::{Formula, Literal};
use super::one_hot::OneHot;

/// Beyond this many rows, clauses that only help propagation cost more than they save.
const SUPPORTED_ROWS: usize = 1024;

/// How many rows of a table these arguments can reach.
pub(super) fn rows(arguments: &[OneHot]) -> usize {
    arguments.iter().map(OneHot::len).product()
}

pub(super) fn encode(
    formula: &mut Formula,
    table: &Table,
    arguments: &[OneHot],
) -> Result<OneHot, Halt> {
    let mut places = vec![0];
    for (argument, &size) in arguments.iter().zip(&table.shape) {
        let extend = |&place: &usize| argument.values().map(move |v| (place, v));
        let extended = places.iter().flat_map(extend);
        places = extended
            .map(|(place, value)| place * size as usize + value as usize)
            .collect();
    }
    let results: Vec<u32> = places.iter().map(|&place| table.values[place]).collect();
    let open: Vec<&OneHot> = arguments.iter().filter(|a| a.len() > 1).collect();
    if let [only] = open[..] {
        let values: Vec<u32> = only.values().collect();
        return only.map(formula, |value| {
            results[values.partition_point(|&other| other < value)]
        });
    }

    let result = OneHot::fresh(formula, results.clone())?;
    imply(formula, &mut Vec::new(), &open, &results, &result)?;
    if let [first, second] = open[..]
        && results.len() <= SUPPORTED_ROWS
    {
        let width = second.len();
        support(formula, first, second, &result, |i, j| {
            results[i * width + j]
        })?;
        support(formula, second, first, &result, |j, i| {
            results[i * width + j]
        })?;
    }
    Ok(result)
}

/// One clause for each row of `results`, or for each block of rows that agree.
fn imply(
    formula: &mut Formula,
    unless: &mut Vec<Literal>,
    arguments: &[&OneHot],
    results: &[u32],
    result: &OneHot,
) -> Result<(), Halt> {
    if results.iter().all(|&other| other == results[0]) {
        return formula.clause(unless.iter().copied().chain([result.is(results[0])]));
    }
    let blocks = results.chunks(results.len() / arguments[0].len());
    for ((_, literal), block) in arguments[0].iter().zip(blocks) {
        unless.push(-literal);
        imply(formula, unless, &arguments[1..], block, result)?;
        unless.pop();
    }
    Ok(())
}

/// The way back: one argument and the result leave only some values for the other argument.
fn support(
    formula: &mut Formula,
    known: &OneHot,
    other: &OneHot,
    result: &OneHot,
    entry: impl Fn(usize, usize) -> u32,
) -> Result<(), Halt> {
    if other.len() == 2 && result.len() == 2 {
        return Ok(());
    }
    for (row, (_, is_known)) in known.iter().enumerate() {
        for (value, is_result) in result.iter() {
            let columns = other.iter().enumerate();
            let sources = columns.filter(|&(column, _)| entry(row, column) == value);
            let sources: Vec<Literal> = sources.map(|(_, (_, literal))| literal).collect();
            if sources.len() + 1 < other.len() {
                formula.clause(sources.into_iter().chain([-is_known, -is_result]))?;
            }
        }
    }
    Ok(())
}
