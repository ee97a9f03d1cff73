//! From the texts of a task to a [`Task`], with every mistake that can be found on the way.

use std::collections::BTreeMap;
use std::panic::resume_unwind;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use rustc_hash::FxHashSet;

use crate::data::{HyperSets, Hypers, RawBatch, read_batches};
use crate::diagnostic::{Diagnostic, Severity};
use crate::error::CompileError;
use crate::examples::{check_examples, check_header, check_outputs};
use crate::limits;
use crate::settings::Settings;
use crate::sources::Sources;
use crate::syntax::{self, Model};
use crate::task::check_specification;
use crate::task::{Batch, Task};
use crate::template::{Template, instantiate};

/// Reads, checks and lowers a task.
pub fn compile(sources: &Sources, settings: &Settings) -> Result<Task, CompileError> {
    let texts = [&sources.hypers, &sources.data]
        .into_iter()
        .flatten()
        .chain([&sources.model]);
    if texts.map(|source| source.text().len()).sum::<usize>() <= limits::QUICK_BYTES {
        return compile_here(sources, settings);
    }
    // The parsers cannot be interrupted, so large files go to a thread that can be left behind.
    let (sender, receiver) = mpsc::channel();
    let owned = (sources.clone(), settings.clone());
    let work = move || drop(sender.send(compile_here(&owned.0, &owned.1)));
    let Ok(thread) = thread::Builder::new().spawn(work) else {
        return compile_here(sources, settings);
    };
    while !settings.is_stopped() {
        match receiver.recv_timeout(Duration::from_millis(10)) {
            Ok(compiled) => return compiled,
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => {
                thread.join().unwrap_or_else(|panic| resume_unwind(panic));
                break;
            }
        }
    }
    Err(CompileError::Stopped)
}

fn compile_here(sources: &Sources, settings: &Settings) -> Result<Task, CompileError> {
    let mut diagnostics = Vec::new();
    let parts = match assemble(sources, settings, &mut diagnostics) {
        Ok(parts) => Some(parts),
        Err(CompileError::Stopped) => return Err(CompileError::Stopped),
        Err(CompileError::Invalid(more)) => {
            diagnostics.extend(more);
            None
        }
    };
    // Some mistakes are seen both by reading the model and by running it.
    let mut seen = FxHashSet::default();
    let in_model = |diagnostic: &Diagnostic| diagnostic.file() == Some(sources.model.path());
    diagnostics.retain(|d| {
        let message = (!in_model(d) || !d.is_error()).then(|| d.message.clone());
        seen.insert((
            d.file().map(std::path::Path::to_owned),
            d.position(),
            message,
        ))
    });
    diagnostics.sort_by_key(|d| {
        (
            !in_model(d),
            d.file().map(std::path::Path::to_owned),
            d.position(),
        )
    });
    match parts {
        Some((model, templates, batches)) if !diagnostics.iter().any(Diagnostic::is_error) => {
            let named = 1 + usize::from(sources.snippet().is_some());
            Ok(Task::new(model, named, templates, batches, diagnostics))
        }
        _ => Err(CompileError::Invalid(diagnostics)),
    }
}

fn assemble(
    sources: &Sources,
    settings: &Settings,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<(Model, Vec<Template>, Vec<Batch>), CompileError> {
    let snippet = sources.snippet();
    let data = sources.data.as_ref().filter(|_| snippet.is_none());
    let model = syntax::parse(&sources.model, snippet, diagnostics);
    let sets = HyperSets::read(sources.hypers.as_ref());
    let raw = read_batches(
        data,
        model.as_ref().ok(),
        settings.train_batch.as_deref(),
        diagnostics,
    );
    let (model, sets, raw) = match (model, sets, raw) {
        (Ok(model), Ok(sets), Ok(raw)) => (model, sets, raw),
        (model, sets, raw) => {
            return Err(CompileError::Invalid(
                [model.err(), sets.err(), raw.err()]
                    .into_iter()
                    .flatten()
                    .collect(),
            ));
        }
    };

    // Batches with equal hypers share a template. The training batch's comes first.
    let mut groups: Vec<(Hypers, Vec<usize>)> = Vec::new();
    for (at, batch) in raw.iter().enumerate() {
        let hypers = hypers_of(batch, &sets, &model, settings, diagnostics)?;
        match groups.iter_mut().find(|(known, _)| *known == hypers) {
            Some((_, members)) => members.push(at),
            None => groups.push((hypers, vec![at])),
        }
    }
    let (mut templates, mut batches) = (Vec::new(), BTreeMap::new());
    for (hypers, members) in groups {
        if settings.is_stopped() {
            return Err(CompileError::Stopped);
        }
        let group: Vec<&RawBatch> = members.iter().map(|&at| &raw[at]).collect();
        let held_out = !templates.is_empty();
        match instantiate(
            &model,
            snippet.is_some(),
            hypers,
            &group,
            settings,
            held_out,
            diagnostics,
        ) {
            Ok((mut template, examples)) => {
                for (at, examples) in members.into_iter().zip(examples) {
                    batches.insert(at, Batch::new(&raw[at], templates.len(), examples));
                }
                template
                    .hypers
                    .retain(|name, _| model.hypers.contains(name));
                templates.push(template);
            }
            Err(CompileError::Invalid(problems)) if held_out => {
                diagnostics.extend(problems.into_iter().find(Diagnostic::is_error).map(
                    |mut problem| {
                        problem.severity = Severity::Warning;
                        problem.message = format!(
                            "batch `{}` is not scored: with its hypers, {}",
                            group[0].name, problem.message
                        );
                        problem
                    },
                ));
            }
            Err(error) => return Err(error),
        }
    }
    let mut batches: Vec<Batch> = batches.into_values().collect();
    diagnostics.append(&mut templates[0].lowered.warnings);
    if !diagnostics.iter().any(Diagnostic::is_error) {
        diagnostics.extend(check_examples(
            &templates[0],
            &mut batches[0],
            sources,
            settings,
        ));
        diagnostics.extend(check_specification(&model, &templates[0], &batches[0]));
        batches[0].lacks_outputs = check_header(&templates[0], &raw[0]);
        diagnostics.extend(check_outputs(&model, &templates[0], &batches[0]));
    }
    Ok((model, templates, batches))
}

fn hypers_of(
    batch: &RawBatch,
    sets: &HyperSets,
    model: &Model,
    settings: &Settings,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<Hypers, Diagnostic> {
    let unused = |name: &str| {
        let warning = || Diagnostic::warning(format!("the model has no hyperparameter `{name}`"));
        (!model.hypers.contains(name))
            .then(|| warning().suggest(name, model.hypers.iter().map(String::as_str)))
    };
    let mut hypers = Hypers::new();
    for (name, value, place) in sets.of(batch)? {
        unused(&name)
            .into_iter()
            .for_each(|warning| place.report(warning, diagnostics));
        hypers.insert(name, value);
    }
    diagnostics.extend(settings.hypers.keys().filter_map(|name| unused(name)));
    hypers.extend(settings.hypers.clone());
    Ok(hypers)
}
