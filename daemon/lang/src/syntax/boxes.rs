//! Marks the names whose slot holds a box. That a nested function shares a variable is known only
//! once the whole of the function around it has been read.

use rustc_hash::FxHashSet;

use super::{Expr, ExprKind, Function, FunctionId, Name, Stmt, StmtKind, Target};
use crate::limits;

/// `functions` has those that are nested in `function`.
pub fn mark(function: &mut Function, functions: &mut [Function]) {
    let captured = function.captures.iter().map(|&(_, own)| own);
    let slots = FxHashSet::from_iter(function.boxed.iter().copied().chain(captured));
    if !slots.is_empty() {
        Marker { slots, functions }.block(&mut function.body);
    }
}

struct Marker<'a> {
    slots: FxHashSet<u32>,
    functions: &'a mut [Function],
}

impl Marker<'_> {
    fn name(&self, name: &mut Name) {
        name.boxed = name.local.is_some_and(|slot| self.slots.contains(&slot));
    }

    fn block(&mut self, block: &mut [Stmt]) {
        block
            .iter_mut()
            .for_each(|statement| self.statement(&mut statement.kind));
    }

    fn statement(&mut self, statement: &mut StmtKind) {
        match statement {
            StmtKind::Declare(declaration) => {
                self.name(&mut declaration.name);
                self.expression(&mut declaration.size);
                self.all(declaration.shape.iter_mut().chain(&mut declaration.element));
            }
            StmtKind::Define(name, id) => {
                self.name(name);
                self.header(*id);
            }
            StmtKind::Assign(targets, value) => {
                targets.iter_mut().for_each(|target| self.target(target));
                self.expression(value);
            }
            StmtKind::Update(a, _, b) | StmtKind::Set(a, b) | StmtKind::Observe(a, b) => {
                self.all([a, b])
            }
            StmtKind::If(arms, otherwise) => {
                for (test, body) in arms {
                    self.expression(test);
                    self.block(body);
                }
                self.block(otherwise);
            }
            StmtKind::For(target, items, repeated) => {
                self.target(target);
                self.expression(items);
                self.block(&mut repeated.body);
                self.block(&mut repeated.otherwise);
            }
            StmtKind::While(test, repeated) => {
                self.expression(test);
                self.block(&mut repeated.body);
                self.block(&mut repeated.otherwise);
            }
            StmtKind::With(subject, name, body) => {
                self.expression(subject);
                name.iter_mut().for_each(|name| self.name(name));
                self.block(body);
            }
            StmtKind::Assert(value)
            | StmtKind::Specify(_, value)
            | StmtKind::Return(value)
            | StmtKind::Evaluate(value) => {
                self.expression(value);
            }
            StmtKind::Break | StmtKind::Continue => {}
        }
    }

    /// The defaults and domains of a nested function are evaluated in this frame.
    fn header(&mut self, id: FunctionId) {
        let function = &mut self.functions[id.0 as usize];
        let (mut defaults, mut domains) = (
            std::mem::take(&mut function.defaults),
            function.domains.take(),
        );
        self.all(defaults.iter_mut().flatten());
        self.all(
            domains
                .iter_mut()
                .flat_map(|(inputs, output)| [inputs, output]),
        );
        let function = &mut self.functions[id.0 as usize];
        (function.defaults, function.domains) = (defaults, domains);
    }

    fn target(&mut self, target: &mut Target) {
        match target {
            Target::Name(name) => self.name(name),
            Target::Item(base, index) => self.all([&mut **base, index]),
            Target::Unpack(targets) => targets.iter_mut().for_each(|target| self.target(target)),
            Target::Starred(target) => self.target(target),
            Target::Slice(base, bounds) => self.all(bounds.iter_mut().chain([&mut **base])),
        }
    }

    fn all<'e>(&mut self, expressions: impl IntoIterator<Item = &'e mut Expr>) {
        for expression in expressions {
            limits::with_stack(|| self.expression(expression));
        }
    }

    fn expression(&mut self, expression: &mut Expr) {
        match &mut expression.kind {
            ExprKind::Int(_)
            | ExprKind::Big(_)
            | ExprKind::Str(_)
            | ExprKind::None
            | ExprKind::Nothing
            | ExprKind::Builtin(_)
            | ExprKind::Hyper(_)
            | ExprKind::Invalid => {}
            ExprKind::Name(name) => self.name(name),
            ExprKind::Lambda(id) => self.header(*id),
            ExprKind::Assign(name, value) => {
                self.name(name);
                self.expression(value);
            }
            ExprKind::Starred(value) | ExprKind::Not(value) | ExprKind::Keyword(_, value) => {
                self.expression(value);
            }
            ExprKind::List(items)
            | ExprKind::Tuple(items)
            | ExprKind::And(items)
            | ExprKind::Or(items) => {
                self.all(items);
            }
            ExprKind::Comprehension(item, clauses) | ExprKind::Generator(item, clauses) => {
                self.expression(item);
                for clause in clauses {
                    self.target(&mut clause.target);
                    self.all(clause.tests.iter_mut().chain([&mut clause.items]));
                }
            }
            ExprKind::Index(first, more)
            | ExprKind::Call(first, more)
            | ExprKind::Method(_, first, more) => {
                self.all(more.iter_mut().chain([&mut **first]));
            }
            ExprKind::Slice(base, bounds) => self.all(bounds.iter_mut().chain([&mut **base])),
            ExprKind::Binary(_, left, right) => self.all([&mut **left, right]),
            ExprKind::Compare(first, links) => {
                self.all(
                    links
                        .iter_mut()
                        .map(|(_, right)| right)
                        .chain([&mut **first]),
                );
            }
            ExprKind::Conditional(parts) => self.all(parts.iter_mut()),
        }
    }
}
