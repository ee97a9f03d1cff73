//! Matches the values of an example with the cells of a model, and refuses what does not fit.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Node, Place};
use crate::cells::{index_at, label, offset};
use crate::diagnostic::{count, domain};
use crate::{Array, Diagnostic, Kind, Severity, limits};

/// The value that an example gives for one cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Given {
    pub array: u32,
    pub slot: u32,
    pub position: u64,
}

/// Whether a data key addresses the array `name`, or a part of it.
pub fn names_array(key: &str, name: &str) -> bool {
    readings(key).any(|(stem, _)| stem == name)
}

/// `a_1_2` may be `a_1_2`, `a_1[2]` or `a[1, 2]`, in that order of preference.
fn readings(key: &str) -> impl Iterator<Item = (&str, Vec<u32>)> {
    std::iter::successors(Some((key, Vec::new())), |(stem, index)| {
        let (stem, last) = stem
            .rsplit_once('_')
            .filter(|_| index.len() <= limits::RANK)?;
        Some((stem, [&[last.parse().ok()?], &index[..]].concat()))
    })
}

pub struct Binder<'a> {
    arrays: &'a [Array],
    by_name: FxHashMap<&'a str, usize>,
    /// The kinds of cell that may be given, the first of which must be.
    kinds: &'a [Kind],
    required: usize,
    /// Each unknown key gets one warning, not one in every example.
    warned: FxHashSet<String>,
    /// Whether there are errors enough to stop reading.
    is_full: bool,
    diagnostics: &'a mut Vec<Diagnostic>,
}

/// A value that does not fit: the list positions that lead to it, and why.
type Misfit = (Vec<u32>, String);

impl<'a> Binder<'a> {
    pub fn for_examples(arrays: &'a [Array], diagnostics: &'a mut Vec<Diagnostic>) -> Self {
        Self::new(arrays, &[Kind::Input, Kind::Output, Kind::Var], diagnostics)
    }

    pub fn for_params(arrays: &'a [Array], diagnostics: &'a mut Vec<Diagnostic>) -> Self {
        Self::new(arrays, &[Kind::Param], diagnostics)
    }

    fn new(arrays: &'a [Array], kinds: &'a [Kind], diagnostics: &'a mut Vec<Diagnostic>) -> Self {
        let by_name = arrays
            .iter()
            .enumerate()
            .map(|(at, array)| (&*array.name, at))
            .collect();
        let required = required_cells(arrays, kinds[0]).count();
        Self {
            arrays,
            by_name,
            kinds,
            required,
            warned: FxHashSet::default(),
            is_full: false,
            diagnostics,
        }
    }

    /// The cells that `node` gives, in order. `context` gives its place, and words that name it.
    pub fn bind<'s>(
        &mut self,
        node: &Node,
        context: impl Fn() -> (Place<'s>, String),
    ) -> Vec<Given> {
        let mut given = Vec::new();
        if self.is_full {
            return given;
        }
        let mut found: Vec<(Vec<String>, Diagnostic)> = Vec::new();
        for (key, value) in node.entries() {
            let known =
                readings(key).find_map(|(stem, index)| Some((*self.by_name.get(stem)?, index)));
            match known.filter(|&(array, _)| self.kinds.contains(&self.arrays[array].kind)) {
                Some((array, mut index)) => {
                    let addressed = index.len();
                    if let Err((index, message)) =
                        self.flatten(value, array, &mut index, &mut given)
                    {
                        let steps = index[addressed..].iter().map(u32::to_string);
                        let path = std::iter::once(key.clone()).chain(steps).collect();
                        found.push((path, Diagnostic::error(message)));
                    }
                }
                None if self.warned.len() < limits::DIAGNOSTICS
                    && self.warned.insert(key.clone()) =>
                {
                    found.push((vec![key.clone()], self.unknown(key)))
                }
                None => {}
            }
        }
        given.sort_unstable();
        if !matches!(node, Node::Map(_)) {
            let message = format!("expected a map from cells to values, found {node}");
            found.push((Vec::new(), Diagnostic::error(message)));
        } else if !found.iter().any(|(_, diagnostic)| diagnostic.is_error()) {
            found.extend(
                self.gap(&given)
                    .map(|message| (Vec::new(), Diagnostic::error(message))),
            );
        }
        for (path, mut diagnostic) in found {
            let (place, words) = context();
            diagnostic.message = format!("{words}: {}", diagnostic.message);
            let place = path.iter().fold(place, |place, step| place.join(step));
            place.report(diagnostic, self.diagnostics);
            self.is_full = !place.has_room(Severity::Error, self.diagnostics);
        }
        given
    }

