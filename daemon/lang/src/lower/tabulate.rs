//! Applies an operator or a function to numbers that depend on cells, by computing its table.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use terpd_plugin_api::{GraphBuilder, NodeId, Op, Table, TableId};

use super::arithmetic::{calculate, holds, modular_power};
use super::gate::Step;
use super::group::Short;
use super::number::Column;
use super::report::{Fault, Stop};
use super::value::{DEAD, Entries, Value};
use super::{Lowering, Result};
use crate::limits;
use crate::syntax::{Comparison, FunctionId, Operator, Span};

/// A table of more entries than this is worth further nodes that make it smaller.
pub const LARGE_TABLE: usize = 1 << 18;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Operation {
    Calculate(Operator),
    Compare(Comparison),
    Min,
    Max,
    Abs,
    ModularPower,
    BitCount,
    BitLength,
    /// A function, and whether its result is used.
    Call(FunctionId, bool),
}

#[derive(PartialEq, Eq, Hash)]
enum Argument {
    Constant(i64),
    /// The position of its root among those of the table, and its number for each value of that.
    Varying(usize, Entries),
}

type Arguments = SmallVec<[Argument; 3]>;

/// The tables computed so far. Loops ask for the same ones again and again.
#[derive(Default)]
pub struct Tables {
    operators: FxHashMap<(Operation, Arguments), Rc<Tabulated>>,
    functions: FxHashMap<(Operation, Arguments), Rc<Tabulated>>,
    /// Look-ups that are only part of an expression, such as the sum in `(a + b) % n`.
    partial: FxHashSet<NodeId>,
    /// The tables of one argument, by their values.
    maps: FxHashMap<Arc<[u32]>, TableId>,
    mapped: FxHashMap<(TableId, NodeId), NodeId>,
    composed: FxHashMap<(TableId, TableId), TableId>,
}

struct Tabulated {
    /// Which entries do not fault, if some do.
    safe: Option<TableId>,
    result: Tabled,
}

enum Tabled {
    Faults(Option<Box<Fault>>),
    Constant(i64),
    OfOneRoot(Entries),
    /// The codes of the results, and what they stand for unless that is themselves.
    Coded(TableId, Option<Entries>),
}

impl Argument {
    /// Its number when the roots have these values.
    fn at(&self, roots: &[u32]) -> i64 {
        match self {
            Argument::Constant(number) => *number,
            Argument::Varying(root, numbers) => numbers[roots[*root] as usize],
        }
    }
}

impl Tables {
    pub fn forget_functions(&mut self) {
        if !self.functions.is_empty() {
            self.functions = FxHashMap::default();
        }
    }

    /// Notes that `node` is wanted in its own right.
    pub fn keep(&mut self, node: NodeId) {
        self.partial.remove(&node);
    }

    /// `values[node]`, as one look-up if `node` is only part of an expression.
    pub fn map(&mut self, builder: &mut GraphBuilder, node: NodeId, values: &[u32]) -> NodeId {
        let map = self.maps.get(values).copied().unwrap_or_else(|| {
            let values: Arc<[u32]> = values.into();
            let map = builder.table(Table::new(vec![values.len() as u32], values.clone()));
            self.maps.insert(values, map);
            map
        });
        match &builder.graph().node(node).op {
            Op::Table(table, arguments) if self.partial.contains(&node) => {
                let (table, arguments) = (*table, arguments.clone());
                let composed = self.composed.entry((table, map)).or_insert_with(|| {
                    let inner = &builder.graph().tables[table.index()];
                    let results = inner.values.iter().map(|&at| values[at as usize]);
                    builder.table(Table::new(inner.shape.clone(), Arc::from_iter(results)))
                });
                builder.look_up(*composed, &arguments)
            }
            _ => {
                let mapped = self.mapped.entry((map, node));
                *mapped.or_insert_with(|| builder.look_up(map, &[node]))
            }
        }
    }

    fn of(
        &mut self,
        operation: Operation,
    ) -> &mut FxHashMap<(Operation, Arguments), Rc<Tabulated>> {
        if matches!(operation, Operation::Call(..)) {
            &mut self.functions
        } else {
            &mut self.operators
        }
    }
}

