//! Examples that are rows of a table.

use rustc_hash::FxHashSet;

use super::example::Gatherer;
use crate::cells::{Kind, label, offset};
use crate::data::fill::{Given, check_index};
use crate::data::table::{Address, Field, Quoting, Records, Row, Table};
use crate::diagnostic::Diagnostic;
use crate::limits;

/// A mistake in one column is likely to be in all of its rows.
const ERRORS_IN_A_COLUMN: usize = 3;

pub struct Rows<'a> {
    table: &'a Table<'a>,
    records: Records<'a>,
    columns: Vec<Bound<'a>>,
    errors: usize,
    /// Those that are about a row as a whole.
    flaws: usize,
}

/// A column that gives a cell.
struct Bound<'a> {
    at: usize,
    id: usize,
    address: &'a Address,
    /// Whether spaces are among its values, and whether a blank is one.
    has_spaces: bool,
    has_blank: bool,
    errors: usize,
    is_warned: bool,
}

impl<'a> Rows<'a> {
    /// Matches the header with the arrays. The error is that of a header that does not fit them.
    pub fn new(
        table: &'a Table<'a>,
        gatherer: &Gatherer,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<Self, Diagnostic> {
        let (mut columns, mut seen) = (Vec::new(), FxHashSet::default());
        for (at, column) in table.columns().iter().enumerate() {
            let Some(address) = column.given() else {
                continue;
            };
            let point = |diagnostic| table.point_at_header(Some(at), diagnostic);
            let name = &address.name;
            let Some(id) = gatherer.find(name).filter(|&id| gatherer.may_be_given(id)) else {
                if diagnostics.len() < limits::DIAGNOSTICS {
                    let warning = format!("`{name}` is ignored, as data cannot address it");
                    diagnostics.push(point(Diagnostic::warning(warning)));
                }
                continue;
            };
            let array = &gatherer.arrays[id];
            check_index(array, &address.index).map_err(point)?;
            if !seen.insert((id, &address.index)) {
                return Err(point(Diagnostic::error(
                    "an earlier column names the same cell",
                )));
            }
            let knows = |text| {
                array
                    .domain(0)
                    .is_some_and(|it| gatherer.spelling(id).knows(it, text))
            };
            columns.push(Bound {
                at,
                id,
                address,
                has_spaces: knows(" "),
                has_blank: array.kind == Kind::Input
                    && address.index.len() == array.shape.len()
                    && knows(""),
                errors: 0,
                is_warned: false,
            });
        }
        let names: FxHashSet<&str> = columns.iter().map(|it| &*it.address.name).collect();
        if let Some(array) = gatherer.required().find(|it| !names.contains(&*it.name)) {
            return Err(table.lacks(&format!("the Input `{}`", array.name), &[&array.name]));
        }
        Ok(Self {
            table,
            records: table.records(),
            columns,
            errors: 0,
            flaws: 0,
        })
    }

    /// The cells that a row gives, in order.
    pub fn bind(
        &mut self,
        gatherer: &mut Gatherer,
        row: Row,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Vec<Given> {
        if self.errors >= limits::DIAGNOSTICS {
            return Vec::new();
        }
        let (table, mut fits) = (self.table, true);
        table.read(row, &mut self.records);
        for column in &mut self.columns {
            let field = self.records.fields.get(column.at);
            let text = field.map_or("", |field| column.text(field, table.is_spaced()));
            let is_cell = column.address.index.len() == gatherer.arrays[column.id].shape.len();
            let filled = match text.is_empty() && !column.has_blank {
                true if is_cell && column.is_required(gatherer) => Err(column.blank()),
                true => continue,
                false => gatherer.give(column.id, &column.address.index, |it| it.text(text)),
            };
            let is_padded = text.trim() != text && !text.trim().is_empty();
            let is_bare = field.is_some_and(|field| field.quoting == Quoting::None);
            let found = match filled {
                Err(error) => {
                    (fits, column.errors) = (false, column.errors + 1);
                    Some(error).filter(|_| column.errors <= ERRORS_IN_A_COLUMN)
                }
                Ok(()) if is_padded && is_bare && column.has_spaces && !column.is_warned => {
                    column.is_warned = true;
                    let warning =
                        Diagnostic::warning("a space at either end counts as a character");
                    Some(warning.with_help("remove it, or put quotes around the value"))
                }
                Ok(()) => None,
            };
            if let Some(found) = found.filter(|_| diagnostics.len() < 2 * limits::DIAGNOSTICS) {
                self.errors += usize::from(found.is_error());
                let end = self.records.fields.last().map_or(0, |last| last.bytes.end);
                let bytes = field.map_or(end..end, |field| field.bytes.clone());
                diagnostics.push(table.point(row.number as usize, Some(column.at), bytes, found));
            }
        }
        let (given, flaw) = gatherer.finish(true);
        if let Some(flaw) = flaw.filter(|_| fits && self.flaws < ERRORS_IN_A_COLUMN) {
            self.flaws += 1;
            diagnostics.push(table.point_at_row(row, Diagnostic::error(flaw)));
        }
        given
    }
}

impl Bound<'_> {
    fn text<'f>(&self, field: &'f Field, is_spaced: bool) -> &'f str {
        let is_padding = is_spaced && field.quoting == Quoting::None;
        match is_padding || field.is_blank() && !self.has_spaces {
            true => field.text.trim(),
            false => &field.text,
        }
    }

    fn is_required(&self, gatherer: &Gatherer) -> bool {
        let array = &gatherer.arrays[self.id];
        let at = offset(&array.shape, &self.address.index);
        let is_declared = at.is_some_and(|at| array.domain(at).is_some());
        array.kind == Kind::Input && !array.is_ragged() && is_declared
    }

    fn blank(&self) -> Diagnostic {
        let cell = label(&self.address.name, &self.address.index);
        Diagnostic::error(format!("no value for the Input `{cell}`"))
    }
}
