//! Finds the names that a piece of code assigns, which decides what is local to a function.

use ruff_python_ast as py;
use ruff_python_ast::visitor::{Visitor, walk_expr, walk_pattern, walk_stmt};

#[derive(Default)]
pub struct Assigned<'a> {
    /// In order, with repeats.
    pub names: Vec<&'a str>,
    /// An import holds for the whole file, wherever it stands.
    pub imported: Vec<&'a str>,
    pub globals: Vec<&'a str>,
    pub nonlocals: Vec<&'a str>,
    /// How many of `names` are a function's arguments.
    pub arguments: usize,
}

impl<'a> Assigned<'a> {
    /// The named arguments, then `*args`.
    pub fn of_parameters(parameters: &'a py::Parameters) -> Self {
        let named = parameters
            .iter_non_variadic_params()
            .map(|named| &named.parameter);
        let all = named.chain(parameters.vararg.as_deref());
        let names = Vec::from_iter(all.map(|parameter| parameter.name.as_str()));
        Self {
            arguments: names.len(),
            names,
            ..Self::default()
        }
    }

    pub fn block(&mut self, block: &'a [py::Stmt]) {
        self.visit_body(block);
    }

    pub fn expression(&mut self, expression: &'a py::Expr) {
        self.visit_expr(expression);
    }
}

impl<'a> Visitor<'a> for Assigned<'a> {
    fn visit_stmt(&mut self, statement: &'a py::Stmt) {
        let texts = |names: &'a [py::Identifier]| names.iter().map(py::Identifier::as_str);
        match statement {
            py::Stmt::FunctionDef(function) => {
                self.names.push(&function.name);
                self.visit_parameters(&function.parameters);
            }
            py::Stmt::ClassDef(class) => self.names.push(&class.name),
            py::Stmt::ImportFrom(import) => {
                let names = import
                    .names
                    .iter()
                    .map(|alias| alias.asname.as_ref().unwrap_or(&alias.name));
                self.imported.extend(names.map(py::Identifier::as_str));
            }
            py::Stmt::Global(global) => self.globals.extend(texts(&global.names)),
            py::Stmt::Nonlocal(nonlocal) => self.nonlocals.extend(texts(&nonlocal.names)),
            _ => walk_stmt(self, statement),
        }
    }

    fn visit_expr(&mut self, expression: &'a py::Expr) {
        match expression {
            py::Expr::Name(name) if name.ctx.is_store() => self.names.push(&name.id),
            py::Expr::Lambda(lambda) => lambda
                .parameters
                .iter()
                .for_each(|all| self.visit_parameters(all)),
            _ => walk_expr(self, expression),
        }
    }

    /// Its variables are its own, but a `:=` in it assigns outside.
    fn visit_comprehension(&mut self, clause: &'a py::Comprehension) {
        clause.ifs.iter().for_each(|test| self.visit_expr(test));
    }

    fn visit_pattern(&mut self, pattern: &'a py::Pattern) {
        if let py::Pattern::MatchAs(py::PatternMatchAs { name, .. })
        | py::Pattern::MatchStar(py::PatternMatchStar { name, .. }) = pattern
        {
            self.names.extend(name.as_ref().map(py::Identifier::as_str));
        }
        walk_pattern(self, pattern);
    }
}
