//! Declarations: makes cells, and fills them from the program or the example.

use super::domain::Domain;
use super::failure::{Outcome, fault};
use super::machine::Machine;
use super::memory::{Array, Extents, Form};
use super::value::{CellRef, Row, Value};
use crate::cells::{Kind, index_at};
use crate::limits;
use crate::syntax::{Declaration, Expr, Span};
use crate::value::Value as Datum;

impl Machine<'_> {
    /// Returns the value of the declared name.
    #[inline(never)]
    pub fn declare(&mut self, declaration: &Declaration, span: Span) -> Outcome<Value> {
        let (name, kind) = (
            self.trial.model.name(declaration.name.symbol),
            declaration.kind,
        );
        let size = self.value(&declaration.size)?;
        let (shape, element) = (
            self.extents(&declaration.shape)?,
            self.extents(&declaration.element)?,
        );
        let room = |room: usize, &length: &u32| room.saturating_mul(length.max(1) as usize);
        if shape.iter().chain(&element).fold(1, room) > limits::CELLS {
            return fault(span, "too many cells");
        }
        let (is_hex, rank) = (
            declaration.is_hex,
            declaration.depth + shape.len() + element.len(),
        );
        let array = |form| Array {
            name,
            kind,
            is_hex,
            rank,
            span,
            form,
        };
        let source = if kind == Kind::Param {
            self.trial.params
        } else {
            self.trial.inputs
        };
        let given = source.get(name).unwrap_or(&Datum::Unset);

        let whole = if !element.is_empty() {
            let continues =
                |known: &Array| matches!(known.form, Form::Tree(_)) && known.rank == rank;
            let known = self
                .memory
                .named(name)
                .filter(|&whole| continues(self.memory.array(whole)));
            let whole =
                known.unwrap_or_else(|| self.memory.add_array(array(Form::Tree(vec![Vec::new()]))));
            let cell = CellRef(self.memory.next_cell());
            self.grow(whole, &element, &size, 0, &[], span)?;
            self.fill_cell(
                cell,
                given.get(&element).unwrap_or(&Datum::Unset),
                kind,
                span,
            )?;
            return Ok(Value::Row(whole));
        } else if declaration.depth > 0 {
            let whole = self.memory.add_array(array(Form::Tree(vec![Vec::new()])));
            self.grow(whole, &[], &size, declaration.depth, &shape, span)?;
            whole
        } else {
            let (domain, count) = (self.domain(&size, span)?, count(&shape));
            let (first, lengths) = (
                self.memory.next_cell(),
                lengths(&shape, &declaration.ragged),
            );
            let whole = self.memory.add_array(array(Form::Whole {
                first,
                shape,
                lengths,
            }));
            self.memory.add_cells(whole, count, domain, span)?;
            whole
        };
        let value = self.memory.value_of(whole);
        self.fill(&value, given, kind, span)?;
        Ok(value)
    }

    /// Adds to a tree, at `index`, cells of this shape for each domain in `sizes`.
    fn grow(
        &mut self,
        whole: Row,
        index: &[u32],
        sizes: &Value,
        depth: usize,
        shape: &[u32],
        span: Span,
    ) -> Outcome<()> {
        let mut longer = Extents::from_slice(index);
        if depth > 0 {
            self.memory.graft(whole, index, None);
            longer.push(0);
            for (at, sizes) in (0..).zip(self.items(sizes, span)?) {
                longer[index.len()] = at;
                self.grow(whole, &longer, &sizes, depth - 1, shape, span)?;
            }
            return Ok(());
        }
        let (first, domain) = (self.memory.next_cell(), self.domain(sizes, span)?);
        self.memory.add_cells(whole, count(shape), domain, span)?;
        // With a length of 0 there are no cells, but the rows around them remain.
        let filled = &shape[..shape.iter().take_while(|&&length| length > 0).count()];
        for at in 0..count(filled) {
            longer.truncate(index.len());
            longer.extend(index_at(filled, at));
            let cell = (filled.len() == shape.len()).then_some(CellRef(first + at as u32));
            self.memory.graft(whole, &longer, cell);
        }
        Ok(())
    }

    fn fill(&mut self, item: &Value, given: &Datum, kind: Kind, span: Span) -> Outcome<()> {
        let (row, items) = match (item, given) {
            (_, Datum::Unset) if kind != Kind::Param => return Ok(()),
            (&Value::Cell(cell), _) => return self.fill_cell(cell, given, kind, span),
            (&Value::Row(row), Datum::List(items)) => (row, &items[..]),
            (&Value::Row(row), _) if self.memory.ragged_length(row).is_none() => (row, &[][..]),
            (&Value::Row(row), _) => return self.lacks(self.memory.row_label(row), span),
            _ => return Ok(()),
        };
        if self.memory.ragged_length(row).is_some() {
            self.memory.store_length(row, items.len(), span)?;
        }
        for at in 0..self.memory.length(row, span)? {
            let given = items.get(at).unwrap_or(&Datum::Unset);
            match self.memory.item(row, at) {
                Some(Value::Cell(cell)) => self.fill_cell(cell, given, kind, span)?,
                Some(inner) => self.fill(&inner, given, kind, span)?,
                None => {}
            }
        }
        Ok(())
    }

    #[inline]
    fn fill_cell(&mut self, cell: CellRef, given: &Datum, kind: Kind, span: Span) -> Outcome<()> {
        match Value::of_datum(given) {
            Some(value) => self.memory.store(cell, value, span),
            None if kind != Kind::Param || self.memory.domain(cell).is_empty() => Ok(()),
            None => self.lacks(self.memory.label(cell), span),
        }
    }

    #[cold]
    fn lacks(&self, label: String, span: Span) -> Outcome<()> {
        fault(span, format!("the program has no value for `{label}`"))
    }

    fn domain(&mut self, size: &Value, span: Span) -> Outcome<Domain> {
        match self.loaded(size, span)? {
            size if size.is_integer() => match size.to_i128() {
                Some(size) if (0..=1 << 64).contains(&size) => Ok(Domain::Below(size)),
                _ => fault(span, "not a size"),
            },
            Value::Text(all) => Ok(Domain::Characters(all)),
            range if range.as_range().is_some() => Ok(Domain::Among(range)),
            items => Ok(Domain::Among(self.new_set(&items, span)?)),
        }
    }

    fn extents(&mut self, expressions: &[Expr]) -> Outcome<Extents> {
        let mut extents = Extents::new();
        for expression in expressions {
            let extent = u32::try_from(self.index(expression)?);
            extents.push(extent.or_else(|_| fault(expression.span, "not a size"))?);
        }
        Ok(extents)
    }
}

fn count(shape: &[u32]) -> usize {
    shape.iter().map(|&length| length as usize).product()
}

/// Room for the length of each ragged row.
fn lengths(shape: &[u32], ragged: &[bool]) -> Vec<Option<Vec<Option<u32>>>> {
    if !ragged.contains(&true) {
        return Vec::new();
    }
    let rows = |depth: usize| ragged[depth].then(|| vec![None; count(&shape[..depth])]);
    (0..shape.len()).map(rows).collect()
}
