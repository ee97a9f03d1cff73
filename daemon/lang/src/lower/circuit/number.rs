//! Numbers, and the values that those which depend on cells can have here.

use std::rc::Rc;
use std::sync::Arc;

use dashu_int::IBig;
use rustc_hash::FxHashMap;
use terpd_plugin_api::{NodeId, Op};

use super::Circuit;
use super::group::{Arms, Group, Short};
use super::words::terms::TermId;
use crate::lower::budget::Metered;
use crate::lower::stop::{Result, Stop};

#[derive(Clone, PartialEq)]
pub enum Number {
    /// A constant of the source. It is never [`DEAD`].
    Int(i64),
    /// A number that comes from cells but happens to be the same on every run that gets here.
    Known(i64),
    /// A constant that is neither of those, for its size.
    Big(Rc<IBig>),
    /// The node's value, or the entry at the node's value in a list.
    Varying(NodeId, Option<Entries>),
    Word(TermId),
}

/// A number for each value of a node, or [`DEAD`].
pub type Entries = Rc<[i64]>;

/// Marks a value of a node that no run without a fault has here.
pub const DEAD: i64 = i64::MIN;

/// A number as a function of one node, which is itself no function of just one other.
pub struct Column {
    pub root: NodeId,
    pub entries: Entries,
}

impl Number {
    pub fn exactly(value: IBig) -> Self {
        match i64::try_from(&value) {
            Ok(value) if value != DEAD => Self::Int(value),
            _ => Self::Big(Rc::new(value)),
        }
    }

    pub fn count(count: usize) -> Self {
        Self::Int(count as i64)
    }

    #[inline]
    pub fn constant(&self) -> Option<i64> {
        match *self {
            Self::Int(value) | Self::Known(value) => Some(value),
            _ => None,
        }
    }

    /// Its value if it is a constant of any size.
    pub fn integer(&self) -> Option<IBig> {
        match self {
            Self::Big(value) => Some(IBig::clone(value)),
            _ => self.constant().map(IBig::from),
        }
    }

    #[inline]
    pub fn varies(&self) -> bool {
        matches!(self, Self::Varying(..) | Self::Word(_))
    }

    #[inline]
    pub fn is_in_source(&self) -> bool {
        matches!(self, Self::Int(_) | Self::Big(_))
    }

    /// The same number, marked as depending on cells.
    pub fn at_run_time(self) -> Self {
        match self {
            Self::Int(value) => Self::Known(value),
            other => other,
        }
    }

    /// Whether they are plainly equal on every run.
    #[inline]
    pub fn is(&self, other: &Self) -> bool {
        match self.constant() {
            Some(value) => other.constant() == Some(value),
            None => self == other,
        }
    }
}

impl Column {
    /// Each value that the root can have here, with the number that it gives.
    pub fn live(&self) -> impl Iterator<Item = (u32, i64)> + Clone + '_ {
        (0..)
            .zip(self.entries.iter().copied())
            .filter(|&(_, entry)| entry != DEAD)
    }

    /// The least and the greatest number.
    pub fn span(&self) -> (i64, i64) {
        let numbers = || self.live().map(|(_, entry)| entry);
        (numbers().min().unwrap_or(0), numbers().max().unwrap_or(0))
    }

    /// The number that is `function` of this one. It may give [`DEAD`].
    pub fn map(&self, mut function: impl FnMut(i64) -> i64) -> Number {
        let entry = |&entry: &i64| if entry == DEAD { DEAD } else { function(entry) };
        let entries: Entries = self.entries.iter().map(entry).collect();
        let mut live = entries.iter().filter(|&&entry| entry != DEAD);
        match live.next() {
            Some(&first) if live.all(|&entry| entry == first) => Number::Known(first),
            _ => Number::Varying(self.root, Some(entries)),
        }
    }

    /// The root's values, grouped by what `classify` makes of their numbers, in the order of that.
    pub fn groups(&self, classify: impl Fn(i64) -> i64) -> Arms<i64> {
        let classes = self.live().map(|(value, entry)| (classify(entry), value));
        let mut classes = Short::from_iter(classes);
        classes.sort_unstable();
        let mut arms = Arms::with_capacity(classes.len());
        for run in classes.chunk_by(|a, b| a.0 == b.0) {
            let group = match run {
                [(_, value)] => Group::one(*value),
                _ => run.iter().map(|&(_, value)| value).collect(),
            };
            arms.push((group, run[0].0));
        }
        arms
    }

    /// The root's values whose number is true, then those whose number is false.
    pub fn truths(&self) -> Arms<bool> {
        let (mut holding, mut failing) = (Short::new(), Short::new());
        for (value, entry) in self.live() {
            match entry {
                0 => failing.push(value),
                _ => holding.push(value),
            }
        }
        let mut arms = Arms::new();
        for (values, holds) in [(&holding, true), (&failing, false)] {
            if !values.is_empty() {
                arms.push((Group::of(values), holds));
            }
        }
        arms
    }
}

impl Circuit {
    /// `number` in the light of the open gates, which may make it a constant.
    #[inline]
    pub fn current(&mut self, number: &Number) -> Result<Number> {
        match number {
            Number::Varying(..) | Number::Word(_) if self.tabulating => Err(Stop::Unsuited),
            Number::Varying(node, entries) => Ok(self.narrow(*node, entries.as_ref())),
            Number::Word(term) => self.current_word(*term),
            _ => Ok(number.clone()),
        }
    }

