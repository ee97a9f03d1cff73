//! Converts between the Problem's flat lists of values and the model's named arrays.

use std::collections::BTreeMap;

use terpd_plugin_api::{Cell, Example, Program};

use super::Task;
use crate::cells::offset;
use crate::data::{Binder, Node, Place};
use crate::{Cells, Diagnostic, Grid, Kind, Source};

impl Task {
    /// Every Param of the model, pinned ones too. `None` unless the Problem admits `program`.
    pub fn params(&self, program: &Program) -> Option<Cells> {
        let mut values = program.0.iter().copied();
        let params = self.templates[0].lowered.params.iter();
        let params = params.map(|(cell, pinned)| (cell, pinned.or_else(|| values.next())));
        self.problem
            .admits(program)
            .then(|| self.arrange(Kind::Param, params))
    }

    /// The unknowns among `params`. `None` if one is missing or outside its domain.
    pub fn program(&self, params: &Cells) -> Option<Program> {
        let value = |cell: &Cell| {
            params
                .get(&cell.name)?
                .get(&cell.index)
                .filter(|&value| value < cell.size)
        };
        self.problem
            .params
            .iter()
            .map(value)
            .collect::<Option<_>>()
            .map(Program)
    }

    /// Reads the `params` of a result, or a bare map of them, and checks them against the model.
    pub fn read_params(&self, source: &Source) -> Result<Cells, Diagnostic> {
        let (root, top) = (source.deserialize::<Node>()?, Place::root(source));
        let (node, place) = match (root.get("params"), root.get("status")) {
            (Some(params @ Node::Map(_)), _) => (params, top.join("params")),
            (_, Some(Node::Text(status))) => {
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
        let mut grids: Vec<_> = self
            .arrays()
            .iter()
            .map(|array| (array.kind == Kind::Param).then(|| Grid::unset(array)))
            .collect();
        for given in given {
            grids[given.array as usize]
                .iter_mut()
                .for_each(|grid| grid.values[given.offset as usize] = Some(given.value));
        }
        Ok(Cells(grids.into_iter().flatten().collect()))
    }

    /// The inputs and the outputs of an example that fits the Problem, shaped as in a data file.
    pub fn example_cells(&self, example: &Example) -> (Cells, Cells) {
        let inputs = self
            .problem
            .inputs
            .iter()
            .zip(example.inputs.iter().copied().map(Some));
        let outputs = self
            .problem
            .outputs
            .iter()
            .zip(example.outputs.iter().copied());
        (
            self.arrange(Kind::Input, inputs),
            self.arrange(Kind::Output, outputs),
        )
    }

    /// Grids for the arrays of `kind`, and for any other that one of `values` belongs to.
    fn arrange<'a>(
        &self,
        kind: Kind,
        values: impl Iterator<Item = (&'a Cell, Option<u32>)>,
    ) -> Cells {
        let arrays = self.arrays();
        let ids: BTreeMap<&str, usize> = arrays
            .iter()
            .enumerate()
            .map(|(id, array)| (&*array.name, id))
            .collect();
        let mut grids: Vec<_> = arrays
            .iter()
            .map(|array| (array.kind == kind).then(|| Grid::unset(array)))
            .collect();
        for (cell, value) in values {
            if let Some(&id) = ids.get(&*cell.name)
                && let Some(at) = offset(&arrays[id].shape, &cell.index)
            {
                let grid = grids[id].get_or_insert_with(|| Grid::unset(&arrays[id]));
                grid.values[at] = value.filter(|&value| Some(value) < arrays[id].sizes[at]);
            }
        }
        Cells(grids.into_iter().flatten().collect())
    }
}
