//! Makes one node, or one number, of those that something has on paths that join.
//!
//! A chain of `elif`s on one cell becomes a single select, and what depends on the key alone
//! becomes a table of it, so that later gates on that key can see through it. Merging takes no
//! account of the gates that are open, so it may be put off until its result is needed.

use std::cell::OnceCell;
use std::rc::Rc;

use smallvec::SmallVec;
use terpd_plugin_api::{NodeId, Op};

use super::group::{Group, Short};
use super::number::{Column, DEAD, Entries, Number};
use super::{Circuit, NARROW, Style, TRACKED};
use crate::lower::budget::Metered;
use crate::lower::stop::{Result, Stop};

/// Keys up to this size may select directly, whatever the cases.
const DIRECT: u32 = 64;

/// How a run tells which of several paths it came by.
#[expect(
    clippy::large_enum_variant,
    reason = "gates are many, and are not kept"
)]
pub enum Junction {
    /// The arms of a gate.
    Gate(Partition),
    /// The exits from a loop or a function, in order. For each but the last, the test of whether
    /// the run left by it or by an earlier one.
    Exits(Vec<Test>),
}

/// The arms of a gate, as groups of the values of its root.
pub struct Partition {
    pub root: NodeId,
    pub groups: SmallVec<[Group; 4]>,
    /// The node to select by, and the arm of each of its values.
    selector: OnceCell<(NodeId, Short<u32>)>,
}

/// A partition by a truth, and the truth of each of its one or two arms.
pub struct Test(Partition, SmallVec<[bool; 2]>);

impl Partition {
    pub fn new(root: NodeId, groups: impl IntoIterator<Item = Group>) -> Self {
        Self {
            root,
            groups: groups.into_iter().collect(),
            selector: OnceCell::new(),
        }
    }
}

impl Test {
    pub fn of(truth: &Column) -> Self {
        let (groups, truths): (SmallVec<[Group; 2]>, _) = truth.truths().into_iter().unzip();
        Self(Partition::new(truth.root, groups), truths)
    }

    /// The junction of its arms, and the case for each.
    pub fn arrange<T: Clone>(self, then: T, otherwise: T) -> (Junction, SmallVec<[Option<T>; 2]>) {
        let cases = self.cases(then, otherwise);
        (Junction::Gate(self.0), cases)
    }

    fn cases<T: Clone>(&self, then: T, otherwise: T) -> SmallVec<[Option<T>; 2]> {
        let case = |&holds: &bool| Some(if holds { &then } else { &otherwise }.clone());
        self.1.iter().map(case).collect()
    }
}

impl Circuit {
    /// The node that has the value of each case on its path. `None` stands for "any value".
    pub fn merge_nodes(
        &mut self,
        junction: &Junction,
        cases: &[Option<NodeId>],
    ) -> Result<Option<NodeId>> {
        self.merge(junction, cases, NodeId::eq, Self::nodes_by)
    }

    /// As [`Circuit::merge_nodes`]. Where `are_codes`, the numbers only stand for other things.
    pub fn merge_numbers(
        &mut self,
        junction: &Junction,
        cases: &[Option<Number>],
        are_codes: bool,
    ) -> Result<Option<Number>> {
        self.merge(junction, cases, Number::is, |this, partition, cases| {
            this.numbers_by(partition, cases, are_codes)
        })
    }

    /// `then` where `test` is not 0, and `otherwise` where it is.
    pub fn pick(&mut self, test: &Number, then: &Number, otherwise: &Number) -> Result<Number> {
        let truth = self.truth(test)?;
        if let Some(truth) = truth.constant() {
            return Ok(if truth != 0 { then } else { otherwise }.clone());
        }
        let test = Test::of(&self.column(&truth)?);
        let (junction, cases) = test.arrange(then.clone(), otherwise.clone());
        self.merge_numbers(&junction, &cases, false)?
            .ok_or(Stop::Quiet)
    }

