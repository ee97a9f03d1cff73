//! The start of the file: how to call `run`, and its types.

use super::fields::Field;
use super::text::{literal, subscripts};
use crate::cells::Kind;

pub fn write(title: &str, arguments: &[Field], results: &[Field]) -> String {
    let mut text = format!(
        "/* {title}\n *\n *     struct run_inputs in = {{0}};\n *     struct run_outputs out;\n"
    );
    for line in arguments.iter().flat_map(setting) {
        text += &format!(" *     {line}\n");
    }
    let uses = Vec::from_iter(results.iter().map(|field| format!("out.{}", field.name)));
    let body = if uses.is_empty() {
        "...".into()
    } else {
        format!("use({});", uses.join(", "))
    };
    text += &format!(" *     if (run(&in, &out) == RUN_OK)\n *         {body}\n */\n\n");
    text += "#include <stddef.h>\n#include <stdint.h>\n#include <string.h>\n\n";
    text += &structure("run_inputs", arguments);
    text += &structure("run_outputs", results);
    text + "enum run_status {\n    RUN_OK,\n    \
        RUN_BAD_INPUT, /* an input or a length is outside its domain */\n    \
        RUN_FAULT      /* the program faults on these inputs */\n};\n\n\
        enum run_status run(const struct run_inputs *in, struct run_outputs *out);\n\n"
}

/// Statements that set the first cell of an input.
fn setting(field: &Field) -> Vec<String> {
    let array = field.array;
    let Some(value) = array
        .domain(0)
        .and_then(|domain| domain.value(domain.size().min(2) as u64 / 2))
    else {
        return Vec::new();
    };
    let first = |rank: usize| subscripts(&vec![0; rank]);
    let lengths = field.lengths.iter().enumerate();
    let lengths = lengths
        .filter_map(|(depth, name)| Some(format!("in.{}{} = 1;", name.as_ref()?, first(depth))));
    let flag = field
        .flags
        .iter()
        .map(|name| format!("in.{name}{} = 1;", first(field.flag_rank())));
    let is_more = array.sizes.len() > 1 && (array.kind == Kind::Var || !array.is_ragged());
    let more = if is_more { "  // and so on" } else { "" };
    let own = format!(
        "in.{}{} = {};{more}",
        field.name,
        first(array.shape.len()),
        literal(&value, field.is_char())
    );
    [own].into_iter().chain(lengths).chain(flag).collect()
}

fn structure(name: &str, fields: &[Field]) -> String {
    let mut members = Vec::from_iter(fields.iter().flat_map(Field::members));
    if members.is_empty() {
        members.push(("char unused;".into(), "C has no empty struct".into()));
    }
    let width = members
        .iter()
        .map(|(member, _)| member.len())
        .max()
        .unwrap_or(0);
    let line = |(member, remark): (String, String)| match remark.is_empty() {
        true => format!("    {member}\n"),
        false => format!("    {member:width$} /* {remark} */\n"),
    };
    format!(
        "struct {name} {{\n{}}};\n\n",
        String::from_iter(members.into_iter().map(line))
    )
}
