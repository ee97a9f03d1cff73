//! Finds the tasks of a folder, by the rule of a watch.

use std::path::{Path, PathBuf};

use terpd_engine::discovery::{CONFIG_NAME, EditedTask, find_edited_tasks};
use terpd_lang::{Sources, Unsaved};

use super::messages::{Found, Plan, Reply};
use super::place::place;

pub fn run(root: &Path, models: &[PathBuf], unsaved: &Unsaved) -> Reply {
    let (tasks, error) = find_edited_tasks(root, unsaved);
    let found = |task| found(task, root, unsaved);
    let mut tasks = Vec::from_iter(tasks.into_iter().filter_map(found));
    let lone = models.iter().map(|model| alone(model, root, unsaved));
    let mut lone = Vec::from_iter(lone.filter_map(found));
    let imported = lone.iter().flat_map(|task| task.imported_files.clone());
    let imported = Vec::from_iter(imported);
    lone.retain(|one| {
        let mut used = tasks.iter().flat_map(Found::files);
        // Of two that import each other, both are told so.
        let is_part = imported.contains(&one.model_file)
            && !(one.imported_files.iter()).any(|file| models.contains(file));
        !is_part && !used.any(|file| *file == one.model_file)
    });
    tasks.append(&mut lone);
    let finding = place(error.as_slice(), &root.join(CONFIG_NAME), unsaved).pop();
    Reply::Surveyed { tasks, finding }
}

/// A model that has no data yet, with the hypers of its own name.
fn alone(model: &Path, root: &Path, unsaved: &Unsaved) -> EditedTask {
    let bare = model.with_extension("");
    let named = |format| PathBuf::from(format!("{}_hypers.{format}", bare.display()));
    let mut hypers = ["json", "yaml", "yml"].into_iter().map(named);
    let sources = unsaved.read(model).map(|it| Sources::new(it, None, None));
    EditedTask {
        name: bare
            .strip_prefix(root)
            .unwrap_or(&bare)
            .display()
            .to_string(),
        model: model.into(),
        hypers: hypers.find(|path| unsaved.is_file(path)),
        data: None,
        imports: sources.iter().flat_map(Sources::imports).collect(),
        set: Default::default(),
        train_batch: None,
        faults: Vec::new(),
    }
}

/// `None` if a path is not UTF-8, and so cannot be told to the server.
fn found(task: EditedTask, root: &Path, unsaved: &Unsaved) -> Option<Found> {
    let own = || task.hypers.iter().chain(&task.data);
    let identity = |path: &PathBuf| Unsaved::identity(path);
    let found = Found {
        model_file: identity(&task.model),
        own_files: own().map(identity).collect(),
        imported_files: task.imports.iter().map(identity).collect(),
        findings: place(&task.faults, &task.model, unsaved),
        plan: Plan {
            root: root.into(),
            name: task.name,
            model: task.model,
            hypers: task.hypers,
            data: task.data,
            set: task.set,
            train_batch: task.train_batch,
        },
    };
    serde_json::to_vec(&found).is_ok().then_some(found)
}