    /// The node to select by, and the arm of each of its values. Equal partitions get the same
    /// node, however the source ordered their arms.
    pub(super) fn selector<'p>(&mut self, partition: &'p Partition) -> &'p (NodeId, Short<u32>) {
        let Partition { root, groups, .. } = partition;
        partition.selector.get_or_init(|| {
            self.budget.steps += u64::from(self.size(*root));
            let group = |arm: u32| &*groups[arm as usize];
            let mut arms = Short::from_iter(0..groups.len() as u32);
            arms.sort_unstable_by_key(|&arm| (std::cmp::Reverse(group(arm).len()), group(arm)[0]));
            let mut ranks = Short::from_elem(0, self.size(*root) as usize);
            for (rank, &arm) in (0..).zip(&arms) {
                for &value in group(arm) {
                    ranks[value as usize] = rank;
                }
            }
            if group(arms[0]).len() == 1 && ranks.len() <= 2 * groups.len() {
                self.tables.keep(*root);
                ranks
                    .iter_mut()
                    .for_each(|rank| *rank = arms[*rank as usize]);
                return (*root, ranks);
            }
            (self.tables.map(&mut self.builder, *root, &ranks), arms)
        })
    }

    /// Exits are merged from the first on, as a model written with Vars carries its state along.
    fn merge<T: Clone>(
        &mut self,
        junction: &Junction,
        cases: &[Option<T>],
        same: impl Fn(&T, &T) -> bool,
        by: impl Fn(&mut Self, &Partition, &[Option<T>]) -> Result<T>,
    ) -> Result<Option<T>> {
        self.charge(cases.len())?;
        let mut given = (0..).zip(cases).filter_map(|c| Some((c.0, c.1.as_ref()?)));
        let Some(mut previous) = given.next() else {
            return Ok(None);
        };
        let mut merged = previous.1.clone();
        match junction {
            Junction::Gate(_) if given.all(|(_, case)| same(case, &merged)) => {}
            Junction::Gate(partition) => merged = by(self, partition, cases)?,
            Junction::Exits(tests) => {
                for next in given {
                    if !same(previous.1, next.1) {
                        let test: &Test = &tests[previous.0];
                        let pair = test.cases(merged, next.1.clone());
                        merged = match &pair[..] {
                            [Some(only)] => only.clone(),
                            _ => by(self, &test.0, &pair)?,
                        };
                    }
                    previous = next;
                }
            }
        }
        Ok(Some(merged))
    }

    fn numbers_by(
        &mut self,
        partition: &Partition,
        cases: &[Option<Number>],
        are_codes: bool,
    ) -> Result<Number> {
        let mut cases = SmallVec::<[Option<Number>; 4]>::from(cases);
        let is_wide = |this: &Self, case: &Number| match case {
            Number::Word(term) => this.terms.bounds(*term).count() > NARROW.into(),
            _ => matches!(case, Number::Big(_)),
        };
        if cases.iter().flatten().any(|case| is_wide(self, case)) {
            return self.select_words(partition, &cases);
        }
        for case in cases.iter_mut().flatten() {
            *case = self.narrowed(case)?;
        }
        let given = || cases.iter().flatten();
        if given().any(|case| matches!(case, Number::Word(_))) {
            return self.select_words(partition, &cases);
        }
        let of_key = |case: &Number| match case {
            Number::Varying(node, _) => self.root(*node).0 == partition.root,
            _ => true,
        };
        if given().all(of_key) {
            return self.function_of_key(partition, &cases);
        }
        let meanings = self.meanings(&cases, are_codes)?;
        if self.style == Style::Words
            && !are_codes
            && meanings
                .as_ref()
                .is_some_and(|all| all.len() > NARROW as usize)
        {
            return self.select_words(partition, &cases);
        }
        let mut nodes = Short::new();
        for case in &cases {
            let node = case
                .as_ref()
                .map(|case| self.coded(case, meanings.as_ref()));
            nodes.push(node.transpose()?);
        }
        let node = self.nodes_by(partition, &nodes)?;
        Ok(Number::Varying(node, meanings))
    }

    fn function_of_key(
        &mut self,
        partition: &Partition,
        cases: &[Option<Number>],
    ) -> Result<Number> {
        self.charge(self.size(partition.root) as usize)?;
        let mut entries = vec![DEAD; self.size(partition.root) as usize];
        for (group, case) in partition.groups.iter().zip(cases) {
            let Some(case) = case else { continue };
            let own = case.varies().then(|| self.whole_column(case)).transpose()?;
            for &value in group.iter() {
                let entry = own.as_ref().map(|own| own.entries[value as usize]);
                entries[value as usize] = entry.or(case.constant()).unwrap_or(DEAD);
            }
        }
        let (root, entries) = (partition.root, entries.into());
        Ok(Column { root, entries }.map(|entry| entry))
    }

    /// What the values of the merged node stand for, unless that is themselves.
    fn meanings(&mut self, cases: &[Option<Number>], are_codes: bool) -> Result<Option<Entries>> {
        let plain = 0..match self.style {
            _ if are_codes => 0,
            Style::Words => NARROW.into(),
            Style::Tables => 1 << 12,
        };
        let given = || cases.iter().flatten();
        let is_plain = |case: &Number| match case {
            Number::Varying(_, entries) => {
                let mut entries = entries.iter().flat_map(|entries| entries.iter());
                entries.all(|entry| *entry == DEAD || plain.contains(entry))
            }
            _ => case.constant().is_some_and(|value| plain.contains(&value)),
        };
        if given().all(is_plain) {
            return Ok(None);
        }
        // Cells of one domain need no recoding.
        let lists = || {
            given().filter_map(|case| match case {
                Number::Varying(_, entries) => Some(entries.as_ref()),
                _ => None,
            })
        };
        if let Some(Some(first)) = lists().next()
            && first.len() <= NARROW as usize
            && lists().all(|list| list == Some(first))
            && (given().filter_map(Number::constant)).all(|value| first.contains(&value))
            && (1..first.len()).all(|at| !first[..at].contains(&first[at]))
        {
            return Ok(Some(first.clone()));
        }
        let mut meanings = Vec::new();
        for case in given() {
            meanings.extend(self.whole_column(case)?.live().map(|(_, entry)| entry));
        }
        meanings.sort_unstable();
        meanings.dedup();
        Ok((!meanings.is_empty()).then(|| Rc::from(meanings)))
    }

    /// The node of `number`'s position in `meanings`, or of `number` itself if there are none.
    fn coded(&mut self, number: &Number, meanings: Option<&Entries>) -> Result<NodeId> {
        let is_sorted = meanings.is_some_and(|meanings| meanings.is_sorted());
        let code = |number: i64| match meanings {
            None => u32::try_from(number).ok(),
            Some(all) if is_sorted => all.binary_search(&number).ok().map(|at| at as u32),
            Some(all) => all.iter().position(|&n| n == number).map(|at| at as u32),
        };
        Ok(match (number, number.constant().and_then(code)) {
            (Number::Varying(node, entries), _) if entries.as_ref() == meanings => *node,
            (_, Some(constant)) => self.builder.constant(constant),
            _ => {
                let column = self.whole_column(number)?;
                self.encode(&column, code)
            }
        })
    }

    fn nodes_by(&mut self, partition: &Partition, cases: &[Option<NodeId>]) -> Result<NodeId> {
        let given = || cases.iter().flatten();
        let first = *given().next().ok_or(Stop::Quiet)?;
        if given().all(|&case| case == first) {
            return Ok(first);
        }
        let (root, size) = (partition.root, self.size(partition.root));
        self.charge(30)?;
        let keyed_by_root = |&case: &NodeId| match self.builder.graph().node(case).op {
            Op::Select(key, _) => self.root(key).0 == root,
            _ => false,
        };
        let of_root =
            |&case: &NodeId| self.builder.value(case).is_some() || self.root(case).0 == root;
        if size <= TRACKED && (given().any(keyed_by_root) || given().all(of_root)) {
            self.charge(4 * size as usize)?;
            return Ok(self.flatten(partition, cases));
        }
        Ok(self.select(partition, |arm| cases[arm].unwrap_or(first)))
    }

    fn select(&mut self, partition: &Partition, case: impl Fn(usize) -> NodeId) -> NodeId {
        let (key, arms) = self.selector(partition);
        let cases = Short::from_iter(arms.iter().map(|&arm| case(arm as usize)));
        self.builder.select(*key, &cases)
    }

    fn flatten(&mut self, partition: &Partition, cases: &[Option<NodeId>]) -> NodeId {
        let root = partition.root;
        let mut leaves: Short<(NodeId, u32)> = Short::new();
        for (group, case) in partition.groups.iter().zip(cases) {
            if let &Some(case) = case {
                leaves.extend(group.iter().map(|&value| (case, value)));
            }
        }
        for (case, value) in &mut leaves {
            while let Op::Select(key, inner) = &self.builder.graph().node(*case).op
                && let Some(key) = self.value_given(*key, root, *value)
            {
                *case = inner[key as usize];
            }
        }

        let size = self.size(root);
        let constants = leaves
            .iter()
            .map(|&(case, value)| self.value_given(case, root, value));
        if let Some(constants) = constants.collect::<Option<Short<u32>>>() {
            let mut values = Short::from_elem(constants[0], size as usize);
            leaves
                .iter()
                .zip(constants)
                .for_each(|(&(_, value), constant)| values[value as usize] = constant);
            return self.tables.map(&mut self.builder, root, &values);
        }
        leaves.sort_unstable();
        let runs: Short<_> = leaves.chunk_by(|a, b| a.0 == b.0).collect();
        if runs.len() > 2 && size <= DIRECT {
            let commonest = runs
                .iter()
                .max_by_key(|run| run.len())
                .map_or(self.no, |run| run[0].0);
            let mut cases = Short::from_elem(commonest, size as usize);
            leaves
                .iter()
                .for_each(|&(case, value)| cases[value as usize] = case);
            return self.builder.select(root, &cases);
        }
        let groups = runs
            .iter()
            .map(|run| run.iter().map(|&(_, value)| value).collect());
        self.select(&Partition::new(root, groups), |arm| runs[arm][0].0)
    }

    /// The value of `node` when `root` has this value, if that settles it.
    fn value_given(&self, node: NodeId, root: NodeId, value: u32) -> Option<u32> {
        let (source, map) = self.root(node);
        let mapped = || map.map_or(value, |map| map[value as usize]);
        self.builder
            .value(node)
            .or_else(|| (source == root).then(mapped))
    }
}
