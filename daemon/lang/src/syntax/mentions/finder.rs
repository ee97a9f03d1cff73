//! Walks Python's tree for names, and resolves them once every scope has been seen whole.

use ruff_python_ast as py;
use ruff_python_ast::visitor::{Visitor, walk_expr, walk_pattern, walk_stmt};
use ruff_text_size::{Ranged, TextRange};
use rustc_hash::FxHashMap;

use super::{Declared, Mention, Mentions, Referent};
use crate::syntax::declaration::{declared_kind, is_hyper};
use crate::syntax::import::is_for_linters;
use crate::syntax::prepare::HYPER_MARKER;

pub struct Finder<'a> {
    shift: usize,
    /// The first is the file's.
    scopes: Vec<Scope<'a>>,
    current: usize,
    uses: Vec<Use<'a>>,
    found: Mentions,
}

#[derive(Default)]
struct Scope<'a> {
    outer: Option<usize>,
    bindings: FxHashMap<&'a str, Binding<'a>>,
}

enum Binding<'a> {
    Variable,
    /// `global` or `nonlocal`.
    Outer,
    Own(Referent),
    Module(&'a str),
    /// The module, and the name there.
    Member(&'a str, &'a str),
}

struct Use<'a> {
    name: &'a str,
    range: TextRange,
    scope: usize,
    /// For a name after a dot, the name before it, or else "".
    owner: Option<&'a str>,
}

impl<'a> Finder<'a> {
    pub fn new(shift: usize) -> Self {
        Self {
            shift,
            scopes: vec![Scope::default()],
            current: 0,
            uses: Vec::new(),
            found: Mentions::default(),
        }
    }

    pub fn finish(self) -> Mentions {
        let names = self.uses.iter().filter_map(|used| self.resolve(used));
        Mentions {
            names: names.collect(),
            ..self.found
        }
    }

    fn resolve(&self, used: &Use) -> Option<Mention> {
        let binding = self.binding(used.owner.unwrap_or(used.name), used.scope);
        let imported = |module: &str| Referent::Imported(module.into());
        let (name, referent) = match (used.owner, binding) {
            (Some(_), Some(Binding::Module(module))) => (used.name, imported(module)),
            (Some(_), _) => (used.name, Referent::Method),
            (None, Some(Binding::Member(module, name))) => (*name, imported(module)),
            (None, Some(Binding::Own(referent))) => (used.name, referent.clone()),
            (None, Some(_)) => return None,
            (None, None) => (used.name, Referent::Free),
        };
        let [start, end] = [used.range.start(), used.range.end()]
            .map(|at| at.to_usize().saturating_sub(self.shift));
        Some(Mention {
            bytes: start..end,
            name: name.into(),
            referent,
        })
    }

    fn binding(&self, name: &str, scope: usize) -> Option<&Binding<'a>> {
        let scopes = std::iter::successors(Some(scope), |&at| self.scopes[at].outer);
        let mut bindings = scopes.filter_map(|at| self.scopes[at].bindings.get(name));
        bindings.find(|binding| !matches!(binding, Binding::Outer))
    }

    /// What is known of a name is kept when it is assigned again.
    fn bind(&mut self, name: &'a str, binding: Binding<'a>) {
        let bindings = &mut self.scopes[self.current].bindings;
        if matches!(bindings.get(name), None | Some(Binding::Variable)) {
            bindings.insert(name, binding);
        }
    }

    fn mention(&mut self, name: &'a str, range: TextRange, owner: Option<&'a str>) {
        self.uses.push(Use {
            name,
            range,
            scope: self.current,
            owner,
        });
    }

    fn in_scope(&mut self, parameters: Option<&'a py::Parameters>, visit: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.current, self.scopes.len());
        self.scopes.push(Scope {
            outer: Some(outer),
            ..Scope::default()
        });
        for parameter in parameters.into_iter().flatten() {
            self.bind(parameter.name(), Binding::Variable);
        }
        visit(self);
        self.current = outer;
    }

    fn assign(&mut self, target: &'a py::Expr, value: &'a py::Expr) {
        let is_marker = |name: &py::ExprName| name.id.starts_with(HYPER_MARKER);
        let (name, index) = match (target, value) {
            (py::Expr::Tuple(targets), py::Expr::Tuple(values)) => {
                let pairs = targets.iter().zip(values);
                return pairs.for_each(|(target, value)| self.assign(target, value));
            }
            (py::Expr::Name(name), _) => (name, Some(Vec::new())),
            (py::Expr::Subscript(item), _) if let py::Expr::Name(name) = &*item.value => {
                (name, literal_index(&item.slice))
            }
            _ => return,
        };
        if is_hyper(value) || value.as_name_expr().is_some_and(is_marker) {
            self.bind(&name.id, Binding::Own(Referent::Hyper));
        } else if let Some(kind) = declared_kind(value) {
            self.bind(&name.id, Binding::Own(Referent::Cell(kind)));
            self.found.declarations.push(Declared {
                name: name.id.to_string(),
                kind,
                index,
                end: value.end().to_usize().saturating_sub(self.shift),
            });
        }
    }

    fn import(&mut self, import: &'a py::StmtImportFrom) {
        let module = import.module.as_deref().unwrap_or_default();
        self.found.imports_language |= is_for_linters(module);
        for alias in &import.names {
            let own = alias.asname.as_ref().unwrap_or(&alias.name);
            match (alias.name.as_str(), is_for_linters(module)) {
                (_, true) => {}
                ("*", _) => self.found.starred.push(module.into()),
                (name, _) => self.bind(own, Binding::Member(module, name)),
            }
            self.mention(own, own.range, None);
        }
    }
}

