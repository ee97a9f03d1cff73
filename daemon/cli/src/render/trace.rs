//! One run of a program: its inputs, its steps, its Vars over their first index, and how it ended.

use serde_json::json;
use terpd_engine::{Run, Task, Value, Values};
use terpd_lang::{Kind, Step};

use super::look::{Look, Tone};
use super::worded::{Worded, declared};
use super::{steps, table};

/// The run of one training example.
pub struct Trace {
    example: usize,
    run: Run,
    /// The outputs that the example gives.
    expected: Values,
    steps: Vec<Step>,
    /// The steps that follow those, and have not been recorded.
    unrecorded: usize,
}

impl Trace {
    pub fn of(task: &Task, params: &Values, example: usize) -> Self {
        let (steps, unrecorded) = task.steps(params, 0, example);
        Self {
            example,
            run: task.trace(params, 0, example),
            expected: task
                .example_values(&task.batches()[0].examples()[example])
                .1,
            steps,
            unrecorded,
        }
    }

    pub fn json(&self) -> serde_json::Value {
        json!({
            "example": self.example,
            "cells": self.run.values,
            "expected": self.expected,
            "steps": self.steps,
            "unrecorded_steps": self.unrecorded,
            "failure": self.run.failure.as_ref().map(|failure| &failure.diagnostic),
        })
    }

    /// Only an example of the data `is_numbered`.
    pub fn text(&self, task: &Task, is_numbered: bool, look: Look) -> String {
        let heading = match is_numbered {
            true => format!("\ntrace of example {}\n", self.example),
            false => String::new(),
        };
        format!("{heading}\n{}", render(task, self, look))
    }
}

fn render(task: &Task, trace: &Trace, look: Look) -> String {
    let Trace { run, expected, .. } = trace;
    let arrays = run.values.iter();
    let arrays = arrays.filter_map(|(name, value)| Some((declared(task, name)?, value)));
    let arrays = Vec::from_iter(arrays);
    let of_kind = |kind| {
        let arrays = arrays.iter().filter(|(array, _)| !array.sizes.is_empty());
        let arrays = arrays.filter(move |(array, _)| array.kind == kind);
        arrays.map(|(array, value)| Worded::with_strings(array, value, look))
    };

    let mut blocks: Vec<String> = vec![of_kind(Kind::Input).map(|it| table::line(&it)).collect()];
    blocks.push(steps::render(task, &trace.steps, trace.unrecorded, look));
    let (singles, rest): (Vec<_>, _) = of_kind(Kind::Var).partition(|it| it.shape.is_empty());
    for (rows, group) in timelines(rest) {
        blocks.push(table::table(&group, &[rows], look));
    }
    blocks.push(singles.iter().map(table::line).collect());

    let mut outputs = String::new();
    for &(array, found) in &arrays {
        let Some(wanted) = expected.get(&array.name) else {
            continue;
        };
        outputs += &table::line(&Worded::with_strings(array, found, look));
        if !agrees(found, wanted) {
            let name = format!("{:>1$}", "expected", array.name.chars().count());
            outputs += &table::line(&Worded {
                name: look.paint(Tone::Bad, &name),
                ..Worded::with_strings(array, wanted, look)
            });
        }
    }
    blocks.push(outputs);
    blocks.extend(
        run.failure
            .iter()
            .map(|failure| look.diagnostic(&failure.diagnostic)),
    );
    blocks.retain(|block| !block.is_empty());
    blocks.join("\n")
}

/// What is not set in `wanted` may be anything.
pub fn agrees(found: &Value, wanted: &Value) -> bool {
    match (found, wanted) {
        (Value::List(found), Value::List(wanted)) => {
            let mut pairs = found.iter().zip(wanted);
            found.len() == wanted.len() && pairs.all(|(found, wanted)| agrees(found, wanted))
        }
        _ => *wanted == Value::Unset || found == wanted,
    }
}

/// Groups arrays by their first dimension, and gives each group's number of rows. A machine has
/// one more state than it has steps, so lengths that differ by one go together.
fn timelines(mut arrays: Vec<Worded>) -> Vec<(u32, Vec<Worded>)> {
    let mut groups = Vec::new();
    while let Some(longest) = arrays.iter().map(|array| array.shape[0]).max() {
        let group = arrays.extract_if(.., |array| array.shape[0] >= longest - 1);
        groups.push((longest, group.collect()));
    }
    groups
}
