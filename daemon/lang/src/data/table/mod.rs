//! CSV and TSV: an example in each row.
//!
//! Only where each row starts is kept. Its fields are read again when the model's arrays are known.

mod header;
mod records;

use std::borrow::Cow;
use std::ops::Range;

use self::header::Header;
pub use self::header::{Address, Column};
pub use self::records::{Field, Quoting, Records};
use super::number::is_grouped;
use super::text::{Node, unfenced};
use crate::cells::Kind;
use crate::diagnostic::{Diagnostic, count, nearest};
use crate::limits;
use crate::source::Source;

const SEPARATORS: [u8; 3] = [b',', b';', b'\t'];

pub struct Table<'a> {
    source: &'a Source,
    text: Cow<'a, str>,
    header: Header,
}

#[derive(Clone, Copy)]
pub struct Row {
    /// As a spreadsheet numbers it.
    pub number: u32,
    start: u32,
}

/// Whether a file is a table: by its extension, or else by its first lines.
///
/// JSON or YAML is what it is under any name.
pub fn is_table(source: &Source) -> bool {
    if source.is_named_json() || source.has_extension("py") {
        return false;
    }
    let lines = source.text().lines().map(str::trim);
    let is_remark = |line: &str| line.is_empty() || line.starts_with(['#', '`', '/']);
    let mut lines = lines.filter(|line| !is_remark(line)).peekable();
    let first = lines.peek().copied().unwrap_or_default();
    let may_be_tree = first.starts_with(['[', '{', '-', '%', '&', '?', '!']) || first.contains(':');
    if !["csv", "tsv", "tab"]
        .iter()
        .any(|it| source.has_extension(it))
    {
        let has_separator = |line: &str| line.bytes().any(|byte| SEPARATORS.contains(&byte));
        return !may_be_tree && lines.take(3).any(has_separator);
    }
    !(may_be_tree && matches!(source.tree(), Ok((Node::List(_) | Node::Map(_), _))))
}

impl<'a> Table<'a> {
    /// Finds the header, and says what is wrong with it.
    pub fn open(
        source: &'a Source,
        declared: &[(&str, Kind)],
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<Self, Diagnostic> {
        let text = unfenced(source.text());
        let mut separators = SEPARATORS;
        if source.has_extension("tsv") || source.has_extension("tab") {
            separators.reverse();
        }
        let header = Header::find(&text, separators, declared);
        let empty = || Diagnostic::error("the file is empty").in_file(source.path());
        let table = Self {
            source,
            header: header.ok_or_else(empty)?,
            text,
        };
        table.check_columns(declared, diagnostics)?;
        Ok(table)
    }

    pub fn columns(&self) -> &[Column] {
        &self.header.columns
    }

    pub fn is_spaced(&self) -> bool {
        self.header.is_spaced
    }

    pub fn records(&self) -> Records<'_> {
        Records::new(&self.text, self.header.separator)
    }

    /// Reads a row's fields into `records`.
    pub fn read(&self, row: Row, records: &mut Records) -> Option<usize> {
        let next = records.read(row.start as usize)?;
        if records.fields.len() > self.columns().len() {
            records.join_lists();
        }
        Some(next)
    }

    /// The rows that hold examples, each with what stands in its `batch` column.
    pub fn rows(&self, mut each: impl FnMut(Row, &str)) -> Result<(), Diagnostic> {
        let is_batch = |it: &Column| it.given().is_none() && it.title.eq_ignore_ascii_case("batch");
        let batch = self.columns().iter().position(is_batch);
        let mut records = self.records();
        let mut row = Row {
            number: self.header.number as u32 + 1,
            start: self.header.bytes.end as u32,
        };
        let (mut examples, mut narrowest, mut suspect) = (0, usize::MAX, None);
        while let Some(next) = self.read(row, &mut records) {
            let fields = &records.fields;
            if self.is_example(fields) {
                self.check_fields(row, fields)?;
                narrowest = narrowest.min(fields.len());
                let is_wider = |&(_, width): &(Row, usize)| width < fields.len();
                if suspect.as_ref().is_none_or(is_wider) && self.may_be_split(fields) {
                    suspect = Some((row, fields.len()));
                }
                examples += 1;
                if examples > limits::EXAMPLES {
                    let error = format!("more examples than the limit of {}", limits::EXAMPLES);
                    return Err(Diagnostic::error(error).in_file(self.source.path()));
                }
                each(
                    row,
                    batch
                        .and_then(|at| fields.get(at))
                        .map_or("", |it| it.text.trim()),
                );
            }
            (row.number, row.start) = (row.number + 1, next as u32);
        }
        match suspect.filter(|&(_, width)| width > narrowest) {
            Some((row, width)) => Err(self.too_wide(row, width)),
            None => Ok(()),
        }
    }

    /// The separator, the position of the header, and the fields of every row.
    pub fn written(&self) -> (char, usize, Vec<Vec<String>>) {
        let (mut records, mut rows, mut start) = (self.records(), Vec::new(), 0);
        while let Some(next) = self.read(Row { number: 0, start }, &mut records) {
            rows.push(
                records
                    .fields
                    .iter()
                    .map(|field| field.text.to_string())
                    .collect(),
            );
            start = next as u32;
        }
        (self.header.separator.into(), self.header.number - 1, rows)
    }

    /// Names the row and the column, and points at `bytes`.
    pub fn point(
        &self,
        row: usize,
        column: Option<usize>,
        bytes: Range<usize>,
        mut diagnostic: Diagnostic,
    ) -> Diagnostic {
        let column = column.map(|at| match self.columns().get(at) {
            Some(it) if !it.title.is_empty() => {
                format!(", column {} ({:.40})", letters(at), it.title)
            }
            _ => format!(", column {}", letters(at)),
        });
        let column = column.unwrap_or_default();
        diagnostic.message = format!("row {row}{column}: {}", diagnostic.message);
        diagnostic.at(self.source, bytes)
    }

