//! The tasks that have an open file, and which of them is compiled next.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::thread::available_parallelism;

use super::check::Check;
use super::documents::Documents;
use crate::job::messages::{Found, Plan, Reply};
use crate::job::process::{JobId, Launcher};

pub struct Checks {
    by_plan: BTreeMap<Plan, Check>,
    changes: u64,
    /// The compiles that one change may have under way. Those of other changes do not count, so
    /// that a slow model holds up no other.
    width: usize,
}

impl Checks {
    pub fn new() -> Self {
        Self {
            by_plan: BTreeMap::new(),
            changes: 0,
            width: available_parallelism().map_or(2, |cores| cores.get().clamp(2, 8)),
        }
    }

    /// Takes up those of `tasks` that have an open file, and drops all others.
    pub fn choose<'a>(&mut self, tasks: impl Iterator<Item = &'a Found>, documents: &Documents) {
        let open = BTreeSet::from_iter(documents.iter().map(|one| &one.file));
        let mut old = std::mem::take(&mut self.by_plan);
        self.changes += 1;
        for task in tasks {
            let mut check = match old.remove(&task.plan) {
                Some(check) => check,
                None => Check::new(task.clone(), self.changes),
            };
            // A link may lead to another file now.
            if (&check.task.model_file, &check.task.own_files)
                != (&task.model_file, &task.own_files)
            {
                check.outdate(self.changes);
            }
            check.task.clone_from(task);
            if check.files().any(|file| open.contains(file)) {
                self.by_plan.insert(task.plan.clone(), check);
            }
        }
    }

    pub fn outdate(&mut self, file: &Path) {
        self.changes += 1;
        let affected = self.by_plan.values_mut().filter(|check| check.has(file));
        affected.for_each(|check| check.outdate(self.changes));
    }

    /// Those whose own data is open go first.
    pub fn start(&mut self, documents: &Documents, launcher: &mut Launcher) {
        let mut running = BTreeMap::<u64, usize>::new();
        for check in self.iter().filter(|check| check.job().is_some()) {
            *running.entry(check.change).or_default() += 1;
        }
        let mut waiting = Vec::from_iter(self.by_plan.values_mut().filter(|one| one.is_waiting()));
        waiting.sort_by_cached_key(|check| Self::rank(check, documents));
        for check in waiting {
            let running = running.entry(check.change).or_default();
            if *running < self.width {
                *running += 1;
                check.start(documents, launcher);
            }
        }
    }

    /// Least for the task whose hypers or data were edited last.
    pub fn rank(check: &Check, documents: &Documents) -> usize {
        let mut open = documents.iter();
        let at = open.position(|one| check.task.own_files.contains(&one.file));
        at.unwrap_or(usize::MAX)
    }

    /// What a job says after it has been given up is ignored.
    pub fn hear(&mut self, id: JobId, reply: Result<Reply, String>, documents: &Documents) {
        let mut all = self.by_plan.values_mut();
        if let Some(check) = all.find(|check| check.job() == Some(id)) {
            check.hear(reply, documents);
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &Check> {
        self.by_plan.values()
    }

    /// The tasks of this file, unless it is ordinary Python.
    pub fn of(&self, file: &Path) -> impl Iterator<Item = &Check> {
        (self.iter()).filter(move |check| check.is_model && check.has(file))
    }
}
