//! The result of a solve.

use terpd_engine::{BackendOutcome, BackendReport, Report, Status, Stopped};
use terpd_lang::printable;

use super::{duration, program};

pub fn render(report: &Report) -> String {
    let mut text = line(&format!("{}: {}", report.task, headline(report)));
    if let Some(params) = &report.params {
        text += &format!("\n{}\n", program::render(params));
    }
    let scores = report.batches.iter();
    let scores = scores.map(|score| format!("{} {}/{}", score.name, score.passed, score.total));
    if !report.batches.is_empty() {
        text += &line(&format!("passes: {}", Vec::from_iter(scores).join(", ")));
    }
    if report.status != Status::Error {
        text.extend(
            report
                .backends
                .iter()
                .filter_map(|one| backend(one, report)),
        );
    }
    if let Some(megabytes) = report.peak_memory_mb {
        text += &line(&format!("peak memory: {megabytes} MB"));
    }
    text
}

fn line(text: &str) -> String {
    printable(text).into_owned() + "\n"
}

fn headline(report: &Report) -> String {
    let time = duration(report.seconds.total);
    let backend = report.backend.as_deref().unwrap_or_default();
    match (report.status, report.stopped) {
        (Status::Solved, _) if report.reused => {
            format!("solved in {time}: the previous program still fits")
        }
        (Status::Solved, _) => format!("solved by {backend} in {time}"),
        (Status::Unsatisfiable, _) if report.backend.is_none() => {
            "unsatisfiable: the model has no unknown param, and does not fit the examples".into()
        }
        (Status::Unsatisfiable, _) => {
            format!("unsatisfiable: {backend} proved in {time} that no program exists")
        }
        (Status::Error, _) => "error".into(),
        (Status::Unknown, Some(Stopped::Interrupted)) => {
            format!("unknown: interrupted after {time}")
        }
        (Status::Unknown, Some(Stopped::Timeout)) => {
            format!("unknown: out of time after {time}; --timeout sets the limit")
        }
        (Status::Unknown, _) => format!("unknown: no backend was left after {time}"),
    }
}

/// A line for a backend that has something to explain.
fn backend(backend: &BackendReport, report: &Report) -> Option<String> {
    let outcome = match backend.outcome {
        BackendOutcome::Solved => "solved",
        BackendOutcome::Unsatisfiable => "unsatisfiable",
        BackendOutcome::GaveUp => "gave up",
        BackendOutcome::Cancelled => "cancelled",
        BackendOutcome::Rejected => "rejected",
        BackendOutcome::Crashed => "crashed",
        BackendOutcome::Unavailable => "unavailable",
        _ => return None,
    };
    let name = &backend.name;
    match &backend.detail {
        Some(detail) => Some(line(&format!("{name}: {outcome}: {detail}"))),
        None if report.status == Status::Unknown => {
            let time = duration(backend.seconds);
            Some(line(&format!("{name}: {outcome} after {time}")))
        }
        None => None,
    }
}
