//! Reads the value of one array, or of a part of it, into its cells.

use super::number;
use super::sequence::{self, Item};
use super::spelling::{self, Complaint, Spelling};
use super::text::{Format, Node};
use crate::cells::{Array, label, offset};
use crate::diagnostic::{Diagnostic, count};
use crate::domain::Domain;
use crate::layout::length_slot;
use crate::value::Value;

/// What an example gives for one slot of an array: a position in a domain, or a row's length.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Given {
    pub array: u32,
    pub slot: u32,
    pub position: u64,
}

/// After an error, `index` and `steps` still lead to what does not fit.
pub struct Filler<'a> {
    id: u32,
    array: &'a Array,
    spelling: &'a Spelling<'a>,
    given: &'a mut Vec<Given>,
    index: Vec<u32>,
    /// The positions in the file's lists, which stop at a text.
    pub steps: Vec<usize>,
}

type Filled = Result<(), Diagnostic>;

impl<'a> Filler<'a> {
    /// Starts at the part of the array that `index` addresses.
    pub fn new(
        id: usize,
        array: &'a Array,
        spelling: &'a Spelling<'a>,
        index: &[u32],
        given: &'a mut Vec<Given>,
    ) -> Self {
        Self {
            id: id as u32,
            array,
            spelling,
            given,
            index: index.to_vec(),
            steps: Vec::new(),
        }
    }

    pub fn node(&mut self, node: &Node, format: Format) -> Filled {
        let spelling = self.spelling;
        match node {
            Node::Null => Ok(()),
            Node::Text(text) => self.text(text),
            Node::List(items) if self.rank() > 0 => self.row(items, |this, at, item| {
                this.steps.push(at);
                this.node(item, format)?;
                this.steps.pop();
                Ok(())
            }),
            Node::Int(_) | Node::Literal(_) if self.rank() > 0 => self.unquoted_row(node, format),
            Node::Int(value) => self.cell(|domain| spelling.int(domain, *value, format)),
            Node::Literal(it) => self.cell(|domain| spelling.literal(domain, it, format)),
            Node::List(_) | Node::Map(_) => Err(self.wrong_shape(node)),
        }
    }

    pub fn text(&mut self, text: &str) -> Filled {
        let word = text.trim();
        if self.rank() == 0 {
            return match word {
                "" | "null" if !self.knows(text) && !self.knows(word) => Ok(()),
                _ => self.string(text),
            };
        }
        let is_flat = self.rank() == 1;
        let is_characters = is_flat && self.spelling.is_characters;
        if is_characters && self.spelling.is_text {
            let forms = [text, word].into_iter();
            if let Some(text) = forms.into_iter().find(|text| self.knows_each(text)) {
                return self.characters(text);
            }
        }
        if is_flat && self.knows(word) {
            return self.row(&[word], |this, _, word| this.string(word));
        }
        if word == "null" {
            return Ok(());
        }
        if let Some(inner) = sequence::unbracketed(word) {
            return self.items(&sequence::split(inner, !is_flat));
        }
        if let Some(digits) = self.spelling.hex_digits.filter(|_| is_flat) {
            return self.hex_row(word, digits);
        }
        let items = sequence::split(word, !is_flat);
        let is_short = |item: &Item| match item {
            Item::Bare(text) => self.knows(text) || text.chars().count() == 1,
            Item::Quoted(_) => true,
        };
        let is_one_word = items.len() == 1 && word.chars().all(char::is_alphanumeric);
        let is_run = is_one_word && (self.knows_each(word) || word.chars().all(char::is_numeric));
        if is_characters && (is_run || self.spelling.is_text && !items.iter().all(is_short)) {
            return self.characters(&spelling::composed(
                text.trim_matches(|c| self.is_padding(c)),
            ));
        }
        if is_flat && self.may_be_one_number(word) {
            return Err(self.about(spelling::grouped(word)));
        }
        self.items(&items)
    }

    fn items(&mut self, items: &[Item]) -> Filled {
        self.row(items, |this, _, item| match item {
            Item::Bare("None") if !this.knows("None") => Ok(()),
            Item::Bare(text) => this.text(text),
            Item::Quoted(text) if this.rank() > 0 => this.text(text),
            Item::Quoted(text) => this.string(text),
        })
    }

    fn characters(&mut self, text: &str) -> Filled {
        let characters: Vec<&str> = text.split_inclusive(|_| true).collect();
        self.row(&characters, |this, _, character| this.string(character))
    }

    /// `DE AD`, `de:ad`, `dead` or `0xdead`.
    fn hex_row(&mut self, text: &str, digits: usize) -> Filled {
        let has_negatives = self
            .domain()
            .and_then(Domain::bounds)
            .is_some_and(|it| it.0 < 0);
        let separates =
            |c: char| c.is_whitespace() || ",;:".contains(c) || c == '-' && !has_negatives;
        let mut cells = Vec::new();
        for word in text.split(separates).filter(|word| !word.is_empty()) {
            let run = word.strip_prefix("0x").or(word.strip_prefix("0X"));
            let run = run.unwrap_or(word);
            if run.len() <= digits || !run.bytes().all(|byte| byte.is_ascii_hexdigit()) {
                cells.push(word);
            } else if run.len() % digits == 0 {
                cells.extend(
                    (0..run.len())
                        .step_by(digits)
                        .map(|at| &run[at..at + digits]),
                );
            } else {
                let error = format!("has {} hex digits, but each cell takes {digits}", run.len());
                let help = "a spreadsheet drops the leading zeros of what looks like a number";
                return Err(self.about(Diagnostic::error(error).with_help(help)));
            }
        }
        self.row(&cells, |this, _, cell| this.string(cell))
    }

