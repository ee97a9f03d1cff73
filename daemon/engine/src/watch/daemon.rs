//! The loop of a watch: scan, give a task the cores, publish what is still true.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::thread::Scope;
use std::time::{Duration, Instant};
use std::{env, fs, mem};

use crossbeam::channel::{self, Sender, select};
use terpd_lang::{Diagnostic, Source};

use super::contents::{Contents, Reader};
use super::event::WatchEvent;
use super::notifier::{Interest, Notifier};
use super::setup::Setup;
use super::store::Store;
use super::tracked::{Message, News, Phase, Tracked};
use crate::input::discovery::naming::{self, TaskFiles};
use crate::input::discovery::outlines::Outlines;
use crate::input::discovery::strays::strays;
use crate::input::discovery::tree::Tree;
use crate::input::plan::Plan;
use crate::input::settings::Settings;
use crate::portfolio::environment::Environment;
use crate::report::event::Event;
use crate::system::cancel::Cancel;

/// An editor may move a file away before it writes the new one, so a loss is believed only after this.
const GRACE_FOR_LOST_FILES: Duration = Duration::from_millis(250);

/// The stray files that one scan names. A folder of a thousand tables must not bury the results.
const MOST_STRAYS_NAMED: usize = 8;

/// What the caller chose.
pub(super) struct Options<'a> {
    pub environment: &'a Environment,
    pub root: PathBuf,
    pub settings: Settings,
    pub config_file: Option<PathBuf>,
    pub poll: bool,
    pub cancel: Cancel,
    pub subscriber: Box<dyn FnMut(WatchEvent) + 'a>,
}

struct Daemon<'a> {
    root: PathBuf,
    setup: Setup,
    store: Store,
    notifier: Notifier,
    reader: Reader,
    outlines: Outlines,
    /// What has been said of stray files.
    said: BTreeSet<String>,
    tasks: BTreeMap<String, Tracked>,
    scans: u64,
    lost_files_since: Option<Instant>,
    /// The task that has the cores, and since when.
    turn: Option<(String, Instant)>,
    cancel: Cancel,
    subscriber: Box<dyn FnMut(WatchEvent) + 'a>,
}

pub(super) fn run<'scope>(
    watch: Options,
    scope: &'scope Scope<'scope, '_>,
) -> Result<(), Diagnostic> {
    let changes = watch.cancel.subscribe();
    let mut daemon = Daemon::begin(watch)?;
    let (sender, messages) = channel::unbounded();
    while !daemon.cancel.is_cancelled() {
        if daemon
            .notifier
            .due()
            .is_some_and(|due| due <= Instant::now())
        {
            daemon.scan()?;
        }
        daemon.publish();
        if daemon.share_cores(&sender, scope) {
            continue;
        }
        let moments = [daemon.notifier.due(), daemon.end_of_turn()];
        let next = moments.into_iter().flatten().min();
        select! {
            recv(daemon.notifier.events) -> event => match event {
                Ok(event) => daemon.notifier.hear(event),
                Err(_) => daemon.poll_instead(Diagnostic::warning("polling, as file events ended")),
            },
            recv(messages) -> message => message.into_iter().for_each(|one| daemon.hear(one)),
            recv(changes.receiver) -> _ => {}
            recv(next.map_or_else(channel::never, channel::at)) -> _ => {}
        }
    }
    Ok(())
}

/// A path to the root that still leads there after it has been removed and made again.
fn lasting(root: &Path) -> Result<PathBuf, Diagnostic> {
    let real = fs::read_dir(root).and_then(|_| fs::canonicalize(root));
    let real = real
        .map_err(|error| Diagnostic::error(format!("cannot watch {}: {error}", root.display())))?;
    let from_inside = env::current_dir().is_ok_and(|here| here.starts_with(&real));
    Ok(if from_inside { real } else { root.into() })
}

