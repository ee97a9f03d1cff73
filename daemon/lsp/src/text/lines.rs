//! Between places in a [`Source`] and the protocol's, whose columns are UTF-16 units.
//!
//! A source has `\n` for each of the protocol's three line endings, so the lines are the same.

use lsp_types::{Position, Range};
use terpd_lang::Source;

pub struct Lines {
    source: Source,
    starts: Vec<usize>,
    /// The byte-order marks that the editor counts, and the source has lost.
    lead: usize,
}

impl Lines {
    /// `edited` is the editor's text of the source, if it has one.
    pub fn new(source: Source, edited: Option<&str>) -> Self {
        let ends = source.text().match_indices('\n').map(|(at, _)| at + 1);
        let marks = edited.unwrap_or_default().chars();
        Self {
            starts: [0].into_iter().chain(ends).collect(),
            lead: marks.take_while(|&mark| mark == '\u{feff}').count(),
            source,
        }
    }

    pub fn source(&self) -> &Source {
        &self.source
    }

    pub fn position(&self, byte: usize) -> Position {
        let text = self.source.text();
        let byte = text.floor_char_boundary(byte);
        let line = self.starts.partition_point(|&start| start <= byte) - 1;
        let units = text[self.starts[line]..byte].encode_utf16().count();
        Position::new(line as u32, (self.lead_of(line) + units) as u32)
    }

    pub fn range(&self, bytes: &std::ops::Range<usize>) -> Range {
        Range::new(self.position(bytes.start), self.position(bytes.end))
    }

    /// The byte at which the character at `position` starts. Past the end of a line is its end.
    pub fn byte(&self, position: Position) -> usize {
        let line = position.line as usize;
        let units = (position.character as usize).saturating_sub(self.lead_of(line));
        self.advance(line, units, char::len_utf16)
    }

    /// So many characters from a line and a column, which count from 1 as in a diagnostic.
    pub fn marked(&self, (line, column): (usize, usize), width: usize) -> Range {
        let at = |characters| self.advance(line - 1, characters, |_| 1);
        self.range(&(at(column - 1)..at(column - 1 + width.max(1))))
    }

    fn advance(&self, line: usize, mut left: usize, size: fn(char) -> usize) -> usize {
        let text = self.source.text();
        let start = self.starts.get(line).copied().unwrap_or(text.len());
        for (at, character) in text[start..].char_indices() {
            match left.checked_sub(size(character)) {
                Some(rest) if character != '\n' => left = rest,
                _ => return start + at,
            }
        }
        text.len()
    }

    fn lead_of(&self, line: usize) -> usize {
        if line == 0 { self.lead } else { 0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lines(text: &str) -> Lines {
        Lines::new(Source::new("m.py", text), Some(text))
    }

    #[test]
    fn every_character_is_found_again_at_its_position() {
        let lines = lines("\u{feff}é😀x\r\ny\r😀\n");
        let text = lines.source().text();
        for (byte, _) in text.char_indices() {
            assert_eq!(lines.byte(lines.position(byte)), byte);
        }
        assert_eq!(lines.position(text.find('x').unwrap()), Position::new(0, 4));
        assert_eq!(lines.position(text.len() - 1), Position::new(2, 2));
    }

    #[test]
    fn a_position_outside_the_text_comes_to_the_nearest_end() {
        let lines = lines("a😀\nb");
        assert_eq!(lines.byte(Position::new(0, 2)), 1);
        assert_eq!(lines.byte(Position::new(0, u32::MAX)), 5);
        assert_eq!(lines.byte(Position::new(u32::MAX, 0)), 7);
    }
}
