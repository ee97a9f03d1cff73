//! What interrupts a statement.

use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::syntax::Span;

pub type Result<T, E = Stop> = std::result::Result<T, E>;

pub enum Stop {
    Problem(Box<Problem>),
    /// Follows from a fault on this path, or from an error, that has been dealt with.
    Quiet,
    /// Every run that got here has left by a `break`, a `continue` or a `return`.
    Gone,
    /// The way of lowering that is being tried does not suit the model, and another will be.
    Unsuited,
    /// There are errors enough.
    Enough,
    Cancelled,
}

#[derive(Clone)]
pub struct Problem {
    pub class: Class,
    /// The innermost expression or statement that it has passed through.
    pub span: Option<Span>,
    pub diagnostic: Diagnostic,
    /// Whether the source alone shows it, with no reasoning about the values of cells.
    pub in_source: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Class {
    /// Every run that gets here breaks a rule about cells, or an assertion.
    Fault,
    /// Python would raise an exception in every run that gets here. Ordinary code has many such
    /// paths that no run takes, so under a gate this is no news.
    Raise,
    /// A value is of the wrong type: a fault if it is one of several that a cell chooses from, and
    /// otherwise an error.
    Mismatch,
    /// The model is wrong, whether or not a run gets here.
    Error,
    /// As an error, unless it goes away when the cells involved are tried value by value.
    Symbolic,
    /// As an error, and there is no going on.
    Limit,
}

impl Stop {
    pub fn of(class: Class, diagnostic: Diagnostic) -> Self {
        Self::Problem(Box::new(Problem {
            class,
            span: None,
            diagnostic,
            in_source: true,
        }))
    }

    pub fn fault(message: impl Into<String>) -> Self {
        Self::of(Class::Fault, Diagnostic::error(message))
    }

    pub fn raise(message: impl Into<String>) -> Self {
        Self::of(Class::Raise, Diagnostic::error(message))
    }

    pub fn mismatch(message: impl Into<String>) -> Self {
        Self::of(Class::Mismatch, Diagnostic::error(message))
    }

    pub fn error(message: impl Into<String>) -> Self {
        Self::of(Class::Error, Diagnostic::error(message))
    }

    pub fn symbolic(message: impl Into<String>) -> Self {
        Self::of(Class::Symbolic, Diagnostic::error(message))
    }

    pub fn limit(message: impl Into<String>) -> Self {
        Self::of(Class::Limit, Diagnostic::error(message))
    }

    pub fn too_wide(class: Class) -> Self {
        let message = format!(
            "this can have more than the limit of {} bits",
            limits::INTEGER_BITS
        );
        Self::of(class, Diagnostic::error(message)).with_help(
            "bound a shift or an exponent, as in `1 << min(n, 64)`, or take the remainder sooner: \
             `pow(a, b, m)` is `a ** b % m`",
        )
    }

    pub fn class(&self) -> Option<Class> {
        match self {
            Self::Problem(problem) => Some(problem.class),
            _ => None,
        }
    }

    /// Whether it ends only the runs on this path.
    pub fn ends_path(&self) -> bool {
        matches!(self, Self::Quiet | Self::Gone)
            || matches!(self.class(), Some(Class::Fault | Class::Raise))
    }

    pub fn edit(mut self, change: impl FnOnce(&mut Problem)) -> Self {
        if let Self::Problem(problem) = &mut self {
            change(problem);
        }
        self
    }

    /// Gives it a place, unless it has one.
    #[cold]
    pub fn at(self, span: Span) -> Self {
        self.edit(|problem| problem.span = problem.span.or(Some(span)))
    }

    pub fn with_help(self, help: impl Into<String>) -> Self {
        self.edit(|problem| problem.diagnostic = problem.diagnostic.clone().with_help(help))
    }

    /// The same, for a fault that may rest on the values of cells.
    pub fn in_source_if(self, in_source: bool) -> Self {
        self.edit(|problem| problem.in_source &= in_source)
    }

    pub fn at_run_time(self) -> Self {
        self.in_source_if(false)
    }
}
