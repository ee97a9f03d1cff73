//! The naming rule, which makes tasks of a tree's files.
//!
//! A task is `NAME_data.*`, with `NAME_hypers.*` if there is one. Its model is the other `.py` file
//! in the tree whose stem is the longest prefix of `NAME`, the nearest among equals. A model that
//! needs no data, and has none, is a task with each file of hypers, and alone if it needs none.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use terpd_lang::{Diagnostic, Outline};

use super::formats::{is_preferred, is_python, is_readable, is_tree, stem};
use super::outlines::Outlines;
use super::tree::Tree;
use crate::input::config::Config;

/// The name of a folder's own config.
pub const CONFIG_NAME: &str = "terpd.yaml";

/// The files of one task.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TaskFiles {
    /// Or why the files do not make a task.
    pub model: Result<PathBuf, Diagnostic>,
    /// If there are any.
    pub hypers: Option<PathBuf>,
    /// If there is any.
    pub data: Option<PathBuf>,
    /// That other data of the same name is passed over.
    pub warning: Option<Diagnostic>,
    /// The model that its data is named after, even if the files do not make a task.
    pub(super) namesake: Option<PathBuf>,
}

impl TaskFiles {
    /// The model, the hypers and the data, as far as there are any.
    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.model.iter().chain(&self.hypers).chain(&self.data)
    }
}

/// The files that may be models: those in the tree, and those from elsewhere.
struct Models<'a> {
    near: Vec<&'a PathBuf>,
    far: Vec<&'a PathBuf>,
}

pub(super) fn is_model(path: &Path) -> bool {
    is_python(path) && !stem(path).ends_with("_data")
}

/// The tasks of `tree` by name. Their models may be among `other_files` too.
pub(crate) fn tasks(
    tree: &Tree,
    other_files: &[PathBuf],
    config: &Config,
    outlines: &mut Outlines,
) -> BTreeMap<String, TaskFiles> {
    let [mut near, mut far] = [&tree.files[..], other_files]
        .map(|files| Vec::from_iter(files.iter().filter(|path| is_model(path))));
    outlines.update(&[&near[..], &far].concat());
    let imported = outlines.imported();
    let has_params = |path: &Path| outlines.get(path).is_some_and(|one| one.has_params);
    for models in [&mut near, &mut far] {
        models.retain(|path| !imported.contains(path) || has_params(path));
    }
    let models = Models { near, far };

    let mut all_hypers = tree.by_task("_hypers", is_tree);
    all_hypers
        .values_mut()
        .for_each(|files| drop(prefer(files)));
    let (mut tasks, mut claimed) = (BTreeMap::new(), BTreeSet::new());
    for (name, mut data) in tree.by_task("_data", is_readable) {
        let hypers = all_hypers.remove(&name).unwrap_or_default();
        let warning = prefer(&mut data);
        let model = models.of(data[0], "_data");
        claimed.extend(model.clone());
        let files = TaskFiles {
            namesake: model.clone().ok(),
            model: unambiguous(&data).and(unambiguous(&hypers)).and(model),
            hypers: hypers.first().map(|&path| path.clone()),
            data: Some(data[0].clone()),
            warning,
        };
        tasks.insert(name, files);
    }
    add_listed(&mut tasks, config, &models);

    // The config may spell the path of a model in another way.
    let listed = config.tasks().keys().filter_map(|name| tasks.get(name));
    let listed = listed.filter_map(|files| files.model.as_ref().ok()?.canonicalize().ok());
    let listed = BTreeSet::from_iter(listed);
    let without_data = |model: &PathBuf| {
        let outline = outlines.get(model)?;
        let is_free = outline.has_params
            && !outline.needs_data
            && !claimed.contains(model)
            && !imported.contains(model)
            && !model
                .canonicalize()
                .is_ok_and(|real| listed.contains(&real));
        is_free.then_some(outline)
    };
    for (name, files) in tasks_without_data(tree, config, &models, all_hypers, without_data) {
        tasks.entry(name).or_insert(files);
    }
    tasks
}

/// The tasks of the models that have an outline `without_data`. Of two with one name, the first
/// is the right one.
fn tasks_without_data<'a>(
    tree: &Tree,
    config: &Config,
    models: &Models,
    all_hypers: BTreeMap<String, Vec<&PathBuf>>,
    without_data: impl Fn(&PathBuf) -> Option<&'a Outline>,
) -> Vec<(String, TaskFiles)> {
    let listed_hypers =
        |name: &str| Some(config.resolve(config.tasks().get(name)?.hypers.as_ref()?));
    let files = |model, hypers| TaskFiles {
        model,
        hypers,
        data: None,
        warning: None,
        namesake: None,
    };
    let with_hypers = all_hypers.into_iter().filter_map(|(name, hypers)| {
        let model = models.of(hypers[0], "_hypers").ok()?;
        without_data(&model)?;
        let path = listed_hypers(&name).unwrap_or_else(|| hypers[0].clone());
        Some((name, files(unambiguous(&hypers).and(Ok(model)), Some(path))))
    });
    let alone = models.near.iter().filter_map(|&model| {
        let name = tree.name(model, "")?;
        let hypers = listed_hypers(&name);
        let is_whole = !without_data(model)?.needs_hypers || hypers.is_some();
        is_whole.then(|| (name, files(Ok(model.clone()), hypers)))
    });
    with_hypers.chain(alone).collect()
}

