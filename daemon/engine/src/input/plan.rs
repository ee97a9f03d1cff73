//! The settings of one search: the caller's, then the task's, then the file's, then the defaults.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::LazyLock;
use std::thread::available_parallelism;
use std::time::Duration;

use terpd_lang::{Diagnostic, Source};

use super::config::file::{Entry, Listed, OptionMap, Strategy, TaskConfig};
use super::config::{Config, DEFAULT};
use super::settings::{BackendOption, Settings};
use super::tolerance::Tolerance;
use crate::system::linux::memory;

/// The cores that this process may use.
pub(crate) static CORES: LazyLock<usize> =
    LazyLock::new(|| available_parallelism().map_or(1, NonZeroUsize::get));

static CAPACITY: LazyLock<u64> = LazyLock::new(memory::capacity);

/// The seconds for which the last winner of a task has the first claim on the cores.
const HEAD_START: f64 = 0.05;

/// Everything that a search takes from its config and its settings.
#[derive(Clone, PartialEq)]
pub(crate) struct Plan {
    pub strategy: Strategy,
    pub members: Vec<Member>,
    /// Options from the settings that name no member.
    pub stray_options: Vec<BackendOption>,
    pub timeout: Duration,
    pub jobs: usize,
    pub seed: u64,
    pub launcher: Vec<String>,
    pub remote_terpd: Option<PathBuf>,
    pub hypers: BTreeMap<String, i64>,
    pub train_batch: Option<String>,
    pub measure_memory: bool,
    pub detailed_events: bool,
    pub tolerate: Option<Tolerance>,
}

/// A backend of the portfolio.
#[derive(Clone, PartialEq)]
pub(crate) struct Member {
    /// Unique within the portfolio.
    pub label: String,
    pub entry: Entry,
    pub origin: Origin,
    pub memory_mb: u64,
    /// Key, value and where it was set. A later one wins.
    pub options: Vec<(String, String, Origin)>,
}

/// Where in a config file something was set, if it was.
#[derive(Clone, Default)]
pub(crate) struct Origin {
    source: Option<Source>,
    path: Vec<String>,
}

/// Moving a line of the config changes no search.
impl PartialEq for Origin {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Origin {
    pub fn error(&self, message: String) -> Diagnostic {
        match &self.source {
            Some(source) => source.error_at(&self.path, message),
            None => Diagnostic::error(message),
        }
    }

    fn at(&self, key: impl ToString) -> Self {
        let mut inner = self.clone();
        inner.path.push(key.to_string());
        inner
    }
}

impl Plan {
    /// The plan for the task of this name.
    pub fn new(config: &Config, name: &str, settings: &Settings) -> Self {
        let (file, default) = (&*config.file, &*DEFAULT.file);
        let no_overrides = TaskConfig::default();
        let (key, task) = config.task(name).unwrap_or((name, &no_overrides));
        let top = Origin {
            source: config.source.clone(),
            path: Vec::new(),
        };
        let below = top.at("tasks").at(key);

        let mut members = match (&task.portfolio, &file.portfolio) {
            (Some(listed), _) => members(listed, &below),
            (None, Some(listed)) => members(listed, &top),
            (None, None) => members(default.portfolio.iter().flatten(), &Origin::default()),
        };
        if !settings.backends.is_empty() {
            members = select(&members, &settings.backends);
        }
        let memory_mb = task.memory_mb.or(file.memory_mb);
        let has_own_portfolio = task.portfolio.is_some() || file.portfolio.is_some();
        // With a launcher, this machine's memory says nothing.
        let capacity = file.launcher.is_empty().then(|| *CAPACITY);
        for member in &mut members {
            let own = std::mem::take(&mut member.options);
            member.add_options(&default.options, &Origin::default());
            member.add_options(&file.options, &top);
            member.options.extend(own);
            member.add_options(&task.options, &below);
            for option in &settings.options {
                if member.answers_to(&option.backend) {
                    let (key, value) = (option.key.clone(), option.value.clone());
                    member.options.push((key, value, Origin::default()));
                }
            }
            let listed = match member.entry.memory_mb {
                Some(limit) if !has_own_portfolio => Some(fitted(limit, capacity)),
                listed => listed,
            };
            let limit = settings.memory_mb.or(listed).or(memory_mb);
            member.memory_mb =
                limit.unwrap_or_else(|| fitted(default.memory_mb.unwrap_or(0), capacity));
        }
        let mut stray_options = settings.options.clone();
        stray_options.retain(|option| !members.iter().any(|one| one.answers_to(&option.backend)));

        let seconds = task.timeout.or(file.timeout).or(default.timeout);
        let timeout = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        let strategy = task.strategy.or(file.strategy).or(default.strategy);
        let jobs = settings.jobs.or(file.jobs);
        let mut hypers = task.set.clone();
        hypers.extend(settings.hypers.clone());
        Self {
            strategy: strategy.unwrap_or_default(),
            members,
            stray_options,
            timeout: settings.timeout.or(timeout).unwrap_or(Duration::MAX),
            jobs: jobs.map_or_else(|| *CORES, NonZeroUsize::get),
            seed: settings.seed.or(task.seed).or(file.seed).unwrap_or(0),
            launcher: file.launcher.iter().map(|word| word.0.clone()).collect(),
            remote_terpd: file.remote_terpd.clone(),
            hypers,
            train_batch: settings.train_batch.clone().or(task.train_batch.clone()),
            measure_memory: settings.measure_memory,
            detailed_events: settings.detailed_events,
            tolerate: settings.tolerate.or(task.tolerate).or(file.tolerate),
        }
    }