impl<'a> Visitor<'a> for Finder<'a> {
    fn visit_stmt(&mut self, statement: &'a py::Stmt) {
        match statement {
            py::Stmt::FunctionDef(function) => {
                self.bind(&function.name, Binding::Variable);
                (function.decorator_list.iter()).for_each(|one| self.visit_decorator(one));
                self.visit_parameters(&function.parameters);
                let parameters = Some(&*function.parameters);
                return self.in_scope(parameters, |this| this.visit_body(&function.body));
            }
            py::Stmt::ClassDef(class) => self.bind(&class.name, Binding::Variable),
            py::Stmt::Assign(assign) if let [target] = &assign.targets[..] => {
                self.assign(target, &assign.value);
            }
            py::Stmt::AnnAssign(assign) if let Some(value) = &assign.value => {
                self.assign(&assign.target, value);
            }
            py::Stmt::ImportFrom(import) => self.import(import),
            py::Stmt::Import(import) => {
                for alias in &import.names {
                    let own = alias.asname.as_ref().unwrap_or(&alias.name);
                    self.bind(own, Binding::Module(&alias.name));
                }
            }
            py::Stmt::Global(py::StmtGlobal { names, .. })
            | py::Stmt::Nonlocal(py::StmtNonlocal { names, .. })
                if self.current > 0 =>
            {
                (names.iter()).for_each(|name| self.bind(name, Binding::Outer));
            }
            _ => {}
        }
        walk_stmt(self, statement);
    }

    fn visit_expr(&mut self, expression: &'a py::Expr) {
        match expression {
            py::Expr::Name(name) => {
                if name.ctx.is_store() {
                    self.bind(&name.id, Binding::Variable);
                }
                self.mention(&name.id, name.range, None);
            }
            py::Expr::Attribute(attribute) => {
                let owner = attribute.value.as_name_expr().map_or("", |name| &name.id);
                self.visit_expr(&attribute.value);
                self.mention(&attribute.attr, attribute.attr.range, Some(owner));
            }
            py::Expr::Lambda(lambda) => {
                let parameters = lambda.parameters.as_deref();
                parameters.inspect(|&all| self.visit_parameters(all));
                self.in_scope(parameters, |this| this.visit_expr(&lambda.body));
            }
            py::Expr::ListComp(_)
            | py::Expr::SetComp(_)
            | py::Expr::DictComp(_)
            | py::Expr::Generator(_) => self.in_scope(None, |this| walk_expr(this, expression)),
            _ => walk_expr(self, expression),
        }
    }

    fn visit_pattern(&mut self, pattern: &'a py::Pattern) {
        if let py::Pattern::MatchAs(py::PatternMatchAs { name, .. })
        | py::Pattern::MatchStar(py::PatternMatchStar { name, .. }) = pattern
            && let Some(name) = name
        {
            self.bind(name, Binding::Variable);
        }
        walk_pattern(self, pattern);
    }
}

fn literal_index(index: &py::Expr) -> Option<Vec<u32>> {
    let number = |part: &py::Expr| {
        let literal = part.as_number_literal_expr()?.value.as_int()?;
        literal.as_u64()?.try_into().ok()
    };
    match index {
        py::Expr::Tuple(parts) => parts.iter().map(number).collect(),
        _ => Some(vec![number(index)?]),
    }
}
