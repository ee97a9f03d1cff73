//! What a program computes, for people: a row for each example.

use terpd_engine::{Task, Value, Values};
use terpd_lang::{Array, printable};

use super::look::{Look, Tone};
use super::table;
use super::trace::agrees;
use super::worded::{Worded, has_names};

/// The rows that are shown of a batch that has outputs of its own.
const SAMPLE: usize = 10;

/// A program's run on one example.
pub struct Row {
    pub example: usize,
    pub inputs: Values,
    pub expected: Values,
    /// Not set if the run does not get to its end.
    pub outputs: Values,
    /// Why it does not.
    pub remark: Option<String>,
}

/// The outputs of one run, each on a line.
pub fn lines(task: &Task, row: &Row, look: Look) -> String {
    let line = |(name, value)| {
        Some(table::line(&Worded::with_strings(
            named(task.arrays(), name)?,
            value,
            look,
        )))
    };
    row.outputs.iter().filter_map(line).collect()
}

/// All the rows, or if they have outputs to compare with, a few: first those that differ.
pub fn table(arrays: &[Array], rows: &[Row], is_checked: bool, look: Look) -> String {
    let differs = |row: &Row, name: &str| {
        let pair = row.outputs.get(name).zip(row.expected.get(name));
        row.remark.is_none() && pair.is_some_and(|(found, wanted)| !agrees(found, wanted))
    };
    let mut shown = Vec::from_iter(rows);
    if is_checked {
        shown.sort_by_key(|row| !row.outputs.iter().any(|(name, _)| differs(row, name)));
        shown.truncate(SAMPLE);
        shown.sort_by_key(|row| row.example);
    }
    let Some(first) = shown
        .first()
        .filter(|first| first.outputs.iter().next().is_some())
    else {
        return String::new();
    };
    let column = |heading: String, entry: &dyn Fn(&Row) -> String| {
        Vec::from_iter(
            [heading]
                .into_iter()
                .chain(shown.iter().map(|row| entry(row))),
        )
    };
    let values = |heading: &str, name: &str, of: &dyn Fn(&Row) -> Option<&Values>| {
        let array = named(arrays, name)?;
        let entry = |row: &Row| {
            of(row)
                .and_then(|values| values.get(name))
                .map_or(String::new(), |value| field(array, value, look))
        };
        let is_number = array.shape.is_empty() && !has_names(array);
        Some((
            column(look.paint(Tone::Heading, heading), &entry),
            is_number,
        ))
    };
    let number = |row: &Row| look.paint(Tone::Faint, &row.example.to_string());
    let mut columns = vec![(column(look.paint(Tone::Faint, "#"), &number), true)];
    let inputs = first
        .inputs
        .iter()
        .filter(|(name, _)| first.outputs.get(name).is_none());
    columns.extend(inputs.filter_map(|(name, _)| values(name, name, &|row| Some(&row.inputs))));
    if columns.len() > 1 {
        columns.push((
            column(String::new(), &|_| look.paint(Tone::Faint, "->")),
            false,
        ));
    }
    for (name, _) in first.outputs.iter() {
        columns.extend(values(name, name, &|row| {
            row.remark.is_none().then_some(&row.outputs)
        }));
        if shown.iter().any(|row| differs(row, name)) {
            columns.extend(values("expected", name, &|row| {
                differs(row, name).then_some(&row.expected)
            }));
        }
    }
    let remark = |row: &Row| {
        row.remark
            .iter()
            .map(|it| look.paint(Tone::Bad, &printable(it)))
            .collect()
    };
    columns.push((column(String::new(), &remark), false));
    let more = match rows.len() - shown.len() {
        0 => String::new(),
        more => format!("and {more} more, which --csv and --json have\n"),
    };
    table::columns(columns) + &more
}

pub fn named<'a>(arrays: &'a [Array], name: &str) -> Option<&'a Array> {
    arrays.iter().find(|array| array.name == name)
}

fn field(array: &Array, value: &Value, look: Look) -> String {
    let worded = Worded::with_strings(array, value, look);
    table::joined(&worded.words, &worded.shape)
}
