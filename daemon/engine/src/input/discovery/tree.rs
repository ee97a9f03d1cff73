//! The files and folders under a root.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use super::formats::{is_foreign, is_readable, stem};

/// What lies under a folder, apart from hidden files and caches.
#[derive(Default)]
pub(crate) struct Tree {
    root: PathBuf,
    pub folders: Vec<PathBuf>,
    pub links: Vec<PathBuf>,
    /// Those that terpd reads, and data in formats that it does not.
    pub(super) files: Vec<PathBuf>,
}

pub(crate) fn is_hidden(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default();
    matches!(name.as_encoded_bytes().first(), Some(b'.' | b'#'))
}

pub(crate) fn could_be_input(path: &Path) -> bool {
    is_readable(path) || is_foreign(path) && stem(path).ends_with("_data")
}

impl Tree {
    pub fn scan(root: &Path) -> Self {
        let mut tree = Self {
            root: root.into(),
            ..Self::default()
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

    /// Adds those of these files that a scan would find once they are saved.
    pub(super) fn expect<'a>(&mut self, files: impl Iterator<Item = &'a Path>) {
        for path in files.filter(|path| could_be_input(path) && !is_hidden(path)) {
            let is_inside = (self.folders.iter()).any(|folder| path.parent() == Some(folder));
            if is_inside && let Err(at) = self.files.binary_search(&path.into()) {
                self.files.insert(at, path.into());
            }
        }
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

    /// The path of a file under the root, without its extension and the `suffix` before that.
    pub(super) fn name(&self, path: &Path, suffix: &str) -> Option<String> {
        let relative = path.strip_prefix(&self.root).unwrap_or(path);
        let bare = relative.with_extension("");
        let bare = bare.to_string_lossy();
        let name = bare.strip_suffix(suffix).filter(|_| stem(path) != suffix);
        name.map(String::from)
    }

    /// The `wanted` files whose stem ends in `suffix`, by their name.
    pub(super) fn by_task(
        &self,
        suffix: &str,
        wanted: fn(&Path) -> bool,
    ) -> BTreeMap<String, Vec<&PathBuf>> {
        let mut found = BTreeMap::<_, Vec<_>>::new();
        for path in self.files.iter().filter(|path| wanted(path)) {
            if let Some(name) = self.name(path, suffix) {
                found.entry(name).or_default().push(path);
            }
        }
        found
    }
}
