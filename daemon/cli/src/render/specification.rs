//! What is proved of a program, what it costs, and which rows it does not fit.

use terpd_engine::{
    Checked, Core, Cost, Outliers, Proof, ProofMethod, Report, Standing, Stopped, Task, Values,
};
use terpd_lang::printable;

use super::look::{Look, Tone};
use super::{counted, example, program};

/// This many outliers are shown with their rows, and the others by their numbers.
const OUTLIERS_SHOWN: usize = 20;

/// The lines that follow a program.
pub fn findings(task: &Task, params: &Values, report: &Report) -> String {
    let mut text = String::new();
    text.extend(report.proof.iter().map(|one| proof(task, one)));
    text.extend(report.cost.iter().map(cost));
    text.extend(
        report
            .outliers
            .iter()
            .map(|all| outliers(task, params, all)),
    );
    text
}

/// The same in a few words each.
pub fn summary(report: &Report) -> Vec<String> {
    let mut parts = Vec::from_iter(report.proof.as_ref().map(|_| "proved".into()));
    parts.extend(
        report
            .unproved
            .as_ref()
            .map(|_| "a program has no proof".into()),
    );
    parts.extend(report.cost.map(|it| format!("{} {}", noun(&it), it.value)));
    let outliers = report.outliers.iter();
    parts.extend(outliers.map(|all| counted(all.examples.len(), "outlier")));
    parts
}

/// What follows the heading of a search's progress.
pub fn standing(standing: &Standing) -> String {
    let mut parts = Vec::new();
    if standing.counterexamples > 0 {
        parts.push(counted(standing.counterexamples, "counterexample"));
    }
    match (standing.outliers, standing.fewest_outliers) {
        (Some(count), fewest) if count <= fewest => parts.push(counted(count, "outlier")),
        (Some(count), fewest) => {
            parts.push(format!("{}, at least {fewest}", counted(count, "outlier")));
        }
        (None, 0) => {}
        (None, fewest) => parts.push(format!("at least {}", counted(fewest, "outlier"))),
    }
    let costs = standing.cost.iter();
    parts.extend(costs.map(|it| format!("best {} {}, bound {}", noun(it), it.value, it.bound)));
    parts.extend(standing.is_proving.then(|| "proving a candidate".into()));
    match parts.is_empty() {
        true => String::new(),
        false => format!(": {}", parts.join("; ")),
    }
}

fn proof(task: &Task, proof: &Proof) -> String {
    let inputs = match task.specification().excused {
        Some(_) => "every input that passes `assume`",
        None => "every input",
    };
    let how = match (proof.method, proof.inputs) {
        (ProofMethod::Exhaustive, 1) => "the verifier ran the only one".into(),
        (ProofMethod::Exhaustive, u64::MAX) => "the verifier covered them all".into(),
        (ProofMethod::Exhaustive, count) => format!("the verifier covered all {count}"),
        (_, count) => format!(
            "{} found that none breaks it, and the verifier tried {count}",
            printable(proof.backend.as_deref().unwrap_or("a solver"))
        ),
    };
    format!("proved: no fault and no failed `ensure` on {inputs}; {how}\n")
}

/// What `terpd run` has found out about every input.
pub fn checked(task: &Task, checked: &Checked, look: Look) -> String {
    if let Some(found) = &checked.counterexample {
        let input = example::render(task, &found.inputs, &Values::default());
        let title = look.paint(Tone::Bad, "counterexample");
        return format!("{title}: {input}\n{}", look.diagnostic(&found.diagnostic));
    }
    match &checked.proof {
        Some(found) => proof(task, found),
        None => format!("{}\n", open(checked.stopped, look)),
    }
}

/// Why a program has no proof.
fn open(stopped: Option<Stopped>, look: Look) -> String {
    let why = match stopped {
        Some(Stopped::Timeout) => "time ran out before its proof; --timeout sets the limit",
        Some(Stopped::Interrupted) => "its proof was interrupted",
        _ => "there are too many to run, and no complete backend was left to prove it",
    };
    let title = look.paint(Tone::Notable, "NOT PROVED");
    format!("{title}: the program passes every input tried, but {why}")
}

pub fn unproved(task: &Task, params: &Values, report: &Report, look: Look) -> String {
    let listing = program::render(task, params, &[], &[], look);
    format!("\n{}\n\n{listing}\n", open(report.stopped, look))
}

/// For a core that has inputs.
pub fn core_heading(core: &Core) -> String {
    let mut parts = vec![counted(core.inputs.len(), "input")];
    if !core.examples.is_empty() {
        parts.insert(0, counted(core.examples.len(), "example"));
    }
    let all = parts.join(" and ");
    match (core.examples.len() + core.inputs.len(), core.minimal) {
        (1, _) => "\nNo program is right on this input, even alone:\n\n".into(),
        (_, true) => {
            format!("\nNo program is right on these {all}; without any one of them, one is:\n\n")
        }
        (_, false) => format!("\nNo program is right on these {all}; fewer may be enough:\n\n"),
    }
}

fn noun(cost: &Cost) -> &'static str {
    if cost.is_gain { "gain" } else { "cost" }
}

fn cost(cost: &Cost) -> String {
    let (value, bound) = (cost.value, cost.bound);
    let (best, beyond) = match cost.is_gain {
        true => ("greatest", "more"),
        false => ("least", "less"),
    };
    let status = match cost.proved {
        true => format!("proved {best}"),
        false if value == bound => format!("{best} unless a program has fewer outliers"),
        false => format!("the {best} found; it cannot be {beyond} than {bound}"),
    };
    format!("{}: {value}, {status}\n", noun(cost))
}

fn outliers(task: &Task, params: &Values, outliers: &Outliers) -> String {
    let mut text = match (outliers.examples.len(), outliers.fewest) {
        (0, _) => return "outliers: none\n".into(),
        (count, true) => format!("outliers: {count}, proved fewest\n"),
        (count, false) => format!("outliers: {count}, the fewest found\n"),
    };
    let (shown, rest) = (outliers.examples).split_at(outliers.examples.len().min(OUTLIERS_SHOWN));
    for &at in shown {
        let (inputs, outputs) = task.example_values(&task.batches()[0].examples()[at]);
        text += &format!(
            "  {}: {}\n",
            example::name(task, at),
            example::render(task, &inputs, &outputs)
        );
        if let Err(failure) = task.check(params, 0, at) {
            text += &format!("    by the program, {failure}\n");
        }
    }
    if !rest.is_empty() {
        let numbers = Vec::from_iter(rest.iter().map(usize::to_string));
        text += &format!("  and {} more: {}\n", rest.len(), numbers.join(", "));
    }
    text
}
