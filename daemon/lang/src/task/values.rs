//! Converts between the Problem's flat lists of numbers and the model's named values.

use rustc_hash::FxHashMap;
use terpd_plugin_api::{Example, Program};

use super::Task;
use crate::cells::{Array, Cells, Grid, Kind};
use crate::data::{Binder, Node, Place};
use crate::diagnostic::Diagnostic;
use crate::layout::{Entry, assemble};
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
        let (root, top) = (source.deserialize::<Node>()?, Place::root(source));
        let is_param = |name| self.arrays().iter().any(|array| array.name == name);
        let (node, place) = match (root.get("params"), root.get("status")) {
            (Some(params @ Node::Map(_)), _) => (params, top.join("params")),
            (_, Some(Node::Text(status))) if !is_param("status") => {
                return Err(top.join("status").error(format!(
                    "this result has no program: its status is `{status}`"
                )));
            }
            _ => (&root, top),
        };
        let mut diagnostics = Vec::new();
        let given = Binder::for_params(self.arrays(), &mut diagnostics)
            .bind(node, || (place.clone(), "the program".into()));
        if let Some(error) = diagnostics.into_iter().find(Diagnostic::is_error) {
            return Err(error);
        }
        let arrays = (0..).zip(self.arrays());
        let params = arrays.filter(|(_, array)| array.kind == Kind::Param);
        let values = params.map(|(id, array)| {
            let position = |slot| {
                let at = given.binary_search_by_key(&(id, slot as u32), |g| (g.array, g.slot));
                Some(given[at.ok()?].position)
            };
            (&*array.name, assemble(array, &position))
        });
        Ok(values.collect())
    }

    /// The inputs and the outputs of an example that fits the Problem, shaped as in a data file.
    pub fn example_values(&self, example: &Example) -> (Values, Values) {
        self.templates[0].example_values(example)
    }

    /// The example with these inputs and expected outputs. `None` if they do not fit the Problem.
    pub fn example_of(&self, inputs: &Values, outputs: &Values) -> Option<Example> {
        self.templates[0].example_of(inputs, outputs)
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
        let ragged = self.arrays().iter().filter(|a| a.ragged.contains(&true));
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
