//! Writes a program as code that needs nothing of terpd's.

mod c;
mod python;

use std::fmt;
use std::str::FromStr;

use rustc_hash::FxHashSet;

use crate::cells::{Array, Kind};
use crate::data::Hypers;
use crate::diagnostic::Diagnostic;
use crate::lower::{Role, Roles};
use crate::syntax::{Model, Span};
use crate::value::Values;

/// What a program can be emitted in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// A module for Python 3.10 or later, made of the model's own source.
    Python,
    /// One file of C99.
    C,
}

impl fmt::Display for Language {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Python => "python",
            Self::C => "c",
        })
    }
}

impl FromStr for Language {
    type Err = Diagnostic;

    fn from_str(name: &str) -> Result<Self, Diagnostic> {
        let mut all = [Self::Python, Self::C].into_iter();
        all.find(|language| name.eq_ignore_ascii_case(&language.to_string()))
            .ok_or_else(|| Diagnostic::error(format!("`{name}` is neither `python` nor `c`")))
    }
}

/// A model with its hyperparameters and its program.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub model: &'a Model,
    pub hypers: &'a Hypers,
    pub params: &'a Values,
    pub arrays: &'a [Array],
    pub roles: &'a Roles,
    /// The negative literal indices that count from the end even of a fixed array.
    pub from_end: &'a FxHashSet<Span>,
    /// That of the function.
    pub name: &'a str,
    /// Lines for the opening comment, which must be safe there.
    pub remarks: &'a [String],
}

pub fn emit(subject: &Subject, language: Language) -> Result<String, Diagnostic> {
    let is_word = subject
        .name
        .chars()
        .all(|it| it.is_ascii_alphanumeric() || it == '_');
    if !is_word
        || !subject
            .name
            .starts_with(|it: char| it.is_ascii_alphabetic())
    {
        return Err(subject.misnamed());
    }
    match language {
        Language::Python => python::emit(subject),
        Language::C => c::emit(subject),
    }
}

impl<'a> Subject<'a> {
    /// Whether it is an Input, or a Var that data sets.
    fn is_argument(&self, array: &Array) -> bool {
        array.kind == Kind::Input
            || self.count(array, Role::Input) + self.count(array, Role::OptionalInput) > 0
    }

    /// Whether every example gives each of its cells.
    fn is_given_whole(&self, array: &Array) -> bool {
        array.kind == Kind::Input || self.count(array, Role::Input) == array.sizes.len()
    }

    /// Whether an example may give none of its cells.
    fn is_optional(&self, array: &Array) -> bool {
        array.kind == Kind::Var && self.count(array, Role::Input) == 0
    }

    /// The Outputs, and the Vars that data observes.
    fn results(&self) -> impl Iterator<Item = &'a Array> + use<'a> {
        let this = *self;
        let arrays = self.arrays.iter();
        arrays
            .filter(move |array| array.kind == Kind::Output || this.count(array, Role::Output) > 0)
    }

    fn misnamed(&self) -> Diagnostic {
        Diagnostic::error(format!("the function cannot be called `{}`", self.name)).with_help(
            "use a letter, then letters, digits and `_`, and no word that the code needs",
        )
    }

    fn count(&self, array: &Array, role: Role) -> usize {
        let cells = self.roles.get(&array.name).into_iter().flatten();
        cells.filter(|(_, own)| **own == role).count()
    }

    fn text(&self, span: Span) -> &'a str {
        let text = self.model.sources[usize::from(span.file)].text();
        text.get(span.start as usize..span.end as usize)
            .unwrap_or_default()
    }

    /// The first line of a file. It has no character that could end a comment or a string.
    fn title(&self) -> String {
        let name = self.model.sources[0].path().file_name().unwrap_or_default();
        let plain = |it: char| {
            if it.is_ascii_alphanumeric() || " .-".contains(it) {
                it
            } else {
                '_'
            }
        };
        let name: String = name.to_string_lossy().chars().map(plain).collect();
        format!("The program that terpd found for {name}.")
    }
}
