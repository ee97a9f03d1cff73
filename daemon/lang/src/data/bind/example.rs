//! Gathers the values of one example, and sees that they are whole.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::cells::{Array, Kind, index_at, label, offset};
use crate::data::fill::{Filler, Given};
use crate::data::spelling::Spelling;
use crate::layout::length_slot;

/// A model's arrays, and what has been given of them for the example in hand.
pub struct Gatherer<'a> {
    pub arrays: &'a [Array],
    /// The kinds of cell that may be given, the first of which must be.
    pub kinds: &'static [Kind],
    by_name: FxHashMap<&'a str, usize>,
    spellings: Vec<OnceCell<Spelling<'a>>>,
    /// Each array that must be given, with its number of cells.
    required: Vec<(usize, usize)>,
    given: Vec<Given>,
    /// The least length of each ragged row that keys such as `x_2` reach into.
    reached: BTreeMap<(u32, u32), u64>,
}

impl<'a> Gatherer<'a> {
    pub fn new(arrays: &'a [Array], kinds: &'static [Kind]) -> Self {
        let ids = || arrays.iter().enumerate();
        let cells = |array: &Array| {
            (0..array.sizes.len())
                .filter(|&at| has_values(array, at))
                .count()
        };
        let required = ids().filter(|(_, array)| array.kind == kinds[0]);
        Self {
            arrays,
            kinds,
            by_name: ids().map(|(id, array)| (&*array.name, id)).collect(),
            spellings: arrays.iter().map(|_| OnceCell::new()).collect(),
            required: required.map(|(id, array)| (id, cells(array))).collect(),
            given: Vec::new(),
            reached: BTreeMap::new(),
        }
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.by_name.get(name).copied()
    }

    pub fn may_be_given(&self, id: usize) -> bool {
        let array = &self.arrays[id];
        self.kinds.contains(&array.kind) && !(array.kind == Kind::Var && array.is_ragged())
    }

    /// The arrays that must be given, and have a cell to give.
    pub fn required(&self) -> impl Iterator<Item = &'a Array> {
        let required = self.required.iter().filter(|&&(_, cells)| cells > 0);
        required.map(|&(id, _)| &self.arrays[id])
    }

    pub fn spelling(&self, id: usize) -> &Spelling<'a> {
        self.spellings[id].get_or_init(|| Spelling::of(&self.arrays[id]))
    }

    /// Lets `fill` give the part of an array at `index`, which must be within its shape.
    pub fn give<T>(&mut self, id: usize, index: &[u32], fill: impl FnOnce(&mut Filler) -> T) -> T {
        let (array, before) = (&self.arrays[id], self.given.len());
        let spelling = self.spellings[id].get_or_init(|| Spelling::of(array));
        let filled = fill(&mut Filler::new(
            id,
            array,
            spelling,
            index,
            &mut self.given,
        ));
        for depth in (0..index.len()).filter(|&depth| array.ragged[depth]) {
            if self.given.len() > before {
                let row = offset(&array.shape[..depth], &index[..depth]).unwrap_or_default();
                let slot = length_slot(array, depth, row) as u32;
                let least = self.reached.entry((id as u32, slot)).or_default();
                *least = u64::from(index[depth] + 1).max(*least);
            }
        }
        filled
    }

    /// Ends the example: its values in order, and what is wrong with them as a whole.
    ///
    /// A ragged row that must be given and is not is empty if `blank_is_empty`.
    pub fn finish(&mut self, blank_is_empty: bool) -> (Vec<Given>, Option<String>) {
        self.given.sort_unstable();
        let (stated, mut flaw) = (self.given.len(), None);
        for ((array, slot), position) in std::mem::take(&mut self.reached) {
            match position_of(&self.given[..stated], array as usize, slot as usize) {
                Some(length) if length >= position => {}
                Some(_) => {
                    let name = &self.arrays[array as usize].name;
                    flaw = Some(format!(
                        "an item of `{name}` is given past the end of its list"
                    ));
                }
                None => self.given.push(Given {
                    array,
                    slot,
                    position,
                }),
            }
        }
        if self.given.len() > stated {
            self.given.sort_unstable();
        }
        let flaw = flaw
            .or_else(|| self.repeated())
            .or_else(|| self.missing(blank_is_empty));
        let given = self.given.clone();
        self.given.clear();
        (given, flaw)
    }

    fn repeated(&self) -> Option<String> {
        let mut pairs = self.given.windows(2);
        let pair = pairs.find(|it| (it[0].array, it[0].slot) == (it[1].array, it[1].slot))?;
        let (array, slot) = (&self.arrays[pair[0].array as usize], pair[0].slot as usize);
        let index = (slot < array.sizes.len()).then(|| index_at(&array.shape, slot));
        let cell = label(&array.name, &index.unwrap_or_default());
        Some(format!("`{cell}` is given twice"))
    }

    fn missing(&self, blank_is_empty: bool) -> Option<String> {
        self.required.iter().find_map(|&(id, cells)| {
            let array = &self.arrays[id];
            let start = |id| self.given.partition_point(|it| (it.array as usize) < id);
            let given = &self.given[start(id)..start(id + 1)];
            if given.len() == cells && !array.is_ragged() {
                return None;
            }
            let position = |slot| position_of(given, id, slot);
            let (depth, row) = first_gap(array, &position, blank_is_empty, 0, 0)?;
            let cell = label(&array.name, &index_at(&array.shape[..depth], row));
            Some(format!("no value for the {:?} `{cell}`", array.kind))
        })
    }
}

/// What `given`, which is in order, has for a slot.
pub fn position_of(given: &[Given], array: usize, slot: usize) -> Option<u64> {
    let at = given.binary_search_by_key(&(array as u32, slot as u32), |it| (it.array, it.slot));
    Some(given[at.ok()?].position)
}

fn has_values(array: &Array, at: usize) -> bool {
    array.domain(at).is_some_and(|domain| domain.size() > 0)
}

/// The depth and the number of the first cell or ragged row that has no value.
fn first_gap(
    array: &Array,
    position: &impl Fn(usize) -> Option<u64>,
    blank_is_empty: bool,
    depth: usize,
    row: usize,
) -> Option<(usize, usize)> {
    let Some(&most) = array.shape.get(depth) else {
        return (has_values(array, row) && position(row).is_none()).then_some((depth, row));
    };
    let length = match array.ragged[depth].then(|| position(length_slot(array, depth, row))) {
        None => most as usize,
        Some(Some(length)) => length as usize,
        Some(None) => return (!blank_is_empty).then_some((depth, row)),
    };
    let mut rows = (0..length).map(|at| row * most as usize + at);
    rows.find_map(|row| first_gap(array, position, blank_is_empty, depth + 1, row))
}
