//! Applies an operator or a function to numbers that depend on cells, by computing its table.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use terpd_plugin_api::{GraphBuilder, NodeId, Op, Table, TableId};

use super::exact::Operation;
use super::number::{Column, DEAD, Entries, Number};
use super::{Circuit, NARROW, Style};
use crate::limits;
use crate::lower::budget::Metered;
use crate::lower::stop::{Problem, Result, Stop};
use crate::syntax::FunctionId;

/// A table of more entries than this is worth further nodes that make it smaller.
const LARGE_TABLE: usize = 1 << 18;

/// What a table is of.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Subject {
    Operation(Operation),
    /// A function, and whether its result is used.
    Call(FunctionId, bool),
}

/// A layer above the circuit, or the circuit itself.
pub trait Builds: Metered {
    fn circuit(&mut self) -> &mut Circuit;
}

impl Builds for Circuit {
    fn circuit(&mut self) -> &mut Circuit {
        self
    }
}

#[derive(PartialEq, Eq, Hash)]
enum Argument {
    Constant(i64),
    /// The position of its root among those of the table, and its number for each value of that.
    Varying(usize, Entries),
}

type Arguments = SmallVec<[Argument; 3]>;
type Roots = SmallVec<[NodeId; 4]>;

/// The tables computed so far. Loops ask for the same ones again and again.
#[derive(Default)]
pub struct Tables {
    operators: FxHashMap<(Subject, Arguments), Rc<Tabulated>>,
    functions: FxHashMap<(Subject, Arguments), Rc<Tabulated>>,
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
    Faults(Option<Box<Problem>>),
    Constant(i64),
    OfOneRoot(Entries),
    /// The codes of the results, and what they stand for unless that is themselves.
    Coded(TableId, Option<Entries>),
}

