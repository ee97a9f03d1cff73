//! The order in which to fix bits: next, those that some demand is the fewest short of.

use rustc_hash::FxHashSet;

use crate::analysis::support::{Support, Supports};
use crate::bits::places;
use crate::demand::Demand;

/// A level has at least this many bits, since each costs a pass over its demands.
const FEWEST_BITS: u32 = 3;

/// A demand that is not sharp counts as being this many bits further off.
const BLUNTNESS: u32 = 2;

/// Bits to fix, and the demands that they decide, each after the number of its example.
pub(super) struct Level {
    pub bits: Support,
    pub demands: Vec<(usize, Demand)>,
}

/// Levels that decide all of `demands` when the bits `fixed` are so already. The first has no bits.
pub(super) fn levels(
    supports: &Supports,
    demands: &[(usize, Demand)],
    fixed: Support,
) -> Vec<Level> {
    let totals = totals(supports, demands, fixed);
    let before = [fixed].into_iter().chain(totals.iter().copied());
    let level = |(total, before): (&Support, Support)| Level {
        bits: total & !before,
        demands: Vec::new(),
    };
    let mut levels = Vec::from_iter(totals.iter().zip(before).map(level));
    let mut masks = vec![0; totals.len()];
    for &(example, demand) in demands {
        let bits = supports.of(demand.node);
        for at in places(demand.mask) {
            masks[totals.partition_point(|total| bits[at] & !total != 0)] |= 1 << at;
        }
        for (level, mask) in levels.iter_mut().zip(&mut masks).filter(|(_, m)| **m != 0) {
            let part = demand.only(std::mem::take(mask));
            level.demands.push((example, part));
        }
    }
    levels
}

/// All the bits that are fixed after each level.
fn totals(supports: &Supports, demands: &[(usize, Demand)], mut fixed: Support) -> Vec<Support> {
    let mut wants = Vec::new();
    let mut seen = FxHashSet::default();
    for (_, demand) in demands {
        let handicap = if demand.is_sharp { 0 } else { BLUNTNESS };
        let bits = places(demand.mask).map(|at| (supports.of(demand.node)[at], handicap));
        wants.extend(bits.filter(|&want| seen.insert(want)));
    }
    let mut totals = vec![fixed];
    let mut last = fixed;
    loop {
        wants.retain(|(bits, _)| bits & !fixed != 0);
        let distance = |(bits, handicap): &&(Support, u32)| (bits & !fixed).count_ones() + handicap;
        let nearest = wants.iter().min_by_key(distance);
        fixed |= nearest.map_or(0, |&(bits, _)| bits);
        if (fixed & !last).count_ones() >= FEWEST_BITS || nearest.is_none() && fixed != last {
            totals.push(fixed);
            last = fixed;
        }
        if nearest.is_none() {
            return totals;
        }
    }
}
