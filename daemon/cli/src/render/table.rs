//! Arrays side by side, with a row for each value of their leading indices.

use console::{Alignment, measure_text_width, pad_str};
use terpd_lang::{Array, printable};

use super::look::{Look, Tone};

const GAP: &str = "  ";

/// An array whose cells have been put into words.
pub struct Worded {
    pub name: String,
    pub shape: Vec<u32>,
    /// In row-major order.
    pub words: Vec<String>,
}

/// A value by its name from `# values:`, or else as a number.
pub fn word(array: Option<&Array>, value: u32) -> String {
    let name = array.and_then(|array| array.value_names.get(value as usize));
    name.map_or_else(|| value.to_string(), |name| printable(name).into_owned())
}

/// The index at a row-major position.
pub fn index_at(shape: &[u32], mut position: usize) -> Vec<u32> {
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

/// A table with these row dimensions. An array that is shorter leaves its last rows blank, and
/// columns that do not fit the width go on in a table below.
pub fn table(arrays: &[Worded], rows: &[u32], look: Look) -> String {
    let count = rows.iter().map(|&length| length as usize).product();
    let label = |row| {
        let parts: Vec<String> = index_at(rows, row).iter().map(u32::to_string).collect();
        look.paint(Tone::Faint, &parts.join(","))
    };
    let labels = [look.paint(Tone::Faint, "#")].into_iter();
    let labels = aligned(labels.chain((0..count).map(label)), Alignment::Right);

    let mut parts: Vec<Vec<String>> = Vec::new();
    for array in arrays {
        let column = column(array, rows.len(), count, look);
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

/// The heading and the `count` rows of one array, all of one width.
fn column(array: &Worded, row_rank: usize, count: usize, look: Look) -> Vec<String> {
    let inner = &array.shape[row_rank..];
    let stride: usize = inner.iter().map(|&length| length as usize).product();
    let words = aligned(array.words.iter().cloned(), Alignment::Left);
    let rows = words.chunks(stride).map(|words| joined(words, inner));
    let rows = rows.chain(std::iter::repeat(String::new())).take(count);
    let heading = look.paint(Tone::Heading, &array.name);
    aligned([heading].into_iter().chain(rows), Alignment::Left)
}

/// The words of an array on one line, with a bar between the runs of its last dimension.
fn joined(words: &[String], shape: &[u32]) -> String {
    let run = shape.last().map_or(1, |&length| length.max(1) as usize);
    let runs: Vec<String> = words.chunks(run).map(|run| run.join(" ")).collect();
    runs.join(" | ")
}

fn aligned(texts: impl Iterator<Item = String>, alignment: Alignment) -> Vec<String> {
    let texts: Vec<String> = texts.collect();
    let width = texts.iter().map(|text| measure_text_width(text)).max();
    let pad = |text: &String| pad_str(text, width.unwrap_or(0), alignment, None).into_owned();
    texts.iter().map(pad).collect()
}
