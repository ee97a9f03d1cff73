//! The cells of an array, put into words.

use terpd_engine::{Task, Value};
use terpd_lang::{Array, printable};

use super::look::{Look, Tone};

/// An array whose cells have been put into words.
pub struct Worded {
    pub name: String,
    pub shape: Vec<u32>,
    /// In row-major order; `None` past the end of a ragged row.
    pub words: Vec<Option<String>>,
}

impl Worded {
    /// `decorate` gets the index and the word of each cell that has a value.
    pub fn new(
        array: &Array,
        value: &Value,
        look: Look,
        decorate: impl Fn(&[u32], String) -> String,
    ) -> Self {
        let mut wording = Wording::new(array, &array.shape, look);
        wording.add(value, &mut |index, position, value| {
            decorate(index, word(array, position, value))
        });
        wording.worded
    }

    /// As [`Worded::new`], but rows of characters are strings if all their cells are set.
    pub fn with_strings(array: &Array, value: &Value, look: Look) -> Self {
        let Some((_, rows)) = array
            .shape
            .split_last()
            .filter(|_| is_strings(array, value))
        else {
            return Self::new(array, value, look, |_, word| word);
        };
        let mut wording = Wording::new(array, rows, look);
        wording.add(value, &mut |_, _, row| {
            format!("{:?}", as_string(array, row).unwrap_or_default())
        });
        wording.worded
    }
}

struct Wording<'a> {
    array: &'a Array,
    look: Look,
    index: Vec<u32>,
    worded: Worded,
}

impl<'a> Wording<'a> {
    fn new(array: &'a Array, shape: &[u32], look: Look) -> Self {
        let worded = Worded {
            name: array.name.clone(),
            shape: shape.into(),
            words: Vec::new(),
        };
        Self {
            array,
            look,
            index: Vec::new(),
            worded,
        }
    }

    fn add(&mut self, value: &Value, word: &mut impl FnMut(&[u32], usize, &Value) -> String) {
        let (depth, start) = (self.index.len(), self.worded.words.len());
        let inner = &self.worded.shape[depth..];
        let cells: usize = inner.iter().map(|&length| length as usize).product();
        let only = match value {
            Value::Unset => Some(self.look.paint(Tone::Faint, "-")),
            _ if inner.is_empty() => Some(word(&self.index, start, value)),
            Value::List(items) if !items.is_empty() => {
                for (at, item) in (0..).zip(items) {
                    self.index.push(at);
                    self.add(item, word);
                    self.index.pop();
                }
                None
            }
            _ => self.array.ragged[depth].then(|| self.look.paint(Tone::Faint, "[]")),
        };
        self.worded.words.extend(only.map(Some));
        self.worded.words.resize(start + cells, None);
    }
}

pub fn declared<'a>(task: &'a Task, name: &str) -> Option<&'a Array> {
    task.arrays().iter().find(|array| array.name == name)
}

/// Whether its values are strings, or have names from `# values:`.
pub fn has_names(array: &Array) -> bool {
    !array.value_names.is_empty() || array.domain(0).is_some_and(|domain| domain.is_text())
}

/// A row of an array of characters as one string, if all its cells are set.
pub fn as_string(array: &Array, row: &Value) -> Option<String> {
    let Value::List(items) = row else { return None };
    // An empty list may also be one of no rows.
    let is_row = !items.is_empty() || array.shape.len() == 1;
    let text: Option<String> = items.iter().map(Value::as_text).collect();
    text.filter(|_| is_row && array.is_characters())
}

fn is_strings(array: &Array, value: &Value) -> bool {
    fn is_set(value: &Value) -> bool {
        match value {
            Value::List(items) => items.iter().all(is_set),
            _ => *value != Value::Unset,
        }
    }
    array.is_characters() && is_set(value)
}

/// A value by its name from `# values:`, or else as the model would write it. A string that is a
/// plain word needs no quotes.
pub fn word(array: &Array, offset: usize, value: &Value) -> String {
    let position = || array.domain(offset)?.position(value);
    let name = position().and_then(|at| array.value_names.get(usize::try_from(at).ok()?));
    let is_plain = |text: &&str| {
        let is_inner = |c: char| c.is_alphanumeric() || "_-".contains(c);
        text.starts_with(char::is_alphabetic) && text.chars().all(is_inner)
    };
    match name
        .map(String::as_str)
        .or(value.as_text().filter(is_plain))
    {
        Some(name) => printable(name).into_owned(),
        None => array.show(value),
    }
}