/// Adds the tasks whose files the config names, and changes those that it names other files for.
fn add_listed(tasks: &mut BTreeMap<String, TaskFiles>, config: &Config, models: &Models) {
    for (name, listed) in config.tasks() {
        let resolve = |path: &Option<PathBuf>| path.as_ref().map(|path| config.resolve(path));
        let (model, data) = (resolve(&listed.model), resolve(&listed.data));
        let (found_model, found_hypers, found_data, warning) = match tasks.remove(name) {
            Some(files) => (Some(files.model), files.hypers, files.data, files.warning),
            None => (
                data.as_ref().map(|data| models.of(data, "_data")),
                None,
                None,
                None,
            ),
        };
        if let Some(model) = model.map(Ok).or(found_model) {
            let files = TaskFiles {
                model,
                hypers: resolve(&listed.hypers).or(found_hypers),
                warning: warning.filter(|_| data.is_none()),
                data: data.or(found_data),
                namesake: None,
            };
            tasks.insert(name.clone(), files);
        }
    }
}

/// Keeps the files of one name that are in a preferred format, if any is, and warns of the others.
fn prefer(files: &mut Vec<&PathBuf>) -> Option<Diagnostic> {
    let taken = files.iter().find(|path| is_preferred(path))?.display();
    let passed_over = files.extract_if(.., |path| !is_preferred(path));
    let names = Vec::from_iter(passed_over.map(|path| path.display().to_string()));
    let verb = if names.len() == 1 { "is" } else { "are" };
    let message = format!(
        "{} {verb} ignored in favour of {taken}",
        names.join(" and ")
    );
    let warning = Diagnostic::warning(message).with_help("remove or rename one of them");
    (!names.is_empty()).then_some(warning)
}

fn unambiguous(files: &[&PathBuf]) -> Result<(), Diagnostic> {
    let [first, second, ..] = files else {
        return Ok(());
    };
    let (first, second) = (first.display(), second.display());
    let error = Diagnostic::error(format!("{first} and {second} belong to the same task"));
    Err(error.with_help("remove or rename one of them"))
}

impl Models<'_> {
    /// The model of a file whose stem may end in `suffix`.
    fn of(&self, file: &Path, suffix: &str) -> Result<PathBuf, Diagnostic> {
        let whole = stem(file);
        let name = whole.strip_suffix(suffix).unwrap_or(&whole);
        let near = self.near.iter().map(|model| (distance(file, model), model));
        let all = near.chain(self.far.iter().map(|model| (usize::MAX, model)));
        let fitting = all.filter(|(_, model)| name.starts_with(&*stem(model)));
        let best = fitting.min_by_key(|&(distance, model)| (Reverse(stem(model).len()), distance));
        best.map(|(_, &model)| model.clone()).ok_or_else(|| {
            let error = Diagnostic::error(format!("there is no model for {}", file.display()));
            error.with_help(format!(
                "its model is a .py file whose name is a prefix of `{name}`, or is named under \
                 `tasks` in {CONFIG_NAME}"
            ))
        })
    }
}

/// The number of steps up and down the tree from one file to another.
fn distance(from: &Path, to: &Path) -> usize {
    let pairs = from.components().zip(to.components());
    let shared = pairs.take_while(|(a, b)| a == b).count();
    from.components().count() + to.components().count() - 2 * shared
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tasks(files: &[&str]) -> BTreeMap<String, TaskFiles> {
        let mut tree = Tree::default();
        tree.files.extend(files.iter().map(PathBuf::from));
        super::tasks(&tree, &[], &Config::default(), &mut Outlines::default())
    }

    fn model(files: &[&str], task: &str) -> String {
        match &tasks(files)[task].model {
            Ok(path) => path.display().to_string(),
            Err(error) => error.message.clone(),
        }
    }

    #[test]
    fn the_longest_prefix_wins_over_a_nearer_one() {
        let files = [
            "a/block.py",
            "b/block_large.py",
            "a/block_large_x_data.json",
        ];
        assert_eq!(model(&files, "a/block_large_x"), "b/block_large.py");
    }

    #[test]
    fn the_nearest_of_equal_prefixes_wins() {
        let files = ["a/m.py", "b/m.py", "m.py", "b/c/m_x_data.yaml"];
        assert_eq!(model(&files, "b/c/m_x"), "b/m.py");
    }

    #[test]
    fn a_snippet_is_data_and_never_a_model() {
        let files = ["m_data.py", "m_data_more_data.json"];
        assert_eq!(model(&files, "m"), "there is no model for m_data.py");
        assert!(model(&files, "m_data_more").starts_with("there is no model"));
    }

    #[test]
    fn two_data_files_for_one_task_are_refused() {
        let files = ["m.py", "m_data.json", "m_data.yaml"];
        assert!(model(&files, "m").contains("belong to the same task"));
    }

    #[test]
    fn json_is_taken_before_a_table_but_neither_of_two_tables_is() {
        let task = &tasks(&["m.py", "m_data.csv", "m_data.json", "m_data.tsv"])["m"];
        assert_eq!(task.data, Some("m_data.json".into()));
        let warning = task.warning.as_ref().unwrap();
        assert!(warning.message.starts_with("m_data.csv and m_data.tsv"));
        let files = ["m.py", "m_data.csv", "m_data.jsonl"];
        assert!(model(&files, "m").contains("belong to the same task"));
        assert_eq!(model(&["m.py", "m_data.CSV"], "m"), "m.py");
    }
}
