//! The result of a solve.

use terpd_engine::{Ambiguity, BackendOutcome, BackendReport, Report, Status, Stopped, Task};
use terpd_lang::printable;

use super::look::{Look, Tone};
use super::program::{self, Signs};
use super::{answers, duration, specification};

pub fn render(report: &Report, look: Look) -> String {
    let mut text = format!("{}: {}\n", printable(&report.task), headline(report, look));
    text.extend(report.minimum.iter().map(answers::minimum));
    if let Some(task) = &report.compiled {
        text += &body(task, report, look);
    }
    if report.status != Status::Error {
        let backends = report.backends.iter();
        text.extend(backends.filter_map(|one| backend(one, report)));
    }
    if let Some(megabytes) = report.peak_memory_mb {
        text += &format!("peak memory: {megabytes} MB\n");
    }
    text
}

/// The result on one line, without the task's name.
pub fn summary(report: &Report, look: Look) -> String {
    let mut parts = vec![headline(report, look)];
    parts.extend(scores(report));
    parts.extend(
        report
            .minimum
            .iter()
            .map(|one| format!("{} = {}", one.hyper, one.value)),
    );
    parts.extend(specification::summary(report));
    if let Some(Ambiguity::Found(_)) = report.ambiguity {
        parts.push("ambiguous".into());
    }
    parts.join("; ")
}

pub fn outcome(outcome: BackendOutcome) -> Option<&'static str> {
    Some(match outcome {
        BackendOutcome::Solved => "solved",
        BackendOutcome::Unsatisfiable => "unsatisfiable",
        BackendOutcome::GaveUp => "gave up",
        BackendOutcome::Cancelled => "cancelled",
        BackendOutcome::Rejected => "rejected",
        BackendOutcome::Crashed => "crashed",
        BackendOutcome::Unavailable => "unavailable",
        _ => return None,
    })
}

fn body(task: &Task, report: &Report, look: Look) -> String {
    let mut text = String::new();
    if let Some(params) = &report.values {
        let Signs { dead, mark } = Signs::of(task);
        let listing = program::render(task, params, &report.dead, &report.changed, look);
        text += &format!("\n{listing}\n");
        if !report.dead.is_empty() {
            let what = match report.proof.is_some() || report.cost.is_some() {
                true => "nothing that is asked of the program",
                false => "no training example",
            };
            text += &format!("{dead} {what} depends on this cell\n");
        }
        if !report.changed.is_empty() {
            text += &format!("{mark} changed since the last program\n");
        }
        text.extend(scores(report).map(|scores| format!("passes: {scores}\n")));
        text += &specification::findings(task, params, report);
        text.extend(
            report
                .programs
                .iter()
                .map(|all| answers::programs(task, all, look)),
        );
        text.extend(
            report
                .ambiguity
                .iter()
                .map(|one| answers::ambiguity(task, params, one, look)),
        );
    }
    text.extend(
        report
            .blame
            .iter()
            .map(|one| answers::blame(task, one, look)),
    );
    let unproved = report.unproved.iter();
    text.extend(unproved.map(|params| specification::unproved(task, params, report, look)));
    if report.status == Status::Unsatisfiable && report.core.is_none() {
        text += match task.batches()[0].examples().len() > 1 && report.tolerated.is_none() {
            true => "--explain shows why; --tolerate lets a few wrong rows pass\n",
            false => "--explain shows why\n",
        };
    }
    text.extend(report.core.iter().map(|core| answers::core(task, core)));
    text.extend(
        report
            .nearest_miss
            .iter()
            .map(|miss| answers::nearest_miss(task, miss, look)),
    );
    text
}

fn scores(report: &Report) -> Option<String> {
    let scores = report.batches.iter();
    let scores = scores.filter(|one| one.total > 0 || report.proof.is_none());
    let scores = scores.map(|one| format!("{} {}/{}", printable(&one.name), one.passed, one.total));
    Some(Vec::from_iter(scores).join(", ")).filter(|text| !text.is_empty())
}

fn headline(report: &Report, look: Look) -> String {
    let seconds = report.seconds;
    let total = duration(seconds.total);
    let time = duration(seconds.compile + seconds.search + seconds.verify);
    let backend = printable(report.backend.as_deref().unwrap_or_default());
    let (tone, status) = match report.status {
        Status::Solved => (Tone::Good, "solved"),
        Status::Unsatisfiable => (Tone::Bad, "unsatisfiable"),
        Status::Error => (Tone::Bad, "error"),
        Status::Unknown => (Tone::Notable, "unknown"),
    };
    let needs_proof = report
        .compiled
        .as_ref()
        .is_some_and(|task| task.needs_proof());
    let rest = match (report.status, report.stopped) {
        (Status::Solved, _) if report.reused => {
            format!(" in {time}: the previous program still fits")
        }
        (Status::Solved, _) if report.backend.is_none() => {
            format!(" in {time}: the model has no unknown param")
        }
        (Status::Solved, _) => format!(" by {backend} in {time}"),
        (Status::Unsatisfiable, _) if report.backend.is_none() && needs_proof => {
            ": the model has no unknown param, and is not right on every input".into()
        }
        (Status::Unsatisfiable, _) if report.backend.is_none() => {
            ": the model has no unknown param, and does not fit the examples".into()
        }
        (Status::Unsatisfiable, _) if let Some(most @ 1..) = report.tolerated => {
            format!(
                ": {backend} proved in {time} that no program fits all but {most} of the examples"
            )
        }
        (Status::Unsatisfiable, _) => {
            format!(": {backend} proved in {time} that no program exists")
        }
        (Status::Error, _) => String::new(),
        (Status::Unknown, Some(Stopped::Interrupted)) => format!(": interrupted after {total}"),
        (Status::Unknown, Some(Stopped::Timeout)) => {
            format!(": out of time after {total}; --timeout sets the limit")
        }
        (Status::Unknown, _) => format!(": no backend was left after {total}"),
    };
    look.paint(tone, status) + &rest
}

/// A line for a backend that has something to explain.
fn backend(backend: &BackendReport, report: &Report) -> Option<String> {
    let (name, outcome) = (&backend.name, outcome(backend.outcome)?);
    let is_decided = report.status != Status::Unknown;
    let line = match &backend.detail {
        _ if is_decided && backend.outcome == BackendOutcome::Cancelled => return None,
        Some(detail) => format!("{name}: {outcome}: {detail}"),
        None if !is_decided => {
            format!("{name}: {outcome} after {}", duration(backend.seconds))
        }
        None => return None,
    };
    Some(printable(&line).into_owned() + "\n")
}
