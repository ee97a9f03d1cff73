//! Declarations: makes cells, and connects them to the Problem.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use terpd_plugin_api::{Cell, InputId, NodeId, ParamId};

use super::Store;
use super::array::{CellState, Content, Declared, Storage, count};
use super::coding::Coding;
use crate::cells::{Kind, index_at, label};
use crate::domain::Domain;
use crate::limits;
use crate::lower::budget::Metered;
use crate::lower::request::{GivenVars, Leniency, Role};
use crate::lower::stop::{Result, Stop};
use crate::lower::values::value::{ArrayId, CellId, Value};
use crate::syntax::{Declaration, Span};

/// The domains of a declaration, as far as its lists nest.
pub enum Domains {
    One(Domain),
    Each(Vec<Domains>),
}

impl Store<'_> {
    /// Makes the cells, and returns the value of the declared name.
    pub fn declare(
        &mut self,
        (declaration, span): (&Declaration, Span),
        domains: Domains,
        shape: &[u32],
        element: &[u32],
    ) -> Result<Value> {
        let kind = declaration.kind;
        if self.is_gated() && (kind != Kind::Var || !element.is_empty()) {
            let what = match kind {
                Kind::Var => "an element".into(),
                Kind::Param => "a Param".into(),
                _ => format!("an {kind:?}"),
            };
            return Err(Stop::error(format!(
                "{what} cannot be declared under a run-time gate"
            )));
        }
        let array = self.array_for(declaration, shape, element, span)?;
        match domains {
            Domains::One(domain) if element.is_empty() => self.add_whole(array, domain)?,
            domains => self.add_elements(array, &mut element.to_vec(), domains, shape)?,
        }
        Ok(match self.arrays.get(array).cell(&[]) {
            Some(single) => Value::Cell(single),
            None => Value::Array(array, Rc::new([])),
        })
    }

    /// The array that a declaration starts, or adds an element to.
    fn array_for(
        &mut self,
        declaration: &Declaration,
        shape: &[u32],
        element: &[u32],
        span: Span,
    ) -> Result<ArrayId> {
        let Declaration {
            name, kind, depth, ..
        } = *declaration;
        let mut temporary = self.is_gated();
        let arrays = &mut self.arrays;
        if let Some(&id) = arrays.by_name.get(&name.symbol) {
            let earlier = &mut arrays.declared[id.0 as usize];
            let is_by_element = matches!(earlier.storage, Storage::Elements(..));
            let adds = is_by_element && earlier.shape.len() == element.len();
            if earlier.kind == kind && adds && earlier.cell(element).is_none() {
                if earlier.value_names.len() < declaration.value_names.len() {
                    earlier.value_names.clone_from(&declaration.value_names);
                }
                earlier.is_hex |= declaration.is_hex;
                return Ok(id);
            }
            let is_again = element.is_empty() && (!is_by_element || depth > 0);
            if !is_again || earlier.kind != Kind::Var || kind != Kind::Var {
                let label = label(arrays.request.model.name(name.symbol), element);
                return Err(Stop::error(format!("`{label}` is declared twice")));
            }
            (earlier.temporary, temporary) = (true, true);
        }
        let rank = element.len() + depth + shape.len();
        let (shape, storage) = match element.len() + depth {
            0 => (
                shape.to_vec(),
                Storage::Whole(CellId(arrays.cells.len() as u32)),
            ),
            _ => (
                vec![0; rank],
                Storage::Elements(BTreeMap::new(), FxHashMap::default()),
            ),
        };
        let mut ragged = declaration.ragged.clone();
        ragged.resize(rank, false);
        let id = ArrayId(arrays.declared.len() as u32);
        arrays.declared.push(Declared {
            name: name.symbol,
            span,
            kind,
            shape,
            ragged,
            storage,
            lengths: FxHashMap::default(),
            value_names: if temporary {
                Vec::new()
            } else {
                declaration.value_names.clone()
            },
            is_hex: declaration.is_hex,
            temporary,
        });
        arrays.by_name.insert(name.symbol, id);
        Ok(id)
    }

    fn add_whole(&mut self, array: ArrayId, domain: Domain) -> Result<()> {
        let Declared { shape, ragged, .. } = self.arrays.get(array);
        let (shape, ragged) = (shape.clone(), ragged.clone());
        self.make_room(array, room(&shape))?;
        let coding = self.coding(array, domain)?;
        let cells = Vec::from_iter((0..count(&shape)).map(|_| self.add_cell(array, &coding)));
        for depth in (0..shape.len()).filter(|&depth| ragged[depth]) {
            let lengths = Domain::range(0, 1, u128::from(shape[depth]) + 1);
            let coding = Rc::new(Coding::new(lengths, false, &mut self.heap)?);
            if coding.holds_numbers && coding.size().is_none() {
                let most = Cell::MOST_VALUES - 1;
                return Err(Stop::limit(format!(
                    "a ragged row is longer than the limit of {most}"
                )));
            }
            for at in 0..count(&shape[..depth]) {
                let (row, cell) = (index_at(&shape[..depth], at), self.add_cell(array, &coding));
                let part = Cell::length(self.arrays.name(array), &row, shape[depth]);
                self.arrays.declared[array.0 as usize]
                    .lengths
                    .insert(row, cell);
                self.connect(cell, None, vec![part])?;
            }
        }
        if self.is_connected(array) {
            for (at, cell) in cells.into_iter().enumerate() {
                self.connect_at(cell, index_at(&shape, at))?;
            }
        }
        Ok(())
    }

    fn add_elements(
        &mut self,
        array: ArrayId,
        index: &mut Vec<u32>,
        domains: Domains,
        shape: &[u32],
    ) -> Result<()> {
        let declared = &mut self.arrays.declared[array.0 as usize];
        let (before, rank) = (room(&declared.shape), declared.shape.len());
        if let Storage::Elements(_, rows) = &mut declared.storage {
            for (depth, &at) in index.iter().enumerate() {
                let row = rows.entry(index[..depth].to_vec()).or_default();
                *row = (at + 1).max(*row);
                declared.shape[depth] = declared.shape[depth].max(*row);
            }
            if index.len() < rank {
                rows.entry(index.clone()).or_default();
            }
        }
        // The gaps between elements take room in a result too.
        let added = 1 + room(&declared.shape) - before;
        self.make_room(array, added)?;
        let (inner, shape) = match (domains, shape) {
            (Domains::Each(inner), _) => (inner, shape),
            (Domains::One(domain), [length, shape @ ..]) => {
                self.make_room(array, *length as usize)?;
                (
                    Vec::from_iter((0..*length).map(|_| Domains::One(domain.clone()))),
                    shape,
                )
            }
            (Domains::One(domain), []) => {
                let coding = self.coding(array, domain)?;
                let cell = self.add_cell(array, &coding);
                if let Storage::Elements(cells, _) =
                    &mut self.arrays.declared[array.0 as usize].storage
                {
                    cells.insert(index.clone(), cell);
                }
                return match self.is_connected(array) {
                    true => self.connect_at(cell, index.clone()),
                    false => Ok(()),
                };
            }
        };
        for (at, domains) in (0..).zip(inner) {
            index.push(at);
            self.add_elements(array, index, domains, shape)?;
            index.pop();
        }
        Ok(())
    }

    fn coding(&mut self, array: ArrayId, domain: Domain) -> Result<Rc<Coding>> {
        let is_lenient = self.arrays.get(array).kind == Kind::Var
            && self.arrays.request.excuses(Leniency::Domains);
        Coding::new(domain, is_lenient, &mut self.heap).map(Rc::new)
    }

    fn add_cell(&mut self, array: ArrayId, coding: &Rc<Coding>) -> CellId {
        let content = Content {
            value: None,
            is_set: self.heap.circuit.no,
        };
        let coding = coding.clone();
        self.arrays.cells.push(CellState {
            array,
            coding,
            content,
            written: false,
        });
        CellId(self.arrays.cells.len() as u32 - 1)
    }

    /// Checks the limits for this many more cells.
    fn make_room(&mut self, array: ArrayId, added: usize) -> Result<()> {
        let arrays = &self.arrays;
        let interface = if arrays.get(array).kind == Kind::Var {
            0
        } else {
            added
        };
        let connected = arrays.params.len() + arrays.inputs.len() + arrays.outputs.len();
        let (what, limit) = if arrays.cells.len().saturating_add(added) > limits::CELLS {
            ("cells", limits::CELLS)
        } else if connected + interface > limits::INTERFACE_CELLS {
            ("Param, Input and Output cells", limits::INTERFACE_CELLS)
        } else {
            return self.charge(50 + 8 * added);
        };
        Err(Stop::limit(format!(
            "this makes more {what} than the limit of {limit}"
        )))
    }

    fn roles(&self, array: ArrayId) -> Option<&FxHashMap<Vec<u32>, Role>> {
        match self.arrays.request.vars {
            GivenVars::Exactly(roles) if !roles.is_empty() => roles.get(self.arrays.name(array)),
            _ => None,
        }
    }

    /// Whether any cell of the array may be part of the Problem.
    fn is_connected(&self, array: ArrayId) -> bool {
        self.arrays.get(array).kind != Kind::Var || self.roles(array).is_some()
    }

    fn connect_at(&mut self, cell: CellId, index: Vec<u32>) -> Result<()> {
        let CellState { array, coding, .. } = self.arrays.cell(cell);
        let role = self
            .roles(*array)
            .and_then(|roles| roles.get(&index))
            .copied();
        let parts = coding.parts(self.arrays.name(*array), index);
        self.connect(cell, role, parts)
    }

    /// Makes a cell part of the Problem's params, inputs or outputs, if it is one.
    fn connect(&mut self, id: CellId, role: Option<Role>, mut parts: Vec<Cell>) -> Result<()> {
        self.charge(40 * parts.len())?;
        let (arrays, circuit) = (&mut self.arrays, &mut self.heap.circuit);
        let kind = arrays.get(arrays.cell(id).array).kind;
        let (mut nodes, mut is_set) = (Vec::<NodeId>::new(), circuit.yes);
        let last = parts.len() - 1;
        let size = parts[last].size;
        match (kind, role) {
            (Kind::Output, _) | (_, Some(Role::Output)) => {
                arrays.outputs.push((id, parts));
                return Ok(());
            }
            (Kind::Var, None) => return Ok(()),
            _ if size == 0 => return Ok(()),
            (Kind::Param, _) => {
                arrays.first_params.insert(id, arrays.params.len());
                for part in parts {
                    let at = arrays.params.len();
                    let pinned = arrays.known_params.and_then(|params| params.get(at)?.1);
                    let pinned = pinned.or((part.size == 1).then_some(0));
                    nodes.push(match pinned {
                        Some(value) => circuit.builder.constant(value),
                        None => circuit.builder.param(ParamId(at as u32), part.size),
                    });
                    arrays.params.push((part, pinned));
                }
            }
            _ => {
                parts[last].size += u32::from(role == Some(Role::OptionalInput));
                for part in parts {
                    nodes.push(
                        circuit
                            .builder
                            .input(InputId(arrays.inputs.len() as u32), part.size),
                    );
                    arrays.inputs.push(part);
                }
                if role == Some(Role::OptionalInput) {
                    let input = nodes[last];
                    nodes[last] = circuit.builder.map(input, |value| value.min(size - 1));
                    is_set = circuit.builder.map(input, |value| (value < size).into());
                }
            }
        }
        if arrays.surveying {
            return Ok(());
        }
        let coding = &arrays.cell(id).coding;
        let stored = coding.of_parts(&nodes, circuit)?;
        if kind != Kind::Var {
            self.heap.given.insert(id, coding.value(&stored, circuit)?);
        }
        arrays.cell_mut(id).content = Content {
            value: Some(stored),
            is_set,
        };
        Ok(())
    }
}

/// The rows of an empty array take room in a result too.
fn room(shape: &[u32]) -> usize {
    let lengths = shape.iter().map(|&length| length.max(1) as usize);
    lengths.fold(1, usize::saturating_mul)
}