    /// Moves a backend to the front, with a head start and the largest share.
    pub fn favour(&mut self, label: &str) {
        let Some(index) = self.members.iter().position(|one| one.label == label) else {
            return;
        };
        if index == 0 && self.members[0].entry.after == 0.0 {
            return;
        }
        self.members[..=index].rotate_right(1);
        let mut largest_share = 0.0_f64;
        for Member { entry, .. } in &mut self.members {
            entry.after = entry.after.max(HEAD_START);
            largest_share = largest_share.max(entry.share_at(0.0));
        }
        let favourite = &mut self.members[0].entry;
        favourite.after = 0.0;
        favourite.share = Some(largest_share);
        favourite.later.clear();
    }
}

impl Member {
    fn new(entry: Entry, origin: Origin) -> Self {
        Self {
            label: entry.label.clone().unwrap_or_else(|| entry.name.clone()),
            options: options(&entry.options, &origin.at("options")).collect(),
            entry,
            origin,
            memory_mb: 0,
        }
    }

    pub fn answers_to(&self, name: &str) -> bool {
        self.label == name || self.entry.name == name
    }

    /// The options as a backend takes them.
    pub fn given(&self) -> Vec<(String, String)> {
        let options = self.options.iter().cloned();
        options.map(|(key, value, _)| (key, value)).collect()
    }

    fn add_options(&mut self, by_backend: &BTreeMap<String, OptionMap>, origin: &Origin) {
        for (backend, map) in by_backend {
            if self.answers_to(backend) {
                let origin = origin.at("options").at(backend);
                self.options.extend(options(map, &origin));
            }
        }
    }
}

/// A default limit in MB, cut down to three quarters of the machine's `capacity` in bytes.
fn fitted(limit: u64, capacity: Option<u64>) -> u64 {
    capacity.map_or(limit, |bytes| limit.min(((bytes >> 20) * 3 / 4).max(1)))
}

fn options(map: &OptionMap, origin: &Origin) -> impl Iterator<Item = (String, String, Origin)> {
    map.iter()
        .map(|(key, value)| (key.clone(), value.0.clone(), origin.at(key)))
}

fn members<'a>(listed: impl IntoIterator<Item = &'a Listed>, origin: &Origin) -> Vec<Member> {
    let mut members: Vec<Member> = Vec::new();
    for (index, Listed(entry)) in listed.into_iter().enumerate() {
        let mut member = Member::new(entry.clone(), origin.at("portfolio").at(index));
        let base = member.label.clone();
        for number in 2.. {
            if members.iter().all(|other| other.label != member.label) {
                break;
            }
            member.label = format!("{base}#{number}");
        }
        members.push(member);
    }
    members
}

/// The backends asked for by name. They keep their options and budgets, and start as equals.
fn select(portfolio: &[Member], names: &[String]) -> Vec<Member> {
    let mut chosen: Vec<Member> = Vec::new();
    for name in names {
        let listed = portfolio.iter().filter(|member| member.answers_to(name));
        let mut named: Vec<Member> = listed.cloned().collect();
        if named.is_empty() {
            named.push(Member::new(Entry::named(name), Origin::default()));
        }
        for mut member in named {
            member.entry = Entry {
                budget: member.entry.budget,
                ..Entry::named(&member.entry.name)
            };
            if chosen.iter().all(|other| other.label != member.label) {
                chosen.push(member);
            }
        }
    }
    chosen
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_default_limit_leaves_room_on_a_small_machine() {
        assert_eq!(fitted(8192, Some(2 << 30)), 1536);
        assert_eq!(fitted(1024, Some(2 << 30)), 1024);
        assert_eq!(fitted(8192, Some(u64::MAX)), 8192);
    }

    #[test]
    fn only_a_default_limit_is_fitted_and_only_to_this_machine() {
        let limit = |text: &str| {
            let config = Config::parse(text).unwrap();
            Plan::new(&config, "", &Settings::default()).members[0].memory_mb
        };
        assert_eq!(limit(""), fitted(8192, Some(memory::capacity())));
        assert_eq!(limit("launcher: [srun]"), 8192);
        assert_eq!(limit("memory_mb: 1000000000"), 1_000_000_000);
        assert_eq!(
            limit("portfolio: [{name: a, memory_mb: 1000000000}]"),
            1_000_000_000
        );
    }
}
