//! What interrupts a statement, and how it is reported.

use super::gate::Step;
use super::{Lowering, Result};
use crate::syntax::Span;
use crate::{Diagnostic, Severity, limits};

pub enum Stop {
    /// Every run that gets here faults.
    Fault(Box<Fault>),
    /// The model is wrong, whether or not a run gets here.
    Error(Box<(Span, Diagnostic)>),
    /// As an error, unless it goes away when the open `with`s are unrolled.
    NotConstant(Box<(Span, Diagnostic)>),
    /// As an error, and there is no going on.
    Limit(Box<(Span, Diagnostic)>),
    /// Follows from a fault on this path, or from an error, that has been dealt with.
    Quiet,
    /// There are errors enough.
    Enough,
    Cancelled,
}

#[derive(Clone)]
pub struct Fault {
    pub span: Span,
    pub diagnostic: Diagnostic,
    /// Whether the source alone shows it, with no reasoning about the values of cells.
    pub in_source: bool,
}

impl Stop {
    pub fn fault(span: Span, in_source: bool, message: impl Into<String>) -> Self {
        Self::Fault(Box::new(Fault {
            span,
            diagnostic: Diagnostic::error(message),
            in_source,
        }))
    }

    pub fn error(span: Span, message: impl Into<String>) -> Self {
        Self::of(span, Diagnostic::error(message))
    }

    pub fn of(span: Span, diagnostic: Diagnostic) -> Self {
        Self::Error(Box::new((span, diagnostic)))
    }

    pub fn not_constant(span: Span, message: impl Into<String>) -> Self {
        Self::NotConstant(Box::new((span, Diagnostic::error(message))))
    }

    pub fn limit(span: Span, message: impl Into<String>) -> Self {
        Self::Limit(Box::new((span, Diagnostic::error(message))))
    }

    pub fn overflow(span: Span) -> Self {
        Self::error(span, "this overflows a 64-bit integer")
            .with_help("take the remainder sooner: `pow(a, b, m)` is `a ** b % m`")
    }

    pub fn with_help(self, help: impl Into<String>) -> Self {
        self.edit(|diagnostic| *diagnostic = diagnostic.clone().with_help(help))
    }

    pub fn edit(mut self, change: impl FnOnce(&mut Diagnostic)) -> Self {
        match &mut self {
            Stop::Fault(fault) => change(&mut fault.diagnostic),
            Stop::Error(problem) | Stop::NotConstant(problem) | Stop::Limit(problem) => {
                change(&mut problem.1)
            }
            Stop::Quiet | Stop::Enough | Stop::Cancelled => {}
        }
        self
    }

    /// The same, for a fault that rests on the values of cells.
    pub fn at_run_time(mut self) -> Self {
        if let Stop::Fault(fault) = &mut self {
            fault.in_source = false;
        }
        self
    }
}

impl Lowering<'_> {
    /// Reports what stopped a statement and dooms its path, unless there is no going on.
    pub(super) fn recover(&mut self, stop: Stop) -> Result<()> {
        // The gates view knows more constants than the graph did, but must not judge anew.
        let first_view = self.known_params.is_none();
        match stop {
            Stop::Fault(fault) if fault.in_source && self.facts.is_empty() && first_view => {
                self.report(fault.span, fault.diagnostic)
            }
            Stop::Fault(fault) => self.warn_of(&fault),
            Stop::Error(problem) => self.report(problem.0, problem.1),
            Stop::NotConstant(problem) => {
                self.to_unroll.extend(&self.symbolic_withs);
                self.report(problem.0, problem.1);
            }
            Stop::Quiet => {}
            Stop::Limit(_) | Stop::Enough | Stop::Cancelled => return Err(stop),
        }
        self.doom();
        if self.count(Severity::Error) >= limits::DIAGNOSTICS {
            Err(Stop::Enough)
        } else {
            Ok(())
        }
    }

    pub(super) fn doom(&mut self) {
        if !std::mem::replace(&mut self.doomed, true) {
            self.block.push(Step::Require(self.no));
        }
    }

    pub(super) fn warn_of(&mut self, fault: &Fault) {
        let mut warning = fault
            .diagnostic
            .clone()
            .with_help(if self.facts.is_empty() {
                "every run gets here, so no program exists"
            } else {
                "a program that gets here is no solution"
            });
        warning.severity = Severity::Warning;
        self.report(fault.span, warning);
    }

    pub(super) fn warn(&mut self, span: Span, message: String) {
        self.report(span, Diagnostic::warning(message));
    }

    /// A loop meets one mistake many times, so each place is reported once.
    fn report(&mut self, span: Span, mut diagnostic: Diagnostic) {
        self.has_errors |= diagnostic.is_error();
        if !self.reported.insert((span, diagnostic.is_error()))
            || self.count(diagnostic.severity) >= limits::DIAGNOSTICS
        {
            return;
        }
        let values = self
            .loops
            .iter()
            .map(|&(name, value)| format!("{} = {value}", self.model.name(name)));
        if !self.loops.is_empty() {
            diagnostic.message += &format!(" (when {})", values.collect::<Vec<_>>().join(", "));
        }
        self.diagnostics.push(self.model.point(span, diagnostic));
    }

    fn count(&self, severity: Severity) -> usize {
        self.diagnostics
            .iter()
            .filter(|diagnostic| diagnostic.severity == severity)
            .count()
    }
}
