//! Walks a model as each view needs, and writes that view.

use rustc_hash::FxHashSet;
use terpd_plugin_api::{
    Cell, Gates, Graph, GraphBuilder, NodeId, Op, ParamId, Part, Words, WordsBuilder,
};

use super::budget::Budget;
use super::circuit::path::Step;
use super::circuit::{Circuit, Style, gates_view, words};
use super::request::Request;
use super::specification::Specification;
use super::stop::Stop;
use super::store::Store;
use super::store::array::Arrays;
use super::values::Heap;
use super::walk::{self, Findings, Walk};
use crate::cells::Array;
use crate::diagnostic::{Diagnostic, Severity};
use crate::error::CompileError;
use crate::syntax::Span;

type Params = [(Cell, Option<u32>)];

/// A model's arrays and circuit, for one set of hyperparameters.
pub struct Lowered {
    pub arrays: Vec<Array>,
    /// For each cell of each array, whether some path sets it.
    pub written: Vec<Vec<bool>>,
    /// Every part of a Param cell that has a value, with that value if it is no unknown.
    pub params: Vec<(Cell, Option<u32>)>,
    pub inputs: Vec<Cell>,
    pub outputs: Vec<Cell>,
    pub words: Words,
    /// Whether tables alone would have made another circuit.
    pub has_terms: bool,
    pub cells: usize,
    pub observes: bool,
    pub specification: Specification,
    /// Whether a Var was read in case examples give it, which leaves the circuit incomplete.
    pub is_tentative: bool,
    /// The outputs that no path sets, by position, each with where it is declared.
    pub never_set: Vec<(usize, Span)>,
    /// The literal indices that count from the end of a fixed array.
    pub from_end: FxHashSet<Span>,
    /// The `with` statements whose bodies need a constant.
    unrolled: FxHashSet<Span>,
    pub warnings: Vec<Diagnostic>,
}

/// Why a walk gave no circuit.
enum Failure {
    Mistakes {
        diagnostics: Vec<Diagnostic>,
        /// Whether tables may succeed where words did not.
        wants_values: bool,
    },
    Unsuited,
    Stopped,
}

impl From<Failure> for CompileError {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Mistakes { diagnostics, .. } => Self::Invalid(diagnostics),
            Failure::Unsuited => Diagnostic::error("this model has no such view").into(),
            Failure::Stopped => Self::Stopped,
        }
    }
}

/// Lowers the model to the words view.
pub fn words(request: Request) -> Result<Lowered, CompileError> {
    match settle(request, Style::Words) {
        Err(
            failure @ Failure::Mistakes {
                wants_values: true, ..
            },
        ) => match settle(request, Style::Tables) {
            Err(Failure::Stopped) => Err(CompileError::Stopped),
            by_tables => by_tables.map_err(|_| failure.into()),
        },
        lowered => Ok(lowered?),
    }
}

/// Finds the model's cells and no more, which is all that the verifier needs.
pub fn survey(request: Request) -> Result<Lowered, CompileError> {
    let mut walk = start(request, Style::Words, None, Findings::default());
    walk.store.arrays.surveying = true;
    let ended = walk.run();
    match finish(walk, ended) {
        // It may have needed what it skipped.
        Err(Failure::Mistakes { .. }) => words(request),
        lowered => Ok(lowered?),
    }
}

/// The graph view by tables alone, if the model can be lowered so.
pub fn graph(request: Request, first: &Lowered) -> Result<Option<Graph>, CompileError> {
    let mut walk = again(request, Style::Tables, first);
    let ended = walk.run();
    match finish(walk, ended) {
        Ok(lowered) if lowered.words.is_graph() => Ok(lowered.words.to_graph().ok()),
        Err(Failure::Stopped) => Err(CompileError::Stopped),
        _ => Ok(None),
    }
}

