//! What a model says beyond its conditions: which inputs count, and what a program costs.
//!
//! An `ensure` is a condition like any other. A run that fails an `assume` leaves the path for
//! good, so it meets every later condition.

use terpd_plugin_api::{NodeId, ParamId, WordOp, Words, WordsBuilder};

use super::circuit::words;
use super::stop::{Result, Stop};
use super::store::Store;
use crate::diagnostic::Diagnostic;
use crate::syntax::Span;

/// What a model asks of a program beyond its examples. Its circuits are over the Problem's cells.
#[doc(hidden)]
#[derive(Clone, Debug, Default)]
pub struct Specification {
    /// Whether a program must be right on every input.
    pub ensures: bool,
    /// Its one output is 1 for an input that fails an `assume`. It reads no param.
    pub excused: Option<Words>,
    /// What is to be least, or greatest.
    pub cost: Option<Objective>,
}

/// A cost or a gain, as a rank from 0 of which less is better.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Objective {
    /// Its one output is the rank. It reads no input.
    pub rank: Words,
    /// The model's value at rank 0.
    pub ideal: i128,
    /// Whether the model maximizes.
    pub is_gain: bool,
}

impl Objective {
    /// The model's value at a rank.
    pub fn value_at(&self, rank: u64) -> i128 {
        match self.is_gain {
            true => self.ideal - i128::from(rank),
            false => self.ideal + i128::from(rank),
        }
    }

    /// The rank of a value, if it has one.
    pub fn rank_of(&self, value: i128) -> Option<u64> {
        let excess = value.checked_sub(self.ideal)?;
        u64::try_from(if self.is_gain { -excess } else { excess }).ok()
    }
}

/// What a walk has met, as nodes of its circuit.
#[derive(Default)]
pub struct Stated {
    /// Each `ensure`, with what decides whether a run gets there.
    pub ensures: Vec<(Span, Vec<NodeId>)>,
    /// The `assume`s, in the order of the store's.
    pub assumptions: Vec<Span>,
    pub cost: Option<StatedCost>,
}

pub struct StatedCost {
    pub span: Span,
    /// The rank, or its bytes.
    pub nodes: Vec<NodeId>,
    pub ideal: i128,
    pub is_gain: bool,
}

impl Stated {
    /// The specification of a finished walk, and its warnings. `ids` numbers the unknown params.
    pub fn write(
        &self,
        store: &mut Store,
        ids: &[ParamId],
    ) -> Result<(Specification, Vec<(Span, Diagnostic)>)> {
        let mut specification = Specification {
            ensures: !self.ensures.is_empty(),
            ..Specification::default()
        };
        let mut roots = Vec::from_iter(store.assumptions());
        let assumptions = roots.len();
        if assumptions > 0 {
            let circuit = &mut store.heap.circuit;
            let any = roots
                .iter()
                .fold(None, |any, &next| Some(circuit.or(any, next)));
            roots.extend(any);
        }
        let tests = roots.len();
        roots.extend(self.cost.iter().flat_map(|cost| &cost.nodes));
        let costs = roots.len();
        roots.extend(self.ensures.iter().flat_map(|(_, deciders)| deciders));
        if roots.is_empty() {
            return Ok((specification, Vec::new()));
        }

        let (mut builder, images) = emit(store, ids, &roots)?;
        let reads_param = readers(builder.words(), |op| matches!(op, WordOp::Param(_)));
        for (&span, guard) in self.assumptions.iter().zip(&images[..assumptions]) {
            if reads_param[guard.index()] {
                let error = Stop::error("this `assume`, or a gate around it, depends on a Param");
                let help = "a program could excuse itself; to constrain programs, use `assert`";
                return Err(error.with_help(help).at(span));
            }
        }
        if assumptions > 0 {
            let excused = [images[assumptions]];
            specification.excused = Some(builder.clone().finish(&excused, &[], &[]));
        }
        let warnings = self.warnings(&images[costs..], &reads_param);
        if let Some(cost) = &self.cost {
            let rank = builder.join(&images[tests..costs]);
            if readers(builder.words(), |op| matches!(op, WordOp::Input(_)))[rank.index()] {
                let what = if cost.is_gain { "gain" } else { "cost" };
                let error = Stop::error(format!("this {what} depends on an Input"));
                let help = "compute it from Params alone; for wrong rows, there is --tolerate";
                return Err(error.with_help(help).at(cost.span));
            }
            specification.cost = Some(Objective {
                rank: builder.finish(&[rank], &[], &[]),
                ideal: cost.ideal,
                is_gain: cost.is_gain,
            });
        }
        Ok((specification, warnings))
    }

    /// `images` are those of the deciders of each `ensure` in turn.
    fn warnings(&self, mut images: &[NodeId], reads_param: &[bool]) -> Vec<(Span, Diagnostic)> {
        let mut warnings = Vec::new();
        for (span, deciders) in &self.ensures {
            let own;
            (own, images) = images.split_at(deciders.len());
            if own.iter().any(|node| reads_param[node.index()]) {
                let warning =
                    Diagnostic::warning("a Param decides whether a run gets to this `ensure`");
                let help = "a program that avoids it is right; if that is not meant, move it out";
                warnings.push((*span, warning.with_help(help)));
            }
        }
        warnings
    }
}

fn emit(
    store: &mut Store,
    ids: &[ParamId],
    roots: &[NodeId],
) -> Result<(WordsBuilder, Vec<NodeId>)> {
    let mut builder = WordsBuilder::new();
    let params = words::params(&mut builder, &store.arrays.params, ids);
    let circuit = &mut store.heap.circuit;
    let source = (circuit.builder.graph(), &circuit.terms);
    let images = words::emit(&mut builder, source, roots, &params, &mut circuit.budget)?;
    Ok((builder, images))
}

/// For each node, whether it depends on one that passes `test`.
fn readers(words: &Words, test: impl Fn(&WordOp) -> bool) -> Vec<bool> {
    let mut reads: Vec<bool> = Vec::with_capacity(words.nodes.len());
    for node in &words.nodes {
        reads.push(test(&node.op) || node.op.operands().any(|of| reads[of.index()]));
    }
    reads
}