    /// The number that `node` and `entries` make, as a constant if the open gates fix it.
    pub fn narrow(&self, node: NodeId, entries: Option<&Entries>) -> Number {
        let number = |value: u32| entries.map_or(value.into(), |entries| entries[value as usize]);
        if let Some(value) = self.builder.value(node).map(number).filter(|&n| n != DEAD) {
            return Number::Known(value);
        }
        let (root, map) = self.root(node);
        if let Some(allowed) = self.facts.allowed(root) {
            let numbers = allowed
                .iter()
                .map(|&value| number(map.map_or(value, |map| map[value as usize])));
            let mut live = numbers.filter(|&number| number != DEAD);
            if let Some(first) = live.next()
                && live.all(|number| number == first)
            {
                return Number::Known(first);
            }
        }
        Number::Varying(node, entries.cloned())
    }

    /// The node that `node` is a function of, with that function unless it is `node` itself.
    pub fn root(&self, node: NodeId) -> (NodeId, Option<&Arc<[u32]>>) {
        let graph = self.builder.graph();
        match &graph.node(node).op {
            Op::Table(table, arguments) if arguments.len() == 1 => {
                (arguments[0], Some(&graph.tables[table.index()].values))
            }
            _ => (node, None),
        }
    }

    /// The column of a number that has few values, given the open gates.
    pub fn column(&mut self, number: &Number) -> Result<Column> {
        let mut column = match number {
            Number::Varying(..) if self.tabulating => return Err(Stop::Unsuited),
            Number::Word(_) | Number::Big(_) => {
                let small = self.enumerable(number)?;
                return self.column(&small);
            }
            _ => self.whole_column(number)?,
        };
        if let (Number::Varying(..), Some(allowed)) = (number, self.facts.allowed(column.root)) {
            let mut entries: Entries = std::iter::repeat_n(DEAD, column.entries.len()).collect();
            let slots = Rc::make_mut(&mut entries);
            for &value in allowed.iter() {
                slots[value as usize] = column.entries[value as usize];
            }
            column.entries = entries;
        }
        if column.live().next().is_none() {
            return Err(Stop::Quiet);
        }
        Ok(column)
    }

    /// The column of a number that is no word, whatever the gates. A constant's has one entry.
    pub fn whole_column(&mut self, number: &Number) -> Result<Column> {
        let Number::Varying(node, outer) = number else {
            return Ok(Column {
                root: self.no,
                entries: Rc::new([number.constant().unwrap_or(DEAD)]),
            });
        };
        let size = self.size(self.root(*node).0);
        self.charge(8 + size as usize)?;
        let (root, inner) = self.root(*node);
        let entry = |value: u32| {
            let value = inner.map_or(value, |inner| inner[value as usize]);
            outer
                .as_ref()
                .map_or(value.into(), |outer| outer[value as usize])
        };
        let mut entries = match (inner, outer) {
            (None, Some(outer)) if outer.len() == size as usize => outer.clone(),
            (None, None) if let Some(identity) = self.identities.get(size as usize) => identity
                .get_or_init(|| (0..size).map(entry).collect())
                .clone(),
            _ => (0..size).map(entry).collect(),
        };
        if self.images.are_wanted {
            self.drop_impossible(root, &mut entries);
        }
        Ok(Column { root, entries })
    }

    /// The node whose value is `code` of the column's number, wherever that gives one.
    pub fn encode(&mut self, column: &Column, code: impl Fn(i64) -> Option<u32>) -> NodeId {
        let codes = column
            .entries
            .iter()
            .map(|&entry| if entry == DEAD { None } else { code(entry) });
        let codes: Short<Option<u32>> = codes.collect();
        let last = codes.len() as u32 - 1;
        // The root will do as it is, if that does not widen the result.
        if (codes[last as usize] == Some(last) || code(last.into()) == Some(last))
            && (0..)
                .zip(&codes)
                .all(|(at, code)| code.is_none_or(|code| code == at))
        {
            self.tables.keep(column.root);
            return column.root;
        }
        let mut filler = codes.iter().flatten().next().copied().unwrap_or(0);
        let filled = codes.iter().map(|code| {
            filler = code.unwrap_or(filler);
            filler
        });
        self.tables
            .map(&mut self.builder, column.root, &Short::from_iter(filled))
    }

    /// A node with one value for each different row of `columns`, which are rewritten to go by it
    /// rather than by `root`. That is `root` itself unless it is at least twice as large.
    pub(super) fn condense(&mut self, root: NodeId, columns: Vec<&mut Entries>) -> Result<NodeId> {
        let size = self.size(root) as usize;
        self.charge(2 * size * columns.len())?;
        let (mut codes, mut firsts) = (Vec::with_capacity(size), Vec::new());
        let mut known = FxHashMap::default();
        for value in 0..size {
            let row = Short::from_iter(columns.iter().map(|entries| entries[value]));
            codes.push(*known.entry(row).or_insert_with(|| {
                firsts.push(value);
                firsts.len() as u32 - 1
            }));
            if 2 * firsts.len() > size {
                return Ok(root);
            }
        }
        for entries in columns {
            *entries = firsts.iter().map(|&value| entries[value]).collect();
        }
        Ok(self.tables.map(&mut self.builder, root, &codes))
    }
}
