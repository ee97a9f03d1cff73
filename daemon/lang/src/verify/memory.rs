//! The cells of a run, and the rules for reading and setting them.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::value::Value;
use super::{Machine, Outcome, fault, miss};
use crate::cells::{index_at, label};
use crate::diagnostic::domain;
use crate::syntax::{Declaration, Expr, Span};
use crate::{Kind, limits};

#[derive(Clone, Copy)]
pub struct CellRef(u32);

#[derive(Clone, Copy)]
pub struct ArrayRef(u32);

#[derive(Default)]
pub struct Memory<'a> {
    slots: Vec<Slot>,
    arrays: Vec<Array<'a>>,
    by_name: FxHashMap<&'a str, ArrayRef>,
}

#[derive(Clone)]
struct Slot {
    array: ArrayRef,
    size: u32,
    value: Option<u32>,
    /// Where it was set, or else declared.
    origin: Span,
}

struct Array<'a> {
    name: &'a str,
    kind: Kind,
    shape: Vec<u32>,
    first: usize,
    /// The cells, if they are declared one by one.
    elements: BTreeMap<Vec<u32>, CellRef>,
}

impl Memory<'_> {
    pub fn find(&self, name: &str, index: &[u32]) -> Option<CellRef> {
        self.cell(*self.by_name.get(name)?, index)
    }

    pub fn value(&self, cell: CellRef) -> Option<u32> {
        self.slots[cell.0 as usize].value
    }

    pub fn origin(&self, cell: CellRef) -> Span {
        self.slots[cell.0 as usize].origin
    }

    pub fn index(&self, array: ArrayRef, index: &[i64], span: Span) -> Outcome<CellRef> {
        let mut natural = [u32::MAX; limits::RANK];
        natural
            .iter_mut()
            .zip(index)
            .for_each(|(natural, &i)| *natural = i.try_into().unwrap_or(u32::MAX));
        match natural
            .get(..index.len())
            .and_then(|natural| self.cell(array, natural))
        {
            Some(cell) => Ok(cell),
            None => fault(
                span,
                format!(
                    "`{}` is out of range",
                    label(self.arrays[array.0 as usize].name, index)
                ),
            ),
        }
    }

    pub fn read(&self, cell: CellRef, span: Span) -> Outcome<i64> {
        match self.value(cell) {
            Some(value) => Ok(value.into()),
            None => fault(
                span,
                format!("`{}` is read before it is set", self.label(cell)),
            ),
        }
    }

    pub fn set(&mut self, cell: CellRef, value: i64, span: Span) -> Outcome<()> {
        let slot = &self.slots[cell.0 as usize];
        if self.arrays[slot.array.0 as usize].kind == Kind::Param {
            self.observe(cell, value, span)
        } else if slot.value.is_some() {
            fault(span, format!("`{}` is set twice", self.label(cell)))
        } else {
            self.store(cell, value, span)
        }
    }

    pub fn observe(&self, cell: CellRef, expected: i64, span: Span) -> Outcome<()> {
        if self.read(cell, span)? == expected {
            Ok(())
        } else {
            miss(Some(span), self.label(cell), expected, self.value(cell))
        }
    }

    fn store(&mut self, cell: CellRef, value: i64, span: Span) -> Outcome<()> {
        let slot = &mut self.slots[cell.0 as usize];
        if value < 0 || value >= slot.size.into() {
            let holds = domain(slot.size);
            return fault(
                span,
                format!(
                    "`{}` can hold {holds}, but is set to {value}",
                    self.label(cell)
                ),
            );
        }
        (slot.value, slot.origin) = (Some(value as u32), span);
        Ok(())
    }

    fn cell(&self, array: ArrayRef, index: &[u32]) -> Option<CellRef> {
        let array = &self.arrays[array.0 as usize];
        if !array.elements.is_empty() {
            return array.elements.get(index).copied();
        }
        let mut at = 0;
        for (&i, &length) in index.iter().zip(&array.shape) {
            at = at * length + Some(i).filter(|&i| i < length)?;
        }
        (index.len() == array.shape.len()).then(|| CellRef(array.first as u32 + at))
    }

    fn label(&self, cell: CellRef) -> String {
        let array = &self.arrays[self.slots[cell.0 as usize].array.0 as usize];
        match array
            .elements
            .iter()
            .find(|(_, element)| element.0 == cell.0)
        {
            Some((index, _)) => label(array.name, index),
            None => label(
                array.name,
                &index_at(&array.shape, cell.0 as usize - array.first),
            ),
        }
    }
}

impl Machine<'_> {
    /// Makes the cells, fills them from the program or the example, and returns what the name stands for.
    pub(super) fn declare(&mut self, declaration: &Declaration, span: Span) -> Outcome<Value> {
        let (name, kind) = (
            self.trial.model.name(declaration.name.symbol),
            declaration.kind,
        );
        let size = self.extents(std::slice::from_ref(&declaration.size))?[0];
        let (shape, element) = (
            self.extents(&declaration.shape)?,
            self.extents(&declaration.element)?,
        );
        let count = shape.iter().fold(1usize, |count, &length| {
            count.saturating_mul(length as usize)
        });
        let memory = &mut self.memory;
        let first = memory.slots.len();
        if count > limits::CELLS - first {
            return fault(span, "too many cells");
        }
        let array = memory
            .by_name
            .get(name)
            .copied()
            .filter(|_| !element.is_empty())
            .unwrap_or_else(|| {
                memory.arrays.push(Array {
                    name,
                    kind,
                    shape: shape.clone(),
                    first,
                    elements: BTreeMap::new(),
                });
                ArrayRef(memory.arrays.len() as u32 - 1)
            });
        memory.by_name.insert(name, array);
        memory.slots.resize(
            first + count,
            Slot {
                array,
                size,
                value: None,
                origin: span,
            },
        );
        if !element.is_empty() {
            memory.arrays[array.0 as usize]
                .elements
                .insert(element.clone(), CellRef(first as u32));
        }

        if kind == Kind::Param && size > 0 {
            let grid = self.trial.params.get(name);
            for at in 0..count {
                let cell = CellRef((first + at) as u32);
                let index = if element.is_empty() {
                    &index_at(&shape, at)
                } else {
                    &element
                };
                match grid.and_then(|grid| grid.get(index)) {
                    Some(value) => memory.store(cell, value.into(), span)?,
                    None => {
                        return fault(
                            span,
                            format!("the program has no value for `{}`", memory.label(cell)),
                        );
                    }
                }
            }
        }
        let mut given = self.inputs.get(name).map_or(&[][..], Vec::as_slice);
        if !element.is_empty() {
            given = given
                .binary_search_by_key(&&element[..], |input| input.0)
                .map_or(&[], |at| &given[at..=at]);
        }
        // One past its domain, a Var's input says that this example leaves it unset.
        for &(index, value) in given
            .iter()
            .filter(|input| kind != Kind::Var || input.1 != size)
        {
            match memory.cell(array, index) {
                Some(cell) => memory.store(cell, value.into(), span)?,
                None => return fault(span, format!("there is no cell `{}`", label(name, index))),
            }
        }
        Ok(if shape.is_empty() && element.is_empty() {
            Value::Cell(CellRef(first as u32))
        } else {
            Value::Array(array)
        })
    }

    fn extents(&mut self, expressions: &[Expr]) -> Outcome<Vec<u32>> {
        let extent = |expression: &Expr| {
            u32::try_from(self.integer(expression)?)
                .or_else(|_| fault(expression.span, "not a size"))
        };
        expressions.iter().map(extent).collect()
    }
}
