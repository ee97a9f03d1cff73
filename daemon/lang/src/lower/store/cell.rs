//! Reading and setting cells, with the conditions under which that is no fault.

use terpd_plugin_api::NodeId;

use super::Store;
use super::array::{CellState, Content};
use super::coding::Coding;
use super::coding::Stored;
use crate::cells::Kind;
use crate::lower::circuit::number::Number;
use crate::lower::circuit::path::Step;
use crate::lower::request::GivenVars;
use crate::lower::stop::{Result, Stop};
use crate::lower::values::value::{CellId, Value};

impl Store<'_> {
    /// Whether every run has set this cell by now.
    #[inline]
    pub fn is_settled(&self, cell: CellId) -> bool {
        let content = &self.arrays.cell(cell).content;
        content.is_set == self.heap.circuit.yes && content.value.is_some()
    }

    /// A number or a string.
    pub fn read(&mut self, cell: CellId) -> Result<Value> {
        if self.arrays.surveying {
            return Err(Stop::Quiet);
        } else if self.is_tabulating() {
            return Err(Stop::Unsuited);
        }
        let is_set = self.arrays.cell(cell).content.is_set;
        if is_set != self.heap.circuit.yes && !self.suppose_given(cell)? {
            let is_set = self.heap.circuit.narrow(is_set, None);
            if !self.heap.circuit.demand(&is_set)? {
                return Err(self.unset(cell));
            }
        }
        let (state, circuit) = (self.arrays.cell(cell), &mut self.heap.circuit);
        Ok(match state.content.value.as_ref().ok_or(Stop::Quiet)? {
            Stored::Position(node) if state.coding.is_plain => circuit.narrow(*node, None).into(),
            stored => match state.coding.value(stored, circuit)? {
                Value::Str(code) => Value::Str(circuit.current(&code)?),
                Value::Number(number) => Value::Number(circuit.current(&number)?),
                other => other,
            },
        })
    }

    /// Sets a Var or an Output to a number, or to the string with that code.
    ///
    /// The outer error is about the cell, and the inner one about the value.
    pub fn set(&mut self, cell: CellId, number: &Number) -> Result<Result<()>> {
        let circuit = &mut self.heap.circuit;
        let is_set = self.arrays.cell(cell).content.is_set;
        if is_set != circuit.no
            && !circuit.demand_of(&circuit.narrow(is_set, None), |is_set| is_set == 0)?
        {
            let stop = Stop::fault(format!("`{}` is set twice", self.arrays.label(cell)));
            return Err(stop.in_source_if(is_set == circuit.yes).with_help(
                "a cell is set once on each path; use another cell, or an array over time",
            ));
        }
        Ok(self.fit(cell, number).map(|stored| self.keep(cell, stored)))
    }

    /// A constant outside any gate makes a Param no unknown. It must be in the domain anywhere.
    pub fn pin(&mut self, cell: CellId, constant: &Number) -> Result<()> {
        let stored = self.fit(cell, constant)?;
        let coding = self.arrays.cell(cell).coding.clone();
        if let Some(&first) = self.arrays.first_params.get(&cell)
            && let Some(position) = coding.position(constant, &self.heap)
            && self.arrays.params[first].1.is_none()
            && self.arrays.known_params.is_none()
            && !self.is_gated()
        {
            let limbs = coding.parts("", Vec::new()).len();
            for (at, (_, pinned)) in self.arrays.params[first..][..limbs].iter_mut().enumerate() {
                let part = if limbs == 1 {
                    position
                } else {
                    position >> (8 * at) & 255
                };
                *pinned = Some(part as u32);
            }
            let value = coding.value(&stored, &mut self.heap.circuit)?;
            self.heap.given.insert(cell, value);
            self.keep(cell, stored);
        }
        Ok(())
    }

    /// Fills in a cell whose `set_to` failed, so that its readers are not reported too.
    pub fn pretend_set(&mut self, target: &Value) {
        let (no, yes) = (self.heap.circuit.no, self.heap.circuit.yes);
        match *target {
            Value::Cell(cell) if self.arrays.cell(cell).content.is_set == no => {
                self.arrays.cell_mut(cell).written = true;
                self.put_cell(
                    cell,
                    Content {
                        value: None,
                        is_set: yes,
                    },
                );
            }
            Value::Cell(_) => {}
            _ => self.blind = true,
        }
    }

    /// The node of each part of each output at the end of the model: its size where it is unset.
    pub fn final_outputs(&mut self) -> Result<Vec<NodeId>> {
        let (circuit, mut nodes) = (&mut self.heap.circuit, Vec::new());
        for (cell, parts) in &self.arrays.outputs {
            let CellState {
                content, coding, ..
            } = self.arrays.cell(*cell);
            let (mut is_set, mut position) = (content.is_set, None);
            if let Some(Stored::Number(number)) = &content.value {
                let (is_member, found) = coding.locate(number, circuit)?;
                if coding.is_lenient {
                    let is_member = circuit.node_of(&is_member, None, 2)?;
                    is_set = circuit.builder.select(is_set, &[circuit.no, is_member]);
                }
                position = Some(found);
            }
            for (number, part) in (0..).zip(parts) {
                let unset = circuit.builder.constant(part.size);
                let limb = coding.size().is_none().then_some(number);
                let value = match (&content.value, &position) {
                    (_, Some(position)) => circuit.node_of(position, limb, part.size)?,
                    (Some(Stored::Position(node)), _) => *node,
                    _ => unset,
                };
                nodes.push(circuit.builder.select(is_set, &[unset, value]));
            }
        }
        Ok(nodes)
    }

    fn keep(&mut self, cell: CellId, stored: Stored) {
        let circuit = &mut self.heap.circuit;
        if let (true, Stored::Position(node)) = (circuit.structured, &stored) {
            circuit.path.steps.push(Step::Define(*node));
        }
        let content = Content {
            value: Some(stored),
            is_set: circuit.yes,
        };
        self.arrays.cell_mut(cell).written = true;
        self.put_cell(cell, content);
    }

    /// Gives a value to a Var that the model has not set and that examples may, if this is one.
    fn suppose_given(&mut self, cell: CellId) -> Result<bool> {
        let CellState {
            array,
            coding,
            content,
            written,
        } = self.arrays.cell(cell);
        let GivenVars::Perhaps(is_given) = self.arrays.request.vars else {
            return Ok(false);
        };
        let declared = self.arrays.get(*array);
        if content.value.is_some()
            || *written
            || declared.kind != Kind::Var
            || declared.ragged.contains(&true)
            || !is_given(self.arrays.name(*array))
        {
            return Ok(false);
        }
        let circuit = &mut self.heap.circuit;
        let parts = coding.parts("", Vec::new());
        let nodes = Vec::from_iter(parts.iter().map(|part| circuit.placeholder(part.size)));
        let value = Some(coding.of_parts(&nodes, circuit)?);
        self.arrays.cell_mut(cell).content = Content {
            value,
            is_set: circuit.yes,
        };
        self.arrays.is_tentative = true;
        Ok(true)
    }

    /// What `cell` holds once it is set to `number`, which must lie in its domain.
    fn fit(&mut self, cell: CellId, number: &Number) -> Result<Stored> {
        let coding = self.arrays.cell(cell).coding.clone();
        let stored = match number {
            _ if coding.is_lenient => Some(Stored::Number(number.clone().at_run_time())),
            Number::Varying(..) if !coding.holds_numbers => self.fit_column(&coding, number)?,
            _ if number.varies() => self.fit_word(&coding, number)?,
            _ => coding
                .position(number, &self.heap)
                .map(|position| match coding.holds_numbers {
                    true => Stored::Number(number.clone().at_run_time()),
                    false => Stored::Position(self.heap.circuit.builder.constant(position as u32)),
                }),
        };
        stored.ok_or_else(|| {
            let constant = coding
                .member(number, &self.heap)
                .map(|member| member.to_string());
            let constant = constant.or_else(|| Some(number.integer()?.to_string()));
            let what = constant.unwrap_or("values outside that".into());
            let (label, domain) = (self.arrays.label(cell), &coding.domain);
            let stop = Stop::fault(format!("`{label}` can hold {domain}, but is set to {what}"));
            stop.in_source_if(number.is_in_source())
        })
    }

    fn fit_column(&mut self, coding: &Coding, number: &Number) -> Result<Option<Stored>> {
        let (size, circuit) = (coding.domain.size() as u32, &mut self.heap.circuit);
        if let (Number::Varying(node, None), true) = (number, coding.is_plain)
            && circuit.size(*node) <= size
        {
            circuit.tables.keep(*node);
            return Ok(Some(Stored::Position(*node)));
        }
        let mut column = circuit.column(number)?;
        if !coding.is_plain {
            let position = |entry| coding.position(&Number::Int(entry), &self.heap);
            let positions = column.map(|entry| position(entry).map_or(-1, |at| at as i64));
            column = self.heap.circuit.column(&positions)?;
        }
        let circuit = &mut self.heap.circuit;
        let fits = |entry: i64| (0..i64::from(size)).contains(&entry);
        let fitting = column.live().filter(|&(_, entry)| fits(entry)).count();
        if fitting == 0 {
            return Ok(None);
        }
        if circuit.structured && size > 1 && fitting < column.live().count() {
            let wide = circuit.encode(&column, |entry| {
                Some(if fits(entry) { entry as u32 } else { size })
            });
            let narrow = circuit.placeholder(size);
            circuit.path.steps.push(Step::Narrow(narrow, wide));
            return Ok(Some(Stored::Position(narrow)));
        }
        circuit.demand_of(
            &Number::Varying(column.root, Some(column.entries.clone())),
            fits,
        )?;
        let node = circuit.encode(&column, |entry| fits(entry).then_some(entry as u32));
        Ok(Some(Stored::Position(node)))
    }

    fn fit_word(&mut self, coding: &Coding, number: &Number) -> Result<Option<Stored>> {
        let circuit = &mut self.heap.circuit;
        let (is_member, position) = coding.locate(number, circuit)?;
        if !circuit.demand(&is_member)? {
            return Ok(None);
        }
        Ok(Some(match (coding.holds_numbers, coding.bounds()) {
            (true, Some(bounds)) => Stored::Number(circuit.suppose_within(number, &bounds)?),
            _ => Stored::Position(circuit.node_of(&position, None, coding.domain.size() as u32)?),
        }))
    }

    fn unset(&self, cell: CellId) -> Stop {
        let CellState {
            array,
            content,
            written,
            coding,
        } = self.arrays.cell(cell);
        let label = self.arrays.label(cell);
        if coding.domain.size() == 0 {
            return Stop::fault(format!("`{label}` is read, but its domain is empty"));
        } else if self.blind {
            return Stop::Quiet;
        }
        let stop = Stop::fault(format!("`{label}` is read before it is set"))
            .in_source_if(content.is_set == self.heap.circuit.no && !written);
        if self
            .arrays
            .get(*array)
            .lengths
            .values()
            .any(|&length| length == cell)
        {
            stop.with_help(
                "a ragged array gets its length from `set_to`: build a list, and set it to that",
            )
        } else if self.arrays.request.model.imports_inputs {
            stop.with_help("set it first, or give its value in the data")
        } else {
            stop
        }
    }
}
