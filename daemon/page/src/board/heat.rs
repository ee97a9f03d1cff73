//! The marginals of a relaxed search, at a few moments.

use std::ops::Range;
use std::slice;

use serde::Serialize;
use terpd_engine::plugin_api::{Cell, Marginals, Part};
use terpd_engine::{Task, cell_names};

use super::series::thin;
use crate::address::hex;
use crate::answer::listing::offset;
use crate::wording::Wording;

const MOST_FRAMES: usize = 24;

/// Beyond these, a cell has no row.
const WIDEST_ROW: u32 = 256;
const MOST_VALUES: usize = 4096;

#[derive(Serialize)]
pub struct Heat {
    pub backend: u16,
    rows: Vec<Row>,
    /// The cells that have no row.
    omitted: usize,
    frames: Vec<Frame>,
    #[serde(skip)]
    pub params: Vec<Cell>,
}

#[derive(Serialize)]
struct Row {
    array: String,
    cell: String,
    values: Vec<String>,
    /// Where it lies among the probabilities.
    #[serde(skip)]
    span: Range<usize>,
}

#[derive(Serialize)]
struct Frame {
    seconds: f32,
    loss: f64,
    /// The rows' probabilities in 255ths, as two hex digits each.
    shades: String,
}

impl Heat {
    pub fn new(backend: u16, params: &[Cell], task: &Task, wording: Wording) -> Self {
        let (mut rows, mut start, mut shown) = (Vec::new(), 0, 0);
        for cell in params {
            let span = start..start + cell.size as usize;
            start = span.end;
            if cell.size > WIDEST_ROW || shown + span.len() > MOST_VALUES {
                continue;
            }
            shown += span.len();
            let value = |at| word(cell, at, task, wording).unwrap_or_else(|| at.to_string());
            rows.push(Row {
                array: cell.name.clone(),
                cell: name(cell),
                values: (0..cell.size).map(value).collect(),
                span,
            });
        }
        Self {
            backend,
            omitted: params.len() - rows.len(),
            rows,
            frames: Vec::new(),
            params: params.into(),
        }
    }

    pub fn push(&mut self, seconds: f32, marginals: &Marginals) {
        let row = |row: &Row| &marginals.probabilities[row.span.clone()];
        let shade = |probability: &f32| (probability * 255.0).round() as u8;
        self.frames.push(Frame {
            seconds,
            loss: marginals.loss,
            shades: hex(self.rows.iter().flat_map(row).map(shade)),
        });
        thin(&mut self.frames, MOST_FRAMES, |frame| frame.seconds);
    }
}

fn name(cell: &Cell) -> String {
    match (cell.part, cell.index.last()) {
        (Part::Limb(_), Some(byte)) => {
            let whole = Cell::new(&cell.name, cell.whole_index().into(), cell.size);
            format!("{whole} byte {byte}")
        }
        _ => cell_names(slice::from_ref(cell)).concat(),
    }
}

/// The value at this position, if the cell is one of the model's.
fn word(cell: &Cell, position: u32, task: &Task, wording: Wording) -> Option<String> {
    let array = task.arrays().iter().find(|it| it.name == cell.name)?;
    let offset = offset(&array.shape, &cell.index).filter(|_| cell.part == Part::Whole)?;
    let value = array.domain(offset)?.value(position.into())?;
    Some((wording.value)(array, offset, &value))
}
