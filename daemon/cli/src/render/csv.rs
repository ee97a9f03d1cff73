//! What a program computes, as a table for a spreadsheet, which is also data for terpd.

use terpd_engine::{Task, Value};
use terpd_lang::Array;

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
    let mut table = record(header, is_terminal);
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
            is_terminal,
        );
    }
    table
}

fn record(fields: impl Iterator<Item = String>, is_terminal: bool) -> String {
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
    Vec::from_iter(fields.map(quoted)).join(",") + "\n"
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