    fn unknown(&self, key: &str) -> Diagnostic {
        if let Some(&array) = self.by_name.get(key) {
            let kind = self.arrays[array].kind;
            return Diagnostic::warning(format!(
                "`{key}` is ignored, as a {kind:?} cannot be given here"
            ));
        }
        let warning =
            Diagnostic::warning(format!("`{key}` is ignored, as the model has no such cell"));

        let names = |vars: bool| {
            let fitting = move |array: &&Array| {
                self.kinds.contains(&array.kind) && (vars || array.kind != Kind::Var)
            };
            self.arrays.iter().filter(fitting).map(|array| &*array.name)
        };
        let stem = readings(key).last().map_or(key, |(stem, _)| stem);
        let known: Vec<&str> = names(false).collect();
        let warning = warning.suggest(stem, names(crate::nearest(stem, names(false)).is_none()));
        if known.is_empty() {
            warning
        } else {
            warning.with_help(format!("it has {}", known.join(", ")))
        }
    }

    fn flatten(
        &self,
        node: &Node,
        id: usize,
        index: &mut Vec<u32>,
        given: &mut Vec<Given>,
    ) -> Result<(), Misfit> {
        let array = &self.arrays[id];
        let misfit = |index: &[u32], why: String| {
            Err((
                index.to_vec(),
                format!("`{}` {why}", label(&array.name, index)),
            ))
        };
        if index.len() > array.shape.len()
            || index
                .iter()
                .zip(&array.shape)
                .any(|(i, length)| i >= length)
        {
            return misfit(
                index,
                format!(
                    "is out of range: the shape of `{}` is {:?}",
                    array.name, array.shape
                ),
            );
        }
        match (node, array.shape.get(index.len())) {
            (Node::Null, _) => Ok(()),
            (Node::List(items), Some(&length)) if items.len() == length as usize => {
                for (at, item) in items
                    .iter()
                    .enumerate()
                    .filter(|(_, item)| !matches!(item, Node::Null))
                {
                    index.push(at as u32);
                    self.flatten(item, id, index, given)?;
                    index.pop();
                }
                Ok(())
            }
            (_, Some(&length)) => misfit(
                index,
                format!(
                    "must be a list of {}, not {node}",
                    count(length as usize, "item", "items")
                ),
            ),
            (Node::Int(value), None) => {
                let at = offset(&array.shape, index).unwrap_or_default();
                let size = array.sizes[at].unwrap_or(0);
                if !(0..i64::from(size)).contains(value) {
                    return misfit(
                        index,
                        format!("is {value}, but it can hold {}", domain(size)),
                    );
                }
                given.push(Given {
                    array: id as u32,
                    slot: at as u32,
                    position: *value as u64,
                });
                Ok(())
            }
            (_, None) => misfit(index, format!("must be an integer, not {node}")),
        }
    }

    /// A cell that is given twice, or one that must be given and is not.
    fn gap(&self, given: &[Given]) -> Option<String> {
        let cell = |given: &Given| (given.array, given.slot);
        let name = |(array, offset): (u32, u32)| {
            let array = &self.arrays[array as usize];
            label(&array.name, &index_at(&array.shape, offset as usize))
        };
        if let Some(pair) = given
            .windows(2)
            .find(|pair| cell(&pair[0]) == cell(&pair[1]))
        {
            return Some(format!("`{}` is given twice", name(cell(&pair[0]))));
        }
        let kind = self.kinds[0];
        if given
            .iter()
            .filter(|given| self.arrays[given.array as usize].kind == kind)
            .count()
            == self.required
        {
            return None;
        }
        let missing = required_cells(self.arrays, kind)
            .find(|at| given.binary_search_by_key(at, cell).is_err())?;
        Some(format!("no value for the {kind:?} `{}`", name(missing)))
    }
}

fn required_cells(arrays: &[Array], kind: Kind) -> impl Iterator<Item = (u32, u32)> {
    let arrays = (0..)
        .zip(arrays)
        .filter(move |(_, array)| array.kind == kind);
    arrays.flat_map(|(id, array)| {
        let cells = (0..)
            .zip(&array.sizes)
            .filter(|(_, size)| size.is_some_and(|size| size > 0));
        cells.map(move |(offset, _)| (id, offset))
    })
}
