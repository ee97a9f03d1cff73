//! What stands between the types and `run`: the circuit's tables, and the values of domains.

use rustc_hash::FxHashMap;
use terpd_plugin_api::{Table, TableId};

use super::fields::Field;
use super::text::{filled, literal, subscripts};
use crate::domain::Domain;

#[derive(Default)]
pub struct Tables {
    pub text: String,
    names: FxHashMap<TableId, String>,
    /// The domains that have been listed, each with its C type, its name, and whether it has a finder.
    domains: Vec<(Domain, &'static str, String, bool)>,
    has_signed: bool,
}

impl Tables {
    /// The name of an array with a dimension for each argument.
    pub fn table(&mut self, id: TableId, table: &Table) -> String {
        let name = format!("table_{}", self.names.len() + 1);
        let define = || {
            let (dimensions, rows) = (
                subscripts(&table.shape),
                rows(&table.shape, &table.values, "    "),
            );
            self.text += &format!("static const uint32_t {name}{dimensions} = {{\n{rows}}};\n\n");
            name
        };
        self.names.entry(id).or_insert_with(define).clone()
    }

    /// The name of an array of the values of `domain`.
    pub fn values(&mut self, field: &Field, domain: &Domain) -> String {
        let at = self.list(field, domain);
        format!("values_{}", self.domains[at].2)
    }

    /// The name of a function that gives the position of a value, or else the size of `domain`.
    pub fn finder(&mut self, field: &Field, domain: &Domain) -> String {
        let at = self.list(field, domain);
        let (_, kind, name, has_finder) = &mut self.domains[at];
        if !std::mem::replace(has_finder, true) {
            let (space, differs) = match kind.ends_with('*') {
                true => (
                    "",
                    format!("(value == NULL || strcmp(values_{name}[at], value) != 0)"),
                ),
                false => (" ", format!("values_{name}[at] != value")),
            };
            self.text += &format!(
                "static size_t find_{name}({kind}{space}value)\n{{\n    size_t at = 0;\n    \
                 while (at < {} && {differs})\n        at++;\n    return at;\n}}\n\n",
                domain.size()
            );
        }
        format!("find_{name}")
    }

    /// The name of a function that reads a word as two's complement, which a cast need not do.
    pub fn as_signed(&mut self) -> &'static str {
        if !std::mem::replace(&mut self.has_signed, true) {
            self.text += "static int64_t as_signed(uint64_t word)\n{\n    \
                return word > INT64_MAX ? -(int64_t)~word - 1 : (int64_t)word;\n}\n\n";
        }
        "as_signed"
    }

    fn list(&mut self, field: &Field, domain: &Domain) -> usize {
        if let Some(at) = self
            .domains
            .iter()
            .position(|it| it.0 == *domain && it.1 == field.kind)
        {
            return at;
        }
        let mut name = field.name.clone();
        while self.domains.iter().any(|it| it.2 == name) {
            name = format!("{}_{}", field.name, self.domains.len() + name.len());
        }
        let values = (0..)
            .map_while(|at| domain.value(at))
            .map(|value| literal(&value, field.is_char()));
        let kind = if field.kind.ends_with('*') {
            "char *const"
        } else {
            field.kind
        };
        self.text += &format!(
            "static const {kind} values_{name}[] = {{\n{}}};\n\n",
            filled(values, "    ")
        );
        self.domains.push((domain.clone(), field.kind, name, false));
        self.domains.len() - 1
    }
}

fn rows(shape: &[u32], values: &[u32], indent: &str) -> String {
    if shape.len() < 2 {
        return filled(values.iter().map(u32::to_string), indent);
    }
    let row = |row: &[u32]| match rows(&shape[1..], row, &format!("{indent}    ")) {
        short if short.lines().count() == 1 => {
            format!("{indent}{{{}}},\n", short.trim().trim_end_matches(','))
        }
        long => format!("{indent}{{\n{long}{indent}}},\n"),
    };
    values
        .chunks(values.len() / shape[0] as usize)
        .map(row)
        .collect()
}
