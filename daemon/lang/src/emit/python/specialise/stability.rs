//! Finds the variables that are assigned only once, whose value a function can rely on.

use rustc_hash::FxHashMap;

use crate::limits::with_stack;
use crate::syntax::{
    BUILTINS, Expr, ExprKind, FunctionId, Model, Name, Stmt, StmtKind, Symbol, Target,
};

/// A variable of the model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Slot {
    Global(Symbol),
    Local(FunctionId, u32),
}

/// How often each variable is assigned in a run of its function: 2 stands for more than once.
#[derive(Default)]
pub struct Stability(FxHashMap<Slot, u32>);

impl Stability {
    pub fn of(model: &Model) -> Self {
        let mut counter = Counter {
            model,
            counts: Self::default(),
            function: None,
            slots: Vec::new(),
            in_loop: false,
        };
        let builtins = (0..BUILTINS.len() as u32).map(|at| (Slot::Global(Symbol(at)), 1));
        counter.counts.0.extend(builtins);
        counter.block(&model.body);
        counter.counts
    }

    pub fn is_stable(&self, slot: Slot) -> bool {
        self.0.get(&slot).is_none_or(|&count| count < 2)
    }
}

struct Counter<'a> {
    model: &'a Model,
    counts: Stability,
    function: Option<FunctionId>,
    /// What each slot of its frame stands for.
    slots: Vec<Slot>,
    in_loop: bool,
}

impl Counter<'_> {
    fn assign(&mut self, name: Name, may_repeat: bool) {
        let slot = match name.local {
            Some(at) => self.slots[at as usize],
            None => Slot::Global(name.symbol),
        };
        let owner = match slot {
            Slot::Global(_) => None,
            Slot::Local(function, _) => Some(function),
        };
        let repeats = may_repeat || self.in_loop || owner != self.function;
        *self.counts.0.entry(slot).or_default() += 1 + u32::from(repeats);
    }

    fn target(&mut self, target: &Target, may_repeat: bool) {
        match target {
            Target::Name(name) => self.assign(*name, may_repeat),
            Target::Item(base, key) => self.all([&**base, key]),
            Target::Unpack(parts) => parts.iter().for_each(|part| self.target(part, may_repeat)),
            Target::Starred(part) => self.target(part, may_repeat),
            Target::Slice(base, bounds) => self.all(bounds.iter().chain([&**base])),
        }
    }

    fn block(&mut self, block: &[Stmt]) {
        with_stack(|| block.iter().for_each(|it| self.statement(&it.kind)));
    }

    fn statement(&mut self, statement: &StmtKind) {
        match statement {
            StmtKind::Declare(declaration) => {
                // An array that is declared element by element is bound before the model runs.
                if declaration.element.is_empty() || declaration.name.local.is_some() {
                    self.assign(declaration.name, false);
                }
                let sizes = declaration.shape.iter().chain(&declaration.element);
                self.all(sizes.chain([&declaration.size]));
            }
            StmtKind::Define(name, id) => {
                self.assign(*name, false);
                self.function(*id);
            }
            StmtKind::Assign(targets, value) => {
                targets.iter().for_each(|target| self.target(target, false));
                self.all([value]);
            }
            StmtKind::Update(target, _, value) => {
                if let ExprKind::Name(name) = target.kind {
                    self.assign(name, true);
                }
                self.all([target, value]);
            }
            StmtKind::Set(target, value) | StmtKind::Observe(target, value) => {
                self.all([target, value])
            }
            StmtKind::If(arms, otherwise) => {
                for (test, body) in arms {
                    self.all([test]);
                    self.block(body);
                }
                self.block(otherwise);
            }
            StmtKind::For(_, head, repeated) | StmtKind::While(head, repeated) => {
                if let StmtKind::For(target, ..) = statement {
                    self.target(target, true);
                }
                self.all([head]);
                let outer = std::mem::replace(&mut self.in_loop, true);
                self.block(&repeated.body);
                self.in_loop = outer;
                self.block(&repeated.otherwise);
            }
            StmtKind::With(subject, name, body) => {
                name.iter().for_each(|name| self.assign(*name, false));
                self.all([subject]);
                self.block(body);
            }
            StmtKind::Assert(value) | StmtKind::Return(value) | StmtKind::Evaluate(value) => {
                self.all([value])
            }
            StmtKind::Specify(..) | StmtKind::Break | StmtKind::Continue => {}
        }
    }

    fn function(&mut self, id: FunctionId) {
        let function = &self.model.functions[id.0 as usize];
        self.all(function.defaults.iter().flatten());
        let mut slots = Vec::from_iter((0..function.slots as u32).map(|at| Slot::Local(id, at)));
        for &(outer, own) in &function.captures {
            slots[own as usize] = self.slots[outer as usize];
        }
        let arguments = &slots[..function.arguments.len() + usize::from(function.rest)];
        self.counts
            .0
            .extend(arguments.iter().map(|&slot| (slot, 1)));
        let outer = (
            self.function.replace(id),
            std::mem::replace(&mut self.slots, slots),
            std::mem::take(&mut self.in_loop),
        );
        self.block(&function.body);
        (self.function, self.slots, self.in_loop) = outer;
    }

    fn all<'e>(&mut self, expressions: impl IntoIterator<Item = &'e Expr>) {
        for expression in expressions {
            match &expression.kind {
                ExprKind::Lambda(id) => self.function(*id),
                ExprKind::Assign(name, _) => self.assign(*name, true),
                ExprKind::Comprehension(_, clauses) | ExprKind::Generator(_, clauses) => {
                    clauses.iter().for_each(|it| self.target(&it.target, true))
                }
                _ => {}
            }
            with_stack(|| self.all(parts(expression)));
        }
    }
}

fn parts(expression: &Expr) -> Vec<&Expr> {
    match &expression.kind {
        ExprKind::Assign(_, value)
        | ExprKind::Starred(value)
        | ExprKind::Not(value)
        | ExprKind::Keyword(_, value) => vec![value],
        ExprKind::List(items)
        | ExprKind::Tuple(items)
        | ExprKind::And(items)
        | ExprKind::Or(items) => items.iter().collect(),
        ExprKind::Comprehension(item, clauses) | ExprKind::Generator(item, clauses) => {
            let clauses = clauses.iter();
            let parts = clauses.flat_map(|clause| clause.tests.iter().chain([&clause.items]));
            parts.chain([&**item]).collect()
        }
        ExprKind::Index(first, more)
        | ExprKind::Call(first, more)
        | ExprKind::Method(_, first, more) => more.iter().chain([&**first]).collect(),
        ExprKind::Slice(base, bounds) => bounds.iter().chain([&**base]).collect(),
        ExprKind::Binary(_, left, right) => vec![left, right],
        ExprKind::Compare(first, links) => {
            let rights = links.iter().map(|(_, right)| right);
            rights.chain([&**first]).collect()
        }
        ExprKind::Conditional(parts) => parts.iter().collect(),
        _ => Vec::new(),
    }
}
