//! The declared arrays and their cells: finds a cell by its index, and describes them in the end.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use terpd_plugin_api::{Cell, NodeId};

use super::coding::{Coding, Stored};
use crate::cells::{Array, Kind, index_at, label, offset};
use crate::lower::request::Request;
use crate::lower::values::value::{ArrayId, CellId};
use crate::syntax::{Span, Symbol};

pub struct Arrays<'a> {
    pub request: Request<'a>,
    /// The params as an earlier lowering found them, if this one only builds another view.
    pub known_params: Option<&'a [(Cell, Option<u32>)]>,
    /// Whether only declarations matter, so that cells are neither set nor read.
    pub surveying: bool,
    pub declared: Vec<Declared>,
    pub by_name: FxHashMap<Symbol, ArrayId>,
    pub cells: Vec<CellState>,
    pub params: Vec<(Cell, Option<u32>)>,
    /// Where the parts of each Param cell begin among `params`.
    pub first_params: FxHashMap<CellId, usize>,
    pub inputs: Vec<Cell>,
    /// Each cell that an example may observe, with its parts.
    pub outputs: Vec<(CellId, Vec<Cell>)>,
    /// Whether a Var was read in case examples give it.
    pub is_tentative: bool,
}

pub struct Declared {
    pub name: Symbol,
    pub span: Span,
    pub kind: Kind,
    pub shape: Vec<u32>,
    pub ragged: Vec<bool>,
    pub storage: Storage,
    /// The cell that holds the length of each ragged row.
    pub lengths: FxHashMap<Vec<u32>, CellId>,
    pub value_names: Vec<String>,
    pub is_hex: bool,
    /// A Var that is declared more than once, or under a gate. Data cannot address it.
    pub temporary: bool,
}

pub enum Storage {
    /// The first of its cells, which follow in row-major order.
    Whole(CellId),
    /// Each cell by its index, and the length of each row.
    Elements(BTreeMap<Vec<u32>, CellId>, FxHashMap<Vec<u32>, u32>),
}

pub struct CellState {
    pub array: ArrayId,
    pub coding: Rc<Coding>,
    pub content: Content,
    /// Whether any path so far sets it.
    pub written: bool,
}

#[derive(Clone)]
pub struct Content {
    /// Its value on the runs that have set it without a fault.
    pub value: Option<Stored>,
    pub is_set: NodeId,
}

impl Declared {
    /// The cell at a whole index.
    #[inline]
    pub fn cell(&self, index: &[u32]) -> Option<CellId> {
        match &self.storage {
            Storage::Whole(first) => Some(CellId(first.0 + offset(&self.shape, index)? as u32)),
            Storage::Elements(cells, _) => cells.get(index).copied(),
        }
    }

    /// The greatest length of the row at the first of the indices, if there is such a row.
    pub fn capacity(&self, row: &[u32]) -> Option<u32> {
        match &self.storage {
            Storage::Whole(_) => {
                offset(self.shape.get(..row.len())?, row)?;
                self.shape.get(row.len()).copied()
            }
            Storage::Elements(_, rows) => rows.get(row).copied(),
        }
    }
}

impl<'a> Arrays<'a> {
    pub fn new(request: Request<'a>) -> Self {
        Self {
            request,
            known_params: None,
            surveying: false,
            declared: Vec::new(),
            by_name: FxHashMap::default(),
            cells: Vec::new(),
            params: Vec::new(),
            first_params: FxHashMap::default(),
            inputs: Vec::new(),
            outputs: Vec::new(),
            is_tentative: false,
        }
    }

    #[inline]
    pub fn get(&self, array: ArrayId) -> &Declared {
        &self.declared[array.0 as usize]
    }

    #[inline]
    pub fn cell(&self, cell: CellId) -> &CellState {
        &self.cells[cell.0 as usize]
    }

    #[inline]
    pub fn cell_mut(&mut self, cell: CellId) -> &mut CellState {
        &mut self.cells[cell.0 as usize]
    }

    pub fn name(&self, array: ArrayId) -> &'a str {
        self.request.model.name(self.get(array).name)
    }

    /// The cell as the source would write it.
    pub fn label(&self, cell: CellId) -> String {
        let array = self.cell(cell).array;
        let (declared, name) = (self.get(array), self.name(array));
        if let Some((row, _)) = declared.lengths.iter().find(|(_, id)| **id == cell) {
            return format!("len({})", label(name, row));
        }
        match &declared.storage {
            Storage::Whole(first) => label(
                name,
                &index_at(&declared.shape, (cell.0 - first.0) as usize),
            ),
            Storage::Elements(cells, _) => {
                let found = cells.iter().find(|(_, id)| **id == cell);
                label(name, found.map_or(&[][..], |(index, _)| index))
            }
        }
    }

    /// The arrays that data can address, and which of their cells the model sets.
    pub fn layout(&self) -> (Vec<Array>, Vec<Vec<bool>>) {
        let lasting = self.declared.iter().filter(|declared| !declared.temporary);
        lasting.map(|declared| self.describe(declared)).unzip()
    }

    fn describe(&self, declared: &Declared) -> (Array, Vec<bool>) {
        let mut cells = vec![None; count(&declared.shape)];
        match &declared.storage {
            Storage::Whole(first) => {
                let own = cells.iter_mut().zip(&self.cells[first.0 as usize..]);
                own.for_each(|(slot, cell)| *slot = Some(cell));
            }
            Storage::Elements(elements, _) => {
                for (index, &cell) in elements {
                    cells[offset(&declared.shape, index).unwrap_or_default()] =
                        Some(self.cell(cell));
                }
            }
        }
        let size = |cell: &Option<&CellState>| (*cell)?.coding.domain.size().try_into().ok();
        let domains = cells
            .iter()
            .map(|cell| cell.map(|cell| cell.coding.domain.clone()));
        let distinct = match declared.storage {
            Storage::Whole(_) => 1,
            Storage::Elements(..) => cells.len(),
        };
        let array = Array {
            name: self.request.model.name(declared.name).into(),
            kind: declared.kind,
            shape: declared.shape.clone(),
            sizes: cells.iter().map(size).collect(),
            value_names: declared.value_names.clone(),
            ragged: declared.ragged.clone(),
            is_hex: declared.is_hex,
            domains: domains.take(distinct).collect(),
        };
        let written = cells
            .iter()
            .map(|cell| cell.is_some_and(|cell| cell.written));
        (array, written.collect())
    }
}

pub fn count(shape: &[u32]) -> usize {
    shape.iter().map(|&length| length as usize).product()
}
