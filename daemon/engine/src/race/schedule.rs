//! Which backend holds how many cores at each moment of a race. It only does the sums.
//!
//! Each backend that has joined is entitled to cores in proportion to its share. Cores come whole,
//! so one that holds fewer than its entitlement builds up credit, and the next turn goes to it.

use std::num::NonZeroUsize;

use crate::input::config::file::{Entry, Strategy};

/// A turn is this fraction of the time so far, so that switching stays cheap and fair at any age.
const TURN_FRACTION: f64 = 0.125;
const SHORTEST_TURN: f64 = 0.01;
const LONGEST_TURN: f64 = 0.2;

/// Many tasks fall in the first turn, sooner than a large machine could start all its workers.
pub(crate) const CORES_IN_FIRST_TURN: usize = 4;

/// Times are in seconds since the race began.
pub(super) struct Schedule {
    strategy: Strategy,
    lanes: Vec<Lane>,
    now: f64,
}

struct Lane {
    entry: Entry,
    joined: bool,
    /// The most cores that it can use.
    capacity: usize,
    cores: usize,
    entitlement: f64,
    /// Core-seconds that it is owed.
    credit: f64,
    /// How long it has held any core.
    seconds: f64,
}

impl Lane {
    fn is_active(&self) -> bool {
        self.joined && self.capacity > 0
    }

    fn is_waiting(&self) -> bool {
        !self.joined && self.capacity > 0
    }

    fn budget_left(&self) -> f64 {
        self.entry.budget.unwrap_or(f64::INFINITY) - self.seconds
    }
}

impl Schedule {
    pub fn new(strategy: Strategy, entries: impl IntoIterator<Item = Entry>) -> Self {
        let lane = |entry: Entry| Lane {
            capacity: entry.seeds.map_or(usize::MAX, NonZeroUsize::get),
            entry,
            joined: false,
            cores: 0,
            entitlement: 0.0,
            credit: 0.0,
            seconds: 0.0,
        };
        Self {
            strategy,
            lanes: entries.into_iter().map(lane).collect(),
            now: 0.0,
        }
    }

    /// Accounts for the time since the last call.
    pub fn advance(&mut self, now: f64) {
        let interval = (now - self.now).max(0.0);
        self.now = now;
        for lane in &mut self.lanes {
            lane.credit += (lane.entitlement - lane.cores as f64) * interval;
            if lane.cores > 0 {
                lane.seconds += interval;
            }
        }
    }

    /// Lets a backend use at most this many cores from now on. With 0 it has left the race.
    pub fn limit(&mut self, lane: usize, capacity: usize) {
        self.lanes[lane].capacity = capacity;
    }

    /// Takes a backend out until `until`, as if it had not joined yet. Tells whether it did.
    pub fn defer(&mut self, lane: usize, until: f64) -> bool {
        let lane = &mut self.lanes[lane];
        let is_later = self.strategy == Strategy::Staged && until > self.now.max(lane.entry.after);
        if is_later {
            (lane.entry.after, lane.joined, lane.entitlement) = (until, false, 0.0);
        }
        is_later
    }

    pub fn now(&self) -> f64 {
        self.now
    }

    pub fn has_left(&self, lane: usize) -> bool {
        self.lanes[lane].capacity == 0
    }

    pub fn seconds(&self, lane: usize) -> f64 {
        self.lanes[lane].seconds
    }

    /// The budget of a backend that has just spent it.
    pub fn spent_budget(&self, lane: usize) -> Option<f64> {
        let lane = &self.lanes[lane];
        let is_spent = lane.capacity > 0 && lane.budget_left() <= 0.0;
        lane.entry.budget.filter(|_| is_spent)
    }

    pub fn is_over(&self) -> bool {
        self.lanes.iter().all(|lane| lane.capacity == 0)
    }

    /// Shares out `jobs` cores for the next turn, and gives each backend's number.
    pub fn assign(&mut self, mut jobs: usize) -> Vec<usize> {
        if self.now < SHORTEST_TURN {
            jobs = jobs.min(CORES_IN_FIRST_TURN);
        }
        self.admit(jobs);
        self.entitle(jobs);
        let turn = self.turn();
        let claim = |lane: &Lane| lane.credit + (lane.entitlement - lane.cores as f64) * turn;
        self.lanes.iter_mut().for_each(|lane| lane.cores = 0);
        for _ in 0..jobs {
            let has_room = |lane: &&mut Lane| lane.joined && lane.cores < lane.capacity;
            // Reversed, so that the earlier of equals wins.
            let open = self.lanes.iter_mut().filter(has_room).rev();
            match open.max_by(|a, b| claim(a).total_cmp(&claim(b))) {
                Some(lane) => lane.cores += 1,
                None => break,
            }
        }
        self.lanes.iter().map(|lane| lane.cores).collect()
    }

    /// When to share the cores out again.
    pub fn next_turn(&self) -> f64 {
        let mut next = self.now + self.turn();
        for lane in &self.lanes {
            if lane.cores > 0 {
                next = next.min(self.now + lane.budget_left());
            } else if self.strategy == Strategy::Staged && lane.is_waiting() {
                next = next.min(lane.entry.after);
            }
        }
        next
    }

    fn turn(&self) -> f64 {
        (self.now * TURN_FRACTION).clamp(SHORTEST_TURN, LONGEST_TURN)
    }

