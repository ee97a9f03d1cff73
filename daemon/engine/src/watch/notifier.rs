//! Turns file events into the moment at which to scan the tree again.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crossbeam::channel::{self, Receiver};
use notify::event::{AccessKind, ModifyKind};
use notify::{EventKind, EventKindMask, RecommendedWatcher, RecursiveMode, Watcher};
use terpd_lang::Diagnostic;

use super::trail::trail;
use crate::input::discovery::tree::{could_be_input, is_hidden};
use crate::system::linux::libraries::is_plugin;

/// The steps of one save come closer together than this.
const QUIET: Duration = Duration::from_millis(10);
/// A file that is still open for writing is probably half written.
const QUIET_WHILE_WRITING: Duration = Duration::from_millis(250);
/// Events that never stop must not put the scan off for ever.
const LONGEST_DELAY: Duration = Duration::from_millis(500);
const POLL_INTERVAL: Duration = Duration::from_millis(200);

/// What to hear about. All paths are free of links.
#[derive(Default)]
pub(super) struct Interest {
    task_folders: BTreeSet<PathBuf>,
    plugin_folders: BTreeSet<PathBuf>,
    entries: BTreeSet<PathBuf>,
}

impl Interest {
    pub fn task_folder(&mut self, folder: &Path) {
        self.task_folders.extend(fs::canonicalize(folder));
    }

    pub fn plugin_folder(&mut self, folder: &Path) {
        self.plugin_folders.extend(fs::canonicalize(folder));
        self.path(folder);
    }

    /// A path that may lie anywhere, lead through links, or not exist yet.
    pub fn path(&mut self, path: &Path) {
        self.entries.extend(trail(path));
    }

    fn folders(&self) -> impl Iterator<Item = &Path> {
        let whole = self.task_folders.iter().chain(&self.plugin_folders);
        let parents = self.entries.iter().filter_map(|entry| entry.parent());
        whole.map(PathBuf::as_path).chain(parents)
    }

    fn covers(&self, path: &Path, changes_names: bool) -> bool {
        let is_in =
            |folders: &BTreeSet<PathBuf>| path.parent().is_some_and(|p| folders.contains(p));
        let could_matter = !is_hidden(path) && (changes_names || could_be_input(path));
        self.entries.contains(path)
            || (could_matter && is_in(&self.task_folders))
            || (is_plugin(path) && is_in(&self.plugin_folders))
    }
}

pub(super) struct Notifier {
    /// `None` when polling.
    watcher: Option<RecommendedWatcher>,
    pub events: Receiver<notify::Result<notify::Event>>,
    /// With the inode that each had then.
    watched: BTreeMap<PathBuf, u64>,
    interest: Interest,
    being_written: BTreeSet<PathBuf>,
    first_event: Option<Instant>,
    due: Option<Instant>,
}

impl Notifier {
    pub fn polling() -> Self {
        Self {
            watcher: None,
            events: channel::never(),
            watched: BTreeMap::new(),
            interest: Interest::default(),
            being_written: BTreeSet::new(),
            first_event: None,
            due: None,
        }
    }

    pub fn listening() -> Result<Self, Diagnostic> {
        let (sender, events) = channel::unbounded();
        let kinds = EventKindMask::CORE | EventKindMask::ACCESS_CLOSE;
        let config = notify::Config::default().with_event_kinds(kinds);
        let watcher = RecommendedWatcher::new(move |event| drop(sender.send(event)), config);
        Ok(Self {
            watcher: Some(watcher.map_err(|error| no_events(&error))?),
            events,
            ..Self::polling()
        })
    }

    /// When the next scan is.
    pub fn due(&self) -> Option<Instant> {
        self.due
    }

    /// Whether something is known to have changed since the last scan.
    pub fn is_dirty(&self) -> bool {
        self.first_event.is_some()
    }

