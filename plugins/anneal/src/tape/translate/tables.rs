//! Tables of several arguments. An instruction can look up only one byte, so the arguments are
//! first made into one: by the arithmetic that the table turns out to be a function of, as digits of
//! an index, or else by a select over smaller tables.

use std::rc::Rc;

use terpd_plugin_api::{NodeId, Table, TableId};

use super::Translator;
use super::modular;
use crate::tape::builder::Condition;
use crate::tape::{Arithmetic, Op, Relation, Value};

/// A table that needs more operations than this is left to wider lanes.
const DEAREST: usize = 1000;

#[derive(Clone)]
pub struct Plan {
    /// Roughly, the number of operations.
    cost: usize,
    method: Rc<Method>,
}

enum Method {
    /// Looks up `operation(first, second) + offset`.
    Combine(Arithmetic, u8, Vec<u8>),
    /// The sum or the difference, modulo this.
    Modular(Arithmetic, u8),
    /// One of two constants: the second where the argument at this position is at most the other.
    Order(usize, [u8; 2]),
    /// Maps each argument to its share of an index, and looks up their sum.
    Digits(Vec<Vec<u8>>, Vec<u8>),
    /// Selects by the first argument.
    Split(Vec<Plan>),
}

impl Translator<'_> {
    pub fn table(&mut self, id: TableId, arguments: &[NodeId]) -> Option<Value> {
        let plan = self.plan(id)?;
        let arguments: Vec<Value> = arguments.iter().map(|&node| self.value(node)).collect();
        Some(self.follow(&plan, &arguments))
    }

    pub fn plan(&mut self, id: TableId) -> Option<Plan> {
        let make = || plan(&self.template.words.tables[id.index()], self.target.width);
        self.plans.entry(id).or_insert_with(make).clone()
    }

    fn follow(&mut self, plan: &Plan, arguments: &[Value]) -> Value {
        match &*plan.method {
            Method::Combine(operation, offset, entries) => {
                let mut index = self.builder.bytes(*operation, arguments[0], arguments[1]);
                if *offset != 0 {
                    let offset = self.builder.splat(*offset);
                    index = self.builder.bytes(Arithmetic::Add, index, offset);
                }
                self.look_up(entries, index)
            }
            &Method::Modular(operation, modulus) => {
                self.modular(operation, modulus, [arguments[0], arguments[1]])
            }
            Method::Order(at, results) => {
                let mask = self.builder.push(Op::Compare(
                    Relation::AtMost,
                    arguments[*at],
                    arguments[1 - at],
                ));
                let [otherwise, then] = results.map(|result| self.builder.splat(result));
                self.builder
                    .blend(Condition::Mask(mask, true), otherwise, then)
            }
            Method::Digits(shares, entries) => {
                let mut index = self.look_up(&shares[0], arguments[0]);
                for (share, &argument) in shares.iter().zip(arguments).skip(1) {
                    let share = self.look_up(share, argument);
                    index = self.builder.bytes(Arithmetic::Add, index, share);
                }
                self.look_up(entries, index)
            }
            Method::Split(parts) => {
                let cases: Vec<Value> = parts
                    .iter()
                    .map(|part| self.follow(part, &arguments[1..]))
                    .collect();
                self.select(arguments[0], &cases)
            }
        }
    }
}

