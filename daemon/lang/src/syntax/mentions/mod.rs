//! What each name in one file refers to, for an editor.
//!
//! A text that is being typed seldom parses, and the reader gives up at a syntax error. This works
//! on whatever Python's parser recovers, and follows no import.

mod finder;

use std::ops::Range;

use ruff_python_ast::PySourceType;
use ruff_python_ast::visitor::Visitor;

use self::finder::Finder;
use super::library::CELL_METHODS;
use super::{prepare, standard};
use crate::cells::Kind;
use crate::source::Source;

/// The names of a file. Positions are bytes of [`Source::text`].
#[derive(Debug, Default)]
pub struct Mentions {
    /// All but those of the file's own variables and functions.
    pub names: Vec<Mention>,
    /// The statements that declare cells.
    pub declarations: Vec<Declared>,
    /// The modules of its `import *`, apart from those that terpd ignores.
    pub starred: Vec<String>,
    /// Whether it uses the language's `Param`, `Input` or `Output`, and not some library's.
    pub is_model: bool,
    imports_language: bool,
}

/// One place where a name stands.
#[derive(Debug)]
pub struct Mention {
    /// Where.
    pub bytes: Range<usize>,
    /// For what is imported, the name in its own module.
    pub name: String,
    /// What it stands for there.
    pub referent: Referent,
}

/// What a name stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Referent {
    /// A cell or an array that the file declares.
    Cell(Kind),
    /// A hyperparameter.
    Hyper,
    /// Something from this module.
    Imported(String),
    /// Whatever follows a dot.
    Method,
    /// Nothing in the file: a built-in, a name from `import *`, or a mistake.
    Free,
}

/// One declaration.
#[derive(Debug)]
pub struct Declared {
    /// The array's name.
    pub name: String,
    /// The kind of its cells.
    pub kind: Kind,
    /// The index of `name[2] = ...`, which is empty for a whole array. `None` if it is computed.
    pub index: Option<Vec<u32>>,
    /// The end of the declaring expression.
    pub end: usize,
}

impl Mentions {
    /// Parses the file, as far as that can be done.
    pub fn of(source: &Source) -> Self {
        let Ok(prepared) = prepare::prepare(source) else {
            // Too large or too deep to parse, which a model should be told.
            let lines = || source.text().lines();
            return Self {
                is_model: lines().any(|line| line.contains("= Param("))
                    && !lines().any(|line| line.contains("import") && line.contains("Param")),
                ..Self::default()
            };
        };
        // Enough for the deepest tree that `prepare` lets through.
        let mut mentions = stacker::maybe_grow(4 << 20, 16 << 20, || {
            let parsed =
                ruff_python_parser::parse_unchecked_source(&prepared.text, PySourceType::Python);
            let mut finder = Finder::new(prepared.shift);
            finder.visit_body(parsed.suite());
            finder.finish()
        });
        mentions.is_model = mentions.reads_as_model();
        mentions
    }

    fn reads_as_model(&self) -> bool {
        let has = |referent: Referent, names: &[&str]| {
            let mut all = self.names.iter();
            all.any(|one| one.referent == referent && names.contains(&&*one.name))
        };
        // After `from pyomo.environ import *`, a `Param` alone says nothing.
        let is_known = |module: &String| standard::module(module).is_some();
        has(Referent::Free, &["Param", "Input", "Output"])
            && (self.starred.iter().all(is_known)
                || has(Referent::Method, &CELL_METHODS)
                || has(Referent::Free, &["ensure", "Hyper"])
                || self.imports_language)
    }
}
