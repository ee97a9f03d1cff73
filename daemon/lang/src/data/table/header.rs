//! Finds a table's separator and header: the row that names most of the model's cells.

use std::ops::Range;

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::records::{Quoting, Records};
use crate::cells::Kind;
use crate::data::declared::readings;

/// The rows with something in them that may stand above the header.
pub const TITLE_ROWS: usize = 100;

pub struct Header {
    pub separator: u8,
    /// Its row, counted from 1, and its bytes.
    pub number: usize,
    pub bytes: Range<usize>,
    pub columns: Vec<Column>,
    /// Whether it has spaces beside its separators, which then are no part of the values either.
    pub is_spaced: bool,
}

pub struct Column {
    pub title: String,
    pub bytes: Range<usize>,
    pub cell: Option<Address>,
}

/// An array, or a part of one.
pub struct Address {
    pub name: String,
    pub kind: Kind,
    pub index: Vec<u32>,
}

impl Column {
    /// The cell that it gives, unless that is a Param.
    pub fn given(&self) -> Option<&Address> {
        self.cell.as_ref().filter(|cell| cell.kind != Kind::Param)
    }
}

impl Header {
    /// If no row names a cell, the first that has most fields is taken.
    pub fn find(text: &str, separators: [u8; 3], declared: &[(&str, Kind)]) -> Option<Self> {
        let names = Names::new(declared);
        let mut best: Option<((usize, usize), Self)> = None;
        for separator in separators {
            let mut records = Records::new(text, separator);
            let (mut at, mut number, mut tried) = (0, 0, 0);
            let mut chosen: Option<((usize, usize), Self)> = None;
            while let Some(next) = records.read(at).filter(|_| tried <= TITLE_ROWS) {
                let start = std::mem::replace(&mut at, next);
                number += 1;
                if records.fields.iter().all(|field| field.is_blank()) {
                    continue;
                }
                tried += 1;
                let header = Self::of(&mut records, separator, number, start..next, &names);
                let score = header.score();
                let is_better = |known: (usize, usize)| match known.0 {
                    0 => score > known,
                    named => score.0 > named,
                };
                if chosen.as_ref().is_none_or(|(known, _)| is_better(*known)) {
                    let is_whole = header.has_every_cell(declared);
                    chosen = Some((score, header));
                    if is_whole {
                        break;
                    }
                }
            }
            if chosen.as_ref().map(|it| it.0) > best.as_ref().map(|it| it.0) {
                best = chosen;
            }
        }
        best.map(|(_, header)| header)
    }

    fn of(
        records: &mut Records,
        separator: u8,
        number: usize,
        bytes: Range<usize>,
        names: &Names,
    ) -> Self {
        records.join_lists();
        let is_spaced = records.fields.windows(2).any(|pair| {
            let is_bare = pair[1].quoting == Quoting::None;
            is_bare && !pair[1].is_blank() && pair[1].text.starts_with(' ')
                || pair[0].bytes.end + 1 < pair[1].bytes.start
        });
        let columns = records.fields.iter().map(|field| Column {
            title: field.text.trim().into(),
            bytes: field.bytes.clone(),
            cell: names.address(&field.text),
        });
        Self {
            separator,
            number,
            bytes,
            columns: columns.collect(),
            is_spaced,
        }
    }

    /// The cells that it names, and its titles.
    fn score(&self) -> (usize, usize) {
        let cells = self.columns.iter().filter_map(Column::given);
        let cells: rustc_hash::FxHashSet<_> = cells.map(|it| (&it.name, &it.index)).collect();
        let titles = self.columns.iter().filter(|it| !it.title.is_empty());
        (cells.len(), titles.count())
    }

    fn has_every_cell(&self, declared: &[(&str, Kind)]) -> bool {
        let mut wanted = declared
            .iter()
            .filter(|it| matches!(it.1, Kind::Input | Kind::Output));
        self.score().0 > 1 && wanted.all(|(name, _)| self.has(name))
    }

    pub fn has(&self, name: &str) -> bool {
        let mut cells = self.columns.iter().filter_map(Column::given);
        cells.any(|cell| cell.name == name)
    }
}

/// The declared names, as they are and in lower case.
struct Names<'a> {
    exact: FxHashMap<&'a str, Kind>,
    /// `None` where two names differ only in case.
    folded: FxHashMap<String, Option<&'a str>>,
}

impl<'a> Names<'a> {
    fn new(declared: &[(&'a str, Kind)]) -> Self {
        let mut folded = FxHashMap::default();
        // An Input or an Output is meant rather than a Var or a Param of much the same name.
        for is_preferred in [false, true] {
            let mut these = FxHashMap::default();
            for &(name, kind) in declared {
                if matches!(kind, Kind::Input | Kind::Output) == is_preferred {
                    let entry = these.entry(name.to_lowercase());
                    entry.and_modify(|it| *it = None).or_insert(Some(name));
                }
            }
            folded.extend(these);
        }
        let exact = declared.iter().copied().collect();
        Self { exact, folded }
    }

    fn address(&self, title: &str) -> Option<Address> {
        let key = key(title)?;
        readings(&key).find_map(|(stem, index)| {
            let folded = || {
                self.exact
                    .get_key_value((*self.folded.get(&stem.to_lowercase())?)?)
            };
            let (&name, &kind) = self.exact.get_key_value(stem).or_else(folded)?;
            let name = name.into();
            Some(Address { name, kind, index })
        })
    }
}

/// `Per kg` is `Per_kg`, and `x[0, 1]` is `x_0_1`. NumPy starts a header with `#`.
fn key(title: &str) -> Option<String> {
    let title = (title.len() <= 2 * crate::limits::NAME).then_some(title)?;
    let title: String = title.trim().trim_start_matches('#').nfkc().collect();
    let (name, index) = title.split_once('[').unwrap_or((&title, ""));
    let index = index
        .split(['[', ']', ',', ' '])
        .filter(|it| !it.is_empty());
    Some(Vec::from_iter(name.split_whitespace().chain(index)).join("_"))
}
