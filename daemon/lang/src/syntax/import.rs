//! `from bits import reverse`: names from the files beside a model.
//!
//! Models also import names only to please a linter, so a file is looked for only once the whole
//! importer has been read, and for the names that it uses and does not define.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use ruff_python_ast as py;
use ruff_text_size::{Ranged, TextSize};
use rustc_hash::{FxHashMap, FxHashSet};

use super::uses::Binding;
use super::{
    BUILTINS, ExprKind, Name, Reader, Span, Stmt, StmtKind, Symbol, Target, absent, standard,
};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::source::Source;

#[derive(Default)]
pub struct Modules {
    /// Every file that has been looked for.
    pub sought: Vec<PathBuf>,
    /// The outermost statement being read: its place in the file's body, and in its text.
    pub place: (usize, TextSize),
    /// The imports of each file.
    pub imports: FxHashMap<u8, Vec<Rc<Import>>>,
    /// For a file and its name for a module that it imports whole: that module, and its position.
    pub whole: FxHashMap<(u8, String), (String, usize)>,
    /// The files whose imports are being followed.
    open: Vec<u8>,
    /// For a file, why one of its `import *` found nothing.
    failed: FxHashMap<u8, String>,
    /// The names that a file has been seen not to have.
    lacking: FxHashSet<Symbol>,
}

/// One name of an import statement.
pub struct Import {
    /// As written: `bits`, `.bits`, `lib.bits`.
    pub module: String,
    /// The name there, or `*`.
    pub name: String,
    pub alias: String,
    pub span: Span,
    /// The statement of the file's body that it comes before.
    pub position: usize,
    pub is_nested: bool,
}

/// Whether this module only tells other tools of the language's own names.
pub fn is_for_linters(module: &str) -> bool {
    module == "dummy" || module.split('.').next() == Some("terpd")
}

impl Import {
    fn is_ignored(&self) -> bool {
        is_for_linters(&self.module)
    }

    fn may_give(&self, name: &str) -> bool {
        !self.is_ignored() && (self.alias == name || self.name == "*" && !name.starts_with('_'))
    }
}

impl Modules {
    /// Adds to the error for an unknown name what imports have to do with it.
    pub fn blame(&self, error: Diagnostic, file: u8, name: &str) -> Diagnostic {
        let mut imports = self.imports.get(&file).into_iter().flatten();
        match (
            imports.find(|import| import.alias == name),
            self.failed.get(&file),
        ) {
            (Some(import), _) => error.with_help(format!(
                "imports from `{}` are ignored: define it here",
                import.module
            )),
            (None, Some(why)) if absent::instead_of(name).is_none() => error.with_help(why),
            _ => error,
        }
    }
}

impl Reader {
    /// The file whose globals `file` has.
    pub(super) fn module_of(&self, file: u8) -> u8 {
        if self.has_snippet && file == 1 {
            0
        } else {
            file
        }
    }

    /// The statement of the file's body that an import here comes before.
    pub(super) fn position(&self) -> usize {
        match self.file == self.scopes.module {
            true => self.modules.place.0,
            false => 0,
        }
    }

    pub(super) fn note_import(&mut self, import: &py::StmtImportFrom) {
        let dots = ".".repeat(import.level as usize);
        let module = dots + import.module.as_deref().unwrap_or_default();
        if module == "__future__" {
            self.true_division |= import.names.iter().any(|alias| &alias.name == "division");
            return;
        }
        let (_, start) = self.modules.place;
        for alias in &import.names {
            let import = Import {
                module: module.clone(),
                name: alias.name.to_string(),
                alias: alias.asname.as_ref().unwrap_or(&alias.name).to_string(),
                span: self.span(alias),
                position: self.position(),
                is_nested: start != import.start(),
            };
            let imports = self.modules.imports.entry(self.scopes.module).or_default();
            imports.push(Rc::new(import));
        }
    }

