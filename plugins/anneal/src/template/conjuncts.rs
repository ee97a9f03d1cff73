//! Takes conditions apart. That two lists are equal is one condition, which no near miss comes nearer
//! to meeting; that each pair of their items is equal is a slope.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use terpd_plugin_api::{NodeId, WordOp, WordsBuilder};

use super::givens::dependents;

/// A condition with more parts, or with parts that lie deeper, keeps those together.
const MOST_PARTS: usize = 64;
const DEEPEST: usize = 256;

/// Each part, with a node of the inputs alone that says whether it must hold.
type Parts = Rc<BTreeMap<NodeId, NodeId>>;

/// Conditions that all hold just when these do.
pub fn split(builder: &mut WordsBuilder, conditions: &[NodeId]) -> Vec<NodeId> {
    let mut splitter = Splitter {
        is_open: dependents(builder.words(), |op| matches!(op, WordOp::Param(_))),
        truths: [0, 1].map(|truth| builder.constant(truth)),
        builder,
        known: FxHashMap::default(),
    };
    let mut found = Vec::new();
    for &condition in conditions {
        let parts = splitter.parts(condition, 0);
        if parts.len() <= 1 {
            found.push(condition);
            continue;
        }
        let guarded = |(&part, &guard)| splitter.builder.select(guard, &[splitter.truths[1], part]);
        found.extend(parts.iter().map(guarded));
    }
    found
}

struct Splitter<'a> {
    builder: &'a mut WordsBuilder,
    /// For each node that there was at first, whether a param bears on it.
    is_open: Vec<bool>,
    truths: [NodeId; 2],
    known: FxHashMap<NodeId, Parts>,
}

impl Splitter<'_> {
    fn parts(&mut self, node: NodeId, depth: usize) -> Parts {
        if node == self.truths[1] {
            return Parts::default();
        }
        if let Some(known) = self.known.get(&node) {
            return Rc::clone(known);
        }
        let parts = (depth < DEEPEST).then(|| self.take_apart(node, depth + 1));
        let parts = parts.flatten().filter(|parts| parts.len() <= MOST_PARTS);
        let parts = Rc::new(parts.unwrap_or_else(|| [(node, self.truths[1])].into()));
        self.known.insert(node, Rc::clone(&parts));
        parts
    }

    fn take_apart(&mut self, node: NodeId, depth: usize) -> Option<BTreeMap<NodeId, NodeId>> {
        let (key, cases) = self.as_select(node)?;
        let [never, always] = self.truths;
        if !self.is_open[key.index()] {
            let cases = Vec::from_iter(cases.iter().map(|&case| self.parts(case, depth)));
            let mut parts = BTreeMap::new();
            for &part in cases.iter().flat_map(|case| case.keys()) {
                let guard = |case: &Parts| case.get(&part).copied().unwrap_or(never);
                let guards = Vec::from_iter(cases.iter().map(guard));
                parts.insert(part, self.builder.select(key, &guards));
            }
            return Some(parts);
        }
        let [first, second] = match cases[..] {
            [case, other] if case == never => [key, other],
            [other, case] if case == never => [self.builder.map(key, |value| 1 - value), other],
            _ => return None,
        };
        let mut parts = BTreeMap::clone(&self.parts(first, depth));
        for (&part, &guard) in self.parts(second, depth).iter() {
            let other = parts.get(&part).copied().unwrap_or(never);
            parts.insert(part, self.builder.select(guard, &[other, always]));
        }
        Some(parts)
    }

    /// A key and cases that give the node, if a param bears on it.
    fn as_select(&self, node: NodeId) -> Option<(NodeId, Vec<NodeId>)> {
        let words = self.builder.words();
        match &words.node(node).op {
            _ if self.is_open.get(node.index()) != Some(&true) => None,
            WordOp::Select(key, cases) => Some((*key, cases.clone())),
            WordOp::Table(table, arguments) => {
                let (table, &[a, b]) = (&words.tables[table.index()], &arguments[..]) else {
                    return None;
                };
                let is_first = self.is_open[b.index()];
                let (key, other) = if is_first { (a, b) } else { (b, a) };
                let case = |key: u32| {
                    let entry =
                        |other| table.get(if is_first { [key, other] } else { [other, key] });
                    match [0, 1].map(entry) {
                        [0, 1] => Some(other),
                        [one, same] if one == same => Some(self.truths[one as usize]),
                        _ => None,
                    }
                };
                let keys =
                    (words.node(other).largest == 1).then(|| 0..=words.node(key).largest as u32)?;
                Some((key, keys.map(case).collect::<Option<_>>()?))
            }
            _ => None,
        }
    }
}