/// The gates view with the model's own gates, if it can keep them.
pub fn gates(request: Request, first: &Lowered) -> Result<Option<Gates>, CompileError> {
    if first
        .params
        .iter()
        .any(|(cell, _)| cell.part != Part::Whole)
    {
        return Ok(None);
    }
    let mut walk = again(request, Style::Tables, first);
    walk.store.heap.circuit.structured = true;
    match walk.run().and_then(|()| walk.store.final_outputs()) {
        Ok(outputs) if !walk.store.has_errors => {
            let Circuit { builder, path, .. } = &walk.store.heap.circuit;
            Ok(gates_view::emit(
                builder.graph(),
                &path.steps,
                &outputs,
                &unknown_ids(&first.params),
            ))
        }
        Err(Stop::Cancelled) => Err(CompileError::Stopped),
        _ => Ok(None),
    }
}

/// The words view under the request's leniency.
pub fn lenient(request: Request, first: &Lowered) -> Result<Words, CompileError> {
    let mut walk = again(request, Style::Words, first);
    let ended = walk.run();
    Ok(finish(walk, ended)?.words)
}

/// Walks until nothing more is found out that would change the walk.
fn settle(request: Request, style: Style) -> Result<Lowered, Failure> {
    let (mut findings, mut steps, mut first_failure) = (Findings::default(), 0, None);
    loop {
        let mut walk = start(request, style, None, findings);
        walk.store.heap.circuit.budget.steps = steps;
        let ended = walk.run();
        (findings, steps) = (walk.findings.clone(), walk.store.heap.circuit.budget.steps);
        let is_unsettled = !findings
            .from_end
            .is_disjoint(&std::mem::take(&mut findings.gated_literals));
        let to_unroll = std::mem::take(&mut findings.to_unroll);
        match finish(walk, ended) {
            Ok(lowered) if !is_unsettled => return Ok(lowered),
            Ok(_) => {}
            Err(failure @ Failure::Mistakes { .. }) if !to_unroll.is_empty() => {
                first_failure.get_or_insert(failure);
            }
            Err(Failure::Stopped) => return Err(Failure::Stopped),
            Err(failure) => return Err(first_failure.unwrap_or(failure)),
        }
        findings.unrolled.extend(to_unroll);
    }
}

fn start<'a>(
    request: Request<'a>,
    style: Style,
    params: Option<&'a Params>,
    findings: Findings,
) -> Walk<'a> {
    let budget = Budget::new(request.settings.deadline, request.settings.stop.clone());
    let heap = Heap::new(Circuit::new(budget, style));
    let mut arrays = Arrays::new(request);
    arrays.known_params = params;
    let model = request.model;
    Walk::new(
        Store::new(heap, arrays, walk::globals(model), &model.read_by_functions),
        findings,
    )
}

/// A walk for another view, over the params that the first found.
fn again<'a>(request: Request<'a>, style: Style, first: &'a Lowered) -> Walk<'a> {
    let findings = Findings {
        unrolled: first.unrolled.clone(),
        from_end: first.from_end.clone(),
        ..Findings::default()
    };
    start(request, style, Some(&first.params), findings)
}

