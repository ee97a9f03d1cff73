//! Looks for training examples that are well formed, and yet cannot be what was meant.

use terpd_plugin_api::Example;

use crate::data::RawBatch;
use crate::diagnostic::Diagnostic;
use crate::settings::Settings;
use crate::sources::Sources;
use crate::syntax::Model;
use crate::task::Batch;
use crate::template::Template;

pub const UNCONSTRAINED: &str = "the examples constrain nothing: no output is given or observed";

/// Gives a model that needs no data its one example, and says if the examples ask for nothing.
pub fn check_examples(
    template: &Template,
    train: &mut Batch,
    sources: &Sources,
    settings: &Settings,
) -> Option<Diagnostic> {
    let lowered = &template.lowered;
    let file = sources.data.as_ref().unwrap_or(&sources.model).path();
    if train.examples().is_empty() {
        if lowered.inputs.is_empty() {
            train.push(Example::new(Vec::new(), vec![None; lowered.outputs.len()]));
        } else if !settings.check_only && !lowered.specification.ensures {
            let error = Diagnostic::error(format!(
                "there is no example to give `{}` a value",
                lowered.inputs[0].name
            ));
            let help = match sources.data {
                Some(_) => format!("add one to batch `{}`", train.name()),
                None => "name a data file after the model".into(),
            };
            return Some(error.with_help(help).in_file(file));
        }
    }
    let observed = train
        .examples()
        .iter()
        .any(|example| example.outputs.iter().any(Option::is_some));
    let expected = sources.data.is_some() || !settings.check_only;
    (expected && !observed && !lowered.observes).then(|| {
        let warning = Diagnostic::warning(UNCONSTRAINED);
        warning
            .with_help("any program that does not fault will pass")
            .in_file(file)
    })
}

/// A table without any Output's column may be for applying a program, but not for finding one.
pub fn check_header(template: &Template, train: &RawBatch) -> Option<Diagnostic> {
    let lowered = &template.lowered;
    let table = train.table().filter(|_| !lowered.observes)?;
    let keys = train.keys();
    let mut outputs = Vec::from_iter(lowered.outputs.iter().map(|cell| &*cell.name));
    outputs.dedup();
    let is_lacking = !outputs.is_empty() && !outputs.iter().any(|name| keys.contains(name));
    is_lacking.then(|| table.lacks("any Output, so nothing constrains the program", &outputs))
}

/// An output that is expected and never set makes a task unsatisfiable, most likely by mistake.
pub fn check_outputs(model: &Model, template: &Template, train: &Batch) -> Option<Diagnostic> {
    let lowered = &template.lowered;
    let is_expected = |at: usize| {
        train
            .examples()
            .iter()
            .any(|example| example.outputs[at].is_some())
    };
    let &(at, span) = lowered.never_set.iter().find(|&&(at, _)| is_expected(at))?;
    let message = format!(
        "an example expects a value of `{}`, which is never set",
        lowered.outputs[at]
    );
    Some(model.point(
        span,
        Diagnostic::warning(message).with_help("so no program exists"),
    ))
}
