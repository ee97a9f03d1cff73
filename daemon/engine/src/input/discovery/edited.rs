//! The tasks that a watch would find, if an editor saved all that it holds.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use terpd_lang::{Diagnostic, Unsaved};

use super::naming::{self, CONFIG_NAME, TaskFiles};
use super::outlines::Outlines;
use super::tree::Tree;
use crate::input::config::Config;

/// A task that has a model, with what the config says about compiling it.
pub struct EditedTask {
    /// Its path under the root, or its key in the config.
    pub name: String,
    /// The model.
    pub model: PathBuf,
    /// If there are any.
    pub hypers: Option<PathBuf>,
    /// If there is any.
    pub data: Option<PathBuf>,
    /// The files that the model's imports look for.
    pub imports: Vec<PathBuf>,
    /// As `--set`.
    pub set: BTreeMap<String, i64>,
    /// As `--train-batch`.
    pub train_batch: Option<String>,
    /// What is wrong with the names of its files.
    pub faults: Vec<Diagnostic>,
}

/// The tasks under `root`, and the error in its config. A config with an error is left out.
pub fn find_edited_tasks(root: &Path, unsaved: &Unsaved) -> (Vec<EditedTask>, Option<Diagnostic>) {
    let path = root.join(CONFIG_NAME);
    let config = match unsaved.is_file(&path) {
        true => unsaved.read(&path).and_then(Config::from_source),
        false => Ok(Config::default()),
    };
    let (error, config) = (config.clone().err(), config.unwrap_or_default());
    let mut tree = Tree::scan(root);
    tree.expect(unsaved.files());
    let mut outlines = Outlines::among(unsaved.clone());
    let found = naming::tasks(&tree, &[], &config, &mut outlines);
    let edited = |(name, files): (String, TaskFiles)| {
        let model = files.model.clone().ok().or(files.namesake)?;
        let own = config.task(&name).map(|(_, own)| own);
        let outline = outlines
            .get(&model)
            .or_else(|| outlines.get(&Unsaved::identity(&model)));
        Some(EditedTask {
            imports: outline.map(|it| it.imports.clone()).unwrap_or_default(),
            set: own.map(|own| own.set.clone()).unwrap_or_default(),
            train_batch: own.and_then(|own| own.train_batch.clone()),
            faults: files.model.err().into_iter().chain(files.warning).collect(),
            hypers: files.hypers,
            data: files.data,
            model,
            name,
        })
    };
    (found.into_iter().filter_map(edited).collect(), error)
}
