//! Which backend held which core. The engine counts cores and does not name them, so a backend
//! keeps the lanes that it has, and takes the first free ones.

use std::collections::BTreeMap;

use serde::Serialize;

/// A lane with more turns is redrawn with half as many.
const MOST_TURNS: usize = 400;

/// From when a backend, known by its position, holds the core. It does until the next turn.
type Turn = (f32, Option<u16>);

#[derive(Default, Serialize)]
pub struct Lanes(Vec<Vec<Turn>>);

impl Lanes {
    /// From now on, each of these backends holds so many cores.
    pub fn share(&mut self, now: f32, held: &[(u16, usize)]) {
        let cores = held.iter().flat_map(|&(it, cores)| vec![it; cores]);
        let mut unplaced = Vec::from_iter(cores);
        (self.0).resize(self.0.len().max(unplaced.len()), Vec::new());
        let stay = |lane: &Vec<Turn>| {
            let at = unplaced.iter().position(|&it| Some(it) == holder(lane))?;
            Some(unplaced.remove(at))
        };
        let staying = Vec::from_iter(self.0.iter().map(stay));
        let mut unplaced = unplaced.into_iter();
        for (lane, staying) in self.0.iter_mut().zip(staying) {
            let next = staying.or_else(|| unplaced.next());
            if next != holder(lane) {
                if lane.len() >= MOST_TURNS {
                    *lane = coarser(lane, now);
                }
                lane.push((now, next));
            }
        }
    }
}

fn holder(lane: &[Turn]) -> Option<u16> {
    lane.last()?.1
}

/// Cuts the time into equal slots, and gives each to whoever is owed most. Dropping short turns
/// instead would hide a backend with a small share.
fn coarser(lane: &[Turn], end: f32) -> Vec<Turn> {
    let slots = MOST_TURNS / 2;
    let edge = |slot: usize| end * slot as f32 / slots as f32;
    let mut owed: BTreeMap<Option<u16>, f32> = BTreeMap::new();
    let (mut turns, mut at) = (Vec::new(), 0);
    for slot in 0..slots {
        let (from, to) = (edge(slot), edge(slot + 1));
        while let Some(&(began, holder)) = lane.get(at).filter(|turn| turn.0 < to) {
            let ended = lane.get(at + 1).map_or(end, |next| next.0);
            *owed.entry(holder).or_default() += ended.min(to) - began.max(from);
            if ended > to {
                break;
            }
            at += 1;
        }
        if let Some((&holder, time)) = owed.iter_mut().max_by(|a, b| a.1.total_cmp(b.1)) {
            *time -= to - from;
            turns.push((from, holder));
        }
    }
    turns.dedup_by_key(|turn| turn.1);
    turns
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_backend_keeps_its_lane_when_another_joins() {
        let mut lanes = Lanes::default();
        lanes.share(0.0, &[(1, 2)]);
        lanes.share(1.0, &[(0, 1), (1, 1)]);
        lanes.share(2.0, &[]);
        assert_eq!(lanes.0[0], [(0.0, Some(1)), (2.0, None)]);
        assert_eq!(lanes.0[1], [(0.0, Some(1)), (1.0, Some(0)), (2.0, None)]);
    }

    #[test]
    fn a_long_race_takes_bounded_room_and_keeps_a_small_share() {
        let mut lanes = Lanes::default();
        for second in 0..20_000 {
            lanes.share(second as f32, &[(u16::from(second % 10 == 0), 1)]);
        }
        let lane = &lanes.0[0];
        assert!(lane.len() <= MOST_TURNS);
        let small = lane.windows(2).filter(|pair| pair[0].1 == Some(1));
        let held: f32 = small.map(|pair| pair[1].0 - pair[0].0).sum();
        assert!((1700.0..2300.0).contains(&held), "{held}");
    }
}
