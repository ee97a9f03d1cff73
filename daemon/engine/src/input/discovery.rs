//! Finding the tasks in a folder by the names of their files.
//!
//! A task is `NAME_data.*`, with `NAME_hypers.*` if there is one. Its model is the other `.py` file
//! in the tree whose stem is the longest prefix of `NAME`, the nearest among equals.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use terpd_lang::Diagnostic;
use walkdir::{DirEntry, WalkDir};

use super::config::Config;

/// The name of a folder's own config.
pub const CONFIG_NAME: &str = "terpd.yaml";

const EXTENSIONS: [&str; 4] = ["json", "yaml", "yml", "py"];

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
}

impl TaskFiles {
    /// The model, the hypers and the data, as far as there are any.
    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.model.iter().chain(&self.hypers).chain(&self.data)
    }
}

/// The tasks under `root` by name, with models from there or else from the `models` folders.
pub fn find_tasks(root: &Path, models: &[PathBuf], config: &Config) -> BTreeMap<String, TaskFiles> {
    let others = models.iter().flat_map(|folder| Tree::scan(folder).files);
    Tree::scan(root).tasks(&others.collect::<Vec<_>>(), config)
}

/// What lies under a folder, apart from hidden files and caches.
pub(crate) struct Tree {
    root: PathBuf,
    pub folders: Vec<PathBuf>,
    pub links: Vec<PathBuf>,
    files: Vec<PathBuf>,
}

pub(crate) fn is_hidden(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default();
    matches!(name.as_encoded_bytes().first(), Some(b'.' | b'#'))
}

pub(crate) fn could_be_input(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    EXTENSIONS.iter().any(|known| extension == *known)
}

impl Tree {
    pub fn scan(root: &Path) -> Self {
        let mut tree = Self {
            root: root.into(),
            folders: Vec::new(),
            links: Vec::new(),
            files: Vec::new(),
        };
        let mut walk = WalkDir::new(root).follow_links(true).into_iter();
        while let Some(entry) = walk.next() {
            match entry {
                Ok(entry) if tree.add(&entry) || !entry.file_type().is_dir() => {}
                Ok(_) => walk.skip_current_dir(),
                Err(error) => tree.add_unreadable(error.path().unwrap_or(Path::new(""))),
            }
        }
        tree.files.sort();
        tree
    }

    /// Says whether it is a folder to look into.
    fn add(&mut self, entry: &DirEntry) -> bool {
        let (path, kind, is_root) = (entry.path(), entry.file_type(), entry.depth() == 0);
        if !is_root && is_hidden(path) {
            return false;
        }
        if !is_root && entry.path_is_symlink() {
            self.links.push(path.into());
        }
        if !is_root && kind.is_file() && could_be_input(path) {
            self.files.push(path.into());
        }
        let is_wanted = kind.is_dir() && (is_root || !path.join("CACHEDIR.TAG").exists());
        if is_wanted {
            self.folders.push(path.into());
        }
        is_wanted
    }

    /// A folder that may not be read, or a link that leads nowhere or in a circle.
    fn add_unreadable(&mut self, path: &Path) {
        self.folders.pop_if(|folder| folder == path);
        if path.is_symlink() && !is_hidden(path) {
            self.links.push(path.into());
        }
    }

    pub fn tasks(&self, other_files: &[PathBuf], config: &Config) -> BTreeMap<String, TaskFiles> {
        let is_model = |path: &&PathBuf| is_python(path) && !stem(path).ends_with("_data");
        let models: Vec<&PathBuf> = self.files.iter().filter(is_model).collect();
        let other_models: Vec<&PathBuf> = other_files.iter().filter(is_model).collect();
        let all_hypers = self.by_task("_hypers");

        let mut tasks = BTreeMap::new();
        for (name, data) in self.by_task("_data") {
            let mut hypers = all_hypers.get(&name).cloned().unwrap_or_default();
            hypers.retain(|path| !is_python(path));
            let model = unambiguous(&data)
                .and_then(|()| unambiguous(&hypers))
                .and_then(|()| model_of(data[0], &models, &other_models));
            let files = TaskFiles {
                model,
                hypers: hypers.first().map(|&path| path.clone()),
                data: Some(data[0].clone()),
            };
            tasks.insert(name, files);
        }
        add_listed(&mut tasks, config, |data| {
            model_of(data, &models, &other_models)
        });
        tasks
    }

    /// The files whose stem ends in `suffix`, by their path under the root without that.
    fn by_task(&self, suffix: &str) -> BTreeMap<String, Vec<&PathBuf>> {
        let mut found = BTreeMap::<_, Vec<_>>::new();
        for path in &self.files {
            let relative = path.strip_prefix(&self.root).unwrap_or(path);
            let bare = relative.with_extension("");
            let bare = bare.to_string_lossy();
            if let Some(name) = bare.strip_suffix(suffix).filter(|_| stem(path) != suffix) {
                found.entry(name.to_owned()).or_default().push(path);
            }
        }
        found
    }
}

/// Adds the tasks whose files the config names, and changes those that it names other files for.
fn add_listed(
    tasks: &mut BTreeMap<String, TaskFiles>,
    config: &Config,
    model_of: impl Fn(&Path) -> Result<PathBuf, Diagnostic>,
) {
    for (name, listed) in config.tasks() {
        let resolve = |path: &Option<PathBuf>| path.as_ref().map(|path| config.resolve(path));
        let (model, data) = (resolve(&listed.model), resolve(&listed.data));
        let found = tasks.remove(name);
        let (found_model, found_hypers, found_data) = match found {
            Some(files) => (Some(files.model), files.hypers, files.data),
            None => (data.as_deref().map(&model_of), None, None),
        };
        if let Some(model) = model.map(Ok).or(found_model) {
            let files = TaskFiles {
                model,
                hypers: resolve(&listed.hypers).or(found_hypers),
                data: data.or(found_data),
            };
            tasks.insert(name.clone(), files);
        }
    }
}

fn is_python(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "py")
}

fn stem(path: &Path) -> std::borrow::Cow<'_, str> {
    path.file_stem().unwrap_or_default().to_string_lossy()
}

fn unambiguous(files: &[&PathBuf]) -> Result<(), Diagnostic> {
    let [first, second, ..] = files else {
        return Ok(());
    };
    let (first, second) = (first.display(), second.display());
    let error = Diagnostic::error(format!("{first} and {second} belong to the same task"));
    Err(error.with_help("remove or rename one of them"))
}

fn model_of(data: &Path, near: &[&PathBuf], far: &[&PathBuf]) -> Result<PathBuf, Diagnostic> {
    let whole = stem(data);
    let name = whole.strip_suffix("_data").unwrap_or(&whole);
    let near = near.iter().map(|model| (distance(data, model), model));
    let all = near.chain(far.iter().map(|model| (usize::MAX, model)));
    let fitting = all.filter(|(_, model)| name.starts_with(&*stem(model)));
    let best = fitting.min_by_key(|&(distance, model)| (Reverse(stem(model).len()), distance));
    best.map(|(_, &model)| model.clone()).ok_or_else(|| {
        let error = Diagnostic::error(format!("there is no model for {}", data.display()));
        error.with_help(format!(
            "its model is a .py file whose name is a prefix of `{name}`, or is named under \
             `tasks` in {CONFIG_NAME}"
        ))
    })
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
        let tree = Tree {
            root: PathBuf::new(),
            folders: Vec::new(),
            links: Vec::new(),
            files: files.iter().map(PathBuf::from).collect(),
        };
        tree.tasks(&[], &Config::default())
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
}
