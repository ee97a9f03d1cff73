//! What watches have stored for the tasks that are open.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use terpd_engine::stored::{self, Stored};
use terpd_lang::Values;

use super::check::Check;
use crate::job::messages::Plan;

#[derive(Default)]
pub struct Results {
    /// For each task, where a watch of its root or of a folder above would store its result.
    paths: BTreeMap<Plan, Vec<PathBuf>>,
    by_path: BTreeMap<PathBuf, Option<(SystemTime, Stored)>>,
}

/// A task's last program.
pub struct Answer<'a> {
    pub params: &'a Values,
    pub written: SystemTime,
    pub age: Age,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Age {
    Current,
    /// It was found for another text than the editor has.
    Older,
    /// As `Older`, and the watch has proved that the present text has no program.
    Refuted,
}

impl Results {
    /// Takes up these tasks, and forgets all others. Their results are read by [`Self::load`].
    pub fn choose<'a>(&mut self, checks: impl Iterator<Item = &'a Check>) {
        let plans = checks.map(|check| &check.task.plan);
        self.paths = plans.map(|plan| (plan.clone(), places(plan))).collect();
        let mut old = std::mem::take(&mut self.by_path);
        let kept = self.paths.values().flatten();
        self.by_path = kept.filter_map(|path| old.remove_entry(path)).collect();
    }

    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.paths.values().flatten()
    }

    /// Has this file read again, and says whether it is a result.
    pub fn outdate(&mut self, path: &Path) -> bool {
        self.by_path.remove(path).is_some()
    }

    pub fn load(&mut self) {
        let read = |path: &PathBuf| {
            let metadata = path.metadata().ok().filter(|one| one.is_file())?;
            Some((metadata.modified().ok()?, Stored::read(path)?))
        };
        for path in self.paths.values().flatten() {
            if !self.by_path.contains_key(path) {
                self.by_path.insert(path.clone(), read(path));
            }
        }
    }

    pub fn answer(&self, check: &Check) -> Option<Answer<'_>> {
        let paths = self.paths.get(&check.task.plan)?.iter();
        let all = paths.filter_map(|path| self.by_path.get(path)?.as_ref());
        let (written, stored) = all.max_by_key(|(written, _)| written)?;
        let is_current = stored.digest.is_some() && stored.digest == check.digest;
        let (params, age) = match (&stored.params, stored.status.as_deref()) {
            (Some(params), _) if is_current => (params, Age::Current),
            (Some(params), _) => (params, Age::Older),
            (None, Some("unsatisfiable")) if is_current => (stored.earlier_params()?, Age::Refuted),
            (None, _) => (stored.earlier_params()?, Age::Older),
        };
        Some(Answer {
            params,
            written: *written,
            age,
        })
    }
}

fn places(plan: &Plan) -> Vec<PathBuf> {
    let task = plan.root.join(&plan.name);
    let watched = (plan.root.ancestors()).filter(|folder| folder.join(stored::FOLDER).is_dir());
    let place = |folder| {
        Some(stored::path(
            folder,
            task.strip_prefix(folder).ok()?.to_str()?,
        ))
    };
    watched.filter_map(place).collect()
}
