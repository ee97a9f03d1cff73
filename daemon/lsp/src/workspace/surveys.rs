//! The folders that the open files lie in, each with its tasks.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use terpd_engine::discovery::CONFIG_NAME;
use terpd_engine::stored;

use super::documents::{Document, Documents, Role};
use crate::job::messages::{Finding, Found, Job, Reply, Work};
use crate::job::process::{JobId, Launcher, Running};

pub struct Surveys {
    /// The editor's workspace.
    pub folders: Vec<PathBuf>,
    /// For the path of each open file, the folder that stands for the `DIR` of a watch.
    roots: BTreeMap<PathBuf, PathBuf>,
    by_root: BTreeMap<PathBuf, Survey>,
}

#[derive(Default)]
struct Survey {
    tasks: Vec<Found>,
    finding: Option<Finding>,
    running: Option<Running>,
    /// Whether nothing has changed since the last one started.
    is_current: bool,
}

impl Surveys {
    pub fn new(folders: Vec<PathBuf>) -> Self {
        Self {
            folders,
            roots: BTreeMap::new(),
            by_root: BTreeMap::new(),
        }
    }

    /// The files whose coming or going gives a file in `folder` another root.
    pub fn markers(folder: &Path) -> impl Iterator<Item = PathBuf> {
        let above = folder.ancestors();
        above.flat_map(|one| [one.join(stored::FOLDER), one.join(CONFIG_NAME)])
    }

    /// Takes up the roots of these documents, and forgets all others.
    pub fn locate(&mut self, documents: &Documents) {
        let located = |one: &Document| Some((one.path.clone(), self.root_of(one.path.parent()?)));
        self.roots = documents.iter().filter_map(located).collect();
        let roots = BTreeSet::from_iter(self.roots.values());
        self.by_root.retain(|root, _| roots.contains(root));
        for root in roots {
            self.by_root.entry(root.clone()).or_default();
        }
    }

    fn root_of(&self, folder: &Path) -> PathBuf {
        let marked = Self::markers(folder).find(|marker| marker.exists());
        let around = self.folders.iter().filter(|one| folder.starts_with(one));
        let root = marked.as_deref().and_then(Path::parent);
        let root = root.or(around.max().map(PathBuf::as_path));
        root.unwrap_or(folder).into()
    }

    /// Has the tasks found again wherever `path` may count.
    pub fn doubt(&mut self, path: &Path) {
        for (root, survey) in &mut self.by_root {
            let mut files = survey.tasks.iter().flat_map(Found::files);
            if path.starts_with(root) || files.any(|file| file == path) {
                survey.is_current = false;
            }
        }
    }

    /// One that is under way is left to finish, or a busy folder would never have its tasks.
    pub fn start(&mut self, documents: &Documents, launcher: &mut Launcher) {
        for (root, survey) in &mut self.by_root {
            if survey.is_current || survey.running.is_some() {
                continue;
            }
            let own = (documents.iter()).filter(|one| self.roots.get(&one.path) == Some(root));
            let models = own.filter(|one| matches!(one.role(), Role::Model(_)));
            let work = Work::Survey {
                root: root.clone(),
                models: models.map(|one| one.path.clone()).collect(),
            };
            let is_needed = |one: &Document| match one.role() {
                Role::Examples => !one.file.exists(),
                role => matches!(role, Role::Config(_)),
            };
            let texts = documents.texts(is_needed);
            survey.running = Some(launcher.start(Job { work, texts }));
            survey.is_current = true;
        }
    }

    /// Whether the tasks around this open file are being looked for.
    pub fn is_searching(&self, path: &Path) -> bool {
        let survey = self.roots.get(path).and_then(|root| self.by_root.get(root));
        survey.is_some_and(|survey| survey.running.is_some())
    }

    pub fn is_running(&self, id: JobId) -> bool {
        self.by_root.values().any(|survey| survey.runs(id))
    }

    /// The error is for the user.
    pub fn hear(&mut self, id: JobId, reply: Result<Reply, String>) -> Result<(), String> {
        for (root, survey) in &mut self.by_root {
            if !survey.runs(id) {
                continue;
            }
            survey.running = None;
            let root = root.display();
            let failed = |why| format!("internal error: finding the tasks in {root} failed: {why}");
            if let Reply::Surveyed { tasks, finding } = reply.map_err(failed)? {
                (survey.tasks, survey.finding) = (tasks, finding);
            }
            break;
        }
        Ok(())
    }

    pub fn tasks(&self) -> impl Iterator<Item = &Found> {
        self.by_root.values().flat_map(|survey| &survey.tasks)
    }

    /// The errors in configs.
    pub fn findings(&self) -> impl Iterator<Item = &Finding> {
        self.by_root.values().flat_map(|survey| &survey.finding)
    }
}

impl Survey {
    fn runs(&self, id: JobId) -> bool {
        self.running.as_ref().is_some_and(|one| one.id == id)
    }
}
