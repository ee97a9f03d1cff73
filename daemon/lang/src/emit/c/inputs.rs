//! Checks the inputs, and turns those that the circuit reads into positions in their domains.

use rustc_hash::FxHashSet;

use super::fields::{Field, limits};
use super::tables::Tables;
use super::text::{Lines, literal, subscripts, unsigned};
use crate::cells::{Kind, index_at};
use crate::domain::{Domain, Members};
use crate::emit::Subject;
use crate::lower::Role;
use crate::value::Value;

const BAD: &str = "BAD_INPUT";

/// Gives flags to the Vars of which an example need not give every cell.
pub fn mark_optional(arguments: &mut [Field], subject: &Subject) {
    for field in arguments
        .iter_mut()
        .filter(|field| !subject.is_given_whole(field.array))
    {
        field.add_flags();
        field.uniform = None;
        field.given = subject.roles.get(&field.array.name).cloned();
    }
}

/// The variable that has the positions of an input, or the lengths of its rows at `depth`.
pub fn local(field: &Field, depth: Option<usize>) -> String {
    let length = depth.and_then(|depth| field.lengths[depth].as_ref());
    format!("in_{}", length.unwrap_or(&field.name))
}

/// `used` has the variables that the circuit reads.
pub fn read(arguments: &[Field], used: &FxHashSet<String>, tables: &mut Tables, lines: &mut Lines) {
    for field in arguments {
        let (array, name) = (field.array, local(field, None));
        let rank = array.shape.len();
        if let (Some(domain), 0) = (field.uniform, rank) {
            let target = used
                .contains(&name)
                .then(|| format!("const uint64_t {name}"));
            cell(field, domain, "", target, tables, lines);
            continue;
        }
        let ragged = (0..rank).filter(|&depth| array.ragged[depth]);
        for (name, rank) in ragged
            .map(|depth| (local(field, Some(depth)), depth))
            .chain([(name, rank)])
        {
            if used.contains(&name) {
                let zero = format!("{}0{}", "{".repeat(rank), "}".repeat(rank));
                lines.add(format!(
                    "uint64_t {name}{} = {zero};",
                    field.dimensions(rank)
                ));
            }
        }
        match field.uniform {
            Some(domain) => rows(field, domain, used, tables, lines),
            None => each_cell(field, used, tables, lines),
        }
    }
}

/// Loops over an array. What lies past the end of a ragged row stays 0, as the circuit expects.
fn rows(
    field: &Field,
    domain: &Domain,
    used: &FxHashSet<String>,
    tables: &mut Tables,
    lines: &mut Lines,
) {
    let (mut index, mut loops) = (String::new(), 0);
    let is_used = used.contains(&local(field, None));
    let is_checked = !matches!(domain.members(), Members::Range { step: 1, .. })
        || domain.bounds() != Some(limits(field.kind));
    let last_ragged = field.lengths.iter().rposition(Option::is_some);
    for (depth, &most) in field.array.shape.iter().enumerate() {
        let mut length = most.to_string();
        if let Some(name) = &field.lengths[depth] {
            length = format!("in->{name}{index}");
            lines.leave_if(&format!("{length} > {most}"), BAD);
            if let Some(own) = used.get(&local(field, Some(depth))) {
                lines.add(format!("{own}{index} = {length};"));
            }
        }
        if most == 0 || !is_used && !is_checked && last_ragged.is_none_or(|last| last <= depth) {
            break;
        }
        lines.open(format!(
            "for (size_t i{depth} = 0; i{depth} < {length}; i{depth}++)"
        ));
        index += &format!("[i{depth}]");
        loops += 1;
    }
    if loops == field.array.shape.len() {
        cell(
            field,
            domain,
            &index,
            is_used.then(|| local(field, None) + &index),
            tables,
            lines,
        );
    }
    (0..loops).for_each(|_| lines.close());
}

/// Reads an array whose cells differ: in their domains, or in whether examples give them.
fn each_cell(field: &Field, used: &FxHashSet<String>, tables: &mut Tables, lines: &mut Lines) {
    let (array, name) = (field.array, local(field, None));
    for at in 0..array.sizes.len() {
        let (index, Some(domain)) = (index_at(&array.shape, at), array.domain(at)) else {
            continue;
        };
        let (role, index) = (field.role(&index), subscripts(&index));
        let target = used.contains(&name).then(|| format!("{name}{index}"));
        let flag = field
            .flags
            .as_ref()
            .map(|flags| format!("in->{flags}{index}"));
        match (role, flag) {
            (Some(Role::OptionalInput), Some(flag)) => {
                lines.open(format!("if ({flag})"));
                cell(field, domain, &index, target, tables, lines);
                lines.close();
            }
            (Some(Role::Input), Some(flag)) => {
                lines.leave_if(&format!("!{flag}"), BAD);
                cell(field, domain, &index, target, tables, lines);
            }
            (_, Some(flag)) => lines.leave_if(&flag, BAD),
            _ if array.kind == Kind::Input && domain.size() == 0 => {}
            _ => cell(field, domain, &index, target, tables, lines),
        }
    }
}

/// Checks one cell, and assigns its position to `target`.
fn cell(
    field: &Field,
    domain: &Domain,
    index: &str,
    target: Option<String>,
    tables: &mut Tables,
    lines: &mut Lines,
) {
    let value = format!("in->{}{index}", field.name);
    let position = match (domain.members(), domain.bounds()) {
        _ if domain.size() == 0 => return lines.leave(BAD),
        (&Members::Range { start, step, .. }, Some((least, most))) => {
            let (lowest, highest) = limits(field.kind);
            let number = |value| literal(&Value::Int(value), false);
            let below = (lowest < least).then(|| format!("{value} < {}", number(least)));
            let above = (most < highest).then(|| format!("{value} > {}", number(most)));
            let distance = match start {
                0 if step > 0 => format!("(uint64_t){value}"),
                _ if step < 0 => format!(
                    "({} - (uint64_t){value})",
                    unsigned(start as u64, start < 0)
                ),
                ..0 => format!(
                    "((uint64_t){value} + {})",
                    unsigned(start.unsigned_abs() as u64, false)
                ),
                _ => format!("((uint64_t){value} - {})", unsigned(start as u64, false)),
            };
            let stride = unsigned(step.unsigned_abs() as u64, false);
            let between = (step.abs() > 1).then(|| format!("{distance} % {stride} != 0"));
            let tests = Vec::from_iter([below, above, between].into_iter().flatten());
            if !tests.is_empty() {
                lines.leave_if(&tests.join(" || "), BAD);
            }
            match (start, step) {
                (0, 1) if lowest == 0 => value,
                (_, -1 | 1) => distance,
                _ => format!("{distance} / {stride}"),
            }
        }
        _ => {
            let position = format!("{}({value})", tables.finder(field, domain));
            lines.leave_if(&format!("{position} == {}", domain.size()), BAD);
            position
        }
    };
    target
        .into_iter()
        .for_each(|target| lines.add(format!("{target} = {position};")));
}
