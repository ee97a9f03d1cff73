//! Turns the circuit's outputs, which are positions in domains, into the members of a struct.

use terpd_plugin_api::{Cell, Part, Words};

use super::circuit::Circuit;
use super::fields::Field;
use super::roots::{Root, roots};
use super::text::{Lines, literal, subscripts, unsigned};
use crate::cells::{index_at, offset};
use crate::domain::{Domain, Members};
use crate::lower::Role;

/// Gives flags to the results of which a part may not be set.
pub fn mark_unset(results: &mut [Field], arguments: &[Field], cells: &[Cell], words: &Words) {
    let roots = roots(cells, words);
    for field in results {
        let is_own = |root: &&Root| cells[root.first].name == field.array.name;
        let is_unsure = |root: &Root| root.unset.is_some() && is_flagged(field, &cells[root.first]);
        let is_argument = arguments
            .iter()
            .any(|argument| argument.array.name == field.array.name);
        let has_gaps = field.array.domains.iter().any(Option::is_none);
        if is_argument || has_gaps || roots.iter().filter(is_own).any(is_unsure) {
            field.add_flags();
        }
    }
}

pub fn store(
    results: &[Field],
    arguments: &[Field],
    cells: &[Cell],
    roots: &[Root],
    circuit: &mut Circuit,
    lines: &mut Lines,
) {
    for root in roots {
        let cell = &cells[root.first];
        let Some(field) = results.iter().find(|field| field.array.name == cell.name) else {
            continue;
        };
        let (index, shape) = (subscripts(cell.whole_index()), &field.array.shape);
        let is_set = root.unset.map(|(node, size)| circuit.is_below(node, size));
        if is_set.as_deref() == Some("0") {
            continue;
        }
        let position = circuit.joined(&root.nodes);
        let domain = offset(shape, cell.whole_index()).and_then(|at| field.array.domain(at));
        let own = match (cell.part, domain) {
            (Part::Length, _) => {
                let name = field.lengths[cell.index.len()]
                    .as_deref()
                    .unwrap_or_default();
                format!("out->{name}{index} = {position};")
            }
            (_, Some(domain)) => {
                let value = match circuit
                    .constant(&root.nodes)
                    .and_then(|position| domain.value(position))
                {
                    Some(value) => literal(&value, field.is_char()),
                    None => value_at(field, domain, position, circuit),
                };
                format!("out->{}{index} = {value};", field.name)
            }
            (_, None) => continue,
        };
        let flag = field.flags.as_ref().filter(|_| is_flagged(field, cell));
        is_set
            .iter()
            .for_each(|test| lines.open(format!("if ({test})")));
        lines.add(own);
        flag.iter()
            .for_each(|flags| lines.add(format!("out->{flags}{index} = 1;")));
        is_set.iter().for_each(|_| lines.close());
    }
    for field in results {
        let same = arguments
            .iter()
            .find(|argument| argument.array.name == field.array.name);
        same.into_iter()
            .for_each(|argument| pass_on(argument, field, lines));
    }
}

/// Whether this part of the circuit is what a flag of `field` tells of.
fn is_flagged(field: &Field, cell: &Cell) -> bool {
    cell.whole_index().len() == field.flag_rank()
}

/// Copies the cells of a Var that are inputs.
fn pass_on(argument: &Field, result: &Field, lines: &mut Lines) {
    let (Some(given), Some(flags)) = (&argument.flags, &result.flags) else {
        return;
    };
    for index in (0..result.array.sizes.len()).map(|at| index_at(&result.array.shape, at)) {
        if let Some(Role::Input | Role::OptionalInput) = argument.role(&index) {
            let index = subscripts(&index);
            lines.add(format!(
                "out->{}{index} = in->{}{index};",
                result.name, argument.name
            ));
            lines.add(format!("out->{flags}{index} = in->{given}{index} != 0;"));
        }
    }
}

fn value_at(field: &Field, domain: &Domain, position: String, circuit: &mut Circuit) -> String {
    let &Members::Range { start, step, .. } = domain.members() else {
        return format!("{}[{position}]", circuit.tables.values(field, domain));
    };
    let is_atom = position
        .chars()
        .all(|it| it.is_ascii_alphanumeric() || "_[]".contains(it));
    let position = if is_atom {
        position
    } else {
        format!("({position})")
    };
    let scaled = match step {
        1 => position,
        _ => format!("(uint64_t){position} * {}", unsigned(step as u64, step < 0)),
    };
    let word = match start {
        0 if step == 1 => scaled,
        0 => format!("({scaled})"),
        ..0 => format!(
            "((uint64_t){scaled} - {})",
            unsigned(start.unsigned_abs() as u64, false)
        ),
        _ => format!("((uint64_t){scaled} + {})", unsigned(start as u64, false)),
    };
    match field.kind.starts_with('u') || start >= 0 && step > 0 {
        true => format!("({}){word}", field.kind),
        false => format!("({}){}{word}", field.kind, circuit.tables.as_signed()),
    }
}
