//! How an array of the model lies in a struct.

use rustc_hash::{FxHashMap, FxHashSet};
use terpd_plugin_api::Cell;

use super::text::{literal, subscripts};
use crate::cells::Array;
use crate::diagnostic::Diagnostic;
use crate::domain::{Domain, Members};
use crate::lower::Role;
use crate::value::Value;

/// The keywords of C, also of later versions and of GCC, and the macros that have no underscore.
const RESERVED: &str = "alignas alignof asm auto bool break case char const constexpr continue default \
    do double else enum extern false float for goto i386 if inline int linux long nullptr register \
    restrict return short signed sizeof static static_assert struct switch thread_local true typedef \
    typeof typeof_unqual union unix unsigned void volatile while NULL";

pub struct Field<'a> {
    pub array: &'a Array,
    pub name: String,
    /// The C type of a cell.
    pub kind: &'static str,
    /// For each ragged dimension, the member with the lengths of its rows.
    pub lengths: Vec<Option<String>>,
    /// The member that says whether a cell is set, or a ragged row, if one may not be.
    pub flags: Option<String>,
    /// The name that that member would have.
    flags_name: String,
    /// The domain of all its cells, if they have the same and all are in the circuit.
    pub uniform: Option<&'a Domain>,
    /// For a Var of which examples give only some cells, the role of each of those.
    pub given: Option<FxHashMap<Vec<u32>, Role>>,
}

impl<'a> Field<'a> {
    /// The members of one struct. `cells` are those that the circuit has of them.
    pub fn all(
        arrays: impl Iterator<Item = &'a Array>,
        cells: &[Cell],
    ) -> Result<Vec<Self>, Diagnostic> {
        let arrays = Vec::from_iter(arrays);
        let mut taken = FxHashSet::default();
        let mut unique = |mut name: String| {
            while !taken.insert(name.clone()) {
                name.push('_');
            }
            name
        };
        let names = Vec::from_iter(arrays.iter().map(|array| unique(identifier(&array.name))));
        let field = |(array, name): (&'a Array, String)| {
            let stem = name.trim_end_matches('_');
            let length = |(depth, &is_ragged): (usize, &bool)| {
                is_ragged.then(|| unique(format!("{stem}_{}length", "row_".repeat(depth))))
            };
            let wholes = Cell::wholes(cells).filter(|parts| cells[parts.start].name == array.name);
            let is_complete = wholes.count() >= array.sizes.len();
            let is_same = array
                .domains
                .iter()
                .all(|domain| *domain == array.domains[0]);
            Ok(Self {
                array,
                kind: kind(array)?,
                lengths: array.ragged.iter().enumerate().map(length).collect(),
                flags: None,
                given: None,
                flags_name: unique(format!("{stem}_is_set")),
                uniform: array
                    .domains
                    .first()
                    .and_then(Option::as_ref)
                    .filter(|_| is_same && is_complete),
                name,
            })
        };
        arrays.into_iter().zip(names).map(field).collect()
    }

    pub fn add_flags(&mut self) {
        self.flags = Some(self.flags_name.clone());
    }

    pub fn role(&self, index: &[u32]) -> Option<Role> {
        self.given.as_ref()?.get(index).copied()
    }

    pub fn is_char(&self) -> bool {
        self.kind == "char"
    }

    /// The dimensions before the first ragged one: `set_to` sets all of a ragged row at once.
    pub fn flag_rank(&self) -> usize {
        self.array
            .ragged
            .iter()
            .take_while(|&&is_ragged| !is_ragged)
            .count()
    }

    /// The dimensions of a member that has so many. C has no array of no items.
    pub fn dimensions(&self, rank: usize) -> String {
        subscripts(&Vec::from_iter(
            self.array.shape[..rank].iter().map(|&length| length.max(1)),
        ))
    }