impl<'a> Daemon<'a> {
    fn begin(watch: Options<'a>) -> Result<Self, Diagnostic> {
        let root = lasting(&watch.root)?;
        let mut daemon = Self {
            setup: Setup::new(watch.environment, watch.settings, watch.config_file, &root),
            store: Store::new(&root),
            root,
            notifier: Notifier::polling(),
            reader: Reader::default(),
            outlines: Outlines::default(),
            said: BTreeSet::new(),
            tasks: BTreeMap::new(),
            scans: 0,
            lost_files_since: None,
            turn: None,
            cancel: watch.cancel,
            subscriber: watch.subscriber,
        };
        daemon.store.hold()?;
        daemon.setup.reload(&daemon.cancel)?;
        if !watch.poll {
            match Notifier::listening() {
                Ok(notifier) => daemon.notifier = notifier,
                Err(warning) => daemon.poll_instead(warning),
            }
        }
        daemon.scan()?;
        let tasks = daemon.tasks.keys().cloned().collect();
        (daemon.subscriber)(WatchEvent::Watching { tasks });
        Ok(daemon)
    }

    fn poll_instead(&mut self, warning: Diagnostic) {
        self.notifier = Notifier::polling();
        self.notifier.scan_within(Duration::ZERO);
        (self.subscriber)(WatchEvent::Notice(warning));
    }

    /// Brings the tasks in line with the files.
    fn scan(&mut self) -> Result<(), Diagnostic> {
        self.notifier.begin_scan();
        if let Some(wait) = self.grace_left() {
            self.notifier.scan_within(wait);
            return Ok(());
        }
        self.scans += 1;
        let root_is_new = self.store.hold()?;
        let plugins_changed = self.setup.plugins_changed();
        if let Err(error) = self.setup.reload(&self.cancel) {
            (self.subscriber)(WatchEvent::Notice(error));
            let kept = Diagnostic::warning("the last good config stays in force");
            (self.subscriber)(WatchEvent::Notice(kept));
        }
        // A new config may have brought other folders, which are no news to the next scan.
        let plugins_changed = plugins_changed | self.setup.plugins_changed();
        let tree = Tree::scan(&self.root);
        let config = &self.setup.environment.config;
        let found = naming::tasks(&tree, &[], config, &mut self.outlines);
        self.warn_once(strays(&tree, &found));
        let read = found.into_iter().map(|(name, files)| {
            let last = self.tasks.get(&name).map(|task| &task.contents);
            let contents = self.reader.task(&files, last);
            (name, (files, contents))
        });
        let found = read.collect();
        self.follow(&tree, &found);

        for (task, _) in self
            .tasks
            .extract_if(.., |name, _| !found.contains_key(name))
        {
            self.store.remove(&task);
            (self.subscriber)(WatchEvent::Removed { task });
        }
        for (name, (files, contents)) in found {
            let plan = Plan::new(&self.setup.environment.config, &name, &self.setup.settings);
            let is_current = self.tasks.get(&name).is_some_and(|old| {
                let must_run = root_is_new
                    || matches!(old.phase, Phase::Outdated)
                    || (plugins_changed && old.is_open());
                !must_run && old.contents == contents && old.plan == plan
            });
            if !is_current {
                self.end_turn();
                let old = self.tasks.remove(&name);
                let mut task = Tracked::new(files, contents, plan, self.scans, old);
                task.previous = task.previous.take().or_else(|| self.store.previous(&name));
                if self.setup.settings.detailed_events && self.scans > 1 {
                    (self.subscriber)(WatchEvent::Queued { task: name.clone() });
                }
                self.tasks.insert(name, task);
            }
        }
        Ok(())
    }

    fn warn_once(&mut self, mut strays: Vec<Diagnostic>) {
        strays.retain(|stray| self.said.insert(stray.message.clone()));
        if strays.len() > MOST_STRAYS_NAMED + 1 {
            let more = strays.drain(MOST_STRAYS_NAMED..).count();
            let message = format!("{more} more files look like data and belong to no task");
            strays.push(Diagnostic::warning(message));
        }
        for stray in strays {
            (self.subscriber)(WatchEvent::Notice(stray));
        }
    }

    /// How much longer to wait for lost files to come back.
    fn grace_left(&mut self) -> Option<Duration> {
        let tasks = self.tasks.values();
        let mut paths = (tasks.filter(|task| task.contents.sources.is_ok())).flat_map(|task| {
            let imported = task.contents.imported().map(Source::path);
            task.files.paths().map(PathBuf::as_path).chain(imported)
        });
        let lost = self.setup.has_lost_its_file() || paths.any(|path| !path.exists());
        let since = self.lost_files_since.take().filter(|_| lost);
        let since = since.or(lost.then(Instant::now))?;
        let left = GRACE_FOR_LOST_FILES.checked_sub(since.elapsed())?;
        self.lost_files_since = Some(since);
        Some(left)
    }

