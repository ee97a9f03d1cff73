//! The globals of every file, and a check of their uses, even in code that no program reaches.

use rustc_hash::{FxHashMap, FxHashSet};

use super::library::CORE_BUILTINS;
use super::{
    BUILTINS, FunctionId, Reader, Span, Specifier, Symbol, absent, wrong_arity, wrong_rank,
};
use crate::diagnostic::Diagnostic;
use crate::limits;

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
    /// With no indices, it is used as a number.
    Index(usize),
}

#[derive(Clone, Copy)]
pub struct Use {
    pub symbol: Symbol,
    pub usage: Usage,
    pub span: Span,
    /// The outermost function that it is in.
    pub function: Option<FunctionId>,
}

pub struct Globals {
    names: Vec<String>,
    /// The symbols of each file.
    symbols: Vec<FxHashMap<String, Symbol>>,
    bindings: Vec<Binding>,
    /// The globals that start as a built-in, each with its place in [`BUILTINS`].
    builtins: FxHashMap<Symbol, usize>,
    pub uses: Vec<Use>,
    pub defines: Vec<(Symbol, FunctionId)>,
    /// The names that imports give to a global.
    pub aliases: FxHashMap<Symbol, Vec<Symbol>>,
    /// Every local of any function, to suggest for a misspelt name.
    pub locals: FxHashSet<Symbol>,
    /// The cells that may hold a string, which takes an index.
    pub perhaps_text: FxHashSet<Symbol>,
    /// Those that would be assigned but for an error that has been reported.
    pub excused: FxHashSet<Symbol>,
}

impl Default for Globals {
    fn default() -> Self {
        let mut globals = Self {
            names: Vec::new(),
            symbols: Vec::new(),
            bindings: Vec::new(),
            builtins: FxHashMap::default(),
            uses: Vec::new(),
            defines: Vec::new(),
            aliases: FxHashMap::default(),
            locals: FxHashSet::default(),
            perhaps_text: FxHashSet::default(),
            excused: FxHashSet::default(),
        };
        for builtin in BUILTINS {
            globals.symbol(0, builtin.0);
        }
        globals
    }
}

impl Globals {
    /// The global of this name in the file `module`.
    pub fn symbol(&mut self, module: u8, text: &str) -> Symbol {
        let module = usize::from(module);
        if self.symbols.len() <= module {
            self.symbols.resize_with(module + 1, FxHashMap::default);
        }
        if let Some(&symbol) = self.symbols[module].get(text) {
            return symbol;
        }
        let symbol = self.fresh(text, Binding::Unbound);
        self.symbols[module].insert(text.into(), symbol);
        if let Some(at) = BUILTINS.iter().position(|builtin| builtin.0 == text) {
            self.builtins.insert(symbol, at);
        }
        symbol
    }

    pub fn fresh(&mut self, text: &str, binding: Binding) -> Symbol {
        self.names.push(text.into());
        self.bindings.push(binding);
        Symbol(self.names.len() as u32 - 1)
    }

    pub fn text(&self, symbol: Symbol) -> &str {
        &self.names[symbol.index()]
    }

    pub fn binding(&self, symbol: Symbol) -> Binding {
        self.bindings[symbol.index()]
    }

    /// Its place in [`BUILTINS`], if it starts as a built-in.
    pub fn builtin(&self, symbol: Symbol) -> Option<usize> {
        self.builtins.get(&symbol).copied()
    }

    pub fn is_core_builtin(&self, symbol: Symbol) -> bool {
        self.builtin(symbol).is_some_and(|at| at < CORE_BUILTINS)
    }

    pub fn bind(&mut self, symbol: Symbol, binding: Binding) {
        let agrees = [Binding::Unbound, binding].contains(&self.binding(symbol));
        let is_certain = agrees && !self.is_core_builtin(symbol);
        self.bindings[symbol.index()] = if is_certain { binding } else { Binding::Other };
    }

    /// The globals that the file `module` names.
    pub fn of_module(&self, module: u8) -> Vec<Symbol> {
        let symbols = self.symbols.get(usize::from(module));
        let mut symbols = Vec::from_iter(symbols.into_iter().flat_map(|all| all.values().copied()));
        symbols.sort_unstable_by_key(|symbol| symbol.0);
        symbols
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
        for used in &self.uses {
            if let Some(function) = used.function {
                users.entry(used.symbol).or_default().push(function);
            }
        }
        users
    }

    pub fn read_by_functions(&self) -> Vec<bool> {
        let mut read = vec![false; self.names.len()];
        for used in &self.uses {
            read[used.symbol.index()] |= used.function.is_some();
        }
        read
    }

    pub fn unbound(&self) -> Vec<bool> {
        let symbols = (0..self.names.len() as u32).map(Symbol);
        symbols
            .map(|symbol| self.meaning(symbol) == Binding::Unbound)
            .collect()
    }

    /// A name from a module that is imported whole loses the part before its dot.
    pub fn into_names(mut self) -> Vec<String> {
        for name in &mut self.names {
            name.drain(..name.rfind('.').map_or(0, |dot| dot + 1));
        }
        self.names
    }

    fn meaning(&self, symbol: Symbol) -> Binding {
        match self.binding(symbol) {
            Binding::Unbound if let Some(at) = self.builtin(symbol) => {
                Binding::Function(BUILTINS[at].2, BUILTINS[at].3)
            }
            binding => binding,
        }
    }

    fn unknown(&self, name: &str, module: u8, in_function: bool) -> Diagnostic {
        if let Some(specifier) = Specifier::named(name) {
            return specifier.misuse();
        }
        let error = Diagnostic::error(format!("unknown name `{name}`"));
        if let Some(help) = absent::instead_of(name) {
            return error.with_help(help);
        }
        let mut known = self.of_module(module);
        known.retain(|&symbol| self.binding(symbol) != Binding::Unbound);
        known.extend(self.locals.iter().filter(|_| in_function));
        known.sort_unstable_by_key(|symbol| symbol.0);
        let candidates = known
            .iter()
            .map(|&symbol| self.text(symbol))
            .chain(BUILTINS.iter().map(|builtin| builtin.0))
            .chain(["Param", "Var", "Input", "Output", "Hyper"])
            .chain(["ensure", "assume", "minimize", "maximize"])
            .filter(|text| *text != name);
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
        for at in 0..self.scopes.globals.uses.len() {
            let globals = &self.scopes.globals;
            let Use {
                symbol,
                usage,
                span,
                function,
            } = globals.uses[at];
            let name = globals.text(symbol);
            let error = match (globals.meaning(symbol), usage) {
                _ if globals.excused.contains(&symbol) => None,
                (Binding::Unbound, _)
                    if unknown.len() < limits::DIAGNOSTICS && unknown.insert(symbol) =>
                {
                    let error =
                        globals.unknown(name, self.module_of(span.file), function.is_some());
                    Some(self.modules.blame(error, span.file, name))
                }
                (Binding::Function(fewest, most), Usage::Call(given)) => {
                    wrong_arity(name, fewest, most, given)
                }
                (Binding::Array(0), Usage::Index(1)) if globals.perhaps_text.contains(&symbol) => {
                    None
                }
                // With fewer indices than dimensions it is a row.
                (Binding::Array(rank), Usage::Index(given)) if given == 0 || given > rank => {
                    wrong_rank(name, rank, given)
                }
                _ => None,
            };
            if let Some(error) = error {
                self.report(span, error);
            }
        }
    }
}
