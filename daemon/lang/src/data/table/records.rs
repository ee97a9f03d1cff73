//! Splits a table into rows and fields, and keeps the place of each.

use std::borrow::Cow;
use std::ops::Range;

use csv_core::{ReadFieldResult, Reader, ReaderBuilder};

pub struct Field<'a> {
    pub text: Cow<'a, str>,
    pub bytes: Range<usize>,
    pub quoting: Quoting,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Quoting {
    None,
    Quoted,
    /// It opens a quote that is not closed, or not at its end.
    Broken,
}

impl Field<'_> {
    pub fn is_blank(&self) -> bool {
        self.text.trim().is_empty()
    }
}

pub struct Records<'a> {
    text: &'a str,
    reader: Reader,
    unquoted: Vec<u8>,
    /// The fields of the row that was read last.
    pub fields: Vec<Field<'a>>,
}

impl<'a> Records<'a> {
    pub fn new(text: &'a str, separator: u8) -> Self {
        Self {
            text,
            reader: ReaderBuilder::new().delimiter(separator).build(),
            unquoted: Vec::new(),
            fields: Vec::new(),
        }
    }

    /// Reads the row that starts at this byte, and returns where the next starts.
    pub fn read(&mut self, mut at: usize) -> Option<usize> {
        self.fields.clear();
        // The reader would skip an empty line, but a spreadsheet counts it.
        if *self.text.as_bytes().get(at)? == b'\n' {
            return Some(at + 1);
        }
        self.reader.reset();
        loop {
            let is_last;
            (at, is_last) = self.field(at);
            if is_last {
                return Some(at);
            }
        }
    }

    /// Joins what the separator has split within brackets, as in `[1, 2, 3]` without quotes.
    pub fn join_lists(&mut self) {
        let mut joined: Vec<Field> = Vec::new();
        let mut open = 0;
        for field in self.fields.drain(..) {
            let balance = |text: &str| {
                text.matches('[').count() as isize - text.matches(']').count() as isize
            };
            let more = if field.quoting == Quoting::None {
                balance(&field.text)
            } else {
                0
            };
            match joined.last_mut().filter(|_| open > 0) {
                Some(list) => {
                    list.bytes.end = field.bytes.end;
                    list.text = self.text[list.bytes.clone()].into();
                }
                None => joined.push(field),
            }
            open = (open + more).max(0);
        }
        self.fields = joined;
    }

    fn field(&mut self, at: usize) -> (usize, bool) {
        // A person types a space between a separator and a quote.
        let rest = self.text[at..].trim_start_matches(' ');
        let is_quoted = rest.starts_with('"');
        let start = if is_quoted {
            self.text.len() - rest.len()
        } else {
            at
        };
        let (mut next, mut buffer) = (start, [0; 64]);
        self.unquoted.clear();
        let (end, is_last) = loop {
            let input = &self.text.as_bytes()[next..];
            let (result, read, written) = self.reader.read_field(input, &mut buffer);
            self.unquoted.extend(&buffer[..written]);
            next += read;
            match result {
                ReadFieldResult::Field { record_end } => break (next - read.min(1), record_end),
                ReadFieldResult::End => break (next, true),
                ReadFieldResult::InputEmpty | ReadFieldResult::OutputFull => {}
            }
        };
        let written = &self.text[start..end];
        let closed = written.trim_end_matches(' ');
        let is_closed = closed.ends_with('"') && closed.matches('"').count().is_multiple_of(2);
        let (text, quoting) = match (is_quoted, is_closed) {
            (false, _) => (written.into(), Quoting::None),
            (true, false) => (written.into(), Quoting::Broken),
            (true, true) => {
                let length = self
                    .unquoted
                    .len()
                    .saturating_sub(written.len() - closed.len());
                let text = String::from_utf8_lossy(&self.unquoted[..length]);
                (text.into_owned().into(), Quoting::Quoted)
            }
        };
        self.fields.push(Field {
            text,
            bytes: start..end,
            quoting,
        });
        (next, is_last)
    }
}
