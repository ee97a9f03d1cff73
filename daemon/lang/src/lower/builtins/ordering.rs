//! `sorted`, `min` and `max`. Each item comes with the key that it is ordered by.

use std::rc::Rc;

use super::comparison::{and_then, less};
use super::operand::{self, number, read};
use crate::lower::budget::Metered;
use crate::lower::circuit::Operation;
use crate::lower::circuit::number::Number;
use crate::lower::circuit::tabulate::Builds;
use crate::lower::stop::{Result, Stop};
use crate::lower::store::Store;
use crate::lower::store::gate::Gates;
use crate::lower::values::value::{Sequence, Value};

/// Items, and their keys unless they are their own.
pub struct Keyed {
    pub items: Rc<Sequence>,
    pub keys: Option<Rc<Sequence>>,
}

/// An item, after its key if it has one of its own.
type Entry = smallvec::SmallVec<[Value; 2]>;

/// The items with their cells read.
pub fn loaded(store: &mut Store, items: &Sequence) -> Result<Rc<Sequence>> {
    operand::map(store, items, |store, _, item| read(store, item))
}

impl Keyed {
    fn entries(&self) -> Vec<Entry> {
        let entry = |(at, item): (usize, &Value)| {
            let key = self.keys.as_ref().map(|keys| keys.items.get(at));
            Some(
                key.map_or(Some(None), |key| key.map(Some))?
                    .into_iter()
                    .chain([item])
                    .cloned()
                    .collect(),
            )
        };
        self.items
            .items
            .iter()
            .enumerate()
            .map_while(entry)
            .collect()
    }

    /// The first item with the least key, or with the greatest.
    pub fn extreme(
        &self,
        store: &mut Store,
        greatest: bool,
        default: Option<&Value>,
    ) -> Result<Value> {
        let (entries, length) = (self.entries(), &self.items.length);
        let has_any = store.circuit().has(length, 0)?;
        let empty = || Stop::raise("an empty list has no smallest or largest item");
        store.when(&has_any, |store, has_any| {
            let Some(mut best) = entries.first().cloned().filter(|_| has_any) else {
                return default.cloned().ok_or_else(empty);
            };
            for (at, entry) in entries.iter().enumerate().skip(1) {
                store.charge(2)?;
                let is_there = store.circuit().has(length, at)?;
                if let ([Value::Number(a)], [Value::Number(b)], Some(1)) =
                    (&best[..], &entry[..], is_there.constant())
                {
                    let operation = if greatest {
                        Operation::Max
                    } else {
                        Operation::Min
                    };
                    best[0] = store.circuit().apply(operation, &[a, b])?.into();
                    continue;
                }
                let (low, high) = if greatest {
                    (&best, entry)
                } else {
                    (entry, &best)
                };
                let is_better = and_then(store, &is_there, |store| less(store, &low[0], &high[0]))?;
                for (kept, other) in best.iter_mut().zip(entry) {
                    *kept = store.heap.pick(&is_better, other, kept)?;
                }
            }
            best.pop().ok_or(Stop::Quiet)
        })
    }

    /// Items with equal keys keep their order, also where it is `descending`.
    pub fn sorted(&self, store: &mut Store, descending: bool) -> Result<Rc<Sequence>> {
        let (mut entries, length) = (self.entries(), self.items.length.clone());
        let precedes = |store: &mut Store, later: &Entry, earlier: &Entry| match descending {
            true => less(store, &earlier[0], &later[0]),
            false => less(store, &later[0], &earlier[0]),
        };
        if !length.varies() && entries.iter().all(|entry| is_constant(&entry[0], 0)) {
            entries = merge_sort(store, entries, &precedes)?;
        } else {
            // A network that exchanges only neighbours is stable.
            for round in 0..entries.len() {
                for at in (1 + round % 2..entries.len()).step_by(2) {
                    let is_there = store.circuit().has(&length, at)?;
                    let (before, after) = entries.split_at_mut(at);
                    let (earlier, later) = (&mut before[at - 1], &mut after[0]);
                    let swap = and_then(store, &is_there, |store| precedes(store, later, earlier))?;
                    for (a, b) in earlier.iter_mut().zip(later) {
                        (*a, *b) = (store.heap.pick(&swap, b, a)?, store.heap.pick(&swap, a, b)?);
                    }
                }
            }
        }
        let items = entries
            .into_iter()
            .filter_map(|mut entry| entry.pop())
            .collect();
        store.current(Rc::new(Sequence { items, length }))
    }
}

fn is_constant(value: &Value, depth: usize) -> bool {
    let all = |items: &Sequence| {
        depth < 8
            && !items.length.varies()
            && items.items.iter().all(|item| is_constant(item, depth + 1))
    };
    match value {
        Value::Number(number) | Value::Str(number) => !number.varies(),
        Value::Tuple(items) => all(items),
        Value::Object(object) => all(&object.content.borrow()),
        _ => false,
    }
}

/// A comparison can fail, and those of the library's sorts cannot.
fn merge_sort(
    store: &mut Store,
    mut entries: Vec<Entry>,
    precedes: &impl Fn(&mut Store, &Entry, &Entry) -> Result<Number>,
) -> Result<Vec<Entry>> {
    if entries.len() < 2 {
        return Ok(entries);
    }
    let later = entries.split_off(entries.len() / 2);
    let mut sorted = Vec::with_capacity(2 * later.len());
    let earlier = merge_sort(store, entries, precedes)?;
    let mut later = merge_sort(store, later, precedes)?.into_iter().peekable();
    for entry in earlier {
        store.charge(6)?;
        while let Some(other) = later.peek()
            && let is_before = precedes(store, other, &entry)?
            && number(store, &is_before.into())?.constant() == Some(1)
        {
            sorted.extend(later.next());
        }
        sorted.push(entry);
    }
    sorted.extend(later);
    Ok(sorted)
}
