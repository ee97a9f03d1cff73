//! Compiles one task, as `terpd check` does.

use std::io;
use std::path::PathBuf;

use terpd_engine::stored;
use terpd_lang::{
    CompileError, Diagnostic, Mentions, Settings, Source, Sources, Task, Unsaved, compile,
};

use super::cell::Cell;
use super::messages::{Cells, Plan, Reading, Reply};
use super::place::place;

pub fn run(
    plan: &Plan,
    lacks_cells: bool,
    unsaved: &Unsaved,
    reply: fn(&Reply) -> io::Result<()>,
) -> io::Result<()> {
    let is_model = |source: &Source| Mentions::of(source).is_model;
    let Ok(model) = unsaved.read(&plan.model) else {
        return reply(&Reply::NoModel);
    };
    let (sources, unread) = read(model, plan, unsaved);
    let sought = sources.imports();
    let imports = Vec::from_iter(sought.iter().filter_map(|path| unsaved.read(path).ok()));
    if !is_model(&sources.model) && !imports.iter().any(is_model) {
        return reply(&Reply::NoModel);
    }
    reply(&Reply::Read(Reading {
        digest: stored::digest(&sources, imports.iter()),
        imported_files: sought.iter().map(|path| Unsaved::identity(path)).collect(),
    }))?;

    let settings = Settings {
        hypers: plan.set.clone(),
        train_batch: plan.train_batch.clone(),
        check_only: true,
        ..Settings::default()
    };
    let compiled = match unread.is_empty() {
        true => compile(&sources, &settings),
        false => Err(CompileError::Invalid(unread)),
    };
    let (diagnostics, cells) = match compiled {
        Ok(task) => {
            let all = task.unsearchable().into_iter().chain(task.warnings());
            (all.cloned().collect(), Some(cells(&task)))
        }
        Err(CompileError::Invalid(diagnostics)) => {
            let is_in_model = |one: &Diagnostic| one.file() == Some(&plan.model);
            let may_help = lacks_cells && !diagnostics.iter().any(is_in_model);
            let cells = may_help.then(|| cells_without_data(sources, settings));
            (diagnostics, cells.flatten())
        }
        Err(stopped) => return Err(io::Error::other(stopped)),
    };
    let findings = place(&diagnostics, &plan.model, unsaved);
    reply(&Reply::Compiled { findings, cells })
}

/// With the errors of the files that cannot be read.
fn read(model: Source, plan: &Plan, unsaved: &Unsaved) -> (Sources, Vec<Diagnostic>) {
    let mut errors = Vec::new();
    let mut read = |path: &Option<PathBuf>| {
        let source = unsaved.read(path.as_ref()?);
        source.map_err(|error| errors.push(error)).ok()
    };
    let sources = Sources {
        model,
        hypers: read(&plan.hypers),
        data: read(&plan.data),
    };
    (sources, errors)
}

/// Whoever mends the data wants to know the domains.
fn cells_without_data(mut sources: Sources, mut settings: Settings) -> Option<Cells> {
    sources.data.take()?;
    settings.train_batch = None;
    compile(&sources, &settings).ok().as_ref().map(cells)
}

fn cells(task: &Task) -> Cells {
    Cells {
        arrays: task.arrays().iter().map(Cell::of).collect(),
        hypers: task.hypers().clone(),
    }
}
