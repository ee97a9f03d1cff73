//! Notes what each change overwrote, so that a path can be taken back and merged with others.

use std::ops::Range;
use std::rc::Rc;

use terpd_plugin_api::NodeId;

use super::Store;
use super::array::Content;
use super::coding::Stored;
use crate::lower::budget::Metered;
use crate::lower::circuit::group::Short;
use crate::lower::circuit::merge::Junction;
use crate::lower::stop::Result;
use crate::lower::values::value::{CellId, Object, Sequence, Value};

pub struct Journal {
    /// Each place, what it held, and its stamp. A slot or an object is noted once in a scope.
    slots: Vec<(usize, Parked, u32)>,
    objects: Vec<(Noted, Rc<Sequence>, u32)>,
    cells: Vec<(CellId, Content)>,
    /// The open arms, loops and calls.
    pub scopes: Vec<Scope>,
    stamps: u32,
    /// What an object holds while it is being changed.
    pub nothing: Rc<Sequence>,
}

/// Where runs that left early join the others.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Landing {
    /// After a loop and its `else`.
    Break,
    /// Before a loop's `else`.
    Exhausted,
    Continue,
    Return,
}

pub struct Scope {
    /// Which exits land at its end.
    pub landing: Option<Landing>,
    stamp: u32,
    marks: [usize; 3],
    /// The slots from here on belong to frames that do not outlast it.
    slots: usize,
}

/// What a path changed within a scope.
#[derive(Default)]
pub struct Changes {
    slots: Vec<(usize, Parked)>,
    objects: Vec<(Noted, Rc<Sequence>)>,
    cells: Vec<(CellId, Content)>,
    /// The objects that were born on it, among those born since the paths parted.
    pub births: Range<u64>,
}

/// The results of a switch of the gates view, each with its value in each arm.
pub type Results = Vec<(NodeId, Vec<Option<NodeId>>)>;

/// A value that only another path holds, and that so is no alias on this one.
struct Parked(Value);

/// An object that has changed.
struct Noted(Rc<Object>);

impl Parked {
    fn new(value: Value) -> Self {
        if let Value::Object(object) = &value {
            object.parked.update(|count| count + 1);
        }
        Self(value)
    }
}

impl Drop for Parked {
    fn drop(&mut self) {
        if let Value::Object(object) = &self.0 {
            object.parked.update(|count| count - 1);
        }
    }
}

impl Noted {
    fn new(object: &Rc<Object>) -> Self {
        object.parked.update(|count| count + 1);
        object.noted.update(|count| count + 1);
        Self(object.clone())
    }

    fn is_garbage(&self) -> bool {
        Rc::strong_count(&self.0) == self.0.noted.get() as usize
    }
}

impl Drop for Noted {
    fn drop(&mut self) {
        self.0.parked.update(|count| count - 1);
        self.0.noted.update(|count| count - 1);
    }
}

impl Default for Journal {
    fn default() -> Self {
        Self {
            slots: Vec::new(),
            objects: Vec::new(),
            cells: Vec::new(),
            scopes: Vec::new(),
            stamps: 0,
            nothing: Rc::new(Sequence::of(Vec::new())),
        }
    }
}

impl Journal {
    /// That of the innermost scope; 0 outside any, where nothing is noted.
    #[inline]
    pub fn stamp(&self) -> u32 {
        self.scopes.last().map_or(0, |scope| scope.stamp)
    }
}

/// Each place that a path changed, with the path and what it left there, in the order of places.
fn gather<'c, P, K: Ord + Copy>(
    paths: &'c [Option<Changes>],
    of: impl Fn(&'c Changes) -> &'c [P],
    place: impl Fn(&P) -> K,
) -> Vec<(K, usize, &'c P)> {
    let mut all = Vec::new();
    for (path, changes) in paths.iter().enumerate() {
        let changes = changes.iter().flat_map(&of);
        all.extend(changes.map(|change| (place(change), path, change)));
    }
    all.sort_unstable_by_key(|&(place, ..)| place);
    all
}

