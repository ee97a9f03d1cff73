//! The cells of a run, and the rules for reading and setting them.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::value::Value;
use super::{Machine, Outcome, fault, miss};
use crate::cells::{index_at, label};
use crate::diagnostic::domain;
use crate::syntax::{Declaration, Expr, Span};
use crate::{Kind, limits};

/// A shape, or an index.
type Extents = SmallVec<[u32; 4]>;

#[derive(Clone, Copy)]
pub struct CellRef(u32);

#[derive(Clone, Copy)]
pub struct ArrayRef(u32);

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
    shape: Extents,
    first: usize,
    /// The cells, if they are declared one by one.
    elements: BTreeMap<Extents, CellRef>,
}

impl Array<'_> {
    #[inline(never)]
    fn element(&self, index: &[impl Copy + Into<i64>]) -> Option<CellRef> {
        let index = index.iter().map(|&i| u32::try_from(i.into()).ok());
        self.elements
            .get(&index.collect::<Option<Extents>>()?)
            .copied()
    }
}

impl Memory<'_> {
    pub fn new(cells: usize, names: usize) -> Self {
        Self {
            slots: Vec::with_capacity(cells),
            arrays: Vec::with_capacity(names),
            by_name: FxHashMap::with_capacity_and_hasher(names, Default::default()),
        }
    }

    pub fn array(&self, name: &str) -> Option<ArrayRef> {
        self.by_name.get(name).copied()
    }

    pub fn value(&self, cell: CellRef) -> Option<u32> {
        self.slots[cell.0 as usize].value
    }

    pub fn origin(&self, cell: CellRef) -> Span {
        self.slots[cell.0 as usize].origin
    }

    #[inline]
    pub fn index(&self, array: ArrayRef, index: &[i64], span: Span) -> Outcome<CellRef> {
        match self.cell(array, index) {
            Some(cell) => Ok(cell),
            None => self.out_of_range(array, index, span),
        }
    }

    #[cold]
    fn out_of_range(&self, array: ArrayRef, index: &[i64], span: Span) -> Outcome<CellRef> {
        let name = self.arrays[array.0 as usize].name;
        fault(span, format!("`{}` is out of range", label(name, index)))
    }

    #[cold]
    fn misuse<T>(&self, cell: CellRef, what: &str, span: Span) -> Outcome<T> {
        fault(span, format!("`{}` {what}", self.label(cell)))
    }

    #[inline]
    pub fn read(&self, cell: CellRef, span: Span) -> Outcome<i64> {
        match self.value(cell) {
            Some(value) => Ok(value.into()),
            None => self.misuse(cell, "is read before it is set", span),
        }
    }

    #[inline]
    pub fn set(&mut self, cell: CellRef, value: i64, span: Span) -> Outcome<()> {
        let slot = &self.slots[cell.0 as usize];
        if self.arrays[slot.array.0 as usize].kind == Kind::Param {
            self.observe(cell, value, span)
        } else if slot.value.is_some() {
            self.misuse(cell, "is set twice", span)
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

    #[inline]
    fn store(&mut self, cell: CellRef, value: i64, span: Span) -> Outcome<()> {
        let slot = &mut self.slots[cell.0 as usize];
        if value < 0 || value >= slot.size.into() {
            return self.out_of_domain(cell, value, span);
        }
        (slot.value, slot.origin) = (Some(value as u32), span);
        Ok(())
    }

    #[cold]
    fn out_of_domain(&self, cell: CellRef, value: i64, span: Span) -> Outcome<()> {
        let holds = domain(self.slots[cell.0 as usize].size);
        self.misuse(
            cell,
            &format!("can hold {holds}, but is set to {value}"),
            span,
        )
    }

    #[inline]
    pub fn cell(&self, array: ArrayRef, index: &[impl Copy + Into<i64>]) -> Option<CellRef> {
        let array = &self.arrays[array.0 as usize];
        if index.len() != array.shape.len() {
            return array.element(index);
        }
        let mut at = 0;
        for (&i, &length) in index.iter().zip(&array.shape) {
            at = at * length + u32::try_from(i.into()).ok().filter(|&i| i < length)?;
        }
        Some(CellRef(array.first as u32 + at))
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
    /// Makes the cells, fills them from the program or the example, and returns the name's value.
    #[inline(never)]
    pub(super) fn declare(&mut self, declaration: &Declaration, span: Span) -> Outcome<Value> {
        let (name, kind) = (
            self.trial.model.name(declaration.name.symbol),
            declaration.kind,
        );
        let size = self.extent(&declaration.size)?;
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
                let value = grid.and_then(|grid| match &element[..] {
                    [] if grid.shape == shape[..] => *grid.values.get(at)?,
                    [] => grid.get(&index_at(&shape, at)),
                    index => grid.get(index),
                });
                match value {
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

    fn extents(&mut self, expressions: &[Expr]) -> Outcome<Extents> {
        let mut extents = Extents::new();
        for expression in expressions {
            extents.push(self.extent(expression)?);
        }
        Ok(extents)
    }

    fn extent(&mut self, expression: &Expr) -> Outcome<u32> {
        u32::try_from(self.integer(expression)?).or_else(|_| fault(expression.span, "not a size"))
    }
}
