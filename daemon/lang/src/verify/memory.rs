//! Where the cells of a run lie, and what they hold.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::domain::Domain;
use super::failure::{Outcome, fault};
use super::value::{CellRef, Row, Value};
use crate::cells::{Kind, index_at, label};
use crate::limits;
use crate::syntax::Span;

/// A shape, or an index.
pub type Extents = SmallVec<[u32; 4]>;

pub struct Memory<'a> {
    slots: Vec<Slot>,
    arrays: Vec<Array<'a>>,
    /// The latest array of each name.
    by_name: FxHashMap<&'a str, u32>,
    /// The domain of each run of cells, with the first of them.
    domains: Vec<(u32, Domain)>,
    /// The contents of cells that are no small integers.
    others: Vec<Value>,
}

#[derive(Clone, Copy)]
struct Slot {
    /// A small integer, or a place in `others`.
    content: i64,
    state: State,
    is_param: bool,
    /// See [`Domain::surely_below`].
    below: u32,
    array: u32,
    /// Where it was set, or else declared.
    origin: Span,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Unset,
    Small,
    Other,
}

pub struct Array<'a> {
    pub name: &'a str,
    pub kind: Kind,
    pub is_hex: bool,
    pub rank: usize,
    pub span: Span,
    pub form: Form,
}

pub enum Form {
    /// Its cells follow `first` in row-major order.
    Whole {
        first: u32,
        shape: Extents,
        /// Empty, or for each dimension, if it is ragged, the length of each of its rows.
        lengths: Vec<Option<Vec<Option<u32>>>>,
    },
    /// The items of each row, starting with the whole: the numbers of rows, or at last of cells.
    Tree(Vec<Vec<Option<u32>>>),
}

impl<'a> Memory<'a> {
    pub fn new(cells: usize) -> Self {
        Self {
            slots: Vec::with_capacity(cells),
            arrays: Vec::with_capacity(8),
            by_name: FxHashMap::with_capacity_and_hasher(8, Default::default()),
            domains: Vec::with_capacity(8),
            others: Vec::new(),
        }
    }

    /// Adds an array, whose cells are added next.
    pub fn add_array(&mut self, array: Array<'a>) -> Row {
        let id = self.arrays.len() as u32;
        self.by_name.insert(array.name, id);
        self.arrays.push(array);
        Row {
            array: id,
            number: 0,
            depth: 0,
        }
    }

    /// The number that the next cell will have.
    pub fn next_cell(&self) -> u32 {
        self.slots.len() as u32
    }

    pub fn add_cells(
        &mut self,
        whole: Row,
        count: usize,
        domain: Domain,
        origin: Span,
    ) -> Outcome<()> {
        if count > limits::CELLS - self.slots.len() {
            return fault(origin, "too many cells");
        }
        let slot = Slot {
            content: 0,
            state: State::Unset,
            is_param: self.array(whole).kind == Kind::Param,
            below: domain.surely_below(),
            array: whole.array,
            origin,
        };
        self.domains.push((self.next_cell(), domain));
        self.slots.resize(self.slots.len() + count, slot);
        Ok(())
    }

    /// Makes room in a tree for the row or the cell at `index`, and puts `cell` there.
    pub fn graft(&mut self, whole: Row, index: &[u32], cell: Option<CellRef>) {
        let Form::Tree(rows) = &mut self.arrays[whole.array as usize].form else {
            return;
        };
        let mut row = 0;
        for (depth, &at) in (1..).zip(index) {
            let (at, fresh) = (at as usize, rows.len() as u32);
            if rows[row].len() <= at {
                rows[row].resize(at + 1, None);
            }
            if let (Some(cell), true) = (cell, depth == index.len()) {
                rows[row][at] = Some(cell.0);
                return;
            }
            row = *rows[row][at].get_or_insert(fresh) as usize;
            rows.resize_with(rows.len().max(row + 1), Vec::new);
        }
    }

    pub fn named(&self, name: &str) -> Option<Row> {
        let array = *self.by_name.get(name)?;
        Some(Row {
            array,
            number: 0,
            depth: 0,
        })
    }

