//! A tree of selects as one choice among its distinct leaves. A cell that most instructions leave
//! alone becomes "the new value if written, else the old one", however deep its `if`s were.

use std::collections::BTreeMap;

use terpd_bridge::{Halt, Logic};
use terpd_plugin_api::{NodeId, WordOp, Words};

use super::forms::{Form, Forms};
use super::formula::{Formula, Literal, TRUE};
use super::one_hot::OneHot;

/// Tests of one node with at most this many values are intersected, rather than conjoined.
const SMALL_SUBJECT: usize = 64;

/// The values that each node is known to be among, on the way to a leaf.
type Path = BTreeMap<NodeId, Vec<u32>>;

/// Encodes the select `root`. The cases that `forms` lacks are selects, and become part of it.
pub(super) fn encode(
    formula: &mut Formula,
    words: &Words,
    forms: &mut Forms,
    root: NodeId,
) -> Result<Form, Halt> {
    let mut tree = Tree {
        words,
        forms,
        leaves: BTreeMap::new(),
    };
    tree.descend(formula, root, &Path::new())?;
    let mut leaves: Vec<(NodeId, Vec<Path>)> = tree.leaves.into_iter().collect();
    leaves.sort_by_key(|(_, paths)| paths.len());
    let mut guard = |paths| guard(formula, words, forms, paths);
    let guards = match &leaves[..] {
        [(only, _)] => return Ok(forms.first(*only).clone()),
        [(_, paths), _] => {
            let first = guard(paths)?;
            vec![first, -first]
        }
        _ => {
            let guards = leaves.iter().map(|(_, paths)| guard(paths));
            guards.collect::<Result<_, _>>()?
        }
    };
    let cases = leaves.iter().map(|(leaf, _)| forms.first(*leaf).one_hot());
    if let Some(cases) = cases.collect::<Option<Vec<_>>>() {
        return choose(formula, &guards, &cases).map(Form::OneHot);
    }
    let width = words.node(root).width();
    let cases = leaves
        .iter()
        .map(|&(leaf, _)| forms.bits(formula, leaf, width));
    let cases: Vec<Vec<Literal>> = cases.collect::<Result<_, _>>()?;
    let bit = |at| {
        choose_bit(
            formula,
            &guards,
            cases.iter().map(|case| case[at]).collect(),
        )
    };
    let bits = (0..usize::from(width)).map(bit);
    bits.collect::<Result<_, _>>().map(Form::Bits)
}

struct Tree<'a> {
    words: &'a Words,
    forms: &'a mut Forms,
    leaves: BTreeMap<NodeId, Vec<Path>>,
}

impl<'a> Tree<'a> {
    fn descend(&mut self, formula: &mut Formula, node: NodeId, path: &Path) -> Result<(), Halt> {
        let op = &self.words.node(node).op;
        let (false, WordOp::Select(key, cases)) = (self.forms.has(node), op) else {
            self.leaves.entry(node).or_default().push(path.clone());
            return Ok(());
        };
        let (subject, map) = self.subject(*key);
        let all = self.forms.one_hot(formula, self.words, subject)?;
        let all = || all.values().collect();
        let possible: Vec<u32> = path.get(&subject).cloned().unwrap_or_else(all);
        let mut groups: BTreeMap<NodeId, Vec<u32>> = BTreeMap::new();
        for value in possible {
            let key = map.map_or(value, |map| map[value as usize]);
            groups.entry(cases[key as usize]).or_default().push(value);
        }
        let mut path = path.clone();
        for (case, values) in groups {
            path.insert(subject, values);
            self.descend(formula, case, &path)?;
        }
        Ok(())
    }

    /// The node that `key` tests, with the key's value for each of its values if it is another.
    fn subject(&self, key: NodeId) -> (NodeId, Option<&'a [u32]>) {
        if let WordOp::Table(table, arguments) = &self.words.node(key).op
            && let [subject] = arguments[..]
            && let Some(values) = self.forms.first(subject).one_hot()
            && values.len() <= SMALL_SUBJECT
        {
            return (subject, Some(&self.words.tables[table.index()].values));
        }
        (key, None)
    }
}

/// The literal that says that one of `paths` is taken.
fn guard(
    formula: &mut Formula,
    words: &Words,
    forms: &mut Forms,
    paths: &[Path],
) -> Result<Literal, Halt> {
    let mut taken = Vec::new();
    for path in paths {
        let mut tests = Vec::new();
        for (&node, values) in path {
            let subject = forms.one_hot(formula, words, node)?;
            tests.push(subject.is_among(formula, values)?);
        }
        taken.push(formula.and(tests)?);
    }
    formula.or(taken)
}

/// The bit whose guard is true. Exactly one is.
fn choose_bit(
    formula: &mut Formula,
    guards: &[Literal],
    cases: Vec<Literal>,
) -> Result<Literal, Halt> {
    if let [then, otherwise] = cases[..] {
        return Ok(formula.choose(guards[0], then, otherwise));
    }
    if cases.iter().all(|&case| case == cases[0]) {
        return Ok(cases[0]);
    }
    let result = formula.variable();
    for sign in [1, -1] {
        let guarded = guards.iter().zip(&cases);
        for (&guard, &case) in guarded.clone() {
            formula.clause([-guard, -sign * case, sign * result])?;
        }
        // Implied, but it decides the bit before it is known which case is taken.
        let reason = |(&guard, &case)| match sign * case {
            TRUE => guard,
            case => case,
        };
        formula.clause(guarded.map(reason).chain([-sign * result]))?;
    }
    Ok(result)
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
