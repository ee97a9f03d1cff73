//! The keys of a configuration file.

use std::collections::BTreeMap;
use std::fmt;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use serde::de::value::MapAccessDeserializer;
use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer};

use crate::input::tolerance::Tolerance;

/// The options of one backend, by key.
pub(crate) type OptionMap = BTreeMap<String, Scalar>;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a map of config keys")]
pub(crate) struct File {
    pub strategy: Option<Strategy>,
    pub portfolio: Option<Vec<Listed>>,
    pub options: BTreeMap<String, OptionMap>,
    pub timeout: Option<f64>,
    pub seed: Option<u64>,
    pub tolerate: Option<Tolerance>,
    pub jobs: Option<NonZeroUsize>,
    pub memory_mb: Option<u64>,
    pub plugin_dirs: Vec<PathBuf>,
    pub launcher: Vec<Scalar>,
    pub remote_terpd: Option<PathBuf>,
    pub tasks: BTreeMap<String, TaskConfig>,
}

/// Overrides for one task, and its files if they do not follow the naming rule.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a map of task keys")]
pub(crate) struct TaskConfig {
    pub model: Option<PathBuf>,
    pub hypers: Option<PathBuf>,
    pub data: Option<PathBuf>,
    pub set: BTreeMap<String, i64>,
    pub train_batch: Option<String>,
    pub strategy: Option<Strategy>,
    pub portfolio: Option<Vec<Listed>>,
    pub options: BTreeMap<String, OptionMap>,
    pub timeout: Option<f64>,
    pub seed: Option<u64>,
    pub tolerate: Option<Tolerance>,
    pub memory_mb: Option<u64>,
}

/// How the backends of a portfolio share the cores.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Strategy {
    /// All from the start.
    Race,
    /// One after another.
    Sequential,
    /// Each from its own time on.
    #[default]
    Staged,
}

/// One line of a portfolio. Times are in seconds.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Entry {
    pub name: String,
    pub label: Option<String>,
    pub options: OptionMap,
    pub after: f64,
    pub share: Option<f64>,
    pub later: Vec<Later>,
    pub budget: Option<f64>,
    pub seeds: Option<NonZeroUsize>,
    pub memory_mb: Option<u64>,
    pub optional: bool,
}

/// A change of share as time passes.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a map with `after` and `share`")]
pub(crate) struct Later {
    pub after: f64,
    pub share: f64,
}

impl Entry {
    pub fn named(name: &str) -> Self {
        Self {
            name: name.into(),
            ..Self::default()
        }
    }

    /// Its weight in the sharing of cores, `now` seconds into a race.
    pub fn share_at(&self, now: f64) -> f64 {
        let due = self.later.iter().filter(|later| later.after <= now);
        let latest = due.max_by(|a, b| a.after.total_cmp(&b.after));
        let share = latest.map(|later| later.share).or(self.share);
        share.unwrap_or(1.0)
    }
}

/// An entry, which may be written as a bare name.
pub(crate) struct Listed(pub Entry);

impl<'de> Deserialize<'de> for Listed {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct NameOrMap;

        impl<'de> Visitor<'de> for NameOrMap {
            type Value = Entry;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a backend's name, or a map with `name`")
            }

            fn visit_str<E>(self, name: &str) -> Result<Entry, E> {
                Ok(Entry::named(name))
            }

            fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Entry, A::Error> {
                Entry::deserialize(MapAccessDeserializer::new(map))
            }
        }

        deserializer.deserialize_any(NameOrMap).map(Self)
    }
}

/// A word, number or Boolean, as it would be typed on a command line.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(try_from = "serde_json::Value")]
pub(crate) struct Scalar(pub String);

impl TryFrom<serde_json::Value> for Scalar {
    type Error = &'static str;

    fn try_from(value: serde_json::Value) -> Result<Self, Self::Error> {
        use serde_json::Value;
        match value {
            Value::String(text) => Ok(Self(text)),
            Value::Bool(_) | Value::Number(_) => Ok(Self(value.to_string())),
            _ => Err("expected text, a number, true or false"),
        }
    }
}