    /// YAML needs no quotes around `1011` or `0xdead`.
    fn unquoted_row(&mut self, node: &Node, format: Format) -> Filled {
        let text = match node {
            Node::Literal(literal) => literal.text.clone(),
            _ => node.to_string(),
        };
        let is_hex = self.spelling.hex_digits.is_some() && format == Format::Yaml;
        if self.rank() == 1 && (self.spelling.is_text || is_hex && text.starts_with("0x")) {
            return self.text(&text);
        }
        Err(match self.rank() == 1 && is_hex {
            true => self.about(spelling::unquoted_hex(
                &text,
                Err(number::Refusal::NoNumber),
            )),
            false => self.wrong_shape(node),
        })
    }

    fn row<T>(&mut self, items: &[T], fill: impl Fn(&mut Self, usize, &T) -> Filled) -> Filled {
        let depth = self.index.len();
        let (most, is_ragged) = (self.array.shape[depth] as usize, self.array.ragged[depth]);
        if items.len() > most || items.len() < most && !is_ragged {
            return Err(self.wrong_length(items.len()));
        }
        if is_ragged {
            let row = offset(&self.array.shape[..depth], &self.index).unwrap_or_default();
            self.give(length_slot(self.array, depth, row), items.len() as u64);
        }
        for (at, item) in items.iter().enumerate() {
            self.index.push(at as u32);
            fill(self, at, item)?;
            self.index.pop();
        }
        Ok(())
    }

    fn string(&mut self, text: &str) -> Filled {
        let spelling = self.spelling;
        self.cell(|domain| spelling.text(domain, text))
    }

    fn cell(&mut self, read: impl FnOnce(&Domain) -> Result<u64, Complaint>) -> Filled {
        let at = offset(&self.array.shape, &self.index).unwrap_or_default();
        let position = match self.array.domain(at) {
            Some(domain) => read(domain),
            None => Err(Diagnostic::error(
                "is given, but no such element is declared",
            )),
        };
        self.give(at, position.map_err(|complaint| self.about(complaint))?);
        Ok(())
    }

    fn give(&mut self, slot: usize, position: u64) {
        self.given.push(Given {
            array: self.id,
            slot: slot as u32,
            position,
        });
    }

    /// The dimensions that are left.
    fn rank(&self) -> usize {
        self.array.shape.len() - self.index.len()
    }

    /// That of the cell here, or of the first cell of the row.
    fn domain(&self) -> Option<&'a Domain> {
        let index = self.index.iter().chain(std::iter::repeat(&0));
        let step = |at, (&length, &i): (&u32, &u32)| at * length as usize + i as usize;
        self.array
            .domain(self.array.shape.iter().zip(index).fold(0, step))
    }

    fn knows(&self, text: &str) -> bool {
        self.domain()
            .is_some_and(|it| self.spelling.knows(it, text))
    }

    fn knows_each(&self, text: &str) -> bool {
        text.split_inclusive(|_| true).all(|it| self.knows(it))
    }

    fn is_padding(&self, c: char) -> bool {
        c.is_whitespace() && !self.knows(c.encode_utf8(&mut [0; 4]))
    }

    /// In a ragged row, `1,000` may be one cell or two.
    fn may_be_one_number(&self, text: &str) -> bool {
        let whole = || Some(Value::Int(text.replace(',', "").parse().ok()?));
        self.array.ragged[self.index.len()]
            && number::is_grouped(text.trim_start_matches('-'))
            && (|| self.domain()?.position(&whole()?))().is_some()
    }

    fn about(&self, mut complaint: Complaint) -> Diagnostic {
        let cell = label(&self.array.name, &self.index);
        complaint.message = format!("`{cell}` {}", complaint.message);
        complaint
    }

    fn wrong_shape(&self, found: impl std::fmt::Display) -> Diagnostic {
        let depth = self.index.len();
        let wanted = match self.array.shape.get(depth) {
            Some(&most) => {
                let up_to = if self.array.ragged[depth] {
                    "up to "
                } else {
                    ""
                };
                format!("a list of {up_to}{}", count(most as usize, "item", "items"))
            }
            None if self.spelling.is_text => "a string".into(),
            None => "an integer".into(),
        };
        self.about(Diagnostic::error(format!("must be {wanted}, not {found}")))
    }

    /// Says what the model would have to declare.
    fn wrong_length(&self, length: usize) -> Diagnostic {
        let (array, depth) = (self.array, self.index.len());
        let dimension = |(at, &most): (usize, &u32)| match (at == depth, array.ragged[at]) {
            (true, _) => format!(":{}", length.max(most as usize)),
            (false, true) => format!(":{most}"),
            (false, false) => most.to_string(),
        };
        let shape = Vec::from_iter(array.shape.iter().enumerate().map(dimension)).join(", ");
        let has_digits = self.spelling.is_characters && (!self.spelling.is_text || self.knows("0"));
        let when = match array.ragged[depth] {
            true => "to allow it",
            false if has_digits && length < array.shape[depth] as usize => {
                "a spreadsheet drops leading zeros unless the column is text; if its length varies"
            }
            false => "if its length varies",
        };
        self.wrong_shape(format!("a list of {}", count(length, "item", "items")))
            .with_help(format!(
                "{when}, declare `{}` with the shape `[{shape}]`",
                array.name
            ))
    }
}

/// An error if `index` does not address a cell or a row of the array.
pub fn check_index(array: &Array, index: &[u32]) -> Filled {
    let shape = array.shape.get(..index.len());
    match shape.and_then(|shape| offset(shape, index)) {
        Some(_) => Ok(()),
        None => Err(Diagnostic::error(format!(
            "`{}` is out of range: the shape of `{}` is {:?}",
            label(&array.name, index),
            array.name,
            array.shape
        ))),
    }
}
