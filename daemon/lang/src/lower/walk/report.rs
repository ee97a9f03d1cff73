//! The errors and warnings of a walk.

use rustc_hash::FxHashSet;

use crate::diagnostic::{Diagnostic, Severity};
use crate::limits;
use crate::lower::stop::{Class, Problem};
use crate::syntax::{Model, Span, Symbol};

pub struct Report<'a> {
    model: &'a Model,
    /// The variables of the running `for` loops.
    pub loops: Vec<(Symbol, i64)>,
    /// Whether an error may go away if cells are tried value by value.
    pub wants_values: bool,
    /// A loop meets one mistake many times, so each place is reported once.
    reported: FxHashSet<(Option<Span>, bool)>,
    /// Each with whether it warns of a fault.
    diagnostics: Vec<(Diagnostic, bool)>,
}

impl<'a> Report<'a> {
    pub fn new(model: &'a Model) -> Self {
        Self {
            model,
            wants_values: false,
            loops: Vec::new(),
            reported: FxHashSet::default(),
            diagnostics: Vec::new(),
        }
    }

    pub fn error(&mut self, problem: Problem) {
        self.add(problem.span, problem.diagnostic, false);
    }

    pub fn warn(&mut self, span: Span, warning: Diagnostic) {
        self.add(Some(span), warning, false);
    }

    /// Warns of a fault that every run has that gets to it.
    pub fn warn_of(&mut self, fault: &Problem, is_gated: bool) {
        if fault.class == Class::Raise && is_gated && !fault.in_source {
            return;
        }
        let consequence = match is_gated {
            true => "a program that gets here is no solution",
            false => "every run gets here, so no program exists",
        };
        let help = match fault.diagnostic.help() {
            Some(help) if help.contains("list(") => format!("{consequence}; {help}"),
            _ => consequence.into(),
        };
        let mut warning = fault.diagnostic.clone().with_help(help);
        warning.severity = Severity::Warning;
        self.add(fault.span, warning, true);
    }

    pub fn count(&self, severity: Severity) -> usize {
        let all = self.diagnostics.iter();
        all.filter(|(diagnostic, _)| diagnostic.severity == severity)
            .count()
    }

    /// After an error, the faults that were found may merely follow from it, and are left out.
    pub fn finish(self) -> Vec<Diagnostic> {
        let has_errors = self.count(Severity::Error) > 0;
        let kept = self
            .diagnostics
            .into_iter()
            .filter(|&(_, is_fault)| !is_fault || !has_errors);
        kept.map(|(diagnostic, _)| diagnostic).collect()
    }

    fn add(&mut self, span: Option<Span>, mut diagnostic: Diagnostic, is_fault: bool) {
        if !self.reported.insert((span, diagnostic.is_error()))
            || self.count(diagnostic.severity) >= limits::DIAGNOSTICS
        {
            return;
        }
        if !self.loops.is_empty() {
            let value = |&(name, value)| format!("{} = {value}", self.model.name(name));
            let values = Vec::from_iter(self.loops.iter().map(value));
            diagnostic.message += &format!(" (when {})", values.join(", "));
        }
        let diagnostic = match span {
            Some(span) => self.model.point(span, diagnostic),
            None => diagnostic.in_file(self.model.sources[0].path()),
        };
        self.diagnostics.push((diagnostic, is_fault));
    }
}
