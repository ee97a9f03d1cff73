//! What files hold, read again only when they may have changed.

use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use terpd_lang::{Diagnostic, Source, Sources};

use crate::input::discovery::TaskFiles;

/// Two writes this close together may have the same time stamp.
const CLOCK_GRAIN: Duration = Duration::from_secs(2);

/// What changes when a file does. Unlike the mtime, the ctime cannot be put back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Stamp {
    identity: (u64, u64),
    size: u64,
    pub changed: SystemTime,
}

impl Stamp {
    pub fn of(path: &Path) -> Option<Self> {
        let metadata = fs::metadata(path).ok()?;
        let seconds = u64::try_from(metadata.ctime()).unwrap_or(0);
        let nanoseconds = u32::try_from(metadata.ctime_nsec()).unwrap_or(0);
        Some(Self {
            identity: (metadata.dev(), metadata.ino()),
            size: metadata.size(),
            changed: SystemTime::UNIX_EPOCH + Duration::new(seconds, nanoseconds),
        })
    }
}

/// All that a task's result depends on in its files.
#[derive(Clone)]
pub(super) struct Contents(pub Result<Sources, Diagnostic>);

impl Contents {
    /// Whether the hypers and the data are the same, whatever the model is.
    pub fn has_same_examples(&self, other: &Self) -> bool {
        matches!((&self.0, &other.0), (Ok(a), Ok(b)) if a.hypers == b.hypers && a.data == b.data)
    }
}

impl PartialEq for Contents {
    fn eq(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Ok(a), Ok(b)) => a.model == b.model && self.has_same_examples(other),
            (Err(a), Err(b)) => a == b,
            _ => false,
        }
    }
}

#[derive(Default)]
pub(super) struct Reader {
    /// Only files that were already old when they were read.
    settled: BTreeMap<PathBuf, (Stamp, Source)>,
}

impl Reader {
    pub fn task(&mut self, files: &TaskFiles) -> Contents {
        let mut read_all = || {
            let model = self.file(&files.model.clone()?)?;
            let mut read = |path: &Option<PathBuf>| path.as_ref().map(|p| self.file(p)).transpose();
            Ok(Sources {
                model,
                hypers: read(&files.hypers)?,
                data: read(&files.data)?,
            })
        };
        Contents(read_all())
    }

    fn file(&mut self, path: &Path) -> Result<Source, Diagnostic> {
        let stamp = Stamp::of(path);
        match self.settled.get(path) {
            Some((known, source)) if Some(*known) == stamp => return Ok(source.clone()),
            _ => self.settled.remove(path),
        };
        let is_old = |stamp: &Stamp| stamp.changed.elapsed().is_ok_and(|age| age > CLOCK_GRAIN);
        let stamp = stamp.filter(is_old);
        let source = Source::read(path)?;
        if let Some(stamp) = stamp {
            self.settled.insert(path.into(), (stamp, source.clone()));
        }
        Ok(source)
    }

    pub fn forget_unless(&mut self, is_used: impl Fn(&PathBuf) -> bool) {
        self.settled.retain(|path, _| is_used(path));
    }
}
