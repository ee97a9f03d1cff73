//! An example on one line, which is both JSON and YAML, and can be pasted into a data file.

use terpd_engine::{Task, Value, Values};
use terpd_lang::Array;

use super::output;
use super::worded::{as_string, declared};

pub fn render(task: &Task, inputs: &Values, outputs: &Values) -> String {
    let mut cells = Vec::from_iter(inputs.iter().map(|(name, value)| (name, value.clone())));
    for (name, output) in outputs.iter() {
        // A Var may be given in part as an input, and in part as an output.
        match cells.iter_mut().find(|(known, _)| *known == name) {
            Some((_, known)) => overlay(known, output),
            None if is_given(declared(task, name), output, 0) => cells.push((name, output.clone())),
            None => {}
        }
    }
    let entry = |(name, value): &(&str, Value)| {
        format!("{}: {}", quoted(name), json(declared(task, name), value))
    };
    format!("{{{}}}", Vec::from_iter(cells.iter().map(entry)).join(", "))
}

/// The length of a ragged row says something even if its cells do not.
fn is_given(array: Option<&Array>, value: &Value, depth: usize) -> bool {
    match value {
        Value::List(items) => {
            array.is_some_and(|array| array.ragged.get(depth) == Some(&true))
                || items.iter().any(|item| is_given(array, item, depth + 1))
        }
        _ => *value != Value::Unset,
    }
}

fn overlay(known: &mut Value, other: &Value) {
    match (known, other) {
        (Value::List(known), Value::List(others)) => {
            let pairs = known.iter_mut().zip(others);
            pairs.for_each(|(known, other)| overlay(known, other));
        }
        (known @ Value::Unset, _) => *known = other.clone(),
        _ => {}
    }
}

fn json(array: Option<&Array>, value: &Value) -> String {
    if let Some(text) = array.and_then(|array| as_string(array, value)) {
        return quoted(&text);
    }
    match (value, array) {
        (Value::List(items), _) => {
            let items = Vec::from_iter(items.iter().map(|item| json(array, item)));
            format!("[{}]", items.join(", "))
        }
        (Value::Text(text), _) => quoted(text),
        (Value::Int(_), Some(array)) if array.is_hex => quoted(&array.show(value)),
        (Value::Int(number), _) => number.to_string(),
        _ => "null".into(),
    }
}

fn quoted(text: &str) -> String {
    output::escaped(serde_json::Value::from(text).to_string())
}

/// How a training example is referred to: by its position, and by its row if it has one.
pub fn name(task: &Task, at: usize) -> String {
    match task.batches()[0].row(at) {
        Some(row) => format!("example {at} (row {row})"),
        None => format!("example {at}"),
    }
}