    pub fn array(&self, row: Row) -> &Array<'a> {
        &self.arrays[row.array as usize]
    }

    pub fn array_of(&self, cell: CellRef) -> &Array<'a> {
        &self.arrays[self.slots[cell.0 as usize].array as usize]
    }

    /// A row that no index is left for is a cell.
    pub fn value_of(&self, row: Row) -> Value {
        let array = self.array(row);
        match array.form {
            _ if usize::from(row.depth) < array.rank => Value::Row(row),
            Form::Whole { first, .. } => Value::Cell(CellRef(first + row.number)),
            Form::Tree(_) => Value::Cell(CellRef(row.number)),
        }
    }

    /// The cell at these indices, in the usual case of a whole array of fixed shape.
    #[inline(always)]
    pub fn cell(&self, row: Row, index: &[i64]) -> Option<CellRef> {
        let Form::Whole {
            first,
            shape,
            lengths,
        } = &self.array(row).form
        else {
            return None;
        };
        let shape = shape.get(usize::from(row.depth)..)?;
        if shape.len() != index.len() || !lengths.is_empty() {
            return None;
        }
        let mut at = row.number;
        for (&i, &length) in index.iter().zip(shape) {
            at = at * length + u32::try_from(i).ok().filter(|&i| i < length)?;
        }
        Some(CellRef(first + at))
    }

    /// The row or cell at `at`, if there is room for one, whatever the length of a ragged row.
    #[inline]
    pub fn item(&self, row: Row, at: usize) -> Option<Value> {
        let number = match &self.array(row).form {
            Form::Whole { shape, .. } => {
                let most = shape[usize::from(row.depth)];
                (at < most as usize).then(|| row.number * most + at as u32)?
            }
            Form::Tree(rows) => (*rows[row.number as usize].get(at)?)?,
        };
        Some(self.value_of(Row {
            number,
            depth: row.depth + 1,
            ..row
        }))
    }

    /// The length that a row has room for.
    pub fn room(&self, row: Row) -> usize {
        match &self.array(row).form {
            Form::Whole { shape, .. } => shape[usize::from(row.depth)] as usize,
            Form::Tree(rows) => rows[row.number as usize].len(),
        }
    }

    /// `None` for a row of fixed length; else its length, if that is set.
    pub fn ragged_length(&self, row: Row) -> Option<Option<u32>> {
        match &self.array(row).form {
            Form::Whole { lengths, .. } => {
                Some(lengths.get(usize::from(row.depth))?.as_ref()?[row.number as usize])
            }
            Form::Tree(_) => None,
        }
    }

    pub fn put_length(&mut self, row: Row, length: usize) {
        if let Form::Whole { lengths, .. } = &mut self.arrays[row.array as usize].form
            && let Some(Some(lengths)) = lengths.get_mut(usize::from(row.depth))
        {
            lengths[row.number as usize] = Some(length as u32);
        }
    }

    #[inline(always)]
    pub fn small(&self, cell: CellRef) -> Option<i64> {
        let slot = &self.slots[cell.0 as usize];
        (slot.state == State::Small).then_some(slot.content)
    }

    #[inline]
    pub fn content(&self, cell: CellRef) -> Option<Value> {
        let slot = &self.slots[cell.0 as usize];
        match slot.state {
            State::Unset => None,
            State::Small => Some(Value::Int(slot.content)),
            State::Other => Some(self.others[slot.content as usize].clone()),
        }
    }

    /// Sets a cell if that is plainly no fault, and says whether it did.
    #[inline(always)]
    pub fn put_small(&mut self, cell: CellRef, value: i64, span: Span) -> bool {
        let slot = &mut self.slots[cell.0 as usize];
        let fits =
            slot.state == State::Unset && !slot.is_param && (value as u64) < slot.below.into();
        if fits {
            (slot.content, slot.state, slot.origin) = (value, State::Small, span);
        }
        fits
    }

    /// Stores a value if it is in the cell's domain, and otherwise gives it back.
    #[inline]
    pub fn put(&mut self, cell: CellRef, value: Value, span: Span) -> Result<(), Value> {
        let below = self.slots[cell.0 as usize].below.into();
        let (content, state) = match value {
            Value::Int(small) if (0..below).contains(&small) => (small, State::Small),
            _ if !self.domain(cell).contains(&value) => return Err(value),
            Value::Int(small) => (small, State::Small),
            _ => {
                self.others.push(value);
                (self.others.len() as i64 - 1, State::Other)
            }
        };
        let slot = &mut self.slots[cell.0 as usize];
        (slot.content, slot.state, slot.origin) = (content, state, span);
        Ok(())
    }

    pub fn domain(&self, cell: CellRef) -> &Domain {
        &self.domains[self.domains.partition_point(|&(first, _)| first <= cell.0) - 1].1
    }

    pub fn origin(&self, cell: CellRef) -> Span {
        self.slots[cell.0 as usize].origin
    }

    #[cold]
    pub fn label(&self, cell: CellRef) -> String {
        label(self.array_of(cell).name, &self.cell_index(cell))
    }

    pub fn cell_index(&self, cell: CellRef) -> Vec<u32> {
        let array = self.array_of(cell);
        let number = match array.form {
            Form::Whole { first, .. } => cell.0 - first,
            Form::Tree(_) => cell.0,
        };
        array.index(number, array.rank)
    }

    pub fn index(&self, row: Row) -> Vec<u32> {
        self.array(row).index(row.number, row.depth.into())
    }

    #[cold]
    pub fn row_label(&self, row: Row) -> String {
        label(self.array(row).name, &self.index(row))
    }
}

impl Array<'_> {
    /// The index of the row or the cell with this number at this depth.
    fn index(&self, number: u32, depth: usize) -> Vec<u32> {
        fn search(
            rows: &[Vec<Option<u32>>],
            from: u32,
            wanted: u32,
            depth: usize,
        ) -> Option<Vec<u32>> {
            if depth == 0 {
                return (from == wanted).then(Vec::new);
            }
            (0..).zip(&rows[from as usize]).find_map(|(at, &item)| {
                Some([vec![at], search(rows, item?, wanted, depth - 1)?].concat())
            })
        }
        match &self.form {
            Form::Whole { shape, .. } => index_at(&shape[..depth], number as usize),
            Form::Tree(rows) => search(rows, 0, number, depth).unwrap_or_default(),
        }
    }
}
