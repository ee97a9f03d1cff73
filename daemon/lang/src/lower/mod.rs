//! Lowers a model to a view of the Problem, by running it on symbols.
//!
//! Whatever depends only on constants is computed as Python would. Whatever depends on a cell is a
//! node of the graph. A run-time gate runs each of its arms aside, knowing which values of its key
//! lead there, and then merges what they wrote. That knowledge settles most questions of faults at
//! compile time; the rest become conditions.

mod arithmetic;
mod array;
mod budget;
mod builtins;
mod cell;
mod choice;
mod comparison;
mod comprehension;
mod control;
mod declare;
mod domains;
mod expression;
mod function;
mod gate;
mod gates_view;
mod group;
mod list;
mod merge;
mod names;
mod number;
mod remainder;
mod report;
mod statement;
mod tabulate;
mod value;

use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use terpd_plugin_api::{Cell, Gates, Graph, GraphBuilder, NodeId, Op, ParamId};

use self::array::{ArrayId, Declared};
use self::budget::Budget;
use self::cell::{CellId, CellState, Content};
use self::gate::Step;
use self::group::Group;
use self::names::Slot;
use self::report::Stop;
use self::tabulate::Tables;
use self::value::Entries;
use crate::data::Hypers;
use crate::syntax::{FunctionId, Model, Span, Symbol};
use crate::{Array, CompileError, Diagnostic, Settings};

/// What a model is lowered with.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub model: &'a Model,
    pub hypers: &'a Hypers,
    pub vars: GivenVars<'a>,
    pub settings: &'a Settings,
}

/// The Vars that examples give values for.
#[derive(Clone, Copy)]
pub enum GivenVars<'a> {
    /// Not yet known cell by cell: any cell of an array whose name passes this test may be given.
    Perhaps(&'a dyn Fn(&str) -> bool),
    Exactly(&'a Roles),
}

/// For the name of each Var array that examples give values for, the role of each given cell.
pub type Roles = FxHashMap<String, FxHashMap<Vec<u32>, Role>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Input,
    /// An input that some examples leave unset. They give it one more value, beyond its domain.
    OptionalInput,
    Output,
}

/// A model's arrays and graph, for one set of hyperparameters.
pub struct Lowered {
    pub arrays: Vec<Array>,
    /// For each cell of each array, whether some path sets it.
    pub written: Vec<Vec<bool>>,
    /// Every Param cell that has a value, with that value if it is no unknown.
    pub params: Vec<(Cell, Option<u32>)>,
    pub inputs: Vec<Cell>,
    pub outputs: Vec<Cell>,
    pub graph: Graph,
    pub cells: usize,
    pub observes: bool,
    /// Whether a Var was read in case examples give it, which leaves the graph incomplete.
    pub is_tentative: bool,
    /// The outputs that no path sets, by position, each with where it is declared.
    pub never_set: Vec<(usize, Span)>,
    /// The `with` statements whose bodies need a constant.
    pub unrolled: FxHashSet<Span>,
    pub warnings: Vec<Diagnostic>,
}

/// Lowers the model to the graph view.
pub fn graph(request: Request) -> Result<Lowered, CompileError> {
    let mut lowering = Lowering::new(request, None);
    let mut first_error = None;
    loop {
        match lowering.run() {
            Ok(outputs) => return Ok(finish(lowering, &outputs)),
            Err(CompileError::Stopped) => return Err(CompileError::Stopped),
            Err(error) if lowering.to_unroll.is_empty() => return Err(first_error.unwrap_or(error)),
            Err(error) => first_error = first_error.or(Some(error)),
        }
        let mut again = Lowering::new(request, None);
        again.unrolled = &lowering.unrolled | &lowering.to_unroll;
        again.budget.steps = lowering.budget.steps;
        lowering = again;
    }
}

/// Finds the model's cells and no more, which is all that the verifier needs.
pub fn survey(request: Request) -> Result<Lowered, CompileError> {
    let mut lowering = Lowering::new(request, None);
    lowering.surveying = true;
    let outputs = lowering.run()?;
    Ok(finish(lowering, &outputs))
}

fn finish(lowering: Lowering, outputs: &[NodeId]) -> Lowered {
    let (arrays, written) = lowering.layout();
    let cells = lowering
        .outputs
        .iter()
        .map(|(_, id)| &lowering.cells[id.index()]);
    let unwritten = cells.enumerate().filter(|(_, cell)| !cell.written);
    let never_set = unwritten
        .map(|(at, cell)| (at, lowering.arrays[cell.array.index()].span))
        .collect();
    let Lowering {
        mut builder,
        block,
        params,
        ..
    } = lowering;
    let conditions = block.iter().filter_map(Step::condition);
    let mut roots: Vec<NodeId> = outputs.iter().copied().chain(conditions).collect();
    if params.iter().any(|(_, pinned)| pinned.is_some()) {
        let ids = unknown_ids(&params);
        let before = std::mem::take(&mut builder);
        roots = builder.import(before.graph(), &roots, |builder, node| {
            let Op::Param(param) = node.op else {
                return None;
            };
            Some(match params[param.index()].1 {
                Some(value) => builder.constant(value),
                None => builder.param(ids[param.index()], node.size),
            })
        });
    }
    let (outputs, conditions) = roots.split_at(outputs.len());
    Lowered {
        arrays,
        written,
        params,
        inputs: lowering.inputs,
        outputs: lowering.outputs.into_iter().map(|(cell, _)| cell).collect(),
        graph: builder.finish(outputs, conditions),
        cells: lowering.cells.len(),
        observes: lowering.observes,
        is_tentative: lowering.placeholders > 0,
        never_set,
        unrolled: lowering.unrolled,
        warnings: lowering.diagnostics,
    }
}

