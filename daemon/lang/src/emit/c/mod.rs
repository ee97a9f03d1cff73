//! One file of C99, from the model's circuit with its Params fixed.
//!
//! A circuit has only unsigned words, and every node has a value for every input, so the code has no
//! undefined behaviour and needs no memory but its stack. The price is that loops are unrolled.

mod circuit;
mod fields;
mod header;
mod inputs;
mod operators;
mod outputs;
mod roots;
mod tables;
mod text;

use terpd_plugin_api::{WordOp, Words, WordsBuilder};

use self::circuit::Circuit;
use self::fields::Field;
use self::text::Lines;
use super::Subject;
use crate::cells::{Kind, index_at};
use crate::diagnostic::Diagnostic;
use crate::error::CompileError;
use crate::layout::{Entry, Layout};
use crate::lower::{self, GivenVars, Leniency, Lowered, Request, Role};
use crate::settings::Settings;

pub fn emit(subject: &Subject) -> Result<String, Diagnostic> {
    let name = subject.name;
    let is_taken = ["as_signed", "main", "memset", "strcmp"].contains(&name)
        || ["find_", "table_", "values_"]
            .iter()
            .any(|it| name.starts_with(it));
    if is_taken || fields::identifier(name) != name {
        return Err(subject.misnamed());
    }
    let lowered = lowered(subject)?;
    let words = with_params(&lowered, subject);
    let arguments = subject
        .arrays
        .iter()
        .filter(|array| subject.is_argument(array));
    let mut arguments = Field::all(arguments, &lowered.inputs)?;
    let mut results = Field::all(subject.results(), &lowered.outputs)?;
    inputs::mark_optional(&mut arguments, subject);
    outputs::mark_unset(&mut results, &arguments, &lowered.outputs, &words);

    let mut circuit = Circuit::new(&words, &lowered.inputs, &arguments);
    let (mut computing, mut storing) = (Lines::new(name), Lines::new(name));
    let roots = roots::roots(&lowered.outputs, &words);
    circuit.write(&roots, &mut computing);
    outputs::store(
        &results,
        &arguments,
        &lowered.outputs,
        &roots,
        &mut circuit,
        &mut storing,
    );
    let mut reading = Lines::new(name);
    inputs::read(&arguments, &circuit.used, &mut circuit.tables, &mut reading);

    let mut body = [reading, computing, storing]
        .map(|lines| lines.text)
        .to_vec();
    body.retain(|part| !part.is_empty());
    let unused = if body.iter().any(|part| part.contains("in->")) {
        ""
    } else {
        "    (void)in;\n"
    };
    Ok(format!(
        "{}{}{}\n{{\n\
         {unused}    memset(out, 0, sizeof *out);\n\n{}    return {}_OK;\n}}\n",
        header::write(subject, &arguments, &results),
        circuit.tables.text,
        header::signature(name),
        body.join("\n"),
        name.to_ascii_uppercase(),
    ))
}

/// The model without its specification, and with every cell of a result among its outputs.
fn lowered(subject: &Subject) -> Result<Lowered, Diagnostic> {
    let mut roles = subject.roles.clone();
    for array in subject.results().filter(|array| array.kind == Kind::Var) {
        let cells = roles.entry(array.name.clone()).or_default();
        for at in 0..array.sizes.len() {
            cells
                .entry(index_at(&array.shape, at))
                .or_insert(Role::Output);
        }
    }
    let request = Request {
        model: subject.model,
        hypers: subject.hypers,
        vars: GivenVars::Exactly(&roles),
        settings: &Settings::default(),
        leniency: Some(Leniency::Specification),
    };
    lower::words(request).map_err(|error| match &error {
        CompileError::Invalid(all) if let Some(first) = all.iter().find(|it| it.is_error()) => {
            first.clone()
        }
        _ => Diagnostic::error(error.to_string()),
    })
}

/// The circuit of the program: it has inputs, but no params.
fn with_params(lowered: &Lowered, subject: &Subject) -> Words {
    let cells = Vec::from_iter(lowered.params.iter().map(|(cell, _)| cell.clone()));
    let entries =
        Layout::new(&lowered.arrays, Kind::Param, &cells).write(&lowered.arrays, subject.params);
    let (mut unknowns, mut keeps_pins) = (Vec::new(), true);
    for (entry, (_, pinned)) in entries.into_iter().zip(&lowered.params) {
        let value = if let Entry::Is(value) = entry {
            value
        } else {
            0
        };
        match pinned {
            Some(pinned) => keeps_pins &= *pinned == value,
            None => unknowns.push(value),
        }
    }
    let (words, mut builder) = (&lowered.words, WordsBuilder::new());
    let roots = [&words.outputs[..], &words.conditions].concat();
    let mut roots = builder.import(words, &roots, |builder, node| match node.op {
        WordOp::Param(param) => Some(builder.constant(unknowns[param.index()].into())),
        _ => None,
    });
    roots.push(builder.constant(keeps_pins.into()));
    let (outputs, conditions) = roots.split_at(words.outputs.len());
    builder.finish(outputs, &[], conditions)
}
