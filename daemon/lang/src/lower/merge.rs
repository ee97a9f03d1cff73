//! Makes one node of the values that something has in the arms of a gate.
//!
//! A chain of `elif`s on one cell becomes a single select, and what depends on the key alone
//! becomes a table of it, so that later gates on that key can see through it.

use smallvec::SmallVec;
use terpd_plugin_api::{NodeId, Op};

use super::group::{Group, Short};
use super::{Lowering, Result};
use crate::syntax::Span;

/// Keys up to this size are examined value by value.
const EXAMINED: u32 = 1024;
/// Keys up to this size may select directly, whatever the cases.
const DIRECT: u32 = 64;

/// The arms of a gate, as groups of the values of its root.
pub struct Partition<'a> {
    root: NodeId,
    groups: &'a [Group],
    /// The node to select by, and the arm of each of its values.
    selector: Option<(NodeId, Short<u32>)>,
}

impl<'a> Partition<'a> {
    pub fn new(root: NodeId, groups: &'a [Group]) -> Self {
        Self {
            root,
            groups,
            selector: None,
        }
    }
}

impl Lowering<'_> {
    /// The node that has the value of each case in its arm. `None` stands for "any value".
    pub(super) fn merge(
        &mut self,
        partition: &mut Partition,
        cases: &[Option<NodeId>],
        span: Span,
    ) -> Result<Option<NodeId>> {
        self.charge(cases.len(), span)?;
        let Some(first) = cases.iter().flatten().next().copied() else {
            return Ok(None);
        };
        if cases.iter().flatten().all(|&case| case == first) {
            return Ok(Some(first));
        }
        let (root, size) = (partition.root, self.size(partition.root));
        self.charge(30, span)?;
        let keyed_by_root = |&case: &NodeId| match self.builder.graph().node(case).op {
            Op::Select(key, _) => self.root(key).0 == root,
            _ => false,
        };
        let of_root =
            |&case: &NodeId| self.builder.value(case).is_some() || self.root(case).0 == root;
        if size <= EXAMINED
            && (cases.iter().flatten().any(keyed_by_root) || cases.iter().flatten().all(of_root))
        {
            self.charge(4 * size as usize, span)?;
            return Ok(Some(self.flatten(partition, cases)));
        }
        if partition.selector.is_none() {
            self.charge(size as usize, span)?;
        }
        Ok(Some(
            self.select(partition, |arm| cases[arm].unwrap_or(first)),
        ))
    }

    fn select(&mut self, partition: &mut Partition, case: impl Fn(usize) -> NodeId) -> NodeId {
        let Partition {
            root,
            groups,
            selector,
        } = partition;
        let (key, arms) = selector.get_or_insert_with(|| self.selector(*root, groups));
        let cases = Short::from_iter(arms.iter().map(|&arm| case(arm as usize)));
        self.builder.select(*key, &cases)
    }

    /// Equal partitions get the same node, however the source ordered their arms.
    fn selector(&mut self, root: NodeId, groups: &[Group]) -> (NodeId, Short<u32>) {
        let group = |arm: u32| &*groups[arm as usize];
        let mut arms = Short::from_iter(0..groups.len() as u32);
        arms.sort_unstable_by_key(|&arm| (std::cmp::Reverse(group(arm).len()), group(arm)[0]));
        let mut ranks = Short::from_elem(0, self.size(root) as usize);
        for (rank, &arm) in (0..).zip(&arms) {
            for &value in group(arm) {
                ranks[value as usize] = rank;
            }
        }
        if group(arms[0]).len() == 1 && ranks.len() <= 2 * groups.len() {
            self.tables.keep(root);
            ranks
                .iter_mut()
                .for_each(|rank| *rank = arms[*rank as usize]);
            return (root, ranks);
        }
        (self.tables.map(&mut self.builder, root, &ranks), arms)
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
        let groups: SmallVec<[Group; 4]> = runs
            .iter()
            .map(|run| run.iter().map(|&(_, value)| value).collect())
            .collect();
        self.select(&mut Partition::new(root, &groups), |arm| runs[arm][0].0)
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
