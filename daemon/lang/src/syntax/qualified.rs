//! `import math` and `math.gcd`: each such name is read as one that is imported on its own.

use ruff_python_ast as py;

use super::import::Import;
use super::uses::Usage;
use super::{Expr, ExprKind, Reader, Span, standard};

impl Reader {
    pub(super) fn note_module(&mut self, import: &py::StmtImport) {
        for alias in &import.names {
            let own = alias.asname.as_ref().unwrap_or(&alias.name).to_string();
            let module = (alias.name.to_string(), self.position());
            self.modules.whole.insert((self.scopes.module, own), module);
        }
    }

    /// `None` unless the part before the dot is an imported module.
    pub(super) fn qualified(
        &mut self,
        attribute: &py::ExprAttribute,
        usage: Usage,
        whole: Span,
    ) -> Option<Expr> {
        if self.modules.whole.is_empty() {
            return None;
        }
        let own = self.text(&*attribute.value).to_owned();
        let (module, position) = self
            .modules
            .whole
            .get(&(self.scopes.module, own.clone()))?
            .clone();
        if self.scopes.is_enclosed(&own) {
            return None;
        }
        let import = Import {
            alias: format!("{own}.{}", attribute.attr),
            module,
            name: attribute.attr.to_string(),
            span: self.span(attribute),
            position,
            is_nested: false,
        };
        Some(self.read_imported(import, usage, whole))
    }

    /// A function of the module that no import names.
    pub(super) fn implicit(&mut self, name: &str, span: Span) -> Expr {
        let import = Import {
            alias: format!(".{name}"),
            module: standard::IMPLICIT.into(),
            name: name.into(),
            span,
            position: 0,
            is_nested: false,
        };
        self.read_imported(import, Usage::Read, span)
    }

    fn read_imported(&mut self, import: Import, usage: Usage, whole: Span) -> Expr {
        let (name, span) = (self.scopes.read(&import.alias, usage, whole), import.span);
        let imports = self.modules.imports.entry(self.scopes.module).or_default();
        if imports.iter().all(|known| known.alias != import.alias) {
            imports.push(import.into());
        }
        ExprKind::Name(name).at(span)
    }
}