fn finish(mut walk: Walk, ended: Result<(), Stop>) -> Result<Lowered, Failure> {
    let has_terms = !walk.store.heap.circuit.terms.is_empty();
    let written = ended.and_then(|()| match walk.store.has_errors {
        true => Err(Stop::Enough),
        false => Ok((specify(&mut walk)?, write(&mut walk.store)?)),
    });
    let (specification, words) = match written {
        Ok(written) => written,
        Err(Stop::Cancelled) => return Err(Failure::Stopped),
        Err(stop) => {
            if let Stop::Problem(problem) = stop {
                walk.report.error(*problem);
            } else if walk.report.count(Severity::Error) == 0 {
                return Err(Failure::Unsuited);
            }
            let wants_values = walk.report.wants_values && has_terms;
            return Err(Failure::Mistakes {
                diagnostics: walk.report.finish(),
                wants_values,
            });
        }
    };
    let arrays = walk.store.arrays;
    let (layout, written) = arrays.layout();
    let parts = arrays
        .outputs
        .iter()
        .flat_map(|(cell, parts)| parts.iter().map(|_| arrays.cell(*cell)));
    let unwritten = parts.enumerate().filter(|(_, cell)| !cell.written);
    let never_set = unwritten
        .map(|(at, cell)| (at, arrays.get(cell.array).span))
        .collect();
    let lengths: usize = arrays
        .declared
        .iter()
        .map(|array| array.lengths.len())
        .sum();
    Ok(Lowered {
        arrays: layout,
        written,
        params: arrays.params,
        inputs: arrays.inputs,
        outputs: arrays
            .outputs
            .into_iter()
            .flat_map(|(_, parts)| parts)
            .collect(),
        words,
        has_terms,
        cells: arrays.cells.len() - lengths,
        observes: walk.observes || specification.ensures || specification.cost.is_some(),
        specification,
        is_tentative: arrays.is_tentative,
        never_set,
        from_end: walk.findings.from_end,
        unrolled: walk.findings.unrolled,
        warnings: walk.report.finish(),
    })
}

/// The specification of a finished walk. Only the first view has one.
fn specify(walk: &mut Walk) -> Result<Specification, Stop> {
    let arrays = &walk.store.arrays;
    let model = arrays.request.model;
    if model.specification.is_empty() || arrays.known_params.is_some() {
        return Ok(Specification::default());
    }
    let ids = unknown_ids(&arrays.params);
    let (mut specification, warnings) = walk.stated.write(&mut walk.store, &ids)?;
    specification.ensures |= model.ensures();
    for (span, warning) in warnings {
        walk.report.warn(span, warning);
    }
    Ok(specification)
}

/// The words view of a finished walk.
fn write(store: &mut Store) -> Result<Words, Stop> {
    let outputs = store.final_outputs()?;
    let (circuit, params) = (&mut store.heap.circuit, &store.arrays.params);
    let conditions = circuit.path.steps.iter().filter_map(Step::condition);
    let roots = Vec::from_iter(outputs.iter().copied().chain(conditions));
    let ids = unknown_ids(params);
    if circuit.terms.is_empty() && params.iter().all(|(cell, _)| cell.part == Part::Whole) {
        let builder = std::mem::take(&mut circuit.builder);
        return Ok(tables_only(builder, roots, outputs.len(), params).into());
    }
    let mut builder = WordsBuilder::new();
    let nodes = words::params(&mut builder, params, &ids);
    let cells = Vec::from_iter(params.iter().map(|(cell, _)| cell.clone()));
    let bounds = builder.well_formed(&cells, &nodes);
    let source = (circuit.builder.graph(), &circuit.terms);
    let roots = words::emit(&mut builder, source, &roots, &nodes, &mut circuit.budget)?;
    let (outputs, conditions) = roots.split_at(outputs.len());
    Ok(builder.finish(outputs, &bounds, conditions))
}

/// The graph of `roots`, of which so many are outputs and the rest conditions.
fn tables_only(
    mut builder: GraphBuilder,
    mut roots: Vec<NodeId>,
    outputs: usize,
    params: &Params,
) -> Graph {
    if params.iter().any(|(_, pinned)| pinned.is_some()) {
        let (ids, before) = (unknown_ids(params), std::mem::take(&mut builder));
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
    let (outputs, conditions) = roots.split_at(outputs);
    builder.finish(outputs, conditions)
}

/// For each part of a Param cell, the id that it has in the Problem if it is an unknown.
fn unknown_ids(params: &Params) -> Vec<ParamId> {
    let number = |next: &mut u32, (_, pinned): &(Cell, Option<u32>)| {
        Some(ParamId(std::mem::replace(
            next,
            *next + u32::from(pinned.is_none()),
        )))
    };
    params.iter().scan(0, number).collect()
}