impl Store<'_> {
    #[inline]
    pub(super) fn put_slot(&mut self, at: usize, value: Value) {
        let (slot, stamp) = (&mut self.slots[at], self.journal.stamp());
        let before = std::mem::replace(&mut slot.value, value);
        if slot.stamp != stamp && stamp != 0 {
            let earlier = std::mem::replace(&mut slot.stamp, stamp);
            self.journal.slots.push((at, Parked::new(before), earlier));
        }
        self.slot_changed(at);
    }

    pub(super) fn put_content(&mut self, object: &Rc<Object>, content: Rc<Sequence>) {
        let (before, stamp) = (object.content.replace(content), self.journal.stamp());
        if object.stamp.get() != stamp && stamp != 0 {
            let earlier = object.stamp.replace(stamp);
            self.journal
                .objects
                .push((Noted::new(object), before, earlier));
        }
        self.object_changed();
    }

    pub(super) fn put_cell(&mut self, cell: CellId, content: Content) {
        let before = std::mem::replace(&mut self.arrays.cell_mut(cell).content, content);
        if !self.journal.scopes.is_empty() {
            self.journal.cells.push((cell, before));
        }
        self.version += 1;
    }

    /// `slots` is where the frames begin that will have ended when the scope does.
    pub(super) fn open_scope(&mut self, landing: Option<Landing>, slots: usize) {
        let journal = &mut self.journal;
        journal.stamps += 1;
        journal.scopes.push(Scope {
            landing,
            stamp: journal.stamps,
            marks: [
                journal.slots.len(),
                journal.objects.len(),
                journal.cells.len(),
            ],
            slots,
        });
    }

    /// What the present path has changed since the scope at this depth opened.
    pub(super) fn changes(&mut self, depth: usize, births: Range<u64>) -> Changes {
        let Journal {
            slots,
            objects,
            cells,
            scopes,
            ..
        } = &self.journal;
        let Scope {
            marks,
            slots: lasting,
            ..
        } = scopes[depth];
        let slots = slots[marks[0]..].iter().filter(|entry| entry.0 < lasting);
        let slot = |&(at, ..): &(usize, _, _)| (at, Parked::new(self.slots[at].value.clone()));
        let objects = objects[marks[1]..]
            .iter()
            .filter(|entry| !entry.0.is_garbage());
        let object =
            |entry: &(Noted, _, _)| (Noted::new(&entry.0.0), entry.0.0.content.borrow().clone());
        let cell = |&(cell, _): &(CellId, _)| (cell, self.arrays.cell(cell).content.clone());
        let changes = Changes {
            slots: slots.map(slot).collect(),
            objects: objects.map(object).collect(),
            cells: cells[marks[2]..].iter().map(cell).collect(),
            births,
        };
        let count = changes.slots.len() + changes.objects.len() + changes.cells.len();
        self.budget().steps += 2 * count as u64;
        changes
    }

    /// Closes the innermost scope, and takes back what was changed in it.
    pub(super) fn undo_scope(&mut self) {
        let Some(Scope { marks, .. }) = self.journal.scopes.pop() else {
            return;
        };
        while self.journal.slots.len() > marks[0]
            && let Some((at, before, stamp)) = self.journal.slots.pop()
        {
            if let Some(slot) = self.slots.get_mut(at) {
                (slot.value, slot.stamp) = (before.0.clone(), stamp);
                self.slot_changed(at);
            }
        }
        while self.journal.objects.len() > marks[1]
            && let Some((object, before, stamp)) = self.journal.objects.pop()
        {
            object.0.content.replace(before);
            object.0.stamp.set(stamp);
            self.object_changed();
        }
        for (cell, before) in self.journal.cells.drain(marks[2]..).rev() {
            self.arrays.cell_mut(cell).content = before;
            self.version += 1;
        }
    }

    /// Closes the innermost scope, whose changes become those of the one around it.
    pub(super) fn keep_scope(&mut self) {
        let journal = &mut self.journal;
        let Some(Scope { marks, slots, .. }) = journal.scopes.pop() else {
            return;
        };
        let outer = journal.stamp();
        let is_news = |earlier: u32| outer != 0 && earlier != outer;
        let noted = journal.slots.extract_if(marks[0].., |(at, _, earlier)| {
            self.slots
                .get_mut(*at)
                .into_iter()
                .for_each(|slot| slot.stamp = outer);
            *at >= slots || !is_news(*earlier)
        });
        noted.for_each(drop);
        let noted = journal
            .objects
            .extract_if(marks[1].., |(object, _, earlier)| {
                object.0.stamp.set(outer);
                object.is_garbage() || !is_news(*earlier)
            });
        noted.for_each(drop);
        if outer == 0 {
            journal.cells.clear();
        }
    }

    /// Makes the changes of paths that parted when `objects` had been born. `None` stands for a
    /// path whose changes matter to no solution. With `results`, cells go through a switch.
    pub(super) fn merge_paths(
        &mut self,
        junction: &Rc<Junction>,
        paths: Vec<Option<Changes>>,
        objects: u64,
        results: Option<&mut Results>,
    ) -> Result<()> {
        self.merge_cells(junction, &paths, results)?;
        let mut slots = Short::new();
        for changes in
            gather(&paths, |path| &path.slots, |change| change.0).chunk_by(|a, b| a.0 == b.0)
        {
            let at = changes[0].0;
            let unchanged = |path: &Option<Changes>| path.as_ref().map(|_| self.slot(at).clone());
            let mut cases = Vec::from_iter(paths.iter().map(unchanged));
            for &(_, path, (_, value)) in changes {
                cases[path] = Some(value.0.clone());
            }
            let merged = self.heap.merge_later(junction, cases)?;
            self.put_slot(at, merged);
            slots.push(at);
        }
        let mut changed = Vec::new();
        let all = gather(&paths, |path| &path.objects, |change| change.0.0.born);
        for changes in all.chunk_by(|a, b| a.0 == b.0) {
            let (born, _, (Noted(object), _)) = changes[0];
            let unchanged = |path: &Option<Changes>| {
                let is_there = born < objects || path.as_ref()?.births.contains(&born);
                (path.is_some() && is_there).then(|| object.content.borrow().clone())
            };
            let mut cases = Vec::from_iter(paths.iter().map(unchanged));
            for &(_, path, (_, content)) in changes {
                cases[path] = Some(content.clone());
            }
            let merged = self.heap.merge_contents(junction, object.kind, &cases)?;
            self.put_content(object, merged);
            changed.push(Noted::new(object));
        }
        drop(paths);
        for object in changed {
            let mut content = object.0.content.replace(self.journal.nothing.clone());
            let fused = self.heap.fuse_items(&mut content);
            object.0.content.replace(content);
            fused?;
        }
        slots
            .into_iter()
            .try_for_each(|at| self.heap.fuse(&mut self.slots[at].value))
    }

    fn merge_cells(
        &mut self,
        junction: &Junction,
        paths: &[Option<Changes>],
        mut results: Option<&mut Results>,
    ) -> Result<()> {
        let mut flags = Short::from_elem(None, paths.len());
        let mut positions = Short::from_elem(None, paths.len());
        let mut numbers = Vec::new();
        for changes in
            gather(paths, |path| &path.cells, |change| change.0).chunk_by(|a, b| a.0 == b.0)
        {
            let cell = changes[0].0;
            let before = &self.arrays.cell(cell).content;
            let counting = paths.iter().enumerate().filter(|path| path.1.is_some());
            let own = changes
                .iter()
                .map(|&(_, path, (_, content))| (path, content));
            numbers.clear();
            for (path, content) in counting.map(|(path, _)| (path, before)).chain(own) {
                (flags[path], positions[path]) = (Some(content.is_set), None);
                numbers
                    .get_mut(path)
                    .into_iter()
                    .for_each(|number| *number = None);
                match &content.value {
                    Some(Stored::Position(node)) => positions[path] = Some(*node),
                    Some(Stored::Number(number)) => {
                        numbers.resize(paths.len(), None);
                        numbers[path] = Some(number.clone());
                    }
                    None => {}
                }
            }
            let value = if numbers.is_empty() {
                let node = self.carry_out(junction, &positions, results.as_deref_mut())?;
                node.map(Stored::Position)
            } else {
                let number = self.heap.circuit.merge_numbers(junction, &numbers, false)?;
                number.map(Stored::Number)
            };
            let is_set = self.carry_out(junction, &flags, results.as_deref_mut())?;
            let is_set = is_set.unwrap_or(self.heap.circuit.no);
            self.put_cell(cell, Content { value, is_set });
        }
        Ok(())
    }

    /// The node after a junction of something that is these nodes on its paths.
    fn carry_out(
        &mut self,
        junction: &Junction,
        cases: &[Option<NodeId>],
        results: Option<&mut Results>,
    ) -> Result<Option<NodeId>> {
        let circuit = &mut self.heap.circuit;
        let given = || cases.iter().flatten().copied();
        // A node that two arms share cannot depend on anything inside either.
        let shared = || given().count() > 1 && given().min() == given().max();
        let is_constant = |case| circuit.builder.value(case).is_some();
        let Some(results) = results.filter(|_| !shared() && !given().all(is_constant)) else {
            return circuit.merge_nodes(junction, cases);
        };
        circuit.charge(30 + cases.len())?;
        let result = circuit.placeholder(given().map(|case| circuit.size(case)).max().unwrap_or(1));
        results.push((result, cases.to_vec()));
        Ok(Some(result))
    }

    /// A function's table is out of date once a global that it may read has changed.
    #[inline]
    fn slot_changed(&mut self, at: usize) {
        if self.shared.get(at) == Some(&true) {
            self.heap.circuit.tables.forget_functions();
            self.version += 1;
        }
    }

    fn object_changed(&mut self) {
        if std::mem::take(&mut self.tables_read_objects) {
            self.heap.circuit.tables.forget_functions();
        }
        self.version += 1;
    }
}