fn plan(table: &Table, width: usize) -> Option<Plan> {
    let price = |entries: &[u8]| {
        let identity = entries
            .iter()
            .enumerate()
            .all(|(at, &entry)| usize::from(entry) == at);
        if identity {
            0
        } else {
            2 * entries.len().div_ceil(width) - 1
        }
    };
    let mut methods = Vec::new();
    if let [rows, columns] = table.shape[..] {
        use Arithmetic::{Add, And, Max, Min, Or, Subtract, Xor};
        let offset = if rows + columns <= 257 {
            columns as u8 - 1
        } else {
            0
        };
        for (operation, offset) in [
            (Xor, 0),
            (And, 0),
            (Or, 0),
            (Add, 0),
            (Min, 0),
            (Max, 0),
            (Subtract, offset),
        ] {
            let entries = factor(table, |a, b| operation.apply(a, b).wrapping_add(offset));
            methods.extend(entries.map(|e| {
                (
                    1 + usize::from(offset != 0) + price(&e),
                    Method::Combine(operation, offset, e),
                )
            }));
        }
        methods.extend(
            modular::recognise(table)
                .map(|(operation, modulus)| (4, Method::Modular(operation, modulus))),
        );
        for at in 0..2 {
            let results = factor(table, |a, b| u8::from([a, b][at] <= [b, a][at]));
            methods.extend(
                results.and_then(|results| Some((2, Method::Order(at, results.try_into().ok()?)))),
            );
        }
    }
    if let Some((shares, entries)) = digits(table) {
        let cost = shares.iter().map(|share| 1 + price(share)).sum::<usize>() - 1 + price(&entries);
        methods.push((cost, Method::Digits(shares, entries)));
    }
    let (cost, method) = methods
        .into_iter()
        .min_by_key(|(cost, _)| *cost)
        .or_else(|| split(table, width))?;
    Some(Plan {
        cost,
        method: Rc::new(method),
    })
}

/// The entries of `g`, if the table is `g(combine(a, b))`.
fn factor(table: &Table, combine: impl Fn(u8, u8) -> u8) -> Option<Vec<u8>> {
    let mut entries = [None; 256];
    for (a, row) in table.values.chunks(table.shape[1] as usize).enumerate() {
        for (b, &value) in row.iter().enumerate() {
            if *entries[usize::from(combine(a as u8, b as u8))].get_or_insert(value) != value {
                return None;
            }
        }
    }
    let length = entries.iter().rposition(Option::is_some)? + 1;
    Some(
        (0..length)
            .map(|at| entries[at].unwrap_or(at as u32) as u8)
            .collect(),
    )
}

/// Values of an argument that the table treats alike share a digit, if the index needs that to fit.
fn digits(table: &Table) -> Option<(Vec<Vec<u8>>, Vec<u8>)> {
    if let [size] = table.shape[..] {
        return Some((
            vec![(0..size).map(|value| value as u8).collect()],
            table.values.iter().map(|&v| v as u8).collect(),
        ));
    }
    let mut shares = vec![Vec::new(); table.shape.len()];
    let (mut stride, mut place) = (1, 1);
    for (share, &size) in shares.iter_mut().zip(&table.shape).rev() {
        let block = stride * size as usize;
        let alike = |a: usize, b: usize| {
            table
                .values
                .chunks(block)
                .all(|block| block[a * stride..][..stride] == block[b * stride..][..stride])
        };
        let mut classes: Vec<usize> = Vec::new();
        for value in 0..size as usize {
            let known = classes
                .iter()
                .position(|&other| table.values.len() > 64 && alike(other, value));
            share.push(u8::try_from(known.unwrap_or(classes.len()) * place).ok()?);
            classes.extend(known.is_none().then_some(value));
        }
        (stride, place) = (
            block,
            Some(place * classes.len()).filter(|&place| place <= 256)?,
        );
    }
    let mut entries = vec![0; place];
    table.for_each(|row, value| {
        entries[row
            .iter()
            .zip(&shares)
            .map(|(&at, share)| usize::from(share[at as usize]))
            .sum::<usize>()] = value as u8;
    });
    Some((shares, entries))
}

fn split(table: &Table, width: usize) -> Option<(usize, Method)> {
    let mut cost = 0;
    let part = |values: &[u32]| {
        let plan = plan(&Table::new(table.shape[1..].to_vec(), values), width)?;
        cost += 1 + plan.cost;
        (cost <= DEAREST).then_some(plan)
    };
    let parts = table
        .values
        .chunks(table.values.len() / table.shape[0] as usize)
        .map(part)
        .collect::<Option<_>>()?;
    Some((cost, Method::Split(parts)))
}
