//! Declarations: makes cells, and connects them to the Problem.

use std::collections::BTreeMap;
use std::rc::Rc;

use terpd_plugin_api::{Cell, InputId, ParamId};

use super::array::{ArrayId, Declared, Storage, count};
use super::cell::{CellId, CellState, Content};
use super::report::Stop;
use super::value::Value;
use super::{GivenVars, Lowering, Result, Role};
use crate::cells::{index_at, label};
use crate::syntax::{Declaration, Expr, Span};
use crate::{Kind, limits};

impl Lowering<'_> {
    pub(super) fn declare(&mut self, declaration: &Declaration, span: Span) -> Result<()> {
        if declaration.depth > 0 || declaration.ragged.contains(&true) {
            return Err(Stop::error(span, "this is not supported in a model"));
        }
        let Declaration { name, kind, .. } = *declaration;
        let size = self.extent(&declaration.size, "the size of a domain", limits::DOMAIN)?;
        let mut extents = |list: &[Expr], what| {
            list.iter()
                .map(|e| self.extent(e, what, limits::CELLS as i64))
                .collect::<Result<Vec<u32>>>()
        };
        let shape = extents(&declaration.shape, "the length of an array")?;
        let element = extents(&declaration.element, "the index of a declared element")?;
        if kind != Kind::Var && !self.facts.is_empty() {
            return Err(Stop::error(
                span,
                format!("a {kind:?} cannot be declared under a run-time gate"),
            ));
        }
        let names = declaration.value_names.len();
        if names > size as usize && element.is_empty() {
            self.warn(
                span,
                format!("`# values:` names {names} values, but the domain has {size}"),
            );
        }

        let array = self.array_for(declaration, &shape, &element, span)?;
        let count = self.make_room(array, &shape, &element, span)?;
        for at in 0..count {
            let cell = CellId(self.cells.len() as u32);
            let content = Content {
                value: None,
                is_set: self.no,
            };
            self.cells.push(CellState {
                array,
                size,
                content,
                written: false,
            });
            let roles = match self.request.vars {
                GivenVars::Exactly(roles) if !roles.is_empty() => {
                    roles.get(self.model.name(name.symbol))
                }
                _ => None,
            };
            if kind != Kind::Var || roles.is_some() {
                let index = if element.is_empty() {
                    index_at(&shape, at)
                } else {
                    element.clone()
                };
                self.charge(40, span)?;
                let role = roles.and_then(|roles| roles.get(&index)).copied();
                self.connect(
                    cell,
                    kind,
                    role,
                    Cell::new(self.model.name(name.symbol), index, size),
                );
            }
        }
        let single = self.arrays[array.index()].shape.is_empty();
        self.bind(
            name,
            if single {
                Value::Cell(CellId(self.cells.len() as u32 - 1))
            } else {
                Value::Array(array)
            },
        );
        Ok(())
    }

    fn extent(&mut self, expression: &Expr, what: &str, limit: i64) -> Result<u32> {
        let (value, span) = (self.evaluate(expression)?, expression.span);
        match self.number(&value, span)? {
            Value::Int(value) if value < 0 => {
                Err(Stop::error(span, format!("{what} cannot be {value}")))
            }
            Value::Int(value) if value > limit => Err(Stop::limit(
                span,
                format!("{what} is {value}, more than the limit of {limit}"),
            )),
            Value::Int(value) => Ok(value as u32),
            _ => Err(Stop::not_constant(
                span,
                format!("{what} must be a constant, but this depends on cells"),
            )),
        }
    }

    /// The array that a declaration starts, or adds an element to.
    fn array_for(
        &mut self,
        declaration: &Declaration,
        shape: &[u32],
        element: &[u32],
        span: Span,
    ) -> Result<ArrayId> {
        let Declaration { name, kind, .. } = *declaration;
        let mut temporary = !self.facts.is_empty() && element.is_empty();
        if !self.facts.is_empty() && !temporary {
            return Err(Stop::error(
                span,
                "an element cannot be declared under a run-time gate",
            ));
        }
        if let Some(&id) = self.arrays_by_name.get(&name.symbol) {
            let earlier = &mut self.arrays[id.index()];
            match &earlier.storage {
                Storage::Elements(cells, _)
                    if earlier.kind == kind
                        && earlier.shape.len() == element.len()
                        && !cells.contains_key(element) =>
                {
                    if earlier.value_names.len() < declaration.value_names.len() {
                        earlier.value_names.clone_from(&declaration.value_names);
                    }
                    return Ok(id);
                }
                Storage::Whole(_)
                    if earlier.kind == Kind::Var && kind == Kind::Var && element.is_empty() =>
                {
                    (earlier.temporary, temporary) = (true, true);
                }
                _ => {
                    return Err(Stop::error(
                        span,
                        format!(
                            "`{}` is declared twice",
                            label(self.model.name(name.symbol), element)
                        ),
                    ));
                }
            }
        }
        let (shape, storage) = match element {
            [] => (
                shape.to_vec(),
                Storage::Whole(CellId(self.cells.len() as u32)),
            ),
            _ => (
                vec![0; element.len()],
                Storage::Elements(BTreeMap::new(), Vec::new()),
            ),
        };
        let id = ArrayId(self.arrays.len() as u32);
        let value_names = if temporary {
            Vec::new()
        } else {
            declaration.value_names.clone()
        };
        self.arrays.push(Declared {
            name: name.symbol,
            span,
            kind,
            shape,
            storage,
            value_names,
            temporary,
        });
        self.arrays_by_name.insert(name.symbol, id);
        Ok(id)
    }

    /// Checks the limits, enters an element in its array, and returns the number of cells to make.
    fn make_room(
        &mut self,
        array: ArrayId,
        shape: &[u32],
        element: &[u32],
        span: Span,
    ) -> Result<usize> {
        let declared = &mut self.arrays[array.index()];
        // The gaps between elements, and the rows of an empty array, take room in a result too.
        let room = |shape: &[u32]| {
            shape.iter().fold(1usize, |room, &length| {
                room.saturating_mul(length.max(1) as usize)
            })
        };
        let before = if element.is_empty() {
            0
        } else {
            room(&declared.shape) - 1
        };
        if let Storage::Elements(cells, indices) = &mut declared.storage {
            let (cell, index) = (CellId(self.cells.len() as u32), Rc::<[u32]>::from(element));
            cells.insert(index.clone(), cell);
            indices.push((cell, index));
            declared
                .shape
                .iter_mut()
                .zip(element)
                .for_each(|(length, &i)| *length = (i + 1).max(*length));
        }
        let added = room(&declared.shape) - before;
        let interface = if declared.kind == Kind::Var { 0 } else { added };
        let (what, limit) = if self.cells.len().saturating_add(added) > limits::CELLS {
            ("cells", limits::CELLS)
        } else if self.params.len() + self.inputs.len() + self.outputs.len() + interface
            > limits::INTERFACE_CELLS
        {
            ("Param, Input and Output cells", limits::INTERFACE_CELLS)
        } else {
            self.charge(50 + 8 * added, span)?;
            return Ok(count(shape));
        };
        Err(Stop::limit(
            span,
            format!("this makes more {what} than the limit of {limit}"),
        ))
    }

    /// Makes a cell part of the Problem's params, inputs or outputs, if it is one.
    fn connect(&mut self, id: CellId, kind: Kind, role: Option<Role>, mut cell: Cell) {
        let size = cell.size;
        let (value, is_set) = match (kind, role) {
            (Kind::Output, _) | (_, Some(Role::Output)) => return self.outputs.push((cell, id)),
            (Kind::Var, None) => return,
            _ if size == 0 => return,
            (Kind::Param, _) => {
                let at = self.params.len();
                let pinned = self
                    .known_params
                    .and_then(|params| params.get(at)?.1)
                    .or((size == 1).then_some(0));
                self.params.push((cell, pinned));
                match pinned {
                    Some(value) => (self.builder.constant(value), self.yes),
                    None => (self.builder.param(ParamId(at as u32), size), self.yes),
                }
            }
            _ => {
                cell.size += u32::from(role == Some(Role::OptionalInput));
                let input = self
                    .builder
                    .input(InputId(self.inputs.len() as u32), cell.size);
                self.inputs.push(cell);
                match role {
                    Some(Role::OptionalInput) => (
                        self.builder.map(input, |value| value.min(size - 1)),
                        self.builder.map(input, |value| (value < size).into()),
                    ),
                    _ => (input, self.yes),
                }
            }
        };
        self.cells[id.index()].content = Content {
            value: Some(value),
            is_set,
        };
    }
}