    /// Adds to the body of `file` what its imports stand for. The error is one of syntax.
    pub(super) fn with_imports(
        &mut self,
        file: u8,
        body: Vec<Stmt>,
    ) -> Result<Vec<Stmt>, Diagnostic> {
        let mut imports = self.modules.imports.get(&file).cloned().unwrap_or_default();
        imports.retain(|import| !import.is_ignored());
        imports.sort_by_key(|import| import.position);
        if imports.is_empty() {
            return Ok(body);
        }
        let globals = &self.scopes.globals;
        let used = FxHashSet::from_iter(globals.uses.iter().map(|used| used.symbol));
        let mut wanted = globals.of_module(file);
        wanted.retain(|&symbol| {
            used.contains(&symbol)
                && globals.binding(symbol) == Binding::Unbound
                && !globals.is_core_builtin(symbol)
        });

        let (mut linked, mut body, mut position) = (Vec::new(), body.into_iter(), 0);
        let mut origins = FxHashMap::default();
        self.modules.open.push(file);
        for import in imports {
            linked.extend(body.by_ref().take(import.position - position));
            position = import.position;
            let candidates = match &*import.name {
                "*" => wanted.clone(),
                _ => vec![self.scopes.globals.symbol(file, &import.alias)],
            };
            for symbol in candidates {
                let name = self.scopes.globals.text(symbol).to_owned();
                let is_wanted = wanted
                    .binary_search_by_key(&symbol.0, |symbol| symbol.0)
                    .is_ok();
                if !is_wanted || !import.may_give(&name) || self.is_full() {
                    continue;
                }
                let Some(origin) = self.follow(&import, symbol, &mut linked)? else {
                    continue;
                };
                let earlier = origins.insert(symbol, (origin, import.is_nested));
                if earlier
                    .is_some_and(|(other, nested)| other != origin && (nested || import.is_nested))
                {
                    let error = Diagnostic::error(format!("`{name}` is imported from two files"));
                    let help =
                        "an import holds for the whole file: give one another name with `as`";
                    self.report(import.span, error.with_help(help));
                }
                self.alias(symbol, origin);
                linked.push(assignment(
                    symbol,
                    ExprKind::Name(global(origin)),
                    import.span,
                ));
            }
        }
        self.modules.open.pop();
        linked.extend(body);
        Ok(linked)
    }

    fn alias(&mut self, symbol: Symbol, origin: Symbol) {
        let globals = &mut self.scopes.globals;
        globals.bind(symbol, globals.binding(origin));
        globals.aliases.entry(origin).or_default().push(symbol);
        globals.perhaps_text.insert(symbol);
    }

    /// The global that `import` gives for `symbol`. Files that are read for it go to `statements`.
    fn follow(
        &mut self,
        import: &Import,
        symbol: Symbol,
        statements: &mut Vec<Stmt>,
    ) -> Result<Option<Symbol>, Diagnostic> {
        let name = match &*import.name {
            "*" => self.scopes.globals.text(symbol).to_owned(),
            name => name.to_owned(),
        };
        let found = match (self.locate(import), standard::module(&import.module)) {
            (Ok(path), _) => {
                let unsaved = self.sources[0].unsaved().clone();
                Ok(self.load(&path, || unsaved.read(&path), statements)?)
            }
            (_, Some(own)) => Ok(self.load(own.path(), || Ok(own.clone()), statements)?),
            (Err(why), None) => Err(why),
        };
        let error = match found {
            Ok(file) => {
                if self.modules.open.contains(&file) {
                    self.cycle(file)
                } else {
                    match self.export(file, &name, statements)? {
                        None if import.name != "*" => self.lacks(file, &name),
                        found => return Ok(found),
                    }
                }
            }
            Err(why) if import.name == "*" => {
                self.modules.failed.insert(import.span.file, why);
                return Ok(None);
            }
            Err(why) => {
                let error = Diagnostic::error(format!("cannot import `{name}`: {why}"));
                let instead = absent::instead_of(&name);
                error.with_help(instead.unwrap_or("define it here, or in a file beside the model"))
            }
        };
        self.report(import.span, error);
        self.scopes.globals.excused.insert(symbol);
        Ok(None)
    }

