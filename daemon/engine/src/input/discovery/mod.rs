//! Finding the tasks in a folder by the names of their files.

mod edited;
mod formats;
pub(crate) mod naming;
pub(crate) mod outlines;
pub(crate) mod strays;
pub(crate) mod tree;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub use self::edited::{EditedTask, find_edited_tasks};
pub use self::naming::{CONFIG_NAME, TaskFiles};
use self::outlines::Outlines;
use self::tree::Tree;
use super::config::Config;

/// The tasks under `root` by name, with models from there or else from the `models` folders.
pub fn find_tasks(root: &Path, models: &[PathBuf], config: &Config) -> BTreeMap<String, TaskFiles> {
    let others = Vec::from_iter(models.iter().flat_map(|folder| Tree::scan(folder).files));
    naming::tasks(&Tree::scan(root), &others, config, &mut Outlines::default())
}
