//! Readies a text for the Python parser: turns the paper's marker comments into names, and bounds
//! the nesting, since a parser and a tree's destructor recurse.

use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::source::Source;

/// What the markers become once their `#` is an underscore, which keeps every position as it is.
pub const HYPER_MARKER: &str = "___HYPERPARAM_";
pub const INPUTS_MARKER: &str = "___IMPORT_OBSERVED_INPUTS__";
pub const OUTPUTS_MARKER: &str = "___IMPORT_OBSERVED_OUTPUTS__";

pub struct Prepared {
    pub text: String,
    /// The number of bytes put in front of the source's own.
    pub shift: usize,
    /// A bracket that is never closed: a better place to point at than where the parser gives up.
    pub unclosed: Option<usize>,
    /// Whether it indents with both tabs and spaces.
    pub mixes_tabs: bool,
}

pub fn prepare(source: &Source) -> Result<Prepared, Diagnostic> {
    source.limit_size(limits::TEXT_BYTES)?;
    let mut scanner = Scanner {
        bytes: source.text().into(),
        ..Scanner::default()
    };
    if let Err(message) = scanner.scan() {
        return Err(Diagnostic::error(message).at(source, scanner.at..scanner.at + 1));
    }
    // A listing copied from a document is often indented as a whole.
    let prefix = if scanner.starts_indented == Some(true) {
        "if 1:\n"
    } else {
        ""
    };
    Ok(Prepared {
        text: prefix.to_owned() + str::from_utf8(&scanner.bytes).unwrap_or(source.text()),
        shift: prefix.len(),
        mixes_tabs: scanner.indents_with == [true; 2],
        unclosed: scanner.brackets.last().map(|&(at, _)| at),
    })
}

#[derive(Default)]
struct Scanner {
    bytes: Vec<u8>,
    at: usize,
    /// The position of each open bracket, and the operators pending outside it.
    brackets: Vec<(usize, usize)>,
    operators: usize,
    /// Commas do not end a `lambda`, so these count for the whole statement.
    lambdas: usize,
    indents: Vec<usize>,
    line_start: usize,
    /// The last byte of code in this statement.
    last: Option<u8>,
    starts_indented: Option<bool>,
    /// Whether a statement is indented with spaces, and with tabs.
    indents_with: [bool; 2],
}

impl Scanner {
    fn scan(&mut self) -> Result<(), String> {
        while let Some(&byte) = self.bytes.get(self.at) {
            match byte {
                b'#' if let Some((gap, length)) = self.marker() => {
                    self.bytes[self.at] = b'_';
                    self.bytes[self.at + 1..][..gap + length].rotate_left(gap);
                }
                b' ' => self.skip_while(|byte| byte == b' '),
                b'#' => self.skip_while(|byte| byte != b'\n'),
                b'\\' => self.at += 2,
                b'\n' => {
                    self.at += 1;
                    self.line_start = self.at;
                    if self.brackets.is_empty() {
                        (self.operators, self.lambdas, self.last) = (0, 0, None);
                    }
                }
                _ if byte.is_ascii_whitespace() => self.at += 1,
                _ => self.token(byte)?,
            }
        }
        Ok(())
    }

    /// If this comment is a marker: the spaces that a formatter put after its `#`, and its length.
    fn marker(&self) -> Option<(usize, usize)> {
        let comment = &self.bytes[self.at + 1..];
        let gap = comment.iter().take_while(|&&byte| byte == b' ').count();
        let length = comment[gap..]
            .iter()
            .take_while(|&&byte| in_word(byte))
            .count();
        let word = &comment[gap..][..length];
        let is_marker = match self.last {
            None => {
                let next = comment[gap + length..]
                    .iter()
                    .find(|byte| !b" \t".contains(byte));
                let alone = gap == 0 || matches!(next, None | Some(b'\n' | b'#'));
                alone
                    && [INPUTS_MARKER, OUTPUTS_MARKER]
                        .iter()
                        .any(|marker| *word == marker.as_bytes()[1..])
            }
            Some(last) => {
                b"=([,+-*/%<>".contains(&last) && word.starts_with(&HYPER_MARKER.as_bytes()[1..])
            }
        };
        is_marker.then_some((gap, length))
    }

