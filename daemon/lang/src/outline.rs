//! What a model declares and imports, as far as that can be told without hypers or data.

use std::path::PathBuf;

use crate::cells::Kind;
use crate::diagnostic::Diagnostic;
use crate::source::Source;
use crate::syntax::{self, Specifier, Stmt, StmtKind};

/// What a file needs in order to be a task.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outline {
    /// Whether it declares a Param.
    pub has_params: bool,
    /// Whether it has a marker for observed inputs or outputs, or an Input and no `ensure`.
    pub needs_data: bool,
    /// Whether it declares a Hyper.
    pub needs_hypers: bool,
    /// The files that its imports look for.
    pub imports: Vec<PathBuf>,
    /// Whether this was told from the words of its text, and not by parsing.
    pub is_guess: bool,
}

impl Outline {
    /// Parses the model. For one with a mistake, all but the imports is a guess.
    pub fn of(source: &Source) -> Self {
        let mut outline = Self::guess(source);
        outline.imports = syntax::imports(source, None);
        let mut diagnostics = Vec::new();
        if let Ok(model) = syntax::parse(source, None, &mut diagnostics)
            && !diagnostics.iter().any(Diagnostic::is_error)
        {
            let functions = model.functions.iter().map(|function| &function.body);
            let mut bodies = functions.chain([&model.body]);
            outline.has_params = bodies.clone().any(|body| declares(body, Kind::Param));
            let has_inputs = bodies.any(|body| declares(body, Kind::Input));
            outline.needs_data = has_marker(source) || has_inputs && !model.has(Specifier::Ensure);
            outline.needs_hypers = !model.hypers.is_empty();
            outline.is_guess = false;
        }
        outline
    }

    /// Only looks through the text, which is quick, and finds no imports.
    pub fn guess(source: &Source) -> Self {
        let calls = |name: &str| {
            let code = source
                .text()
                .lines()
                .filter_map(|line| line.split('#').next());
            let mut after = code.flat_map(|line| line.split(name).skip(1));
            after.any(|rest| rest.trim_start().starts_with('('))
        };
        Self {
            has_params: calls("Param"),
            needs_data: calls("Input") && !calls("ensure") || has_marker(source),
            needs_hypers: calls("Hyper"),
            imports: Vec::new(),
            is_guess: true,
        }
    }
}

fn has_marker(source: &Source) -> bool {
    let mut lines = source.text().lines();
    lines.any(|line| {
        line.trim_start_matches([' ', '\t', '#'])
            .starts_with("__IMPORT_OBSERVED_")
    })
}

fn declares(block: &[Stmt], kind: Kind) -> bool {
    block.iter().any(|statement| match &statement.kind {
        StmtKind::Declare(declaration) => declaration.kind == kind,
        StmtKind::If(arms, otherwise) => {
            let mut bodies = arms.iter().map(|(_, body)| body).chain([otherwise]);
            bodies.any(|body| declares(body, kind))
        }
        StmtKind::For(_, _, repeated) | StmtKind::While(_, repeated) => {
            declares(&repeated.body, kind) || declares(&repeated.otherwise, kind)
        }
        StmtKind::With(_, _, body) => declares(body, kind),
        _ => false,
    })
}
