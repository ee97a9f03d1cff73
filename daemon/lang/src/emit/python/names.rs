//! Gives each variable a name that no other has wherever both can be seen.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::code::{Expr, Module, Op, Role, Stmt, Var};
use crate::limits::with_stack;

/// Names that no variable may have: Python's own, and those that look like digits.
const REFUSED: [&str; 7] = ["l", "I", "O", "_", "lambda", "__debug__", "ValueError"];

pub struct Names {
    of: FxHashMap<Var, String>,
    reserved: FxHashSet<String>,
    /// The built-ins and the parts of the runtime that the code uses.
    pub globals: BTreeSet<&'static str>,
}

impl Names {
    /// `needs` gives all that the file names if it has these globals.
    pub fn of(module: &Module, needs: impl Fn(&BTreeSet<&'static str>) -> Vec<String>) -> Self {
        let mut scopes = Scopes {
            module,
            all: Vec::new(),
            globals: BTreeSet::new(),
        };
        let mut seen = FxHashSet::from_iter(module.arguments.iter().map(|it| it.variable));
        scopes.block(&module.constants, &mut seen);
        scopes.block(&module.body, &mut seen);
        scopes.all.push(seen);

        let mut names = Self {
            of: FxHashMap::default(),
            reserved: needs(&scopes.globals)
                .into_iter()
                .chain(REFUSED.map(String::from))
                .collect(),
            globals: scopes.globals,
        };
        let mut places: FxHashMap<Var, Vec<usize>> = FxHashMap::default();
        for (at, scope) in scopes.all.iter().enumerate() {
            scope
                .iter()
                .for_each(|&variable| places.entry(variable).or_default().push(at));
        }
        let about = |variable: Var| &module.variables[variable.0 as usize];
        let mut order = Vec::from_iter(places.keys().copied());
        order.sort_by_key(|&variable| (about(variable).role, variable));
        let mut taken = vec![FxHashSet::default(); scopes.all.len()];
        let mut counts: FxHashMap<String, usize> = FxHashMap::default();
        for variable in order {
            let wanted = match &*about(variable).name {
                "" | "_" => "item".into(),
                name @ ("l" | "I" | "O") if about(variable).role == Role::Argument => name.into(),
                name => names.safe(name),
            };
            let is_free = |name: &String| {
                places[&variable]
                    .iter()
                    .all(|&at| !taken[at].contains(name))
            };
            let (mut name, count) = (wanted.clone(), counts.entry(wanted.clone()).or_insert(1));
            while !is_free(&name) {
                *count += 1;
                name = format!("{}_{count}", wanted.trim_end_matches('_'));
            }
            places[&variable]
                .iter()
                .for_each(|&at| _ = taken[at].insert(name.clone()));
            names.of.insert(variable, name);
        }
        names
    }

    pub fn get(&self, variable: Var) -> &str {
        &self.of[&variable]
    }

    pub fn is_taken(&self, name: &str) -> bool {
        self.of.values().any(|taken| taken == name)
    }

    /// The name that a parameter has if the model calls it this.
    pub fn safe(&self, name: &str) -> String {
        match self.reserved.contains(name) {
            true => format!("{name}_"),
            false => name.into(),
        }
    }
}

/// For each function and comprehension, the variables that it binds or that it uses of others.
struct Scopes<'a> {
    module: &'a Module,
    all: Vec<FxHashSet<Var>>,
    globals: BTreeSet<&'static str>,
}

impl Scopes<'_> {
    fn block(&mut self, block: &[Stmt], seen: &mut FxHashSet<Var>) {
        for statement in block {
            statement.each_bound(&mut |variable| _ = seen.insert(variable));
            statement
                .heads()
                .into_iter()
                .for_each(|head| self.expression(head, seen));
            if let Stmt::Def(_, signature, _, body) = statement {
                let mut inner = signature.variables().collect();
                self.block(body, &mut inner);
                let is_own = |it: Var| {
                    self.module.variables[it.0 as usize].scope == signature.scope
                        && !self.is_table(it)
                };
                seen.extend(inner.iter().filter(|&&variable| !is_own(variable)));
                self.all.push(inner);
            } else {
                with_stack(|| {
                    statement
                        .blocks()
                        .into_iter()
                        .for_each(|inner| self.block(inner, seen))
                });
            }
        }
    }

    fn is_table(&self, variable: Var) -> bool {
        self.module.variables[variable.0 as usize].role == Role::Table
    }

    fn expression(&mut self, code: &Expr, seen: &mut FxHashSet<Var>) {
        let mut own = FxHashSet::default();
        match &code.op {
            Op::Var(variable) => _ = seen.insert(*variable),
            Op::Global(name) => _ = self.globals.insert(name),
            Op::Listed => _ = self.globals.insert("list"),
            Op::Set if code.args.is_empty() => _ = self.globals.insert("set"),
            Op::Lambda(signature) => own.extend(signature.variables()),
            Op::Comprehension(_) => {
                for part in &code.args {
                    if let Op::For(target) = &part.op {
                        target.each_bound(&mut |variable| _ = own.insert(variable));
                    }
                }
            }
            _ => {}
        }
        if own.is_empty() {
            return with_stack(|| code.args.iter().for_each(|arg| self.expression(arg, seen)));
        }
        let mut inner = own.clone();
        for (at, arg) in code.args.iter().enumerate() {
            self.expression(arg, &mut inner);
            // Defaults, and the items of the first clause, are evaluated outside.
            if if matches!(code.op, Op::Lambda(_)) {
                at + 1 < code.args.len()
            } else {
                at == 0
            } {
                arg.each_read(&mut |variable| {
                    if own.contains(&variable) {
                        seen.insert(variable);
                    }
                });
            }
        }
        seen.extend(inner.difference(&own));
        self.all.push(inner);
    }
}
