//! What a run does to the model's variables, line by line and round by round.

use serde_json::Value as Json;
use terpd_engine::Task;
use terpd_lang::{Step, StepKind, printable};

use super::look::{Look, Tone};
use super::{output, table};

/// Of a longer run, so many steps are shown from its start, and as many from its end.
const SHOWN: usize = 500;

/// `unrecorded` more steps follow these.
pub fn render(task: &Task, steps: &[Step], unrecorded: usize, look: Look) -> String {
    if steps.is_empty() {
        return String::new();
    }
    let is_hex = is_hex(task);
    let row = |step: &Step| {
        let file = step.file.iter().map(|file| format!("{}:", printable(file)));
        let place = look.paint(
            Tone::Faint,
            &format!("{}{}", String::from_iter(file), step.line),
        );
        (
            place,
            "  ".repeat(step.depth) + &describe(step, is_hex, look),
        )
    };
    let gap = |text: String| (String::new(), look.paint(Tone::Faint, &text));
    let mut rows = vec![(look.paint(Tone::Faint, "line"), String::new())];
    match steps.len().checked_sub(2 * SHOWN) {
        Some(hidden @ 2..) => {
            rows.extend(steps[..SHOWN].iter().map(row));
            rows.push(gap(format!("... {hidden} more steps, which --json has")));
            rows.extend(steps[SHOWN + hidden..].iter().map(row));
        }
        _ => rows.extend(steps.iter().map(row)),
    }
    rows.extend(
        (unrecorded > 0).then(|| gap(format!("... and {unrecorded} that are not recorded"))),
    );
    let (places, texts) = rows.into_iter().unzip();
    table::columns(vec![(places, true), (texts, false)])
}

/// Whether the numbers in its steps are shown in hex.
pub fn is_hex(task: &Task) -> bool {
    task.arrays().iter().any(|array| array.is_hex)
}

pub fn describe(step: &Step, is_hex: bool, look: Look) -> String {
    let entry = |(name, value)| format!("{name} = {}", show(value, is_hex));
    let values = Vec::from_iter(step.values.iter().map(entry)).join(", ");
    match &step.kind {
        StepKind::Assign => values,
        StepKind::Round { round } => {
            let colon = if values.is_empty() { "" } else { ": " };
            look.paint(Tone::Heading, &format!("round {round}{colon}{values}"))
        }
        StepKind::Call { function } => look.paint(Tone::Heading, &format!("{function}({values})")),
        StepKind::Return => step
            .values
            .values()
            .map(|it| format!("return {}", show(it, is_hex)))
            .collect(),
    }
}

/// As Python would write it, with a list of characters as `[*"abc"]`.
fn show(value: &Json, is_hex: bool) -> String {
    let character = |item: &Json| item.as_str()?.parse::<char>().ok();
    match value {
        Json::Null => "None".into(),
        Json::Number(number) if let Some(number @ 10..) = number.as_u64().filter(|_| is_hex) => {
            format!("{number:#x}")
        }
        Json::Array(items)
            if items.len() > 1
                && let Some(text) = items.iter().map(character).collect::<Option<String>>() =>
        {
            format!("[*{}]", show(&text.into(), is_hex))
        }
        Json::Array(items) => format!(
            "[{}]",
            Vec::from_iter(items.iter().map(|item| show(item, is_hex))).join(", ")
        ),
        Json::Object(entries) => {
            let entry =
                |(key, value): (&String, _)| format!("{}: {}", printable(key), show(value, is_hex));
            format!(
                "{{{}}}",
                Vec::from_iter(entries.iter().map(entry)).join(", ")
            )
        }
        _ => output::escaped(value.to_string()),
    }
}