/// The number that `entry` makes of `numbers`, of which some vary and none is a word.
///
/// It is [`Stop::Unsuited`] if the table would be too large.
pub fn tabulate<B: Builds>(
    layer: &mut B,
    subject: Subject,
    numbers: &[Number],
    entry: impl FnMut(&mut B, &[i64]) -> Result<i64>,
) -> Result<Number> {
    let (roots, arguments) = layer.circuit().arrange(subject, numbers)?;
    let key = (subject, arguments);
    let tabulated = match layer.circuit().tables.of(subject).get(&key) {
        Some(tabulated) => tabulated.clone(),
        None => {
            let tabulated = Rc::new(fill(layer, subject, &key.1, &roots, entry)?);
            let tables = layer.circuit().tables.of(subject);
            tables.insert(key, tabulated.clone());
            tabulated
        }
    };
    layer.circuit().look_up(subject, &tabulated, &roots)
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

    pub(super) fn is_partial(&self, node: NodeId) -> bool {
        self.partial.contains(&node)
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

    fn of(&mut self, subject: Subject) -> &mut FxHashMap<(Subject, Arguments), Rc<Tabulated>> {
        match subject {
            Subject::Call(..) => &mut self.functions,
            Subject::Operation(_) => &mut self.operators,
        }
    }
}

impl Circuit {
    /// The distinct roots of `numbers`, and each number as a function of its root.
    fn arrange(&mut self, subject: Subject, numbers: &[Number]) -> Result<(Roots, Arguments)> {
        let (mut roots, mut arguments) = (Roots::new(), Arguments::new());
        for number in numbers {
            if let Some(constant) = number.constant() {
                arguments.push(Argument::Constant(constant));
                continue;
            }
            let Column { root, entries } = self.column(number)?;
            let at = roots.iter().position(|&known| known == root);
            arguments.push(Argument::Varying(at.unwrap_or(roots.len()), entries));
            if at.is_none() {
                roots.push(root);
            }
        }
        let sizes = |this: &Self, roots: &Roots| {
            SmallVec::<[u32; 4]>::from_iter(roots.iter().map(|&root| this.size(root)))
        };
        let count = |sizes: &[u32]| {
            let sizes = sizes.iter().map(|&size| size as usize);
            sizes.fold(1, usize::saturating_mul)
        };
        let suits = |this: &Self, sizes: &[u32]| match subject {
            Subject::Operation(operation) => this.suits_table(operation, sizes),
            Subject::Call(..) => count(sizes) <= limits::TABLE,
        };
        let before = sizes(self, &roots);
        let is_bare = |number: &Number| match number {
            Number::Varying(node, None) => self.root(*node).1.is_none(),
            _ => false,
        };
        match roots[..] {
            // A function of what is a look-up already costs no further node.
            [root] if self.tables.is_partial(root) || !numbers.iter().any(is_bare) => {
                return Ok((roots, arguments));
            }
            [_, _, ..] if count(&before) > LARGE_TABLE || !suits(self, &before) => {
                for (at, root) in roots.iter_mut().enumerate() {
                    let of_root = arguments.iter_mut().filter_map(|argument| match argument {
                        Argument::Varying(root, entries) if *root == at => Some(entries),
                        _ => None,
                    });
                    *root = self.condense(*root, of_root.collect())?;
                }
            }
            _ => {}
        }
        if !suits(self, &sizes(self, &roots)) {
            return Err(Stop::Unsuited);
        }
        Ok((roots, arguments))
    }

    fn look_up(&mut self, subject: Subject, table: &Tabulated, roots: &[NodeId]) -> Result<Number> {
        self.charge(30)?;
        self.charge_for_graph()?;
        if let Some(safe) = table.safe {
            let is_safe = self.builder.look_up(safe, roots);
            self.require(is_safe);
        }
        match &table.result {
            Tabled::Faults(fault) => Err(fault
                .clone()
                .map_or(Stop::Quiet, Stop::Problem)
                .at_run_time()),
            Tabled::Constant(value) => Ok(Number::Known(*value)),
            Tabled::OfOneRoot(entries) => Ok(Number::Varying(roots[0], Some(entries.clone()))),
            Tabled::Coded(table, meanings) => {
                let known = self.builder.graph().nodes.len();
                let node = self.builder.look_up(*table, roots);
                if node.index() >= known && matches!(subject, Subject::Operation(_)) {
                    self.tables.partial.insert(node);
                }
                Ok(self.narrow(node, meanings.as_ref()))
            }
        }
    }

    /// Nodes hold small natural numbers, so other results are numbered in order.
    fn code(&mut self, entries: &[i64], shape: &[u32], subject: Subject) -> Result<Tabled> {
        let live = || entries.iter().copied().filter(|&entry| entry != DEAD);
        let (least, most) = (live().min().unwrap_or(0), live().max().unwrap_or(0));
        let mut results = Vec::new();
        // A function's result is usually stored as it is.
        let plain_below = match (subject, self.style) {
            (Subject::Operation(_), _) => 16,
            (_, Style::Words) => 8 * i64::from(NARROW + 1),
            (_, Style::Tables) => terpd_plugin_api::Cell::MOST_VALUES.into(),
        };
        let mut plain = least >= 0 && most < plain_below;
        if !plain {
            let mut seen = FxHashSet::default();
            for part in entries.chunks(1 << 12) {
                let known = seen.len();
                seen.extend(part.iter().copied().filter(|&entry| entry != DEAD));
                self.charge(part.len() + 20 * (seen.len() - known))?;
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
            self.charge(part.len())?;
            codes.extend(part.iter().map(code));
        }
        let table = self.builder.table(Table::new(shape.to_vec(), codes));
        Ok(Tabled::Coded(table, (!plain).then(|| results.into())))
    }
}

fn fill<B: Builds>(
    layer: &mut B,
    subject: Subject,
    arguments: &Arguments,
    roots: &[NodeId],
    mut entry: impl FnMut(&mut B, &[i64]) -> Result<i64>,
) -> Result<Tabulated> {
    let shape = Vec::from_iter(roots.iter().map(|&root| layer.circuit().size(root)));
    let count = shape.iter().map(|&size| size as usize).product();
    layer.charge(2 * count)?;

    let mut entries = Vec::with_capacity(count);
    let (mut safe, mut first_fault) = (Vec::new(), None);
    let (mut position, mut row) = (vec![0u32; roots.len()], vec![0; arguments.len()]);
    for at in 0..count {
        for (number, argument) in row.iter_mut().zip(arguments) {
            *number = match argument {
                Argument::Constant(number) => *number,
                Argument::Varying(root, numbers) => numbers[position[*root] as usize],
            };
        }
        layer.charge(1)?;
        let began = layer.budget().steps;
        entries.push(match (!row.contains(&DEAD)).then(|| entry(layer, &row)) {
            None => DEAD,
            Some(Ok(value)) => value,
            Some(Err(stop)) if !stop.ends_path() => return Err(stop),
            Some(Err(stop)) => {
                layer.charge(20)?;
                safe.resize(count, 1);
                safe[at] = 0;
                if let (None, Stop::Problem(fault)) = (&first_fault, stop) {
                    first_fault = Some(fault);
                }
                DEAD
            }
        });
        if count > LARGE_TABLE && matches!(subject, Subject::Call(..)) {
            layer.budget().book_entry(began, count);
        }
        for (value, &size) in position.iter_mut().zip(&shape).rev() {
            *value += 1;
            if *value < size {
                break;
            }
            *value = 0;
        }
    }

    let circuit = layer.circuit();
    let mut live = entries.iter().copied().filter(|&entry| entry != DEAD);
    let result = match live.next() {
        None => {
            let result = Tabled::Faults(first_fault);
            return Ok(Tabulated { safe: None, result });
        }
        Some(first) if live.all(|entry| entry == first) => Tabled::Constant(first),
        Some(_) if roots.len() == 1 => Tabled::OfOneRoot(entries.into()),
        Some(_) => circuit.code(&entries, &shape, subject)?,
    };
    let safe = (!safe.is_empty()).then(|| circuit.builder.table(Table::new(shape, safe)));
    Ok(Tabulated { safe, result })
}
