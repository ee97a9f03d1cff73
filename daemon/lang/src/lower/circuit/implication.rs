//! What follows from a gate's being open: `if 0 <= i < n and x < 32` tells of `i`, and of `x`.

use std::rc::Rc;

use terpd_plugin_api::{NodeId, Op};

use super::facts::Fact;
use super::group::Group;
use super::{Circuit, Style, TRACKED};

/// How many `and`s and `or`s deep a test is followed.
const REACH: u32 = 12;

impl Circuit {
    /// Notes that `root` has one of these values, all of which it can have here.
    pub fn suppose(&mut self, root: NodeId, values: &Group) {
        self.follow(root, values, REACH);
    }

    /// Notes the bounds of words that follow from `root`'s having one of these values.
    pub(super) fn bound_terms(&mut self, root: NodeId, values: &[u32]) {
        for (term, bounds) in self.terms.implied(root, values) {
            let known = self.facts.bounds(term);
            if let Some(bounds) = known.map_or(Some(bounds.clone()), |known| known.meet(&bounds)) {
                self.facts.push(Fact::Within(term, Rc::new(bounds)));
            }
        }
    }

    fn follow(&mut self, root: NodeId, values: &Group, reach: u32) {
        self.facts.push(Fact::Values(root, values.clone()));
        if self.style == Style::Tables || reach == 0 {
            return;
        }
        let node = self.builder.graph().node(root);
        match (&node.op, &values[..]) {
            (Op::Input(_), _) => self.bound_terms(root, values),
            (Op::Select(key, cases), &[truth]) if node.size == 2 => {
                let can_give = |&case: &NodeId| self.builder.value(case).is_none_or(|v| v == truth);
                let open = Vec::from_iter(cases.iter().map(can_give));
                let mut givers = cases.iter().copied().filter(can_give);
                let only = givers.next().filter(|&one| givers.all(|case| case == one));
                self.restrict(*key, |value| open[value as usize], reach - 1);
                if let Some(case) = only {
                    self.restrict(case, |value| value == truth, reach - 1);
                }
            }
            // In a loop, `i < n` must keep `i` from growing.
            (Op::Table(table, arguments), &[truth]) if self.images.are_wanted => {
                let table = self.builder.graph().tables[table.index()].clone();
                let (&[first, second], &[_, width]) = (&arguments[..], &table.shape[..]) else {
                    return;
                };
                self.budget.steps += 2 * table.values.len() as u64;
                let rows = || table.values.chunks(width as usize);
                let in_row = |at: u32| {
                    rows()
                        .nth(at as usize)
                        .is_some_and(|row| row.contains(&truth))
                };
                self.restrict(first, in_row, reach - 1);
                self.restrict(
                    second,
                    |at| rows().any(|row| row[at as usize] == truth),
                    reach - 1,
                );
            }
            _ => {}
        }
    }

    /// Notes that the value of `node` passes `test`, if that is news.
    fn restrict(&mut self, node: NodeId, test: impl Fn(u32) -> bool, reach: u32) {
        let (root, map) = self.root(node);
        if self.size(root) > TRACKED {
            return;
        }
        let passes = |&value: &u32| test(map.map_or(value, |map| map[value as usize]));
        let (before, values): (usize, Group) = match self.facts.allowed(root) {
            Some(allowed) => (
                allowed.len(),
                allowed.iter().copied().filter(passes).collect(),
            ),
            None => (
                self.size(root) as usize,
                (0..self.size(root)).filter(passes).collect(),
            ),
        };
        self.budget.steps += before as u64;
        if (1..before).contains(&values.len()) {
            self.follow(root, &values, reach);
        }
    }
}
