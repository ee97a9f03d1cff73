//! Breaks text that is too long for its line.

use crate::limits::with_stack;

pub const WIDTH: usize = 88;
pub const INDENT: &str = "    ";

/// Text that may be broken into lines.
pub enum Piece {
    Text(String),
    /// One after the other. The last that can be broken is, if need be.
    Row(Vec<Piece>),
    /// Items between brackets, with commas.
    List(&'static str, Vec<Piece>, &'static str),
    /// Parts with spaces between them, or inside brackets a line for each.
    Chain(Vec<Piece>),
}

impl Piece {
    pub fn flat(&self) -> String {
        let all = |pieces: &[Piece], between| {
            with_stack(|| Vec::from_iter(pieces.iter().map(Piece::flat)).join(between))
        };
        match self {
            Piece::Text(text) => text.clone(),
            Piece::Row(pieces) => all(pieces, ""),
            Piece::List(open, items, close) => format!("{open}{}{close}", all(items, ", ")),
            Piece::Chain(parts) => all(parts, " "),
        }
    }

    /// Adds it to `out`, whose last line has this indent and needs room for `after` more.
    pub fn write(&self, out: &mut String, indent: usize, after: usize, is_bracketed: bool) {
        let (flat, inner) = (self.flat(), indent + 1);
        let column = |out: &str| out.rsplit('\n').next().unwrap_or_default().chars().count();
        let line =
            |out: &mut String, indent: usize| *out += &format!("\n{}", INDENT.repeat(indent));
        match self {
            _ if column(out) + flat.chars().count() + after <= WIDTH => *out += &flat,
            Piece::Text(_) => *out += &flat,
            Piece::Row(pieces) => {
                let lengths =
                    Vec::from_iter(pieces.iter().map(|piece| piece.flat().chars().count()));
                let longest = (0..pieces.len())
                    .filter(|&at| !matches!(pieces[at], Piece::Text(_)))
                    .max_by_key(|&at| lengths[at]);
                for (at, piece) in pieces.iter().enumerate() {
                    let rest = lengths[at + 1..].iter().sum::<usize>() + after;
                    match longest {
                        Some(longest) if at < longest => *out += &piece.flat(),
                        _ => with_stack(|| piece.write(out, indent, rest, is_bracketed)),
                    }
                }
            }
            Piece::List(_, items, _) if items.is_empty() => *out += &flat,
            Piece::List(open, items, close) => {
                *out += open;
                let is_filled =
                    items.len() > 4 && items.iter().all(|item| matches!(item, Piece::Text(_)));
                let is_one =
                    matches!(items[..], [Piece::Chain(_)]) || *open != "{" && items.len() == 1;
                for (at, item) in items.iter().enumerate() {
                    match is_filled
                        && at > 0
                        && column(out) + item.flat().chars().count() + 2 <= WIDTH
                    {
                        true => *out += " ",
                        false => line(out, inner),
                    }
                    with_stack(|| item.write(out, inner, 1, true));
                    *out += if is_one { "" } else { "," };
                }
                line(out, indent);
                *out += close;
            }
            Piece::Chain(parts) if is_bracketed => {
                for (at, part) in parts.iter().enumerate() {
                    if at > 0 {
                        line(out, indent);
                    }
                    with_stack(|| part.write(out, indent, 0, false));
                }
            }
            Piece::Chain(_) => {
                *out += "(";
                line(out, inner);
                self.write(out, inner, 0, true);
                line(out, indent);
                *out += ")";
            }
        }
    }
}

pub fn text(text: impl Into<String>) -> Piece {
    Piece::Text(text.into())
}