    pub fn point_at_row(&self, row: Row, diagnostic: Diagnostic) -> Diagnostic {
        self.point(
            row.number as usize,
            None,
            row.start as usize..usize::MAX,
            diagnostic,
        )
    }

    /// Points at a column's title, or at all of them.
    pub fn point_at_header(&self, column: Option<usize>, diagnostic: Diagnostic) -> Diagnostic {
        let bytes = column.map_or(&self.header.bytes, |at| &self.columns()[at].bytes);
        self.point(self.header.number, column, bytes.clone(), diagnostic)
    }

    /// Not an empty row, a comment, or the header again.
    fn is_example(&self, fields: &[Field]) -> bool {
        let is_comment = matches!(fields, [only] if only.text.starts_with("# "));
        let titles = self.columns().iter().map(|column| &*column.title);
        let is_header = titles.len() > 1 && titles.eq(fields.iter().map(|it| it.text.trim()));
        !(fields.iter().all(Field::is_blank) || is_header || is_comment && self.columns().len() > 1)
    }

    fn check_fields(&self, row: Row, fields: &[Field]) -> Result<(), Diagnostic> {
        let swallows = |it: &Field| it.quoting == Quoting::Broken && it.text.contains('\n');
        if let Some(at) = fields.iter().position(swallows) {
            let error = Diagnostic::error("this quote is not closed")
                .with_help("within quotes, a quote is written twice");
            return Err(self.point(
                row.number as usize,
                Some(at),
                fields[at].bytes.clone(),
                error,
            ));
        }
        match fields
            .iter()
            .skip(self.columns().len())
            .all(Field::is_blank)
        {
            true => Ok(()),
            false => Err(self.too_wide(row, fields.len())),
        }
    }

    /// Whether a row may be wider than the header because of a number such as `1,000`.
    fn may_be_split(&self, fields: &[Field]) -> bool {
        let is_number = |pair: &[Field]| {
            let written = &self.text[pair[0].bytes.start..pair[1].bytes.end];
            is_grouped(written.trim().trim_start_matches('-'))
        };
        fields.len() > self.columns().len() && fields.windows(2).any(is_number)
    }

    fn too_wide(&self, row: Row, fields: usize) -> Diagnostic {
        let columns = count(self.columns().len(), "column", "columns");
        let error = Diagnostic::error(format!("{fields} fields, but the header has {columns}"));
        let help = "write 1,000 as 1000, and put quotes around a value that holds the separator";
        self.point_at_row(row, error.with_help(help))
    }

    /// Other columns are ignored without a word, unless one may be the missing column of a cell.
    fn check_columns(
        &self,
        declared: &[(&str, Kind)],
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<(), Diagnostic> {
        let of_kind = |kind| {
            declared
                .iter()
                .filter(move |it| it.1 == kind)
                .map(|it| it.0)
        };
        if self.columns().iter().all(|column| column.given().is_none()) {
            let wanted = Vec::from_iter(of_kind(Kind::Input).chain(of_kind(Kind::Output)));
            let error = Diagnostic::error("no row of this table names a cell of the model");
            let help = match wanted.is_empty() {
                true => "the model has no Input and no Output".into(),
                false => format!("start it with a header: {}", wanted.join(",")),
            };
            return Err(error
                .with_help(help)
                .at(self.source, self.header.bytes.clone()));
        }
        let missing = Vec::from_iter(of_kind(Kind::Output).filter(|name| !self.header.has(name)));
        let warning = |(at, column): (usize, &Column)| {
            let title = &column.title;
            let warning = match (&column.cell, meant(title, &missing)) {
                (Some(cell), _) if cell.kind != Kind::Param => return None,
                (Some(_), _) => format!("`{title}` is ignored, as a Param cannot be given here"),
                (None, meant) => format!(
                    "`{title}` is ignored, as the model has no such cell; did you mean `{}`?",
                    meant?
                ),
            };
            Some(self.point_at_header(Some(at), Diagnostic::warning(warning)))
        };
        let warnings = self.columns().iter().enumerate().filter_map(warning);
        diagnostics.extend(warnings.take(limits::DIAGNOSTICS));
        Ok(())
    }

    /// Says that a cell has no column, and which column may have been meant for it.
    pub fn lacks(&self, what: &str, names: &[&str]) -> Diagnostic {
        let unknown = self.columns().iter().filter(|column| column.cell.is_none());
        let mut titles = unknown.map(|column| &column.title);
        let help = match titles.find_map(|title| Some((title, meant(title, names)?))) {
            Some((title, name)) => {
                format!("rename `{title}` to `{name}`, if that is what it holds")
            }
            None => format!("name a column `{}`", names.join("` or `")),
        };
        let error = Diagnostic::error(format!("no column for {what}")).with_help(help);
        self.point_at_header(None, error)
    }
}

/// The name that a title such as `pirce`, `pirce_2` or `Price (EUR)` is likely to stand for.
fn meant<'a>(title: &str, names: &[&'a str]) -> Option<&'a str> {
    let stem = title.split(['[', '(']).next().unwrap_or(title);
    let stem = stem.trim_end_matches(|c: char| c.is_ascii_digit() || "_ ".contains(c));
    let like = |word| nearest(word, names.iter().copied());
    like(title).or_else(|| like(stem))
}

/// A spreadsheet's name for a column: A to Z, then AA.
fn letters(column: usize) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    match column / 26 {
        0 => last.into(),
        higher => format!("{}{last}", letters(higher - 1)),
    }
}
