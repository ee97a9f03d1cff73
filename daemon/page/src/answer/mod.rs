//! A task's result, as the page shows it. All of it is worked out when a page asks, on a thread
//! that no search waits for. Values cross as text, since JavaScript would round a 64-bit number.

pub mod diagnostic;
mod examples;
pub mod listing;
mod run;

use std::sync::OnceLock;

use serde_json::{Value as Json, json};
use terpd_engine::{Report, Task, Values, cell_names};

use self::diagnostic::Shown;
use self::listing::Marks;
use crate::wording::Wording;

const MOST_DIAGNOSTICS: usize = 100;
const LONGEST_REPORT: usize = 100_000;

pub struct Answer {
    report: Report,
    /// The program that the report's replaced.
    before: Option<Values>,
    wording: Wording,
    python: OnceLock<Json>,
}

impl Answer {
    pub fn new(report: Report, before: Option<Values>, wording: Wording) -> Self {
        Self {
            report,
            before,
            wording,
            python: OnceLock::new(),
        }
    }

    pub fn overview(&self) -> Json {
        let report = &self.report;
        let marks = Marks::new(&report.dead, &report.changed, self.before.as_ref());
        let program = self.task().zip(self.program());
        let program = program.map(|(task, (kind, params))| {
            let listing = listing::of(task.arrays(), params, &marks, self.wording);
            json!({"kind": kind, "listing": listing})
        });
        let batches = self.task().into_iter().flat_map(|it| it.batches());
        let batches = batches.map(|it| json!({"name": it.name(), "examples": it.examples().len()}));
        let diagnostics = report.diagnostics.iter().take(MOST_DIAGNOSTICS);
        let hypers = report.hypers.iter();
        json!({
            "status": report.status,
            "reused": report.reused,
            "hypers": Vec::from_iter(hypers.map(|(name, value)| format!("{name} = {value}"))),
            "program": program,
            "diagnostics": Vec::from_iter(diagnostics.map(Shown::of)),
            "batches": Vec::from_iter(batches),
            "report": clipped(&(self.wording.report)(report), LONGEST_REPORT),
            "says_more": report.core.is_some()
                || report.blame.is_some()
                || report.ambiguity.is_some()
                || report.programs.is_some(),
        })
    }

    /// Only a solution has any.
    pub fn python(&self) -> Option<Json> {
        let (task, params) = self.task().zip(self.report.values.as_ref())?;
        let emit = || match (self.wording.python)(task, params, &cell_names(&self.report.dead)) {
            Ok(code) => json!({"code": code}),
            Err(error) => json!({"error": Shown::of(&error)}),
        };
        Some(self.python.get_or_init(emit).clone())
    }

    pub fn marks(&self, batch: usize, from: usize) -> Option<Json> {
        let params = self.program().map(|(_, params)| params);
        let marks = examples::marks(&self.report, self.task()?, params, batch, from)?;
        Some(json!({"marks": marks}))
    }

    pub fn run(&self, batch: usize, example: usize, from: usize) -> Option<Json> {
        let task = self.task()?;
        task.batches().get(batch)?.examples().get(example)?;
        let params = self.program().map(|(_, params)| params);
        Some(run::of(task, params, (batch, example), from, self.wording))
    }

    fn task(&self) -> Option<&Task> {
        self.report.compiled.as_deref()
    }

    /// The program that there is to show, and what kind it is.
    fn program(&self) -> Option<(&'static str, &Values)> {
        let report = &self.report;
        let programs = [
            ("solution", report.values.as_ref()),
            ("unproved", report.unproved.as_ref()),
            ("miss", report.nearest_miss.as_ref().map(|it| &it.values)),
            ("blame", report.blame.as_ref().map(|it| &it.values)),
        ];
        (programs.into_iter()).find_map(|(kind, params)| Some((kind, params?)))
    }
}

/// At most so many bytes of a text, and a sign if there were more.
pub fn clipped(text: &str, most: usize) -> String {
    let end = text.floor_char_boundary(most);
    let sign = if end < text.len() { "…" } else { "" };
    format!("{}{sign}", &text[..end])
}