    /// Lets in those whose time has come, and then others rather than leave a core idle.
    fn admit(&mut self, jobs: usize) {
        for lane in &mut self.lanes {
            lane.joined |= match self.strategy {
                Strategy::Race => true,
                Strategy::Staged => lane.entry.after <= self.now,
                Strategy::Sequential => false,
            };
        }
        let sequential = self.strategy == Strategy::Sequential;
        let wanted = if sequential { 1 } else { jobs };
        while self.capacity() < wanted {
            let mut waiting = self.lanes.iter_mut().filter(|lane| lane.is_waiting());
            let next = if sequential {
                waiting.next()
            } else {
                waiting.min_by(|a, b| a.entry.after.total_cmp(&b.entry.after))
            };
            let Some(lane) = next else { break };
            lane.joined = true;
        }
    }

    fn capacity(&self) -> usize {
        let active = self.lanes.iter().filter(|lane| lane.is_active());
        active.fold(0, |sum: usize, lane| sum.saturating_add(lane.capacity))
    }

    /// Divides the cores by share. What a backend has no room for goes to the others.
    fn entitle(&mut self, jobs: usize) {
        let now = self.now;
        let share = |lane: &Lane| lane.entry.share_at(now);
        let room = |lane: &Lane| lane.capacity as f64 / share(lane);
        let mut active: Vec<&mut Lane> = self.lanes.iter_mut().filter(|l| l.is_active()).collect();
        active.sort_by(|a, b| room(a).total_cmp(&room(b)));
        let mut cores = jobs as f64;
        let mut shares: f64 = active.iter().map(|lane| share(lane)).sum();
        for lane in active {
            lane.entitlement = (cores * share(lane) / shares).min(lane.capacity as f64);
            cores -= lane.entitlement;
            shares -= share(lane);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn entry(after: f64, share: f64, seeds: usize) -> Entry {
        let mut entry = Entry::named("any");
        entry.after = after;
        entry.share = Some(share);
        entry.seeds = NonZeroUsize::new(seeds);
        entry
    }

    /// The core-seconds that each backend gets until `end`.
    fn play(schedule: &mut Schedule, jobs: usize, end: f64) -> Vec<f64> {
        let mut used = vec![0.0; schedule.lanes.len()];
        while schedule.now < end {
            let cores = schedule.assign(jobs);
            assert!(cores.iter().sum::<usize>() <= jobs);
            let next = schedule.next_turn().min(end);
            for (used, cores) in used.iter_mut().zip(cores) {
                *used += cores as f64 * (next - schedule.now);
            }
            schedule.advance(next);
        }
        used
    }

    fn assert_near(found: &[f64], expected: &[f64]) {
        let near = found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 0.3);
        assert!(near, "{found:?} is not near {expected:?}");
    }

    #[test]
    fn the_first_stage_has_every_core_until_the_next_joins() {
        let entries = [entry(0.0, 1.0, 0), entry(2.0, 1.0, 0)];
        let mut schedule = Schedule::new(Strategy::Staged, entries);
        assert_near(&play(&mut schedule, 2, 2.0), &[4.0, 0.0]);
        assert_eq!(schedule.assign(2), [1, 1]);
    }

    #[test]
    fn one_core_is_sliced_by_share() {
        let entries = [entry(0.0, 3.0, 0), entry(9.0, 1.0, 0)];
        let mut schedule = Schedule::new(Strategy::Race, entries);
        assert_near(&play(&mut schedule, 1, 8.0), &[6.0, 2.0]);
    }

    #[test]
    fn cores_beyond_a_backends_seeds_go_to_the_others() {
        let entries = [entry(0.0, 1.0, 0), entry(0.0, 1.0, 1)];
        let mut schedule = Schedule::new(Strategy::Staged, entries);
        assert_near(&play(&mut schedule, 8, 4.0), &[28.0, 4.0]);
    }

    #[test]
    fn a_later_stage_starts_early_rather_than_leave_cores_idle() {
        let entries = [entry(0.0, 1.0, 0), entry(9.0, 1.0, 0), entry(5.0, 1.0, 0)];
        let mut schedule = Schedule::new(Strategy::Staged, entries);
        schedule.limit(0, 0);
        assert_eq!(schedule.assign(2), [0, 0, 2]);
    }

    #[test]
    fn a_backend_that_defers_gets_no_core_until_then_unless_one_is_idle() {
        let entries = [entry(0.0, 1.0, 0), entry(0.0, 1.0, 1)];
        let mut schedule = Schedule::new(Strategy::Staged, entries);
        assert_near(&play(&mut schedule, 2, 1.0), &[1.0, 1.0]);
        assert!(schedule.defer(1, 3.0));
        assert_near(&play(&mut schedule, 2, 4.0), &[5.0, 1.0]);
        assert!(schedule.defer(1, 60.0));
        schedule.limit(0, 0);
        assert_eq!(schedule.assign(2), [0, 1]);
    }

    #[test]
    fn a_sequence_moves_on_when_a_budget_is_spent() {
        let mut entries = [entry(0.0, 1.0, 0), entry(0.0, 1.0, 0)];
        entries[0].budget = Some(1.0);
        let mut schedule = Schedule::new(Strategy::Sequential, entries);
        assert_near(&play(&mut schedule, 2, 0.9), &[1.8, 0.0]);
        assert_eq!(schedule.spent_budget(0), None);
        schedule.advance(1.01);
        assert_eq!(schedule.spent_budget(0), Some(1.0));
        schedule.limit(0, 0);
        assert_eq!(schedule.assign(2), [0, 2]);
    }
}