    /// Its members, each with a remark.
    pub fn members(&self) -> Vec<(String, String)> {
        let (array, space) = (self.array, if self.kind.ends_with('*') { "" } else { " " });
        // A row of characters has room for a final zero, which makes it a string.
        let dimensions = match array.shape.split_last() {
            Some((last, rows)) if self.is_char() => {
                format!("{}[{last} + 1]", self.dimensions(rows.len()))
            }
            _ => self.dimensions(array.shape.len()),
        };
        let values = self
            .uniform
            .map_or(String::new(), |domain| self.describe(domain));
        let mut members = vec![(
            format!("{}{space}{}{dimensions};", self.kind, self.name),
            values,
        )];
        for (depth, length) in self.lengths.iter().enumerate() {
            let member = |name| {
                (
                    format!("size_t {name}{};", self.dimensions(depth)),
                    format!("0 to {}", array.shape[depth]),
                )
            };
            members.extend(length.iter().map(member));
        }
        let member = |name| {
            (
                format!("uint8_t {name}{};", self.dimensions(self.flag_rank())),
                "0 or 1".into(),
            )
        };
        members.extend(self.flags.iter().map(member));
        members
    }

    fn describe(&self, domain: &Domain) -> String {
        const SHOWN: usize = 8;
        match domain.members() {
            Members::Range { .. } => domain.to_string(),
            Members::Listed(values, _) if self.is_char() => {
                let all: String = values.iter().filter_map(Value::as_text).collect();
                format!("of {}", literal(&Value::Text(all.into()), false))
            }
            Members::Listed(values, _) => {
                let shown = values.iter().take(SHOWN).map(|value| literal(value, false));
                Vec::from_iter(shown.chain((values.len() > SHOWN).then(|| "...".into()))).join(", ")
            }
        }
    }
}

/// The least and the greatest value of a C type for integers.
pub fn limits(kind: &str) -> (i128, i128) {
    let bits = kind
        .trim_matches(|it: char| !it.is_ascii_digit())
        .parse()
        .unwrap_or(64);
    match kind.starts_with('u') {
        true => (0, (1 << bits) - 1),
        false => (-(1 << (bits - 1)), (1 << (bits - 1)) - 1),
    }
}

/// The smallest type that holds these integers.
fn integer_kind(least: i128, most: i128) -> Option<&'static str> {
    let kinds = [
        "uint8_t", "int8_t", "uint16_t", "int16_t", "uint32_t", "int32_t", "uint64_t", "int64_t",
    ];
    kinds
        .into_iter()
        .find(|kind| limits(kind).0 <= least && most <= limits(kind).1)
}

fn kind(array: &Array) -> Result<&'static str, Diagnostic> {
    let domains = || {
        array
            .domains
            .iter()
            .flatten()
            .filter(|domain| domain.size() > 0)
    };
    let refuse =
        |why: &str| Diagnostic::error(format!("C has no type for `{}`: {why}", array.name));
    if domains().any(Domain::is_text) {
        let values = || domains().flat_map(|domain| (0..).map_while(|at| domain.value(at)));
        let is_char = |value: Value| value.as_text().is_some_and(|text| text.len() == 1);
        return match () {
            _ if !domains().all(Domain::is_text) => Err(refuse("it has both numbers and strings")),
            _ if values().all(is_char) => Ok("char"),
            _ if values().any(|it| it.as_text().is_some_and(|it| it.contains('\0'))) => {
                Err(refuse("a string has a zero byte"))
            }
            _ => Ok("const char *"),
        };
    }
    let (least, most) = domains()
        .filter_map(Domain::bounds)
        .fold((0, 0), |all, one| (all.0.min(one.0), all.1.max(one.1)));
    integer_kind(least, most)
        .ok_or_else(|| refuse("it has both negative numbers and some of 2**63 or more"))
}

/// A name of the model's as one that C allows for a member.
pub fn identifier(name: &str) -> String {
    let ascii = |it: char| match it.is_ascii() {
        true => it.to_string(),
        false => format!("u{:04x}", u32::from(it)),
    };
    let name: String = name.chars().map(ascii).collect();
    let may_be_macro = name.contains('_') && !name.contains(|it: char| it.is_ascii_lowercase());
    match () {
        _ if name.starts_with('_') => format!("cell{name}"),
        _ if may_be_macro || RESERVED.split(' ').any(|word| word == name) => name + "_",
        _ => name,
    }
}
