//! Resolves names to slots, and checks their uses, even in code that no program reaches.

use ruff_python_ast as py;
use ruff_python_ast::statement_visitor::{StatementVisitor, walk_stmt};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{BUILTINS, FunctionId, Name, Reader, Span, Symbol, wrong_arity, wrong_rank};
use crate::Diagnostic;

/// Built-ins of Python that a model does not have.
const ABSENT: [&str; 22] = [
    "bin",
    "chr",
    "cmp",
    "dict",
    "eval",
    "exec",
    "filter",
    "float",
    "getattr",
    "hex",
    "input",
    "isinstance",
    "iter",
    "long",
    "map",
    "next",
    "open",
    "ord",
    "reduce",
    "round",
    "set",
    "str",
];

/// What is certain of a global, from all the places that assign it.
#[derive(Clone, Copy, PartialEq)]
pub enum Binding {
    Unbound,
    /// The fewest and the most arguments.
    Function(usize, usize),
    Array(usize),
    Other,
}

#[derive(Clone, Copy)]
pub enum Usage {
    Read,
    Call(usize),
    Index(usize),
}

pub struct Scopes {
    names: Vec<String>,
    symbols: FxHashMap<String, Symbol>,
    bindings: Vec<Binding>,
    /// Each use of a global, and the function that it is in.
    uses: Vec<(Symbol, Usage, Span, Option<FunctionId>)>,
    function: Option<FunctionId>,
    /// The symbol of each slot of the function being read.
    frame: Option<Vec<Symbol>>,
    locals: FxHashMap<Symbol, u32>,
    /// Every local of any function, to suggest for a misspelt name.
    all_locals: FxHashSet<Symbol>,
    /// The variables of the comprehensions being read, which hide all others.
    hidden: Vec<(Symbol, Name)>,
    /// The names in `from ... import`, which binds nothing.
    pub imported: FxHashSet<String>,
}

impl Default for Scopes {
    fn default() -> Self {
        let names: Vec<String> = BUILTINS.iter().map(|builtin| builtin.0.into()).collect();
        Self {
            symbols: names.iter().cloned().zip((0..).map(Symbol)).collect(),
            names,
            bindings: BUILTINS
                .iter()
                .map(|b| Binding::Function(b.2, b.3))
                .collect(),
            uses: Vec::new(),
            function: None,
            frame: None,
            locals: FxHashMap::default(),
            all_locals: FxHashSet::default(),
            hidden: Vec::new(),
            imported: FxHashSet::default(),
        }
    }
}

impl Scopes {
    pub fn symbol(&mut self, text: &str) -> Symbol {
        self.symbols.get(text).copied().unwrap_or_else(|| {
            let symbol = self.fresh(text);
            self.symbols.insert(text.into(), symbol);
            symbol
        })
    }

    pub fn in_function(&self) -> bool {
        self.frame.is_some()
    }

    pub fn read(&mut self, text: &str, usage: Usage, span: Span) -> Name {
        let name = self.resolve(text);
        if name.local.is_none() {
            self.uses.push((name.symbol, usage, span, self.function));
        }
        name
    }

    pub fn bind(&mut self, text: &str, binding: Binding) -> Name {
        let name = self.resolve(text);
        let known = &mut self.bindings[name.symbol.index()];
        if name.local.is_none() && *known != binding {
            *known = if *known == Binding::Unbound {
                binding
            } else {
                Binding::Other
            };
        }
        name
    }

    /// As in Python, a name that a function assigns anywhere is local throughout it.
    pub fn enter_function(&mut self, id: FunctionId, arguments: &[&str], body: &[py::Stmt]) {
        let mut assigned = Assigned(arguments.to_vec());
        assigned.visit_body(body);
        let mut frame = Vec::new();
        for text in assigned.0 {
            let symbol = self.symbol(text);
            self.all_locals.insert(symbol);
            self.locals.entry(symbol).or_insert_with(|| {
                frame.push(symbol);
                frame.len() as u32 - 1
            });
        }
        (self.function, self.frame) = (Some(id), Some(frame));
    }

    /// Returns the number of slots that the function needs.
    pub fn leave_function(&mut self) -> usize {
        self.locals.clear();
        self.function = None;
        self.frame.take().map_or(0, |frame| frame.len())
    }

    /// Gives the names in a comprehension's `target` slots of their own. Returns how many.
    pub fn hide(&mut self, target: &py::Expr) -> usize {
        let mut assigned = Assigned(Vec::new());
        assigned.target(target);
        for text in &assigned.0 {
            let symbol = self.symbol(text);
            let name = match &mut self.frame {
                Some(frame) => {
                    frame.push(symbol);
                    Name {
                        symbol,
                        local: Some(frame.len() as u32 - 1),
                    }
                }
                None => self.hidden_global(text),
            };
            self.hidden.push((symbol, name));
        }
        assigned.0.len()
    }

    pub fn reveal(&mut self, count: usize) {
        self.hidden.truncate(self.hidden.len() - count);
    }

    /// A global that no name in the source refers to.
    pub fn hidden_global(&mut self, text: &str) -> Name {
        Name {
            symbol: self.fresh(text),
            local: None,
        }
    }

