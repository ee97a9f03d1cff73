//! A tree of selects as one choice among its distinct leaves. A cell that most instructions leave
//! alone becomes "the new value if written, else the old one", however deep its `if`s were.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use terpd_bridge::Halt;
use terpd_plugin_api::{Graph, NodeId, Op};

use super::formula::{Formula, Literal};
use super::one_hot::OneHot;

/// Tests of one node with at most this many values are intersected, rather than conjoined.
const SMALL_SUBJECT: usize = 64;

/// The values that each node is known to be among, on the way to a leaf.
type Path = BTreeMap<NodeId, Vec<u32>>;

/// Encodes the select `root`. The cases that `encoded` lacks are selects, and become part of it.
pub(super) fn encode(
    formula: &mut Formula,
    graph: &Graph,
    encoded: &FxHashMap<NodeId, OneHot>,
    root: NodeId,
) -> Result<OneHot, Halt> {
    let mut tree = Tree {
        graph,
        encoded,
        leaves: BTreeMap::new(),
    };
    tree.descend(root, &Path::new());
    let mut leaves: Vec<(NodeId, Vec<Path>)> = tree.leaves.into_iter().collect();
    leaves.sort_by_key(|(_, paths)| paths.len());
    let cases: Vec<&OneHot> = leaves.iter().map(|(leaf, _)| &encoded[leaf]).collect();
    let guards = match &leaves[..] {
        [_] => return Ok(cases[0].clone()),
        [(_, paths), _] => {
            let first = guard(formula, encoded, paths)?;
            vec![first, -first]
        }
        _ => {
            let guards = leaves.iter().map(|(_, p)| guard(formula, encoded, p));
            guards.collect::<Result<_, _>>()?
        }
    };
    choose(formula, &guards, &cases)
}

struct Tree<'a> {
    graph: &'a Graph,
    encoded: &'a FxHashMap<NodeId, OneHot>,
    leaves: BTreeMap<NodeId, Vec<Path>>,
}

impl<'a> Tree<'a> {
    fn descend(&mut self, node: NodeId, path: &Path) {
        let (None, Op::Select(key, cases)) = (self.encoded.get(&node), &self.graph.node(node).op)
        else {
            self.leaves.entry(node).or_default().push(path.clone());
            return;
        };
        let (subject, map) = self.subject(*key);
        let all = || self.encoded[&subject].values().collect();
        let possible: Vec<u32> = path.get(&subject).cloned().unwrap_or_else(all);
        let mut groups: BTreeMap<NodeId, Vec<u32>> = BTreeMap::new();
        for value in possible {
            let key = map.map_or(value, |map| map[value as usize]);
            groups.entry(cases[key as usize]).or_default().push(value);
        }
        let mut path = path.clone();
        for (case, values) in groups {
            path.insert(subject, values);
            self.descend(case, &path);
        }
    }

    /// The node that `key` tests, with the key's value for each of its values if it is another.
    fn subject(&self, key: NodeId) -> (NodeId, Option<&'a [u32]>) {
        if let Op::Table(table, arguments) = &self.graph.node(key).op
            && let [subject] = arguments[..]
            && self.encoded[&subject].len() <= SMALL_SUBJECT
        {
            return (subject, Some(&self.graph.tables[table.index()].values));
        }
        (key, None)
    }
}

/// The literal that says that one of `paths` is taken.
fn guard(
    formula: &mut Formula,
    encoded: &FxHashMap<NodeId, OneHot>,
    paths: &[Path],
) -> Result<Literal, Halt> {
    let mut taken = Vec::new();
    for path in paths {
        let tests = path.iter().map(|(n, v)| encoded[n].is_among(formula, v));
        let tests: Vec<Literal> = tests.collect::<Result<_, _>>()?;
        taken.push(formula.and(tests)?);
    }
    formula.or(taken)
}

/// The case whose guard is true. Exactly one is.
fn choose(formula: &mut Formula, guards: &[Literal], cases: &[&OneHot]) -> Result<OneHot, Halt> {
    formula.make_room(cases.iter().map(|case| case.len()).sum())?;
    let mut sources: BTreeMap<u32, Vec<(Literal, Literal)>> = BTreeMap::new();
    for (&guard, case) in guards.iter().zip(cases) {
        for (value, literal) in case.iter() {
            sources.entry(value).or_default().push((guard, literal));
        }
    }
    let result = OneHot::fresh(formula, sources.keys().copied().collect())?;
    for (value, sources) in sources {
        let is_result = result.is(value);
        for &(guard, is_case) in &sources {
            formula.clause([-guard, -is_case, is_result])?;
            if result.len() > 2 {
                formula.clause([-guard, is_case, -is_result])?;
            }
        }
        // Implied, but they rule a value out before it is known which case is taken.
        formula.clause(sources.iter().map(|s| s.1).chain([-is_result]))?;
        if sources.len() < cases.len() {
            formula.clause(sources.iter().map(|s| s.0).chain([-is_result]))?;
        } else if result.len() > 2 {
            formula.clause(sources.iter().map(|s| -s.1).chain([is_result]))?;
        }
    }
    Ok(result)
}