/// Lowers the model to the gates view, over the params that its graph view found.
pub fn gates(request: Request, graph: &Lowered) -> Result<Gates, CompileError> {
    let params = &graph.params;
    let mut lowering = Lowering::new(request, Some(params));
    lowering.unrolled.clone_from(&graph.unrolled);
    let outputs = lowering.run()?;
    let gates = gates_view::emit(
        lowering.builder.graph(),
        &lowering.block,
        &outputs,
        &unknown_ids(params),
    );
    gates.ok_or_else(|| Diagnostic::error("this model has no gates view").into())
}

/// For each Param cell, the id that it has in the Problem if it is an unknown.
fn unknown_ids(params: &[(Cell, Option<u32>)]) -> Vec<ParamId> {
    let number = |next: &mut u32, (_, pinned): &(Cell, Option<u32>)| {
        Some(ParamId(std::mem::replace(
            next,
            *next + u32::from(pinned.is_none()),
        )))
    };
    params.iter().scan(0, number).collect()
}

type Result<T, E = Stop> = std::result::Result<T, E>;

struct Lowering<'a> {
    request: Request<'a>,
    model: &'a Model,
    budget: Budget,
    builder: GraphBuilder,
    /// The constants 0 and 1.
    no: NodeId,
    yes: NodeId,
    tables: Tables,
    /// For each small size, the numbers below it.
    identities: [OnceCell<Entries>; 128],

    /// The globals, then the frames of the running functions.
    slots: Vec<Slot>,
    frame: usize,
    /// What each slot held before the gates that are open assigned it.
    slot_journal: Vec<(usize, Slot)>,
    /// Whether a function that computes with integers is running.
    pure: bool,
    domains: FxHashMap<FunctionId, (Rc<[i64]>, i64)>,
    /// Counts the gates and outermost calls entered. Only lists born within the innermost of them
    /// may change, or one arm or table entry could affect the next.
    epoch: u64,
    mutable_since: u64,

    arrays: Vec<Declared>,
    arrays_by_name: FxHashMap<Symbol, ArrayId>,
    cells: Vec<CellState>,
    /// What each cell held before the gates that are open set it.
    cell_journal: Vec<(CellId, Content)>,
    params: Vec<(Cell, Option<u32>)>,
    inputs: Vec<Cell>,
    outputs: Vec<(Cell, CellId)>,
    observes: bool,

    /// For each open gate, its key and the values of the key that lead here.
    facts: Vec<(NodeId, Group)>,
    /// The steps of the innermost open gate.
    block: Vec<Step>,
    /// Whether every run that gets here has faulted already.
    doomed: bool,
    /// The params as the graph view found them, when building the gates view.
    known_params: Option<&'a [(Cell, Option<u32>)]>,
    /// Whether gates keep their structure, rather than becoming selects.
    structured: bool,
    /// Whether only declarations matter, so that cells are neither set nor read.
    surveying: bool,
    placeholders: u32,

    /// The `with`s that run once for each value, the open ones that do not, and those that should.
    unrolled: FxHashSet<Span>,
    symbolic_withs: Vec<Span>,
    to_unroll: FxHashSet<Span>,

    /// The variables of the running `for` loops, for messages.
    loops: Vec<(Symbol, i64)>,
    /// Whether statements were skipped after a mistake, so that unset cells are no news.
    blind: bool,
    has_errors: bool,
    defaults: rustc_hash::FxHashMap<(Span, usize), value::Value>,
    reported: FxHashSet<(Span, bool)>,
    diagnostics: Vec<Diagnostic>,
}

impl<'a> Lowering<'a> {
    fn new(request: Request<'a>, known_params: Option<&'a [(Cell, Option<u32>)]>) -> Self {
        let mut builder = GraphBuilder::new();
        Self {
            request,
            model: request.model,
            budget: Budget::default(),
            no: builder.constant(0),
            yes: builder.constant(1),
            builder,
            tables: Tables::default(),
            identities: std::array::from_fn(|_| OnceCell::new()),
            slots: names::globals(request.model),
            frame: 0,
            slot_journal: Vec::new(),
            pure: false,
            domains: FxHashMap::default(),
            epoch: 0,
            mutable_since: 0,
            arrays: Vec::new(),
            arrays_by_name: FxHashMap::default(),
            cells: Vec::new(),
            cell_journal: Vec::new(),
            params: Vec::new(),
            inputs: Vec::new(),
            outputs: Vec::new(),
            observes: false,
            facts: Vec::new(),
            block: Vec::new(),
            doomed: false,
            known_params,
            structured: known_params.is_some(),
            surveying: false,
            placeholders: 0,
            unrolled: FxHashSet::default(),
            symbolic_withs: Vec::new(),
            to_unroll: FxHashSet::default(),
            loops: Vec::new(),
            blind: false,
            has_errors: false,
            defaults: Default::default(),
            reported: FxHashSet::default(),
            diagnostics: Vec::new(),
        }
    }

    /// Runs the whole model, and returns the node of each output.
    fn run(&mut self) -> Result<Vec<NodeId>, CompileError> {
        match self.run_block(&self.model.body) {
            Err(Stop::Cancelled) => return Err(CompileError::Stopped),
            Err(Stop::Limit(problem)) => self
                .diagnostics
                .push(self.model.point(problem.0, problem.1)),
            _ => {}
        }
        if self.diagnostics.iter().any(Diagnostic::is_error) {
            return Err(CompileError::Invalid(std::mem::take(&mut self.diagnostics)));
        }
        Ok((0..self.outputs.len())
            .map(|at| self.final_value(self.outputs[at].1))
            .collect())
    }

    fn size(&self, node: NodeId) -> u32 {
        self.builder.graph().node(node).size
    }
}