    /// The globals that are certainly cells or arrays.
    pub fn arrays(&self) -> impl Iterator<Item = Symbol> {
        let symbols = (0..).map(Symbol).zip(&self.bindings);
        symbols
            .filter_map(|(symbol, binding)| matches!(binding, Binding::Array(_)).then_some(symbol))
    }

    /// For each global, the functions that read it.
    pub fn users(&self) -> FxHashMap<Symbol, Vec<FunctionId>> {
        let mut users: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for &(symbol, _, _, function) in &self.uses {
            if let Some(function) = function {
                users.entry(symbol).or_default().push(function);
            }
        }
        users
    }

    pub fn read_by_functions(&self) -> Vec<bool> {
        let mut read = vec![false; self.names.len()];
        for &(symbol, _, _, function) in &self.uses {
            read[symbol.index()] |= function.is_some();
        }
        read
    }

    pub fn unbound(&self) -> Vec<bool> {
        self.bindings
            .iter()
            .map(|&binding| binding == Binding::Unbound)
            .collect()
    }

    pub fn into_names(self) -> Vec<String> {
        self.names
    }

    fn fresh(&mut self, text: &str) -> Symbol {
        self.names.push(text.into());
        self.bindings.push(Binding::Unbound);
        Symbol(self.names.len() as u32 - 1)
    }

    fn resolve(&mut self, text: &str) -> Name {
        let symbol = self.symbol(text);
        match self.hidden.iter().rfind(|(hidden, _)| *hidden == symbol) {
            Some(&(_, name)) => name,
            None => Name {
                symbol,
                local: self.locals.get(&symbol).copied(),
            },
        }
    }

    fn unknown(&self, name: &str, in_function: bool) -> Diagnostic {
        let visible = |&(symbol, _): &(Symbol, &String)| {
            self.bindings[symbol.index()] != Binding::Unbound
                || in_function && self.all_locals.contains(&symbol)
        };
        let known = (0..)
            .map(Symbol)
            .zip(&self.names)
            .filter(visible)
            .map(|(_, text)| text.as_str());
        let candidates = known
            .chain(["Param", "Var", "Input", "Output", "Hyper"])
            .filter(|text| *text != name);
        let error = Diagnostic::error(format!("unknown name `{name}`"));
        if self.imported.contains(name) {
            return error.with_help("a model cannot import anything: define it here");
        } else if ABSENT.contains(&name) {
            return error.with_help("this built-in of Python is not supported in a model");
        }
        // The paper's models put `const_` before their constants, and it is easily left out.
        let prefixed = |text: &&str| {
            text.strip_suffix(name)
                .is_some_and(|rest| rest.ends_with('_'))
        };
        match candidates.clone().find(prefixed) {
            Some(longer) => error.suggest(longer, [longer]),
            None => error.suggest(name, candidates),
        }
    }
}

impl Reader {
    pub(super) fn check_uses(&mut self) {
        let mut unknown = FxHashSet::default();
        for at in 0..self.scopes.uses.len() {
            let (symbol, usage, span, function) = self.scopes.uses[at];
            let name = &self.scopes.names[symbol.index()];
            let error = match (self.scopes.bindings[symbol.index()], usage) {
                (Binding::Unbound, _)
                    if unknown.len() < crate::limits::DIAGNOSTICS && unknown.insert(symbol) =>
                {
                    Some(self.scopes.unknown(name, function.is_some()))
                }
                (Binding::Function(fewest, most), Usage::Call(given)) => {
                    wrong_arity(name, fewest, most, given)
                }
                (Binding::Array(rank), Usage::Index(given)) => wrong_rank(name, rank, given),
                _ => None,
            };
            if let Some(error) = error {
                self.report(span, error);
            }
        }
    }
}

/// The names that a block assigns.
struct Assigned<'a>(Vec<&'a str>);

impl<'a> Assigned<'a> {
    fn target(&mut self, target: &'a py::Expr) {
        match target {
            py::Expr::Name(name) => self.0.push(&name.id),
            py::Expr::Tuple(py::ExprTuple { elts, .. })
            | py::Expr::List(py::ExprList { elts, .. }) => {
                elts.iter().for_each(|item| self.target(item));
            }
            _ => {}
        }
    }
}

impl<'a> StatementVisitor<'a> for Assigned<'a> {
    fn visit_stmt(&mut self, statement: &'a py::Stmt) {
        match statement {
            py::Stmt::Assign(assign) => {
                assign.targets.iter().for_each(|target| self.target(target))
            }
            py::Stmt::AugAssign(assign) => self.target(&assign.target),
            py::Stmt::AnnAssign(assign) => self.target(&assign.target),
            py::Stmt::For(each) => self.target(&each.target),
            py::Stmt::FunctionDef(function) => return self.0.push(&function.name),
            py::Stmt::With(with) => {
                let targets = with
                    .items
                    .iter()
                    .filter_map(|item| item.optional_vars.as_deref());
                targets.for_each(|target| self.target(target));
            }
            _ => {}
        }
        walk_stmt(self, statement);
    }
}