    fn follow(&mut self, tree: &Tree, found: &BTreeMap<String, (TaskFiles, Contents)>) {
        let mut interest = Interest::default();
        interest.path(&self.root);
        self.setup.declare(&mut interest);
        for folder in &tree.folders {
            interest.task_folder(folder);
        }
        let listed = self.setup.environment.config.tasks().keys();
        let listed = listed.filter_map(|name| found.get(name));
        let listed = listed.flat_map(|(files, _)| files.paths());
        let imports = found.values().flat_map(|(_, read)| read.import_paths());
        for path in listed.chain(&tree.links).chain(imports.clone()) {
            interest.path(path);
        }
        if let Err(warning) = self.notifier.follow(interest) {
            (self.subscriber)(WatchEvent::Notice(warning));
        }
        let named = found.values().flat_map(|(files, _)| files.paths());
        let used: BTreeSet<&PathBuf> = named.chain(imports).collect();
        self.reader.forget_unless(|path| used.contains(path));
    }

    fn hear(&mut self, Message { task, scan, news }: Message) {
        let Some(tracked) = self.tasks.get_mut(&task).filter(|one| one.scan == scan) else {
            return;
        };
        match news {
            News::Event(event) => {
                if let (Event::Compiled(_), Phase::Running(search)) = (&event, &mut tracked.phase) {
                    search.has_compiled = true;
                }
                (self.subscriber)(WatchEvent::Search { task, event });
            }
            News::Finished(report) => {
                tracked.remember(&report);
                tracked.phase = Phase::Finished(report);
            }
        }
    }

    /// Publishes the results that are still true of the files.
    fn publish(&mut self) {
        if self.notifier.is_dirty() || self.lost_files_since.is_some() {
            return;
        }
        for task in self.tasks.values_mut() {
            let mut report = match mem::replace(&mut task.phase, Phase::Outdated) {
                Phase::Finished(report) => report,
                other => {
                    task.phase = other;
                    continue;
                }
            };
            // The event of a change may still be on its way, or polling may not have come round.
            let contents = self.reader.task(&task.files, Some(&task.contents));
            if contents != task.contents || !task.had_its_imports(&report) {
                self.notifier.scan_within(Duration::from_millis(10));
                continue;
            }
            let stored = self
                .store
                .write(&report, task.previous.as_ref(), contents.digest());
            report.diagnostics.extend(stored.err());
            task.phase = Phase::Published(report.status);
            (self.subscriber)(WatchEvent::Result(report));
        }
    }

    /// When the task that has the cores must hand them over, if another wants them.
    fn end_of_turn(&self) -> Option<Instant> {
        let (name, began) = self.turn.as_ref()?;
        let task = self.tasks.get(name)?;
        let can_pause = matches!(&task.phase, Phase::Running(search) if search.has_compiled);
        let contested = self.tasks.values().filter(|one| one.wants_cores()).count() > 1;
        (can_pause && contested).then(|| *began + task.claim.turn())
    }

    fn end_turn(&mut self) {
        if let Some((name, began)) = self.turn.take()
            && let Some(task) = self.tasks.get_mut(&name)
        {
            task.claim.charge(began);
            task.suspend(true);
        }
    }

    /// Hands the cores on if it is time, and says whether it did.
    fn share_cores<'scope>(
        &mut self,
        sender: &Sender<Message>,
        scope: &'scope Scope<'scope, '_>,
    ) -> bool {
        let current = self
            .turn
            .as_ref()
            .and_then(|(name, _)| self.tasks.get(name));
        let is_over = self.end_of_turn().is_some_and(|end| end <= Instant::now());
        if current.is_some_and(Tracked::wants_cores) && !is_over {
            return false;
        }
        self.end_turn();
        let wanting = self.tasks.iter_mut().filter(|(_, task)| task.wants_cores());
        let Some((name, task)) = wanting.min_by_key(|(_, task)| task.claim) else {
            return false;
        };
        self.turn = Some((name.clone(), Instant::now()));
        task.suspend(false);
        if self.setup.settings.detailed_events {
            (self.subscriber)(WatchEvent::Turn { task: name.clone() });
        }
        if matches!(task.phase, Phase::Waiting) {
            (self.subscriber)(WatchEvent::Started { task: name.clone() });
            task.start(name, &self.setup, sender, scope);
        }
        true
    }
}
