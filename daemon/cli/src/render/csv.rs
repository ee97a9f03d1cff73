//! What a program computes, as a table for a spreadsheet, which is also data for terpd.

use terpd_engine::{Task, Value};
use terpd_lang::{Array, Sheet};

use super::output;
use super::outputs::{Row, named};
use super::worded::as_string;

/// The rows of each batch, in the order of the task's. `is_terminal` has control characters escaped.
pub fn render(task: &Task, batches: &[&[Row]], is_terminal: bool) -> String {
    let rows = || {
        batches
            .iter()
            .enumerate()
            .flat_map(|(batch, rows)| rows.iter().map(move |row| (batch, row)))
    };
    let mut names = Vec::new();
    for (name, _) in rows().flat_map(|(_, row)| row.inputs.iter().chain(row.outputs.iter())) {
        if !names.contains(&name) {
            names.push(name);
        }
    }
    let own = |name: &str, is_needed: bool| {
        let mut name = name.to_owned();
        while names.iter().any(|known| known.eq_ignore_ascii_case(&name)) {
            name.push('_');
        }
        is_needed.then_some(name)
    };
    let (batch_column, fault_column) = (
        own("batch", batches.len() > 1),
        own("fault", rows().any(|(_, row)| row.remark.is_some())),
    );
    let header = names
        .iter()
        .map(|&name| name.into())
        .chain(batch_column.clone())
        .chain(fault_column.clone());
    let mut table = record(header, ',', is_terminal);
    for (batch, row) in rows() {
        let value = |&name: &&str| {
            let computed = row.outputs.get(name).filter(|_| row.remark.is_none());
            let value = computed
                .or(row.inputs.get(name))
                .zip(named(task.arrays_of(batch), name));
            value.map_or(String::new(), |(value, array)| field(array, value))
        };
        let batch = batch_column
            .iter()
            .map(|_| inert(task.batches()[batch].name()));
        let fault = fault_column
            .iter()
            .map(|_| inert(row.remark.as_deref().unwrap_or_default()));
        table += &record(
            names.iter().map(value).chain(batch).chain(fault),
            ',',
            is_terminal,
        );
    }
    table
}

/// The user's own table, row for row, with the outputs in their empty columns or in further ones.
pub fn beside(sheet: &Sheet, task: &Task, batches: &[&[Row]], is_terminal: bool) -> String {
    let run = |at: usize| {
        let (name, example) = sheet.examples.get(&at)?;
        let batch = task
            .batches()
            .iter()
            .position(|batch| batch.name() == name)?;
        let rows = batches.get(batch)?;
        Some((
            batch,
            &rows[rows.binary_search_by_key(example, |row| row.example).ok()?],
        ))
    };
    let runs = Vec::from_iter((0..sheet.rows.len()).map(run));
    let is_blank = |column: usize| {
        sheet.examples.keys().all(|&at| {
            sheet.rows[at]
                .get(column)
                .is_none_or(|it| it.trim().is_empty())
        })
    };
    let (mut titles, mut places) = (Vec::new(), Vec::new());
    for (name, _) in runs
        .iter()
        .flatten()
        .take(1)
        .flat_map(|(_, row)| row.outputs.iter())
    {
        let own = sheet
            .columns
            .iter()
            .position(|it| it.as_ref().is_some_and(|it| it.0 == name));
        let empty =
            own.filter(|&at| sheet.columns[at].as_ref().is_some_and(|it| it.1) && is_blank(at));
        places.push((name, empty.unwrap_or(sheet.columns.len() + titles.len())));
        titles.extend(
            empty
                .is_none()
                .then(|| format!("{}{name}", if own.is_some() { "computed " } else { "" })),
        );
    }
    let has_faults = runs.iter().flatten().any(|(_, row)| row.remark.is_some());
    titles.extend(has_faults.then(|| "fault".into()));

    let line = |(at, written): (usize, &Vec<String>)| {
        let is_number = |text: &str| text.trim().parse::<f64>().is_ok_and(f64::is_finite);
        let mut fields = Vec::from_iter(
            written
                .iter()
                .map(|it| if is_number(it) { it.clone() } else { inert(it) }),
        );
        if at == sheet.header || runs[at].is_some() {
            fields.resize(sheet.columns.len(), String::new());
            fields.extend(titles.iter().map(|title| {
                if at == sheet.header {
                    title.clone()
                } else {
                    String::new()
                }
            }));
        }
        if let Some((batch, row)) = runs[at] {
            for &(name, column) in &places {
                let value = row
                    .outputs
                    .get(name)
                    .zip(named(task.arrays_of(batch), name));
                fields[column] = value.map_or(String::new(), |(value, array)| field(array, value));
            }
            if let (Some(remark), Some(last)) = (&row.remark, fields.last_mut()) {
                *last = inert(remark);
            }
        }
        record(fields.into_iter(), sheet.separator, is_terminal)
    };
    sheet.rows.iter().enumerate().map(line).collect()
}

fn record(fields: impl Iterator<Item = String>, separator: char, is_terminal: bool) -> String {
    let quoted = |field: String| {
        let field = if is_terminal {
            output::escaped(field)
        } else {
            field
        };
        match field.contains(['"', ',', ';', '\t', '\n', '\r']) || field.trim() != field {
            true => format!("\"{}\"", field.replace('"', "\"\"")),
            false => field,
        }
    };
    Vec::from_iter(fields.map(quoted)).join(&separator.to_string()) + "\n"
}

/// Text that a spreadsheet would take for a formula gets an apostrophe, which says that it is text.
fn inert(text: &str) -> String {
    let is_formula =
        text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    format!("{}{text}", if is_formula { "'" } else { "" })
}

fn field(array: &Array, value: &Value) -> String {
    let position = || usize::try_from(array.domain(0)?.position(value)?).ok();
    match value {
        Value::Unset => String::new(),
        Value::Text(text) => inert(text),
        Value::List(_) => {
            as_string(array, value).map_or_else(|| list(array, value), |text| inert(&text))
        }
        _ if let Some(name) = position().and_then(|at| array.value_names.get(at)) => inert(name),
        // `-0x1f` is no number to a spreadsheet.
        _ if array.is_hex => inert(&array.show(value)),
        _ => value.to_string(),
    }
}

/// In brackets, which no spreadsheet takes for a number or a formula.
fn list(array: &Array, value: &Value) -> String {
    let quoted = |text: &str| serde_json::Value::from(text).to_string();
    match value {
        _ if let Some(text) = as_string(array, value) => quoted(&text),
        Value::List(items) => format!(
            "[{}]",
            Vec::from_iter(items.iter().map(|item| list(array, item))).join(", ")
        ),
        Value::Text(text) => quoted(text),
        Value::Unset => "null".into(),
        _ => array.show(value),
    }
}