    fn token(&mut self, byte: u8) -> Result<(), String> {
        if self.last.replace(byte).is_none() {
            let indent = self.at - self.line_start;
            self.starts_indented.get_or_insert(indent > 0);
            for (used, blank) in self.indents_with.iter_mut().zip(b" \t") {
                *used = *used || self.bytes[self.line_start..self.at].contains(blank);
            }
            self.indents.retain(|&outer| outer < indent);
            self.indents.push(indent);
        }
        let start = self.at;

        match byte {
            b'"' | b'\'' => self.skip_string(byte),
            _ if in_word(byte) => self.skip_while(in_word),
            _ => self.at += 1,
        }
        let quoted = matches!(self.bytes.get(self.at), Some(b'"' | b'\''));
        match &self.bytes[start..self.at] {
            prefix if quoted && is_format_prefix(prefix) => self.formatted_string(start),
            b"(" | b"[" | b"{" => {
                self.operators += 1;
                self.brackets.push((start, self.operators));
            }
            b")" | b"]" | b"}" => {
                self.operators = self.brackets.pop().map_or(0, |(_, outer)| outer)
            }
            b"," | b";" => self.operators = self.brackets.last().map_or(0, |&(_, outer)| outer),
            b"lambda" | b"yield" => self.lambdas += 1,
            b"not" | b"if" | b"await" | b"and" | b"or" | b"for" | b"async" => self.operators += 1,
            _ if in_word(byte) => {}
            _ => self.operators += 1,
        }
        let (what, limit) = if self.brackets.len() > limits::NESTING {
            ("brackets are nested deeper", limits::NESTING)
        } else if self.indents.len() > limits::NESTING {
            ("blocks are nested deeper", limits::NESTING)
        } else if in_word(byte) && self.at - start > limits::NAME {
            ("this name or number is longer", limits::NAME)
        } else if self.operators + self.lambdas > limits::OPERATORS {
            ("this expression has more operators", limits::OPERATORS)
        } else {
            return Ok(());
        };
        self.at = start;
        Err(format!("{what} than the limit of {limit}"))
    }

    /// A formatted string holds code, which counts towards the limits. If the parser might see it
    /// end elsewhere, it becomes a plain one, which only the message of an `assert` or a `raise`
    /// may be.
    fn formatted_string(&mut self, prefix: usize) {
        let start = self.at;
        self.skip_string(self.bytes[start]);
        match fields_nesting(&self.bytes[start..self.at]) {
            Some(nesting)
                if !self.bytes[prefix..start]
                    .iter()
                    .any(|byte| b"tT".contains(byte)) =>
            {
                self.operators += nesting;
            }
            _ => {
                let plain: &[u8] = if start - prefix == 1 { b"u" } else { b"rb" };
                self.bytes[prefix..start].copy_from_slice(plain);
            }
        }
        self.at = start;
    }

    fn skip_while(&mut self, wanted: impl Fn(u8) -> bool) {
        self.at += self.bytes[self.at..]
            .iter()
            .take_while(|&&byte| wanted(byte))
            .count();
    }

    fn skip_string(&mut self, quote: u8) {
        let length = if self.bytes[self.at..].starts_with(&[quote; 3]) {
            3
        } else {
            1
        };
        self.at += length;
        while let Some(&byte) = self.bytes.get(self.at) {
            if self.bytes[self.at..].starts_with(&[quote; 3][..length]) {
                self.at += length;
                break;
            } else if byte == b'\n' && length == 1 {
                break;
            }
            self.at += if byte == b'\\' { 2 } else { 1 };
        }
        self.at = self.at.min(self.bytes.len());
    }
}

/// A bound on the nesting in the fields of a formatted string, if they are short and plain.
fn fields_nesting(string: &[u8]) -> Option<usize> {
    let (mut depth, mut length, mut longest, mut quote) = (0usize, 0, 0, None);
    let (mut brackets, mut in_format) = (0, false);
    let mut bytes = string.iter().copied().peekable();
    while let Some(byte) = bytes.next() {
        match (byte, quote) {
            (b'{', _) if depth == 0 && bytes.next_if_eq(&b'{').is_some() => {}
            (b'{', None) => (depth, in_format) = (depth + 1, false),
            _ if depth == 0 => length = 0,
            (b'}', None) => (depth, in_format) = (depth - 1, false),
            (b'{' | b'}' | b'\\' | b'\n', _) => return None,
            _ if in_format => {}
            (b'(' | b'[', None) => brackets += 1,
            (b')' | b']', None) => brackets -= 1,
            (b':', None) => in_format = brackets == 0 && depth == 1,
            (b'#', None) => return None,
            (b'"' | b'\'', None) => quote = Some(byte),
            _ if quote == Some(byte) => quote = None,
            _ => {}
        }
        length += usize::from(depth > 0 && !byte.is_ascii_whitespace());
        longest = longest.max(length);
    }
    (depth == 0 && longest <= limits::NESTING).then_some(longest)
}

pub fn is_format_prefix(prefix: &[u8]) -> bool {
    ["f", "t", "fr", "rf", "tr", "rt"]
        .iter()
        .any(|known| prefix.eq_ignore_ascii_case(known.as_bytes()))
}

fn in_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || !byte.is_ascii()
}
