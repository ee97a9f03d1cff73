//! The third layer: what names, objects and cells hold on the present path.
//!
//! A gate runs each of its arms aside, takes back what the arm changed, and then merges the
//! changes. A run that leaves by `break`, `continue` or `return` is set aside likewise, until the
//! place where it lands. So the path that goes on keeps its constants, however many runs have left.

pub mod array;
mod cell;
pub mod coding;
pub mod declare;
pub mod exit;
pub mod gate;
mod journal;

use std::rc::Rc;

use terpd_plugin_api::NodeId;

use self::array::Arrays;
use self::exit::Exit;
use self::journal::Journal;
use super::budget::{Budget, Metered};
use super::circuit::Circuit;
use super::circuit::number::Number;
use super::circuit::tabulate::Builds;
use super::stop::{Result, Stop};
use super::values::Heap;
use super::values::value::{Object, Sequence, Value};

pub struct Store<'a> {
    pub heap: Heap,
    pub arrays: Arrays<'a>,
    /// The globals, then the frames of the running functions.
    slots: Vec<Slot>,
    /// For each global, whether a function reads it.
    shared: &'a [bool],
    journal: Journal,
    /// The runs that have left the path and not landed yet. A run takes the first that it can.
    exits: Vec<Exit>,
    /// The keys of the open gates.
    gates: Vec<NodeId>,
    /// Counts the changes that a function could notice.
    pub version: u64,
    /// While a table is computed: the objects born before this must not change.
    frozen: u64,
    /// Whether a function's table depends on what an object holds.
    tables_read_objects: bool,
    /// Whether statements were skipped after a mistake, so that unset cells are no news.
    pub blind: bool,
    pub has_errors: bool,
}

struct Slot {
    value: Value,
    /// The scope in which the journal last noted it.
    stamp: u32,
}

impl<'a> Store<'a> {
    pub fn new(heap: Heap, arrays: Arrays<'a>, globals: Vec<Value>, shared: &'a [bool]) -> Self {
        Self {
            heap,
            arrays,
            slots: Vec::from_iter(globals.into_iter().map(|value| Slot { value, stamp: 0 })),
            shared,
            journal: Journal::default(),
            exits: Vec::new(),
            gates: Vec::new(),
            version: 0,
            frozen: 0,
            tables_read_objects: false,
            blind: false,
            has_errors: false,
        }
    }

    /// Whether some runs that count do not get here.
    pub fn is_gated(&self) -> bool {
        !self.gates.is_empty() || self.exits.iter().rev().any(Exit::lands)
    }

    #[inline]
    pub fn is_tabulating(&self) -> bool {
        self.heap.circuit.tabulating
    }

    /// Starts or ends the computing of a table's entry, which must leave no trace.
    pub fn set_tabulating(&mut self, tabulating: bool) {
        (self.heap.circuit.tabulating, self.frozen) = (tabulating, self.heap.objects);
    }

    #[inline]
    pub fn slot(&self, at: usize) -> &Value {
        &self.slots[at].value
    }

    /// Adds a frame that begins with these values, and returns where it starts.
    #[inline]
    pub fn push_frame(&mut self, values: impl IntoIterator<Item = Value>, size: usize) -> usize {
        let (base, stamp) = (self.slots.len(), self.journal.stamp());
        let values = values.into_iter().chain(std::iter::repeat(Value::Unbound));
        self.slots
            .extend(values.take(size).map(|value| Slot { value, stamp }));
        base
    }

    #[inline]
    pub fn pop_frame(&mut self, base: usize) {
        self.slots.truncate(base);
    }

    #[inline]
    pub fn assign(&mut self, at: usize, value: Value) -> Result<()> {
        if self.is_tabulating() {
            if self.shared.get(at) == Some(&true) {
                return Err(Stop::Unsuited);
            }
            self.slots[at].value = value;
            return Ok(());
        }
        let is_choice = matches!(value, Value::Choice(_));
        self.put_slot(at, value);
        if is_choice {
            self.heap.fuse(&mut self.slots[at].value)?;
        }
        Ok(())
    }

    /// What an object holds, with its length as the open gates leave it.
    #[inline]
    pub fn content(&mut self, object: &Object) -> Result<Rc<Sequence>> {
        self.tables_read_objects |= self.is_tabulating() && object.born < self.frozen;
        let content = object.content.borrow().clone();
        self.current(content)
    }

    /// A sequence without the items that no run has here.
    pub fn current(&mut self, mut sequence: Rc<Sequence>) -> Result<Rc<Sequence>> {
        let length = self.heap.circuit.current(&sequence.length)?;
        let most = self.heap.circuit.extent(&length)?.1.max(0) as usize;
        if most < sequence.items.len() || length != sequence.length {
            self.charge(most)?;
            let own = Rc::make_mut(&mut sequence);
            own.items.truncate(most);
            own.length = length;
        }
        if most > sequence.items.len() {
            // Its bounds are not tight, and no run has more items than it holds.
            let held = super::circuit::words::terms::Bounds::new(0, sequence.items.len());
            let length = self.heap.circuit.suppose_within(&sequence.length, &held)?;
            if length.constant() > Some(sequence.items.len() as i64) {
                return Err(Stop::Quiet);
            }
            Rc::make_mut(&mut sequence).length = length;
        }
        Ok(sequence)
    }

    /// Changes what an object holds. `change` must not touch the object itself.
    pub fn change<T>(
        &mut self,
        object: &Rc<Object>,
        change: impl FnOnce(&mut Self, &mut Sequence) -> Result<T>,
    ) -> Result<T> {
        let mut content = self.content(object)?;
        self.replace(object, self.journal.nothing.clone())?;
        if Rc::strong_count(&content) > 1 {
            self.charge(2 * content.items.len())?;
        }
        let result = change(self, Rc::make_mut(&mut content));
        object.content.replace(content);
        result
    }

    pub fn replace(&mut self, object: &Rc<Object>, content: Rc<Sequence>) -> Result<()> {
        match self.is_tabulating() {
            true if object.born < self.frozen => return Err(Stop::Unsuited),
            true => drop(object.content.replace(content)),
            false => self.put_content(object, content),
        }
        Ok(())
    }

    /// Whether `test` holds, which from here on it must.
    pub fn demand(&mut self, test: &Number, otherwise: impl FnOnce() -> Stop) -> Result<()> {
        match self.heap.circuit.demand(test)? {
            true => Ok(()),
            false => Err(otherwise().in_source_if(test.is_in_source())),
        }
    }
}

impl Metered for Store<'_> {
    #[inline]
    fn budget(&mut self) -> &mut Budget {
        &mut self.heap.circuit.budget
    }
}

impl Builds for Store<'_> {
    #[inline]
    fn circuit(&mut self) -> &mut Circuit {
        &mut self.heap.circuit
    }
}
