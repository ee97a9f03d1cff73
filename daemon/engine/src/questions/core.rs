//! A minimal set of examples that no program fits, and the outputs of theirs that conflict.

use std::collections::HashMap;
use std::iter::successors;
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use terpd_lang::{Diagnostic, Task};
use terpd_plugin_api::{Cell, Example, Program};

use super::cells::Columns;
use super::derived::{ask, left_open, with_examples};
use crate::race::context::Context;
use crate::race::verdict::Verdict;
use crate::report::answers::Core;
use crate::report::result::Stopped;

/// Explains a task that is proved to have no program that also passes on `inputs`.
pub(super) fn find(
    context: &Context,
    task: &Arc<Task>,
    inputs: Vec<Example>,
    patience: Duration,
    warnings: &mut Vec<Diagnostic>,
) -> Core {
    let rows = task.words().examples.len();
    let all = &[&task.words().examples[..], &inputs].concat();
    context.stage("looking for the examples that conflict");
    let grown = context
        .clock
        .within(5 * patience, || grow(context, task, all));
    let mut examples = grown.unwrap_or_else(|| (0..all.len()).collect());
    examples.sort_unstable();
    let decide = |chosen: &[usize]| fit(context, task, pick(all, chosen));
    // Steps that prove hard are left until the easy ones have made the set smaller.
    let briefly = |chosen: &[usize]| context.clock.within(patience, || decide(chosen));
    let open = shrink(context, &mut examples, 1, briefly);
    let open = open.and_then(|_| shrink(context, &mut examples, 1, decide));
    warnings.extend(open.map(|stopped| left_open(stopped, "the core was shown to be minimal")));

    context.stage("looking for the outputs that conflict");
    let mut outputs = context.clock.within(2 * patience, || {
        outputs(context, task, &pick(all, &examples), patience / 2)
    });
    let further = examples.split_off(examples.partition_point(|&at| at < rows));
    outputs.truncate(examples.len());
    Core {
        examples,
        outputs,
        inputs: Vec::from_iter(further.iter().map(|&at| task.example_values(&all[at]).0)),
        minimal: open.is_none(),
    }
}

/// Adds an example that the last program fails until there is no program. That is usually far
/// fewer examples than the task has.
fn grow(context: &Context, task: &Arc<Task>, all: &[Example]) -> Option<Vec<usize>> {
    let mut chosen = contradiction(all).map_or_else(|| vec![0], Vec::from);
    while chosen.len() < all.len() {
        let params = match fit(context, task, pick(all, &chosen)) {
            Verdict::Found { program, .. } => task.values(&program)?,
            Verdict::Impossible { .. } => break,
            Verdict::Undecided(_) => return None,
        };
        let mut examples = (0..all.len()).take_while(|_| context.clock.stopped().is_none());
        chosen.push(examples.find(|&at| task.judge(&params, &all[at]).is_err())?);
    }
    Some(chosen)
}

/// Two examples that want different outputs from the same inputs, which is the plainest core.
fn contradiction(examples: &[Example]) -> Option<[usize; 2]> {
    let mut first_with = HashMap::new();
    examples.iter().enumerate().find_map(|(at, example)| {
        let first = *first_with.entry(&example.inputs).or_insert(at);
        let mut pairs = examples[first].outputs.iter().zip(&example.outputs);
        let clash = pairs.any(|(a, b)| a.is_some() && b.is_some() && a != b);
        clash.then_some([first, at])
    })
}

/// The outputs of each example that the conflict needs, as far as time allows.
fn outputs(
    context: &Context,
    task: &Arc<Task>,
    examples: &[Example],
    patience: Duration,
) -> Vec<Vec<Cell>> {
    let columns = Columns::new(&task.words().outputs);
    // Cell by cell, so that a conflict tends to be shown in one cell across the examples.
    let mut given = Vec::new();
    for parts in columns.wholes.iter().rev() {
        let rows = (0..examples.len()).filter(|&row| examples[row].outputs[parts.start].is_some());
        given.extend(rows.map(|row| (row, parts)));
    }
    let weakened = |kept: &[(usize, &Range<usize>)]| {
        let mut weakened = examples.to_vec();
        weakened.iter_mut().for_each(|one| one.outputs.fill(None));
        for &(row, parts) in kept {
            // An item of a ragged row cannot be expected without the row's length.
            let length_around = |&at: &usize| Some(columns.rows[at]?.length);
            let lengths = successors(length_around(&parts.start), length_around);
            for at in parts.clone().chain(lengths) {
                weakened[row].outputs[at] = examples[row].outputs[at];
            }
        }
        weakened
    };
    shrink(context, &mut given, 0, |kept| {
        let fit = || fit(context, task, weakened(kept));
        context.clock.within(patience, fit)
    });
    let involved = |example: Example| {
        let firsts = columns.wholes.iter().map(|parts| parts.start);
        let kept = firsts.filter(|&at| example.outputs[at].is_some());
        kept.map(|at| columns.whole(at)).collect()
    };
    weakened(&given).into_iter().map(involved).collect()
}

/// Removes runs of items, and then single ones, for as long as the rest is proved impossible and
/// has at least `fewest`. Says why the result may not be minimal, if it may not.
fn shrink<T: Copy>(
    context: &Context,
    items: &mut Vec<T>,
    fewest: usize,
    decide: impl Fn(&[T]) -> Verdict,
) -> Option<Stopped> {
    let mut run = items.len();
    loop {
        run = run.min(items.len()).div_ceil(2).max(1);
        let (mut at, mut open) = (0, None);
        while at < items.len() && items.len() > fewest {
            if let Some(stopped) = context.clock.stopped() {
                return Some(stopped);
            }
            let end = items.len().min(at + run);
            let rest = [&items[..at], &items[end..]].concat();
            match (rest.len() >= fewest).then(|| decide(&rest)) {
                Some(Verdict::Impossible { .. }) => *items = rest,
                Some(Verdict::Undecided(stopped)) => (at, open) = (end, Some(stopped)),
                Some(Verdict::Found { .. }) | None => at = end,
            }
        }
        if run == 1 {
            return open.filter(|_| items.len() > fewest);
        }
    }
}

fn pick(examples: &[Example], chosen: &[usize]) -> Vec<Example> {
    chosen.iter().map(|&at| examples[at].clone()).collect()
}

/// Asks for a program that fits these examples in place of the task's own.
fn fit(context: &Context, task: &Arc<Task>, examples: Vec<Example>) -> Verdict {
    let (original, theirs) = (Arc::clone(task.words()), examples.clone());
    let derive = move || Ok(with_examples(&original, theirs));
    let mut check = |program: &Program| {
        let params = task.values(program).ok_or("it does not fit the model")?;
        let passes = |example| context.run_on(task, &params, example).map(drop);
        examples.iter().try_for_each(passes)
    };
    ask(context, derive, None, &mut check)
}