    /// The global `name` of `file`, which may itself import it.
    fn export(
        &mut self,
        file: u8,
        name: &str,
        statements: &mut Vec<Stmt>,
    ) -> Result<Option<Symbol>, Diagnostic> {
        let symbol = self.scopes.globals.symbol(file, name);
        if self.scopes.globals.binding(symbol) != Binding::Unbound {
            return Ok(Some(symbol));
        } else if self.modules.lacking.contains(&symbol) {
            return Ok(None);
        }
        let imports = self.modules.imports.get(&file).cloned().unwrap_or_default();
        let mut found = None;
        self.modules.open.push(file);
        for import in imports.iter().rev().filter(|import| import.may_give(name)) {
            found = self.follow(import, symbol, statements)?;
            if found.is_some() {
                break;
            }
        }
        self.modules.open.pop();
        if found.is_none() {
            self.modules.lacking.insert(symbol);
        }
        Ok(found)
    }

    /// The file that `import` names, or why there is none.
    fn locate(&mut self, import: &Import) -> Result<PathBuf, String> {
        let (importer, module) = match import.module.strip_prefix('.') {
            Some(relative) => (self.module_of(import.span.file), relative),
            None => (0, &*import.module),
        };
        if module == standard::IMPLICIT {
            return Err("it is no file".into());
        } else if !self.sources[0].is_file() {
            return Err("a model that is given as text reads no files".into());
        } else if module.is_empty() || module.starts_with('.') {
            return Err(format!(
                "`{}` is not a file beside the model",
                import.module
            ));
        }
        let file = module.replace('.', "/") + ".py";
        let path = self.sources[usize::from(importer)]
            .path()
            .with_file_name(&file);
        if !self.modules.sought.contains(&path) {
            if self.modules.sought.len() >= limits::IMPORTS {
                return Err(format!(
                    "the model imports more files than the limit of {}",
                    limits::IMPORTS
                ));
            }
            self.modules.sought.push(path.clone());
        }
        match self.sources[0].unsaved().is_file(&path) {
            true => Ok(path),
            false => Err(format!("there is no `{file}` beside the model")),
        }
    }

    /// Reads a file, unless it has been read, and returns its number.
    fn load(
        &mut self,
        path: &Path,
        read: impl FnOnce() -> Result<Source, Diagnostic>,
        statements: &mut Vec<Stmt>,
    ) -> Result<u8, Diagnostic> {
        if let Some(file) = self.sources.iter().position(|source| source.path() == path) {
            return Ok(self.module_of(file as u8));
        }
        let file = self.sources.len() as u8;
        self.sources.push(read()?);
        (self.scopes.module, self.true_division) = (file, false);
        let body = self.file(file)?;
        // It has built-ins of its own, whatever the model does with their names.
        let (globals, span) = (
            &self.scopes.globals,
            Span {
                file,
                start: 0,
                end: 0,
            },
        );
        statements.extend(globals.of_module(file).into_iter().filter_map(|symbol| {
            let builtin = BUILTINS[globals.builtin(symbol)?].1;
            Some(assignment(symbol, ExprKind::Builtin(builtin), span))
        }));
        statements.extend(self.with_imports(file, body)?);
        Ok(file)
    }

    fn file_name(&self, file: u8) -> String {
        let name = self.sources[usize::from(file)].path().file_name();
        format!("`{}`", name.unwrap_or_default().display())
    }

    fn cycle(&self, file: u8) -> Diagnostic {
        let circle = self.modules.open.iter().skip_while(|&&open| open != file);
        let names = Vec::from_iter(circle.chain([&file]).map(|&file| self.file_name(file)));
        Diagnostic::error(format!(
            "these imports form a cycle: {}",
            names.join(" imports ")
        ))
        .with_help("move what they share to a file of its own")
    }

    fn lacks(&self, file: u8, name: &str) -> Diagnostic {
        let globals = &self.scopes.globals;
        let mut known = globals.of_module(file);
        known.retain(|&symbol| globals.binding(symbol) != Binding::Unbound);
        let error = Diagnostic::error(format!("{} has no `{name}`", self.file_name(file)));
        match absent::instead_of(name) {
            Some(help) if !self.sources[usize::from(file)].is_file() => error.with_help(help),
            _ => error.suggest(name, known.iter().map(|&symbol| globals.text(symbol))),
        }
    }
}

fn global(symbol: Symbol) -> Name {
    Name {
        symbol,
        local: None,
        boxed: false,
    }
}

fn assignment(symbol: Symbol, value: ExprKind, span: Span) -> Stmt {
    let kind = StmtKind::Assign(vec![Target::Name(global(symbol))], value.at(span));
    Stmt { span, kind }
}
