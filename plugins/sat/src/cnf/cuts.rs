//! Clauses for the [`Cuts`] of a proof, and for the loosened goal that those may need.

use rustc_hash::FxHashMap;
use terpd_bridge::Halt;
use terpd_plugin_api::NodeId;

use super::formula::{Formula, Literal};
use super::params::Params;
use crate::halting::Claim;
use crate::symmetry::Cuts;

/// For some outputs, the nodes that may stand in, whether negated, and the literal that picks each.
#[derive(Default)]
pub(super) struct StandIns(FxHashMap<NodeId, Vec<(NodeId, bool, Literal)>>);

impl StandIns {
    /// The claims that can meet `demand`, each with the literal under which it must hold.
    pub(super) fn claims(&self, demand: Claim) -> Option<impl Iterator<Item = (Claim, Literal)>> {
        let (node, value) = demand;
        let claim = move |&(other, negated, picked)| ((other, value ^ u32::from(negated)), picked);
        Some(self.0.get(&node)?.iter().map(claim))
    }
}

pub(super) fn encode(
    formula: &mut Formula,
    params: &mut Params,
    cuts: &Cuts,
) -> Result<StandIns, Halt> {
    let mut lines: Vec<Vec<Literal>> = Vec::new();
    for line in &cuts.lines {
        let mut chosen = Vec::new();
        for values in &line.choices {
            let mut parts = Vec::new();
            for (&param, &value) in line.params.iter().zip(values) {
                parts.push(params.form(formula, param)?.is(formula, value)?);
            }
            chosen.push(formula.and(parts)?);
        }
        formula.clause(chosen.iter().copied())?;
        for &(earlier, first, second) in &line.needless {
            formula.clause([-lines[earlier][first], -chosen[second]])?;
        }
        lines.push(chosen);
    }
    for (line, chosen) in cuts.lines.iter().zip(&lines) {
        for (choices, excuses) in line
            .conditional
            .iter()
            .filter(|(choices, _)| !choices.is_empty())
        {
            let is_excused =
                formula.or(excuses.iter().map(|&(other, choice)| lines[other][choice]))?;
            for &choice in choices {
                formula.clause([-chosen[choice], is_excused])?;
            }
        }
    }
    let mut stand_ins = StandIns::default();
    for (output, others) in &cuts.stand_ins {
        let pick = |&(other, negated)| (other, negated, formula.variable());
        let picks = Vec::from_iter(others.iter().map(pick));
        formula.clause(picks.iter().map(|&(.., picked)| picked))?;
        stand_ins.0.insert(*output, picks);
    }
    Ok(stand_ins)
}
