//! Numbers that depend on cells: what values they can have here, and their nodes.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use terpd_plugin_api::{NodeId, Op};

use super::gate::Step;
use super::group::{Group, Short};
use super::report::Stop;
use super::value::{DEAD, Entries, Value};
use super::{Lowering, Result};
use crate::syntax::Span;

/// A number as a function of one node, which is itself no function of just one other.
pub struct Column {
    pub root: NodeId,
    pub entries: Entries,
}

impl Column {
    /// Each value that the root can have here, with the number that it gives.
    pub fn live(&self) -> impl Iterator<Item = (u32, i64)> + Clone + '_ {
        (0..)
            .zip(self.entries.iter().copied())
            .filter(|&(_, entry)| entry != DEAD)
    }
}

impl Lowering<'_> {
    /// `value` as a number; a cell is read.
    #[inline]
    pub(super) fn number(&mut self, value: &Value, span: Span) -> Result<Value> {
        match value {
            Value::Int(value) => Ok(Value::Int(*value)),
            _ => self.number_slowly(value, span),
        }
    }

    fn number_slowly(&mut self, value: &Value, span: Span) -> Result<Value> {
        match value {
            Value::None => Err(Stop::fault(span, true, "`None` is used as a number")),
            Value::Array(array) => Err(self.wrong_rank(*array, 0, span)),
            Value::Known(_) | Value::Varying(..) | Value::Cell(_) | Value::Choice(_)
                if self.pure =>
            {
                Err(Stop::error(span, "this function cannot read cells")
                    .with_help("pass each cell as an argument of its own"))
            }
            Value::Int(_) | Value::Known(_) => Ok(value.clone()),
            Value::Varying(node, entries) => Ok(self.narrow(*node, entries.as_ref())),
            Value::Cell(cell) => self.read(*cell, span),
            Value::Choice(choice) => self.choice_number(choice, span),
            _ => Err(Stop::error(
                span,
                format!("expected a number, found {}", value.describe()),
            )),
        }
    }

    /// `value` as a number that is the same on every run. `purpose` names it in the error.
    pub(super) fn constant(&mut self, value: &Value, purpose: &str, span: Span) -> Result<i64> {
        let constant = self.number(value, span)?.constant();
        constant.ok_or_else(|| {
            Stop::not_constant(
                span,
                format!("{purpose} must be a constant, but this depends on cells"),
            )
            .with_help("compute it in a `@Runtime` function, which gets the values of cells")
        })
    }

    /// A number that is not 0 just if `value` counts as true.
    #[inline]
    pub(super) fn truth(&mut self, value: &Value, span: Span) -> Result<Value> {
        match value {
            Value::None => Ok(Value::Int(0)),
            Value::List(_) | Value::Range(_) => {
                Ok(Value::Int(self.length(value, span)?.min(1) as i64))
            }
            Value::Choice(choice) if !value.is_numeric() => self.choice_truth(choice, span),
            _ => self.number(value, span),
        }
    }

    /// The number that `node` and `entries` make, as a constant if the open gates fix it.
    pub(super) fn narrow(&self, node: NodeId, entries: Option<&Entries>) -> Value {
        let number = |value: u32| entries.map_or(value.into(), |entries| entries[value as usize]);
        if let Some(value) = self.builder.value(node) {
            return Value::Known(number(value));
        }
        let (root, map) = self.root(node);
        if let Some(allowed) = self.allowed(root) {
            let numbers = allowed
                .iter()
                .map(|&value| number(map.map_or(value, |map| map[value as usize])));
            let mut live = numbers.filter(|&number| number != DEAD);
            if let Some(first) = live.next()
                && live.all(|number| number == first)
            {
                return Value::Known(first);
            }
        }
        Value::Varying(node, entries.cloned())
    }

    /// The node that `node` is a function of, with that function unless it is `node` itself.
    pub(super) fn root(&self, node: NodeId) -> (NodeId, Option<&Arc<[u32]>>) {
        let graph = self.builder.graph();
        match &graph.node(node).op {
            Op::Table(table, arguments) if arguments.len() == 1 => {
                (arguments[0], Some(&graph.tables[table.index()].values))
            }
            _ => (node, None),
        }
    }

    /// The values of `root` that the open gates allow, if any of them is keyed by it.
    pub(super) fn allowed(&self, root: NodeId) -> Option<&Group> {
        self.facts
            .iter()
            .rfind(|(key, _)| *key == root)
            .map(|(_, values)| values)
    }

    /// A number's column. That of a constant has one entry.
    pub(super) fn column(&mut self, number: &Value, span: Span) -> Result<Column> {
        let Value::Varying(node, outer) = number else {
            return Ok(Column {
                root: self.no,
                entries: Rc::new([number.constant().unwrap_or(DEAD)]),
            });
        };
        let size = self.size(self.root(*node).0);
        self.charge(8 + size as usize, span)?;
        let (root, inner) = self.root(*node);
        let entry = |value: u32| {
            let value = inner.map_or(value, |inner| inner[value as usize]);
            outer
                .as_ref()
                .map_or(value.into(), |outer| outer[value as usize])
        };
        let entries = match (self.allowed(root), inner, outer) {
            (None, None, Some(outer)) if outer.len() == size as usize => outer.clone(),
            (None, None, None) if (size as usize) < self.identities.len() => {
                let identity =
                    self.identities[size as usize].get_or_init(|| (0..size).map(entry).collect());
                identity.clone()
            }
            (None, ..) => (0..size).map(entry).collect(),
            (Some(allowed), ..) => {
                let mut entries: Entries = std::iter::repeat_n(DEAD, size as usize).collect();
                let slots = Rc::make_mut(&mut entries);
                for &value in allowed.iter() {
                    slots[value as usize] = entry(value);
                }
                entries
            }
        };
        let column = Column { root, entries };
        if column.live().next().is_none() {
            Err(Stop::Quiet)
        } else {
            Ok(column)
        }
    }

    /// The node whose value is `code` of the column's number, wherever that gives one.
    pub(super) fn encode(&mut self, column: &Column, code: impl Fn(i64) -> Option<u32>) -> NodeId {
        let codes = column
            .entries
            .iter()
            .map(|&entry| if entry == DEAD { None } else { code(entry) });
        let codes: Short<Option<u32>> = codes.collect();
        let last = codes.len() as u32 - 1;
        // The root will do as it is, if that does not widen the result.
        if code(last.into()) == Some(last)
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
    pub(super) fn condense(
        &mut self,
        root: NodeId,
        columns: Vec<&mut Entries>,
        span: Span,
    ) -> Result<NodeId> {
        let size = self.size(root) as usize;
        self.charge(2 * size * columns.len(), span)?;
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

    /// Requires of every run that gets here that `number` passes `test`. Says whether one can.
    pub(super) fn demand(
        &mut self,
        number: &Value,
        test: impl Fn(i64) -> bool,
        span: Span,
    ) -> Result<bool> {
        if let Some(constant) = number.constant() {
            return Ok(test(constant));
        }
        let column = self.column(number, span)?;
        let passing = column.live().filter(|&(_, entry)| test(entry)).count();
        if passing > 0 && passing < column.live().count() {
            let passes = column
                .entries
                .iter()
                .map(|&entry| u32::from(entry == DEAD || test(entry)));
            let condition =
                self.tables
                    .map(&mut self.builder, column.root, &Short::from_iter(passes));
            self.block.push(Step::Require(condition));
        }
        Ok(passing > 0)
    }
}
