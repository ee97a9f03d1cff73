//! The last layer: walks over the statements and expressions of the model.

mod assignment;
mod builtin;
mod call;
mod comprehension;
mod control;
mod declaration;
mod expression;
mod loops;
mod memo;
pub mod report;
mod specification;
mod statement;
mod table;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use self::memo::Memo;
use self::report::Report;
use super::budget::{Budget, Metered};
use super::circuit::Circuit;
use super::circuit::tabulate::Builds;
use super::specification::Stated;
use super::stop::Result;
use super::store::Store;
use super::store::gate::Gates;
use super::values::value::Value;
use crate::syntax::{BUILTINS, FunctionId, Model, Span};

pub struct Walk<'a> {
    pub store: Store<'a>,
    model: &'a Model,
    pub report: Report<'a>,
    pub findings: Findings,
    frame: Frame,
    /// Whether a function that is not inline is running. A fault in it is one of the call.
    computing: bool,
    /// How many calls of each function are running, and how many of all.
    running: Vec<u32>,
    calls: usize,
    memo: Memo,
    /// The sizes that decorators declare.
    domains: FxHashMap<FunctionId, (Rc<[i128]>, i128)>,
    /// The functions that have no table, and the entries at which others were better off with one.
    tabular: FxHashMap<FunctionId, Option<usize>>,
    /// The open `with`s that run once, on a symbol.
    symbolic_withs: Vec<Span>,
    /// Whether the model observes or asserts anything.
    pub observes: bool,
    pub stated: Stated,
}

/// What one walk finds out for the next.
#[derive(Clone, Default)]
pub struct Findings {
    /// The `with`s that run once for each value, and those that should.
    pub unrolled: FxHashSet<Span>,
    pub to_unroll: FxHashSet<Span>,
    /// The literal indices that count from the end of an array, and those met under a gate.
    pub from_end: FxHashSet<Span>,
    pub gated_literals: FxHashSet<Span>,
}

#[derive(Clone, Copy, Default)]
struct Frame {
    /// Where its slots begin.
    base: usize,
    /// Whether it is a fault to end without a result.
    needs_result: Option<FunctionId>,
}

/// How a block ended, for the runs that took no exit from it.
enum Flow {
    Next,
    Break,
    Continue,
    Return(Value),
}

/// The globals before the model runs.
pub fn globals(model: &Model) -> Vec<Value> {
    let global = |(at, &unknown): (usize, &bool)| match BUILTINS.get(at) {
        Some(builtin) => Value::Builtin(builtin.1),
        None if unknown => Value::Broken,
        None => Value::Unbound,
    };
    model.unknown.iter().enumerate().map(global).collect()
}

impl<'a> Walk<'a> {
    pub fn new(store: Store<'a>, findings: Findings) -> Self {
        let model = store.arrays.request.model;
        Self {
            store,
            model,
            report: Report::new(model),
            findings,
            frame: Frame::default(),
            computing: false,
            running: vec![0; model.functions.len()],
            calls: 0,
            memo: Memo::default(),
            domains: FxHashMap::default(),
            tabular: FxHashMap::default(),
            symbolic_withs: Vec::new(),
            observes: false,
            stated: Stated::default(),
        }
    }

    /// Runs the whole model. Its mistakes are in the report, but for one that ended the walk.
    pub fn run(&mut self) -> Result<()> {
        self.run_block(&self.model.body).map(drop)
    }
}

impl Metered for Walk<'_> {
    #[inline]
    fn budget(&mut self) -> &mut Budget {
        self.store.budget()
    }
}

impl Builds for Walk<'_> {
    #[inline]
    fn circuit(&mut self) -> &mut Circuit {
        self.store.circuit()
    }
}

impl<'a> Gates<'a> for Walk<'a> {
    #[inline]
    fn store(&mut self) -> &mut Store<'a> {
        &mut self.store
    }
}
