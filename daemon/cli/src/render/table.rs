//! Arrays side by side, with a row for each value of their leading indices.

use console::{Alignment, measure_text_width, pad_str};

use super::look::{Look, Tone};
use super::worded::Worded;

const GAP: &str = "  ";

/// The index at a row-major position.
fn index_at(shape: &[u32], mut position: usize) -> Vec<u32> {
    let mut index = vec![0; shape.len()];
    for (part, &length) in index.iter_mut().zip(shape).rev() {
        *part = (position % length as usize) as u32;
        position /= length as usize;
    }
    index
}

/// `name = value value ...`
pub fn line(array: &Worded) -> String {
    format!("{} = {}\n", array.name, joined(&array.words, &array.shape))
}

/// As [`line`], going on below its first value where it is too long.
pub fn wrapped(array: &Worded, look: Look) -> String {
    let margin = measure_text_width(&array.name) + 2;
    let (mut text, mut column) = (format!("{} =", array.name), margin);
    for word in array.words.iter().flatten() {
        let width = 1 + measure_text_width(word);
        if column > margin && column + width > look.width {
            text += &format!("\n{:margin$}", "");
            column = margin;
        }
        text.extend([" ", word]);
        column += width;
    }
    text + "\n"
}

/// Columns that each start with their heading, side by side. Those with the flag align right.
pub fn columns(columns: Vec<(Vec<String>, bool)>) -> String {
    let pad = |(texts, is_right): (Vec<String>, bool)| {
        let alignment = if is_right {
            Alignment::Right
        } else {
            Alignment::Left
        };
        aligned(texts.into_iter(), alignment)
    };
    let columns = Vec::from_iter(columns.into_iter().map(pad));
    let line = |row: usize| {
        let entries = Vec::from_iter(columns.iter().map(|column| &*column[row]));
        format!("{}\n", entries.join(GAP).trim_end())
    };
    (0..columns.first().map_or(0, Vec::len)).map(line).collect()
}

/// A table with these row dimensions. An array that is shorter leaves its last rows blank, a row
/// that no array has is left out, and columns that do not fit the width go on in a table below.
pub fn table(arrays: &[Worded], rows: &[u32], look: Look) -> String {
    let count = rows.iter().map(|&length| length as usize).product();
    let is_shown = |&row: &usize| {
        arrays
            .iter()
            .any(|it| has_words(row_of(it, rows.len(), row)))
    };
    let shown: Vec<usize> = (0..count).filter(is_shown).collect();
    let label = |&row: &usize| {
        let parts: Vec<String> = index_at(rows, row).iter().map(u32::to_string).collect();
        look.paint(Tone::Faint, &parts.join(","))
    };
    let labels = [look.paint(Tone::Faint, "#")].into_iter();
    let labels = aligned(labels.chain(shown.iter().map(label)), Alignment::Right);

    let mut parts: Vec<Vec<String>> = Vec::new();
    for array in arrays {
        let column = column(array, rows.len(), &shown, look);
        let fits = |lines: &Vec<String>| {
            measure_text_width(&lines[0]) + GAP.len() + measure_text_width(&column[0]) <= look.width
        };
        let mut lines = parts
            .pop_if(|lines| fits(lines))
            .unwrap_or_else(|| labels.clone());
        for (line, entry) in lines.iter_mut().zip(&column) {
            line.extend([GAP, entry]);
        }
        parts.push(lines);
    }
    let text = |lines: &Vec<String>| {
        lines
            .iter()
            .flat_map(|line| [line.trim_end(), "\n"])
            .collect()
    };
    parts.iter().map(text).collect::<Vec<String>>().join("\n")
}

/// The heading and these rows of one array, all of one width.
fn column(array: &Worded, row_rank: usize, rows: &[usize], look: Look) -> Vec<String> {
    let widths = array
        .words
        .iter()
        .flatten()
        .map(|word| measure_text_width(word));
    let width = widths.max().unwrap_or(0);
    let pad = |word: &String| pad_str(word, width, Alignment::Left, None).into_owned();
    let row = |&row: &usize| {
        let words = row_of(array, row_rank, row).iter();
        let words = Vec::from_iter(words.map(|word| word.as_ref().map(pad)));
        joined(&words, &array.shape[row_rank..])
    };
    let heading = look.paint(Tone::Heading, &array.name);
    aligned(
        [heading].into_iter().chain(rows.iter().map(row)),
        Alignment::Left,
    )
}

fn row_of(array: &Worded, row_rank: usize, row: usize) -> &[Option<String>] {
    let inner = array.shape[row_rank..].iter();
    let stride: usize = inner.map(|&length| length as usize).product();
    let words = array.words.get(row * stride..(row + 1) * stride);
    words.unwrap_or_default()
}

fn has_words(words: &[Option<String>]) -> bool {
    words.iter().any(Option::is_some)
}

/// The words of an array on one line, with a bar between the runs of its last dimension.
pub fn joined(words: &[Option<String>], shape: &[u32]) -> String {
    let run = shape.last().map_or(1, |&length| length.max(1) as usize);
    let spaced = |run: &[Option<String>]| Vec::from_iter(run.iter().flatten().cloned()).join(" ");
    let runs = words.chunks(run).filter(|run| has_words(run));
    Vec::from_iter(runs.map(spaced)).join(" | ")
}

fn aligned(texts: impl Iterator<Item = String>, alignment: Alignment) -> Vec<String> {
    let texts: Vec<String> = texts.collect();
    let width = texts.iter().map(|text| measure_text_width(text)).max();
    let pad = |text: &String| pad_str(text, width.unwrap_or(0), alignment, None).into_owned();
    texts.iter().map(pad).collect()
}
