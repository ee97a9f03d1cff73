//! Reading, setting and observing cells, with the conditions under which that is no fault.

use terpd_plugin_api::{NodeId, Op};

use super::array::ArrayId;
use super::gate::Step;
use super::report::Stop;
use super::tabulate::Operation;
use super::value::Value;
use super::{GivenVars, Lowering, Result};
use crate::Kind;
use crate::diagnostic::domain;
use crate::syntax::{Comparison, Span};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct CellId(pub u32);

impl CellId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

pub struct CellState {
    pub array: ArrayId,
    pub size: u32,
    pub content: Content,
    /// Whether any path so far sets it.
    pub written: bool,
}

#[derive(Clone, Copy)]
pub struct Content {
    /// Its value on the runs that have set it without a fault.
    pub value: Option<NodeId>,
    pub is_set: NodeId,
}

impl Lowering<'_> {
    /// The value of a cell that every run has set by now.
    pub(super) fn settled(&self, cell: CellId) -> Option<NodeId> {
        let Content { value, is_set } = self.cells[cell.index()].content;
        value.filter(|_| is_set == self.yes)
    }

    pub(super) fn read(&mut self, cell: CellId, span: Span) -> Result<Value> {
        if self.surveying {
            return Err(Stop::Quiet);
        }
        let CellState {
            content,
            written,
            size,
            array,
        } = self.cells[cell.index()];
        if content.is_set != self.yes {
            let kind = self.arrays[array.index()].kind;
            if let GivenVars::Perhaps(is_given) = self.request.vars
                && content.value.is_none()
                && !written
                && kind == Kind::Var
                && is_given(self.array_name(array))
            {
                let value = self.placeholder(size);
                self.cells[cell.index()].content = Content {
                    value: Some(value),
                    is_set: self.yes,
                };
                return Ok(self.narrow(value, None));
            }
            if !self.demand(
                &self.narrow(content.is_set, None),
                |is_set| is_set == 1,
                span,
            )? {
                return Err(self.unset(cell, span));
            }
        }
        content
            .value
            .map(|node| self.narrow(node, None))
            .ok_or(Stop::Quiet)
    }

    /// `target.set_to(value)`.
    pub(super) fn set(&mut self, target: &Value, value: &Value, spans: [Span; 2]) -> Result<()> {
        let [span, value_span] = spans;
        let cell = match target {
            Value::Choice(choice) => {
                let arms = self.open_options(choice);
                return self
                    .gate(choice.key, &arms, span, |this, target| {
                        this.set(target, value, spans)
                    })
                    .map(drop);
            }
            _ => self.cell(target, span)?,
        };
        let number = self.number(value, value_span)?;
        let CellState { content, array, .. } = self.cells[cell.index()];
        match self.arrays[array.index()].kind {
            Kind::Input => {
                let message = format!(
                    "`{}` is an Input, so only an example can set it",
                    self.label(cell)
                );
                return Err(Stop::error(span, message)
                    .with_help("declare a Var for values that the model computes"));
            }
            Kind::Param => return self.pin(cell, &number, spans),
            Kind::Var | Kind::Output => {}
        }
        if content.is_set != self.no
            && !self.demand(
                &self.narrow(content.is_set, None),
                |is_set| is_set == 0,
                span,
            )?
        {
            let message = format!("`{}` is set twice", self.label(cell));
            let stop = Stop::fault(span, content.is_set == self.yes, message);
            return Err(stop.with_help(
                "a cell is set once on each path; use another cell, or an array over time",
            ));
        }
        let value = self.fit(cell, &number, value_span)?;
        self.store(cell, value);
        Ok(())
    }

    /// Fills in a cell whose `set_to` failed, so that its readers are not reported too.
    pub(super) fn pretend_set(&mut self, target: &Value) {
        match *target {
            Value::Cell(cell) if self.cells[cell.index()].content.is_set == self.no => {
                self.cells[cell.index()].written = true;
                self.put(
                    cell,
                    Content {
                        value: None,
                        is_set: self.yes,
                    },
                );
            }
            Value::Cell(_) => {}
            _ => self.blind = true,
        }
    }

    /// `target.observe_value(value)`.
    pub(super) fn observe(&mut self, target: &Value, value: &Value, span: Span) -> Result<()> {
        if !matches!(target, Value::Choice(_)) {
            self.cell(target, span)?;
        }
        let equal = self.apply(
            Operation::Compare(Comparison::Equal),
            &[target.clone(), value.clone()],
            span,
        )?;
        if self.demand(&equal, |equal| equal == 1, span)? {
            return Ok(());
        }
        let name = match target {
            Value::Cell(cell) => self.label(*cell),
            _ => self.model.text(span).into(),
        };
        let wanted = value
            .constant()
            .map_or("this value".into(), |value| value.to_string());
        Err(Stop::fault(
            span,
            false,
            format!("`{name}` can never be {wanted}"),
        ))
    }

    pub(super) fn put(&mut self, cell: CellId, content: Content) {
        let before = std::mem::replace(&mut self.cells[cell.index()].content, content);
        if !self.facts.is_empty() {
            self.cell_journal.push((cell, before));
        }
    }

    /// A cell's value at the end of the model, or its size where it is unset.
    pub(super) fn final_value(&mut self, cell: CellId) -> NodeId {
        let CellState { content, size, .. } = self.cells[cell.index()];
        let unset = self.builder.constant(size);
        self.builder
            .select(content.is_set, &[unset, content.value.unwrap_or(unset)])
    }

    fn cell(&self, target: &Value, span: Span) -> Result<CellId> {
        match target {
            Value::Cell(cell) => Ok(*cell),
            Value::Array(array) => Err(self.wrong_rank(*array, 0, span)),
            _ => Err(Stop::error(
                span,
                format!("expected a cell, found {}", target.describe()),
            )),
        }
    }

    fn store(&mut self, cell: CellId, value: NodeId) {
        if self.structured {
            self.block.push(Step::Define(value));
        }
        self.cells[cell.index()].written = true;
        self.put(
            cell,
            Content {
                value: Some(value),
                is_set: self.yes,
            },
        );
    }

    /// A constant outside any gate makes a Param no unknown. Anything else is a condition on it.
    fn pin(&mut self, cell: CellId, number: &Value, [span, value_span]: [Span; 2]) -> Result<()> {
        if number.constant().is_some() {
            let value = self.fit(cell, number, value_span)?;
            if let Some(node) = self.cells[cell.index()].content.value
                && let Op::Param(param) = self.builder.graph().node(node).op
                && self.facts.is_empty()
                && self.known_params.is_none()
            {
                self.params[param.index()].1 = self.builder.value(value);
                self.store(cell, value);
            }
        }
        self.observe(&Value::Cell(cell), number, span)
    }

    /// The node of `number`, which must lie in the domain of `cell`.
    fn fit(&mut self, cell: CellId, number: &Value, span: Span) -> Result<NodeId> {
        let size = self.cells[cell.index()].size;
        let fits = |number: i64| (0..i64::from(size)).contains(&number);
        let refuse = |this: &Self, what: String| {
            let message = format!(
                "`{}` can hold {}, but is set to {what}",
                this.label(cell),
                domain(size)
            );
            Stop::fault(span, matches!(number, Value::Int(_)), message)
        };
        match *number {
            Value::Int(value) | Value::Known(value) if fits(value) => {
                return Ok(self.builder.constant(value as u32));
            }
            Value::Int(value) | Value::Known(value) => return Err(refuse(self, value.to_string())),
            Value::Varying(node, None) if self.size(node) <= size => {
                self.tables.keep(node);
                return Ok(node);
            }
            _ => {}
        }
        let column = self.column(number, span)?;
        let fitting = column.live().filter(|&(_, entry)| fits(entry)).count();
        if fitting == 0 {
            return Err(refuse(self, "values outside that".into()));
        }
        if self.structured && size > 1 && fitting < column.live().count() {
            let wide = self.encode(&column, |entry| {
                Some(if fits(entry) { entry as u32 } else { size })
            });
            let narrow = self.placeholder(size);
            self.block.push(Step::Narrow(narrow, wide));
            return Ok(narrow);
        }
        self.demand(number, fits, span)?;
        Ok(self.encode(&column, |entry| fits(entry).then_some(entry as u32)))
    }

    fn unset(&self, cell: CellId, span: Span) -> Stop {
        let CellState {
            content,
            written,
            size,
            ..
        } = self.cells[cell.index()];
        let label = self.label(cell);
        if size == 0 {
            return Stop::fault(
                span,
                true,
                format!("`{label}` is read, but its domain is empty"),
            );
        }
        if self.blind {
            return Stop::Quiet;
        }
        let stop = Stop::fault(
            span,
            content.is_set == self.no && !written,
            format!("`{label}` is read before it is set"),
        );
        if self.model.imports_inputs {
            stop.with_help("set it first, or give its value in the data")
        } else {
            stop
        }
    }
}
