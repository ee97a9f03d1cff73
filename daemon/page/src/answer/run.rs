//! One run of a program: its inputs, its steps, and the outputs expected beside those found.

use serde::Serialize;
use serde_json::{Value as Json, json};
use terpd_engine::{Task, Value, Values};
use terpd_lang::{Array, Ending, Kind, Step, StepKind};

use super::clipped;
use super::diagnostic::Shown;
use super::listing::{self, Marks, offset};
use crate::wording::Wording;

const STEPS_ON_A_PAGE: usize = 200;
const LONGEST_LINE: usize = 200;
const MOST_PIECES: usize = 4000;

/// A value as text, in runs that are right or wrong.
#[derive(Default, Serialize)]
struct Pieces(Vec<(String, bool)>);

/// Without a program there is only the example. The steps start at `from`.
pub fn of(
    task: &Task,
    params: Option<&Values>,
    (batch, example): (usize, usize),
    from: usize,
    wording: Wording,
) -> Json {
    let arrays = task.arrays_of(batch);
    let (inputs, expected) = task.given(batch, example);
    let (ended, outputs) = params.map(|it| task.outputs(it, batch, example)).unzip();
    let spell = |array: &Array, value: &Value, other: Option<&Value>| {
        let mut pieces = Pieces::default();
        pieces.add(array, &mut Vec::new(), value, other, wording);
        pieces
    };
    let input = |array: &Array| {
        let value = inputs.get(&array.name)?;
        Some(json!({"name": array.name, "value": spell(array, value, None)}))
    };
    let output = |array: &Array| {
        let wanted = expected.get(&array.name).filter(|it| **it != Value::Unset);
        let found = outputs.as_ref().and_then(|it| it.get(&array.name));
        wanted.or(found).map(|_| {
            json!({
                "name": array.name,
                "expected": wanted.map(|it| spell(array, it, None)),
                "found": found.map(|it| spell(array, it, wanted)),
            })
        })
    };
    let vars = params.map(|params| {
        let vars = arrays.iter().filter(|it| it.kind == Kind::Var);
        let values = task.trace(params, batch, example).values;
        listing::of(vars, &values, &Marks::default(), wording)
    });
    let (steps, unrecorded) =
        params.map_or_else(Default::default, |it| task.steps(it, batch, example));
    let page = steps.iter().skip(from).take(STEPS_ON_A_PAGE);
    let failure = ended.as_ref().and_then(|it| it.as_ref().err());
    json!({
        "row": task.batches()[batch].row(example),
        "skipped": matches!(ended, Some(Ok(Ending::Excused))),
        "failure": failure.map(|it| Shown::of(&it.diagnostic)),
        "inputs": Vec::from_iter(arrays.iter().filter_map(input)),
        "outputs": Vec::from_iter(arrays.iter().filter_map(output)),
        "vars": vars.unwrap_or_default(),
        "steps": Vec::from_iter(page.map(|it| step(task, it, wording))),
        "page": STEPS_ON_A_PAGE,
        "recorded": steps.len(),
        "unrecorded": unrecorded,
    })
}

fn step(task: &Task, step: &Step, wording: Wording) -> Json {
    let file = String::from_iter(step.file.iter().map(|file| format!("{file}:")));
    json!({
        "place": format!("{file}{}", step.line),
        "source": clipped(task.line_of(step).unwrap_or_default().trim(), LONGEST_LINE),
        "depth": step.depth,
        "opens": !matches!(step.kind, StepKind::Assign | StepKind::Return),
        "text": clipped(&(wording.step)(task, step), 10 * LONGEST_LINE),
    })
}

impl Pieces {
    /// Spells the cell or row at `index`. It is wrong where `wanted` says something else.
    fn add(
        &mut self,
        array: &Array,
        index: &mut Vec<u32>,
        value: &Value,
        wanted: Option<&Value>,
        wording: Wording,
    ) {
        let wanted = wanted.filter(|it| **it != Value::Unset);
        let Value::List(items) = value else {
            let word = match (value, offset(&array.shape, index)) {
                (Value::Unset, _) | (_, None) => "–".into(),
                (_, Some(at)) => (wording.value)(array, at, value),
            };
            return self.push(word, wanted.is_some_and(|it| it != value));
        };
        let is_row = index.len() + 1 == array.shape.len();
        let is_string =
            is_row && items.iter().all(|it| it.as_text().is_some()) && array.is_characters();
        let length = match wanted {
            Some(Value::List(wanted)) => wanted.len(),
            _ => items.len(),
        };
        self.push(if is_string { "\"" } else { "[" }.into(), false);
        for (at, item) in (0..).zip(items) {
            if self.0.len() >= MOST_PIECES {
                self.push("…".into(), false);
                break;
            }
            let own = wanted.and_then(|it| it.get(&[at]));
            if is_string {
                let quoted = item.to_string();
                let is_wrong = own.is_some_and(|it| it != item && *it != Value::Unset);
                let is_surplus = at as usize >= length;
                self.push(quoted[1..quoted.len() - 1].into(), is_wrong || is_surplus);
                continue;
            }
            if at > 0 {
                self.push(", ".into(), false);
            }
            index.push(at);
            self.add(array, index, item, own, wording);
            index.pop();
        }
        let end = if is_string { "\"" } else { "]" };
        self.push(end.into(), length != items.len());
    }

    fn push(&mut self, text: String, is_wrong: bool) {
        self.0.push((text, is_wrong));
    }
}
