//! Chooses the params to solve for: greedily, the widest cells first, each that keeps the demands
//! affine. A poor choice costs only time.

use std::cmp::Reverse;

use terpd_bridge::{Halt, Monitor};
use terpd_plugin_api::{Cell, WordOp, Words};

use super::affinity::Affinity;
use crate::bits::width_below;
use crate::demand::Demand;

/// The most bits to solve for. Elimination is cubic in them.
const MOST_UNKNOWNS: u32 = 1024;

/// With more bits than this left over, there is no point in looking further.
const MOST_LEFT_OVER: u32 = 48;

/// For each param, whether to solve for it; and the forms when those are the unknowns.
pub(crate) fn choose<'a>(
    cells: &[Cell],
    words: &'a Words,
    needed: &'a [bool],
    demands: &[Demand],
    monitor: &Monitor,
) -> Result<Option<(Vec<bool>, Affinity<'a>)>, Halt> {
    let sharp = demands.iter().filter(|demand| demand.is_sharp);
    let is_vital = words.cone(sharp.map(|demand| demand.node));
    let width = |&at: &usize| width_below(cells[at].size);
    let bits = |params: &[usize]| params.iter().map(width).sum::<u32>();
    let candidates = candidates(cells, words, needed);
    let mut affinity = Affinity::new(words, needed);
    let mut is_unknown = vec![false; cells.len()];
    let (mut unknowns, mut left_over): (u32, u32) = (0, 0);
    // A group that fails is tried again in halves.
    let mut groups = vec![&candidates[..]];
    while let Some(group) = groups.pop() {
        monitor.checkpoint()?;
        group.iter().for_each(|&at| is_unknown[at] = true);
        let total = unknowns + bits(group);
        if total <= MOST_UNKNOWNS
            && affinity.assume(&is_unknown, &is_vital)
            && is_promising(&affinity, demands, total)
        {
            unknowns = total;
            continue;
        }
        group.iter().for_each(|&at| is_unknown[at] = false);
        match group.split_at(group.len() / 2) {
            ([], only) => left_over += bits(only),
            (first, second) => groups.extend([second, first]),
        }
        if left_over > MOST_LEFT_OVER {
            return Ok(None);
        }
    }
    let is_ready = unknowns > 0 && affinity.assume(&is_unknown, &is_vital);
    Ok(is_ready.then_some((is_unknown, affinity)))
}

/// The params that are read, those of the widest cells first.
fn candidates(cells: &[Cell], words: &Words, needed: &[bool]) -> Vec<usize> {
    let mut widths = vec![0; cells.len()];
    for parts in Cell::wholes(cells) {
        let width: u32 = parts.clone().map(|at| width_below(cells[at].size)).sum();
        widths[parts].fill(width);
    }
    let mut params = Vec::new();
    for (node, &is_needed) in words.nodes.iter().zip(needed) {
        if let (WordOp::Param(param), true) = (&node.op, is_needed) {
            params.push(param.index());
        }
    }
    params.sort_by_key(|&at| (Reverse(widths[at]), at));
    params
}

/// Whether there are as many equations as unknowns, or some, and all that matters is among them.
fn is_promising(affinity: &Affinity, demands: &[Demand], unknowns: u32) -> bool {
    let equations = |demand: &Demand| affinity.equation_bits(demand.node) & demand.mask;
    let equations: u32 = demands.iter().map(|d| equations(d).count_ones()).sum();
    let is_lost = |d: &Demand| d.is_sharp && d.mask & !affinity.affine_bits(d.node) != 0;
    equations >= unknowns || equations > 0 && !demands.iter().any(is_lost)
}
