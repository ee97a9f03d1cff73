//! Converts between the Problem's flat lists of numbers and the model's named values.

use rustc_hash::{FxHashMap, FxHashSet};
use terpd_plugin_api::{Cell, Example, Program};

use super::Task;
use crate::cells::{Array, Cells, Grid};
use crate::data::read_program;
use crate::diagnostic::Diagnostic;
use crate::layout::Entry;
use crate::source::Source;
use crate::value::{Value, Values};

impl Task {
    /// Every Param of the model, pinned ones too.
    ///
    /// `None` unless the Problem admits `program`, each wide cell's limbs spell a value of its
    /// domain, and the padding of ragged rows is zero.
    pub fn values(&self, program: &Program) -> Option<Values> {
        let template = &self.templates[0];
        let mut unknowns = program.0.iter().copied();
        let params = template.lowered.params.iter();
        let columns = Vec::from_iter(params.map(|(_, pinned)| pinned.or_else(|| unknowns.next())));
        let values = template.params.read(self.arrays(), |at| columns[at]);
        (self.program_of(&values)? == *program).then_some(values)
    }

    /// The unknowns among `params`. `None` if one is missing or outside its domain.
    pub fn program_of(&self, params: &Values) -> Option<Program> {
        let template = &self.templates[0];
        let entries = template.params.write(self.arrays(), params).into_iter();
        let entries = entries.zip(&template.lowered.params);
        let unknowns = entries.filter(|(_, (_, pinned))| pinned.is_none());
        let value = |(entry, _)| match entry {
            Entry::Is(value) => Some(value),
            Entry::Padding => Some(0),
            Entry::Unset | Entry::Misfit => None,
        };
        unknowns.map(value).collect::<Option<_>>().map(Program)
    }

    /// Reads the `params` of a result, or a bare map of them, and checks them against the model.
    pub fn read_values(&self, source: &Source) -> Result<Values, Diagnostic> {
        read_program(self.arrays(), source)
    }

    /// The inputs and the outputs of an example that fits the Problem, shaped as in a data file.
    pub fn example_values(&self, example: &Example) -> (Values, Values) {
        self.templates[0].example_values(example)
    }

    /// The example with these inputs and expected outputs. `None` if they do not fit the Problem.
    pub fn example_of(&self, inputs: &Values, outputs: &Values) -> Option<Example> {
        self.templates[0].example_of(inputs, outputs)
    }

    /// The unknown cells of `params` that are not `dead` and have another value in `other`, and
    /// the ragged rows that have another length there. A wide cell is its first limb.
    #[doc(hidden)]
    pub fn differences(&self, params: &Values, other: &Values, dead: &[Cell]) -> Vec<Cell> {
        let dead: FxHashSet<_> = dead.iter().map(|it| (&it.name, it.whole_index())).collect();
        let sides: [FxHashMap<_, _>; 2] = [params, other].map(|side| side.iter().collect());
        let lowered = self.templates[0].lowered.params.iter();
        let unknowns = lowered.filter_map(|(cell, pinned)| pinned.is_none().then_some(cell));
        let differs = |cell: &&Cell| {
            let index = cell.whole_index();
            let [ours, theirs] = [0, 1].map(|side| sides[side].get(&*cell.name)?.get(index));
            match (ours, theirs) {
                (Some(Value::List(ours)), Some(Value::List(theirs))) => ours.len() != theirs.len(),
                _ => ours.is_some() && ours != theirs && !dead.contains(&(&cell.name, index)),
            }
        };
        let mut cells = Vec::from_iter(unknowns.filter(differs).cloned());
        cells.dedup_by(|a, b| a.name == b.name && a.whole_index() == b.whole_index());
        cells
    }

    /// [`Task::values`], as far as they fit [`Cells`].
    pub fn params(&self, program: &Program) -> Option<Cells> {
        Some(self.cells_of(&self.values(program)?))
    }

    /// [`Task::program_of`] for [`Cells`].
    pub fn program(&self, params: &Cells) -> Option<Program> {
        self.program_of(&self.values_of(params))
    }

    /// [`Task::read_values`], as far as they fit [`Cells`].
    pub fn read_params(&self, source: &Source) -> Result<Cells, Diagnostic> {
        Ok(self.cells_of(&self.read_values(source)?))
    }

    /// [`Task::example_values`], as far as they fit [`Cells`].
    pub fn example_cells(&self, example: &Example) -> (Cells, Cells) {
        let (inputs, outputs) = self.example_values(example);
        (self.cells_of(&inputs), self.cells_of(&outputs))
    }

    /// `values` in grids of their arrays' shapes, with `None` for whatever is no `u32`.
    pub fn cells_of(&self, values: &Values) -> Cells {
        Cells::shaped(values, self.arrays())
    }

    /// The values of `cells`. A ragged row ends with its last cell that has one.
    pub(super) fn values_of(&self, cells: &Cells) -> Values {
        let ragged = self.arrays().iter().filter(|a| a.is_ragged());
        let ragged: FxHashMap<&str, &Array> = ragged.map(|array| (&*array.name, array)).collect();
        let value = |grid: &Grid| {
            let mut value = Value::from(grid);
            if let Some(array) = ragged.get(&*grid.name) {
                trim(&mut value, &array.ragged);
            }
            value
        };
        cells.0.iter().map(|g| (&*g.name, value(g))).collect()
    }
}

/// Drops the padding of ragged rows, and says whether any cell has a value.
fn trim(value: &mut Value, ragged: &[bool]) -> bool {
    let (Value::List(items), Some((&is_ragged, inner))) = (&mut *value, ragged.split_first())
    else {
        return *value != Value::Unset;
    };
    let mut length = 0;
    for (at, item) in items.iter_mut().enumerate() {
        if trim(item, inner) {
            length = at + 1;
        }
    }
    if is_ragged {
        items.truncate(length);
    }
    length > 0
}
