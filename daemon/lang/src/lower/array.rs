//! Declared arrays: finds their cells by index, and describes them in the end.

use std::collections::BTreeMap;
use std::rc::Rc;

use smallvec::SmallVec;

use super::cell::CellId;
use super::group::Arms;
use super::report::Stop;
use super::value::{Choice, Value, Values};
use super::{Lowering, Result};
use crate::cells::{index_at, label, offset};
use crate::syntax::{Span, Symbol, wrong_rank};
use crate::{Array, Diagnostic, Kind};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct ArrayId(pub u32);

impl ArrayId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

pub struct Declared {
    pub name: Symbol,
    pub span: Span,
    pub kind: Kind,
    pub shape: Vec<u32>,
    pub storage: Storage,
    pub value_names: Vec<String>,
    /// A Var that is declared more than once, or under a gate. Data cannot address it.
    pub temporary: bool,
}

pub enum Storage {
    /// The first of its cells, which follow in row-major order.
    Whole(CellId),
    /// Each cell by its index, and each index by its cell.
    Elements(BTreeMap<Rc<[u32]>, CellId>, Vec<(CellId, Rc<[u32]>)>),
}

impl Declared {
    fn cell(&self, index: &[i64]) -> Option<CellId> {
        match &self.storage {
            Storage::Whole(first) => {
                let step = |at: u32, (&i, &length): (&i64, &u32)| {
                    (0..length.into())
                        .contains(&i)
                        .then(|| at * length + i as u32)
                };
                let at = index.iter().zip(&self.shape).try_fold(0, step)?;
                Some(CellId(first.0 + at))
            }
            Storage::Elements(cells, _) => {
                let index = index.iter().map(|&i| u32::try_from(i).ok());
                let index: SmallVec<[u32; 4]> = index.collect::<Option<_>>()?;
                cells.get(&index[..]).copied()
            }
        }
    }
}

impl Lowering<'_> {
    /// `array[indices]`: a cell, or a choice of cells.
    pub(super) fn cell_at(
        &mut self,
        array: ArrayId,
        indices: &[Value],
        span: Span,
    ) -> Result<Value> {
        if indices.len() != self.arrays[array.index()].shape.len() {
            return Err(self.wrong_rank(array, indices.len(), span));
        }
        let mut index = SmallVec::<[i64; 4]>::new();
        let mut in_source = true;
        for (at, value) in indices.iter().enumerate() {
            let length = i64::from(self.arrays[array.index()].shape[at]);
            match self.number(value, span)? {
                Value::Int(i) => index.push(i),
                Value::Known(i) => {
                    in_source &= (0..length).contains(&i);
                    index.push(i);
                }
                number => {
                    if let Some(cells) = self.cells_along(array, &index, &number, indices, span)? {
                        return Ok(cells);
                    }
                    let mut indices: Values = indices.into();
                    let lump = |value: i64| value.clamp(-1, length);
                    return self.each_value(&number, lump, span, |this, value| {
                        indices[at] = value;
                        this.cell_at(array, &indices, span)
                    });
                }
            }
        }
        let declared = &self.arrays[array.index()];
        declared.cell(&index).map(Value::Cell).ok_or_else(|| {
            let name = self.array_name(array);
            let why = match declared.storage {
                Storage::Whole(_) => format!("the shape of `{name}` is {:?}", declared.shape),
                Storage::Elements(..) => "no such element is declared".into(),
            };
            let message = format!("`{}` is out of range: {why}", label(name, &index));
            Stop::fault(span, in_source, message)
        })
    }

    /// The choice of cells if `number`, which follows `before`, is the only index to vary
    /// and is always in range. That is usual, and needs no gate.
    fn cells_along(
        &mut self,
        array: ArrayId,
        before: &[i64],
        number: &Value,
        indices: &[Value],
        span: Span,
    ) -> Result<Option<Value>> {
        let after = indices[before.len() + 1..].iter().map(Value::constant);
        let index = before
            .iter()
            .map(|&i| Some(i))
            .chain([Some(0)])
            .chain(after);
        let Some(mut index) = index.collect::<Option<SmallVec<[i64; 4]>>>() else {
            return Ok(None);
        };
        let column = self.column(number, span)?;
        let groups = column.groups(|i| i);
        self.charge(12 * groups.len(), span)?;
        let mut options = Arms::with_capacity(groups.len());
        for (group, i) in groups {
            index[before.len()] = i;
            match self.arrays[array.index()].cell(&index) {
                Some(cell) => options.push((group, Value::Cell(cell))),
                None => return Ok(None),
            }
        }
        Ok(Some(Choice::among(column.root, options)))
    }

    pub(super) fn wrong_rank(&self, array: ArrayId, given: usize, span: Span) -> Stop {
        let error = wrong_rank(
            self.array_name(array),
            self.arrays[array.index()].shape.len(),
            given,
        );
        Stop::of(
            span,
            error.unwrap_or_else(|| Diagnostic::error("expected a cell")),
        )
    }

    pub(super) fn array_name(&self, array: ArrayId) -> &str {
        self.model.name(self.arrays[array.index()].name)
    }

    pub(super) fn label(&self, cell: CellId) -> String {
        let array = self.cells[cell.index()].array;
        let Declared { shape, storage, .. } = &self.arrays[array.index()];
        let index = match storage {
            Storage::Whole(first) => index_at(shape, (cell.0 - first.0) as usize),
            Storage::Elements(_, indices) => indices
                [indices.partition_point(|(id, _)| id.0 < cell.0)]
            .1
            .to_vec(),
        };
        label(self.array_name(array), &index)
    }

    /// The arrays that data can address, and which of their cells the model sets.
    pub(super) fn layout(&self) -> (Vec<Array>, Vec<Vec<bool>>) {
        let describe = |declared: &Declared| {
            let mut cells = vec![None; count(&declared.shape)];
            match &declared.storage {
                Storage::Whole(first) => cells
                    .iter_mut()
                    .zip(&self.cells[first.index()..])
                    .for_each(|(slot, cell)| *slot = Some(cell)),
                Storage::Elements(elements, _) => {
                    for (index, cell) in elements {
                        cells[offset(&declared.shape, index).unwrap_or_default()] =
                            Some(&self.cells[cell.index()]);
                    }
                }
            }
            let array = Array {
                name: self.model.name(declared.name).into(),
                kind: declared.kind,
                shape: declared.shape.clone(),
                sizes: cells
                    .iter()
                    .map(|cell| cell.map(|cell| cell.size))
                    .collect(),
                value_names: declared.value_names.clone(),
                ragged: vec![false; declared.shape.len()],
                is_hex: false,
                domains: cells
                    .iter()
                    .map(|cell| cell.map(|cell| crate::Domain::range(0, 1, cell.size.into())))
                    .collect(),
            };
            (
                array,
                cells
                    .iter()
                    .map(|cell| cell.is_some_and(|cell| cell.written))
                    .collect(),
            )
        };
        self.arrays
            .iter()
            .filter(|declared| !declared.temporary)
            .map(describe)
            .unzip()
    }
}

pub fn count(shape: &[u32]) -> usize {
    shape.iter().map(|&length| length as usize).product()
}