    pub fn scan_within(&mut self, delay: Duration) {
        let moment = Instant::now() + delay;
        self.due = Some(self.due.map_or(moment, |due| due.min(moment)));
    }

    pub fn begin_scan(&mut self) {
        self.being_written.clear();
        self.first_event = None;
        self.due = self
            .watcher
            .is_none()
            .then(|| Instant::now() + POLL_INTERVAL);
    }

    pub fn hear(&mut self, event: notify::Result<notify::Event>) {
        let matters = match event {
            Ok(event) if !event.need_rescan() => self.record(&event),
            // Events were lost, perhaps the removal of a folder among them.
            _ => {
                self.unwatch(|_, _| true);
                true
            }
        };
        if matters {
            let now = Instant::now();
            let writing = !self.being_written.is_empty();
            let quiet = if writing { QUIET_WHILE_WRITING } else { QUIET };
            let latest = *self.first_event.get_or_insert(now) + LONGEST_DELAY;
            self.due = Some(latest.min(now + quiet));
        }
    }

    fn record(&mut self, event: &notify::Event) -> bool {
        let changes_names = matches!(
            event.kind,
            EventKind::Create(_) | EventKind::Remove(_) | EventKind::Modify(ModifyKind::Name(_))
        );
        let mut matters = false;
        for path in &event.paths {
            if changes_names && self.watched.contains_key(path) {
                // A new folder of that name may even have the same inode.
                self.unwatch(|folder, _| folder.starts_with(path));
                matters = true;
            }
            if !self.interest.covers(path, changes_names) {
                continue;
            }
            matters = true;
            match event.kind {
                EventKind::Modify(ModifyKind::Data(_)) => self.being_written.insert(path.clone()),
                EventKind::Access(AccessKind::Close(_)) => self.being_written.remove(path),
                _ => changes_names && self.being_written.remove(path),
            };
        }
        matters
    }

    /// Watches what the last scan found. If that fails, it polls from then on.
    pub fn follow(&mut self, interest: Interest) -> Result<(), Diagnostic> {
        let inode = |folder: &Path| Some((folder.to_owned(), fs::metadata(folder).ok()?.ino()));
        let wanted: BTreeMap<PathBuf, u64> = interest.folders().filter_map(inode).collect();
        // What changed between the scan and now went unheard, if it is of new interest.
        let mut missed = !interest.entries.is_subset(&self.interest.entries)
            || !interest.task_folders.is_subset(&self.interest.task_folders);
        self.interest = interest;
        self.unwatch(|folder, inode| wanted.get(folder) != Some(&inode));
        let Some(watcher) = &mut self.watcher else {
            return Ok(());
        };
        for (folder, inode) in wanted {
            if self.watched.contains_key(&folder) {
                continue;
            }
            missed = true;
            match watcher.watch(&folder, RecursiveMode::NonRecursive) {
                Err(error) if matches!(error.kind, notify::ErrorKind::MaxFilesWatch) => {
                    *self = Self::polling();
                    self.begin_scan();
                    return Err(no_events(&error));
                }
                // It has just gone, and may be back by the next scan.
                Err(error) if matches!(error.kind, notify::ErrorKind::PathNotFound) => {}
                // A folder that may not be read is not tried again.
                _ => drop(self.watched.insert(folder, inode)),
            }
        }
        if missed {
            self.scan_within(QUIET);
        }
        Ok(())
    }

    fn unwatch(&mut self, is_obsolete: impl Fn(&Path, u64) -> bool) {
        let obsolete = |folder: &PathBuf, inode: &mut u64| is_obsolete(folder, *inode);
        for (folder, _) in self.watched.extract_if(.., obsolete) {
            if let Some(watcher) = &mut self.watcher {
                let _ = watcher.unwatch(&folder);
            }
        }
    }
}

fn no_events(error: &notify::Error) -> Diagnostic {
    Diagnostic::warning(format!(
        "polling, as file events are not to be had: {error}"
    ))
}
