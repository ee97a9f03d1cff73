//! The start of the file: how to call `run`, and its types.

use super::fields::Field;
use super::text::{literal, subscripts};
use crate::cells::Kind;
use crate::emit::Subject;

pub fn write(subject: &Subject, arguments: &[Field], results: &[Field]) -> String {
    let (name, prefix) = (subject.name, subject.name.to_ascii_uppercase());
    let uses = Vec::from_iter(results.iter().map(|field| format!("out.{}", field.name)));
    let mut call = vec![
        format!("struct {name}_inputs in = {{0}};"),
        format!("struct {name}_outputs out;"),
    ];
    call.extend(arguments.iter().flat_map(setting));
    call.push(format!("if ({name}(&in, &out) == {prefix}_OK)"));
    call.push(format!("    use({});", uses.join(", ")));
    let mut text = format!(
        "/* {}\n *\n *     {}\n",
        subject.title(),
        call.join("\n *     ")
    );
    if !subject.remarks.is_empty() {
        text += &format!(" *\n * {}\n", subject.remarks.join("\n * "));
    }
    text += " */\n\n#include <stddef.h>\n#include <stdint.h>\n#include <string.h>\n\n";
    text += &structure(&format!("{name}_inputs"), arguments);
    text += &structure(&format!("{name}_outputs"), results);
    text + &format!(
        "enum {name}_status {{\n    {prefix}_OK,\n    \
         {prefix}_BAD_INPUT, /* an input or a length is outside its domain */\n    \
         {prefix}_FAULT      /* the program faults on these inputs */\n}};\n\n{};\n\n",
        signature(name)
    )
}

pub fn signature(name: &str) -> String {
    format!("enum {name}_status {name}(const struct {name}_inputs *in, struct {name}_outputs *out)")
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