impl Lowering<'_> {
    /// `operation` of `values`, which are read as numbers.
    pub(super) fn apply(
        &mut self,
        operation: Operation,
        values: &[Value],
        span: Span,
    ) -> Result<Value> {
        let (mut roots, mut arguments) = (SmallVec::<[NodeId; 4]>::new(), Arguments::new());
        let mut in_source = true;
        for value in values {
            let number = self.number(value, span)?;
            in_source &= matches!(number, Value::Int(_));
            if let Some(constant) = number.constant() {
                arguments.push(Argument::Constant(constant));
                continue;
            }
            let Column { root, entries } = self.column(&number, span)?;
            let at = roots.iter().position(|&known| known == root);
            arguments.push(Argument::Varying(at.unwrap_or(roots.len()), entries));
            if at.is_none() {
                roots.push(root);
            }
        }
        if roots.is_empty() {
            let row = Short::from_iter(arguments.iter().map(|argument| argument.at(&[])));
            let result = self.compute(operation, &row, span);
            return if in_source {
                result.map(Value::Int)
            } else {
                result.map(Value::Known).map_err(Stop::at_run_time)
            };
        }

        let sizes = roots.iter().map(|&root| self.size(root) as usize);
        if roots.len() > 1 && sizes.fold(1, usize::saturating_mul) > LARGE_TABLE {
            for (at, root) in roots.iter_mut().enumerate() {
                let of_root = arguments.iter_mut().filter_map(|argument| match argument {
                    Argument::Varying(root, entries) if *root == at => Some(entries),
                    _ => None,
                });
                *root = self.condense(*root, of_root.collect(), span)?;
            }
        }

        let key = (operation, arguments);
        let tabulated = match self.tables.of(operation).get(&key) {
            Some(tabulated) => tabulated.clone(),
            None => {
                let tabulated = Rc::new(self.tabulate(operation, &key.1, &roots, span)?);
                self.tables.of(operation).insert(key, tabulated.clone());
                tabulated
            }
        };
        self.charge(30, span)?;
        self.charge_for_graph(span)?;
        if let Some(safe) = tabulated.safe {
            self.block
                .push(Step::Require(self.builder.look_up(safe, &roots)));
        }
        match &tabulated.result {
            Tabled::Faults(fault) => {
                Err(fault.clone().map_or(Stop::Quiet, Stop::Fault).at_run_time())
            }
            Tabled::Constant(value) => Ok(Value::Known(*value)),
            Tabled::OfOneRoot(entries) => Ok(Value::Varying(roots[0], Some(entries.clone()))),
            Tabled::Coded(table, meanings) => {
                let known = self.builder.graph().nodes.len();
                let node = self.builder.look_up(*table, &roots);
                if node.index() >= known && !matches!(operation, Operation::Call(..)) {
                    self.tables.partial.insert(node);
                }
                Ok(self.narrow(node, meanings.as_ref()))
            }
        }
    }

    fn compute(&mut self, operation: Operation, row: &[i64], span: Span) -> Result<i64> {
        Ok(match operation {
            Operation::Calculate(operator) => calculate(operator, row[0], row[1], span)?,
            Operation::Compare(comparison) => holds(comparison, row[0].cmp(&row[1])).into(),
            Operation::Min => row[0].min(row[1]),
            Operation::Max => row[0].max(row[1]),
            Operation::Abs => row[0].checked_abs().ok_or_else(|| Stop::overflow(span))?,
            Operation::ModularPower => modular_power(row[0], row[1], row[2], span)?,
            Operation::BitCount => row[0].unsigned_abs().count_ones().into(),
            Operation::BitLength => (i64::BITS - row[0].unsigned_abs().leading_zeros()).into(),
            Operation::Call(function, used) => self.table_entry(function, row, used, span)?,
        })
    }

    fn tabulate(
        &mut self,
        operation: Operation,
        arguments: &Arguments,
        roots: &[NodeId],
        span: Span,
    ) -> Result<Tabulated> {
        let shape: Vec<u32> = roots.iter().map(|&root| self.size(root)).collect();
        let count = shape
            .iter()
            .try_fold(1usize, |count, &size| count.checked_mul(size as usize));
        let Some(count) = count.filter(|&count| count <= limits::TABLE) else {
            let sizes: Vec<String> = shape.iter().map(u32::to_string).collect();
            let message = format!(
                "this needs a table of {} entries, more than the limit of {}",
                sizes.join(" x "),
                limits::TABLE
            );
            return Err(Stop::limit(span, message)
                .with_help("compute it in several steps, each of fewer or smaller cells"));
        };
        self.charge(2 * count, span)?;

        let mut entries = Vec::with_capacity(count);
        let (mut safe, mut first_fault) = (Vec::new(), None);
        let (mut position, mut row) = (vec![0; roots.len()], vec![0; arguments.len()]);
        for at in 0..count {
            for (number, argument) in row.iter_mut().zip(arguments) {
                *number = argument.at(&position);
            }
            self.charge(1, span)?;
            let began = self.budget.steps;
            entries.push(
                match (!row.contains(&DEAD)).then(|| self.compute(operation, &row, span)) {
                    None => DEAD,
                    Some(Ok(DEAD)) => return Err(Stop::overflow(span)),
                    Some(Ok(value)) => value,
                    Some(Err(Stop::Fault(fault))) => {
                        self.charge(20, span)?;
                        safe.resize(count, 1);
                        safe[at] = 0;
                        first_fault.get_or_insert(fault);
                        DEAD
                    }
                    Some(Err(stop)) => return Err(stop),
                },
            );
            if count > LARGE_TABLE && matches!(operation, Operation::Call(..)) {
                self.budget.book_entry(began, count);
            }
            for (value, &size) in position.iter_mut().zip(&shape).rev() {
                *value += 1;
                if *value < size {
                    break;
                }
                *value = 0;
            }
        }

        let mut live = entries.iter().copied().filter(|&entry| entry != DEAD);
        let result = match live.next() {
            None => {
                return Ok(Tabulated {
                    safe: None,
                    result: Tabled::Faults(first_fault),
                });
            }
            Some(first) if live.all(|entry| entry == first) => Tabled::Constant(first),
            Some(_) if roots.len() == 1 => Tabled::OfOneRoot(entries.into()),
            Some(_) => self.code(
                &entries,
                &shape,
                matches!(operation, Operation::Call(..)),
                span,
            )?,
        };
        let safe = first_fault.map(|_| self.builder.table(Table::new(shape, safe)));
        Ok(Tabulated { safe, result })
    }

    /// Nodes hold small natural numbers, so other results are numbered in order.
    fn code(
        &mut self,
        entries: &[i64],
        shape: &[u32],
        to_be_stored: bool,
        span: Span,
    ) -> Result<Tabled> {
        let live = || entries.iter().copied().filter(|&entry| entry != DEAD);
        let (least, most) = (live().min().unwrap_or(0), live().max().unwrap_or(0));
        let mut results = Vec::new();
        let mut plain = least >= 0 && most < if to_be_stored { limits::DOMAIN } else { 16 };
        if !plain {
            let mut seen = FxHashSet::default();
            for part in entries.chunks(1 << 12) {
                let known = seen.len();
                seen.extend(part.iter().copied().filter(|&entry| entry != DEAD));
                self.charge(part.len() + 20 * (seen.len() - known), span)?;
            }
            results.extend(seen);
            results.sort_unstable();
            plain = least >= 0 && most < 2 * results.len() as i64;
        }
        let code = |&entry: &i64| match entry {
            DEAD if plain => least as u32,
            _ if plain => entry as u32,
            _ => results.partition_point(|&result| result < entry) as u32,
        };
        let mut codes = Vec::with_capacity(entries.len());
        for part in entries.chunks(1 << 12) {
            self.charge(part.len(), span)?;
            codes.extend(part.iter().map(code));
        }
        let table = self.builder.table(Table::new(shape.to_vec(), codes));
        Ok(Tabled::Coded(table, (!plain).then(|| results.into())))
    }
}
