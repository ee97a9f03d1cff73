//! What the Python files of a tree declare and import, read again only when they may have changed.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use terpd_lang::{Outline, Source, Unsaved};

use crate::system::stamp::Stamp;

#[derive(Default)]
pub(crate) struct Outlines {
    known: BTreeMap<PathBuf, Known>,
    unsaved: Unsaved,
}

struct Known {
    outline: Outline,
    is_parsed: bool,
    /// Of the file and its imports. `None` if one was too new for its stamp to be trusted.
    stamps: Option<Vec<(PathBuf, Option<Stamp>)>>,
}

impl Outlines {
    pub(super) fn among(unsaved: Unsaved) -> Self {
        Self {
            known: BTreeMap::new(),
            unsaved,
        }
    }

    /// Takes up these files, and forgets all others.
    ///
    /// A tree may hold much Python that has nothing to do with terpd, so a file is parsed only if
    /// a Param is mentioned in its folder or below, where its imports lie.
    pub(super) fn update(&mut self, files: &[&PathBuf]) {
        let mut old = std::mem::take(&mut self.known);
        let mut folders = BTreeSet::new();
        for &path in files {
            let known = match old.remove(path) {
                Some(known) if known.is_current() => known,
                last => {
                    let is_parsed = last.as_ref().is_some_and(|one| one.is_parsed);
                    Known::read(path, &self.unsaved, is_parsed, last)
                }
            };
            if known.outline.has_params {
                folders.extend(path.ancestors().skip(1));
            }
            self.known.insert(path.clone(), known);
        }
        for (path, known) in &mut self.known {
            if !known.is_parsed && path.parent().is_some_and(|own| folders.contains(own)) {
                *known = Known::read(path, &self.unsaved, true, None);
            }
        }
    }

    pub(super) fn get(&self, path: &Path) -> Option<&Outline> {
        self.known.get(path).map(|known| &known.outline)
    }

    /// The files that another imports.
    pub(super) fn imported(&self) -> BTreeSet<&PathBuf> {
        let all = self.known.iter().flat_map(|(path, known)| {
            let imports = known.outline.imports.iter();
            imports.filter(move |&import| import != path)
        });
        all.collect()
    }
}

impl Known {
    fn read(path: &Path, unsaved: &Unsaved, is_parsed: bool, last: Option<Self>) -> Self {
        let began = SystemTime::now();
        let source = unsaved.read(path).unwrap_or_else(|_| Source::new(path, ""));
        let mut outline = match is_parsed {
            true => Outline::of(&source),
            false => Outline::guess(&source),
        };
        let files = outline.imports.iter().cloned().chain([path.into()]);
        let stamps = Vec::from_iter(files.map(|file: PathBuf| (file.clone(), Stamp::of(&file))));
        let mut present = stamps.iter().filter_map(|(_, stamp)| *stamp);
        let is_settled = present.all(|stamp| stamp.was_settled_at(began));
        // While a file is half written, tasks neither come nor go on its account.
        if let Some(mut last) = last.map(|one| one.outline)
            && outline.is_guess
            && !last.is_guess
        {
            outline.imports.retain(|file| !last.imports.contains(file));
            last.imports.append(&mut outline.imports);
            outline = last;
        }
        Self {
            outline,
            is_parsed,
            stamps: is_settled.then_some(stamps),
        }
    }

    fn is_current(&self) -> bool {
        let stamps = self.stamps.as_ref();
        stamps.is_some_and(|all| all.iter().all(|(path, stamp)| Stamp::of(path) == *stamp))
    }
}
