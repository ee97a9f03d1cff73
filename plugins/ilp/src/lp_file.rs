//! The linear program for all the examples, in the CPLEX LP format.

use terpd_bridge::{Halt, Monitor, label, symbol};
use terpd_plugin_api::Job;

use crate::linear::Column;
use crate::marginals;

/// Readers limit the length of a line.
const TERMS_PER_LINE: usize = 4;

pub(crate) fn write(job: &Job) -> Result<String, Halt> {
    let monitor = Monitor::detached();
    let linear = marginals::of_all_examples(job, &monitor)?;
    let mut text = String::from("\\ NAME_is_V is 1 if that param has the value V.\n");
    let mut names = vec!["one".to_owned()];
    for (at, cell) in job.problem.params.iter().enumerate() {
        let symbol = symbol(at, cell);
        text += &format!("\\ {symbol}: {}\n", label(cell));
        names.extend((0..cell.size).map(|value| format!("{symbol}_is_{value}")));
    }
    let name = |column: Column| match names.get(column.0) {
        Some(name) => name.clone(),
        None => format!("m{}", column.0),
    };

    text += "Minimize\n objective: 0 one\nSubject To\n unit: one = 1\n";
    for (at, row) in linear.rows.iter().enumerate() {
        text += &format!(" c{at}:");
        for (place, &(column, factor)) in row.iter().enumerate() {
            if place > 0 && place % TERMS_PER_LINE == 0 {
                text += "\n  ";
            }
            text += &format!(" {factor:+} {}", name(column));
        }
        text += " = 0\n";
    }
    // Normalisation keeps every marginal at most 1, and the format's default bound is 0 below.
    if !job.options.flag("relaxed")? {
        text += "Binary\n";
        for column in (0..linear.columns).map(Column) {
            text += &format!(" {}\n", name(column));
        }
    }
    Ok(text + "End\n")
}
