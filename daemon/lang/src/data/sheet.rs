//! A table as it was written, so that outputs can be put beside the user's own columns.

use rustc_hash::FxHashMap;

use super::batches::{Instances, RawBatch};
use super::table::Row;

/// Every row of a table, also those that are no example.
#[doc(hidden)]
pub struct Sheet {
    pub separator: char,
    pub rows: Vec<Vec<String>>,
    /// The position of the header among the rows.
    pub header: usize,
    /// For each column that gives an array or a part of one: its name, and whether it is all of it.
    pub columns: Vec<Option<(String, bool)>>,
    /// For the position of each row that is an example: its batch, and its position there.
    pub examples: FxHashMap<usize, (String, usize)>,
}

impl Sheet {
    /// `None` unless the batches are those of a table.
    pub(crate) fn of(batches: &[RawBatch]) -> Option<Self> {
        let (table, mut examples) = (batches.first()?.table()?, FxHashMap::default());
        for batch in batches {
            if let Instances::Rows(_, rows) = &batch.instances {
                let place =
                    |(at, row): (usize, &Row)| (row.number as usize - 1, (batch.name.clone(), at));
                examples.extend(rows.iter().enumerate().map(place));
            }
        }
        let (separator, header, rows) = table.written();
        let given = table.columns().iter().map(|column| column.given());
        Some(Self {
            separator,
            rows,
            header,
            columns: given
                .map(|it| it.map(|cell| (cell.name.to_string(), cell.index.is_empty())))
                .collect(),
            examples,
        })
    }
}
