//! Telling that a file has not changed, without reading it.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::time::{Duration, SystemTime};

/// Two writes this close together may have the same time stamp.
const CLOCK_GRAIN: Duration = Duration::from_secs(2);

/// What changes when a file does. Unlike the mtime, the ctime cannot be put back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stamp {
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

    /// Whether any write after `moment` is sure to give another stamp.
    pub fn was_settled_at(&self, moment: SystemTime) -> bool {
        let age = moment.duration_since(self.changed);
        age.is_ok_and(|age| age > CLOCK_GRAIN)
    }
}
