//! The files, or the texts, of one task.

use std::path::{Path, PathBuf};

use terpd_lang::{Diagnostic, Source, Sources};

use super::config::Config;

/// Stems that say what a file holds, and not what for.
const NAMELESS: [&str; 7] = [
    "data", "_data", "examples", "train", "hypers", "_hypers", "stdin",
];

/// A model, with hypers and data if it needs them.
#[derive(Clone)]
pub struct Input {
    name: Option<String>,
    model: Text,
    hypers: Option<Text>,
    data: Option<Text>,
}

#[derive(Clone)]
enum Text {
    File(PathBuf),
    Given(Source),
}

impl Input {
    /// A task whose model is in this file.
    pub fn file(model: impl Into<PathBuf>) -> Self {
        Self::of(Text::File(model.into()))
    }

    /// A task with this model.
    pub fn text(model: impl Into<String>) -> Self {
        Self::of(Text::Given(Source::new("model.py", model)))
    }

    /// Takes the hypers from a file. If there is no data, this file may hold that instead.
    #[must_use]
    pub fn hypers_file(mut self, path: impl Into<PathBuf>) -> Self {
        self.hypers = Some(Text::File(path.into()));
        self
    }

    /// Takes the hypers from JSON or YAML.
    #[must_use]
    pub fn hypers_text(mut self, text: impl Into<String>) -> Self {
        self.hypers = Some(Text::Given(Source::new("hypers.yaml", text)));
        self
    }

    /// Takes the examples from a file.
    #[must_use]
    pub fn data_file(mut self, path: impl Into<PathBuf>) -> Self {
        self.data = Some(Text::File(path.into()));
        self
    }

    /// Takes the examples from JSON or YAML.
    #[must_use]
    pub fn data_text(mut self, text: impl Into<String>) -> Self {
        self.data = Some(Text::Given(Source::new("data.yaml", text)));
        self
    }

    /// Takes the hypers from a text whose name tells its format.
    #[doc(hidden)]
    #[must_use]
    pub fn hypers_source(mut self, source: Source) -> Self {
        self.hypers = Some(Text::Given(source));
        self
    }

    /// Takes the examples from a text whose name tells its format.
    #[doc(hidden)]
    #[must_use]
    pub fn data_source(mut self, source: Source) -> Self {
        self.data = Some(Text::Given(source));
        self
    }

    /// Names the task, for its report and for the config's `tasks`.
    #[must_use]
    pub fn named(mut self, name: impl Into<String>) -> Self {
        self.name = Some(name.into());
        self
    }

    /// The name given, or else `NAME` of `NAME_data.json` or `NAME.json`. Where the file's name
    /// says nothing of the task, as with `data.json` or a pipe, it is the stem of the model's file.
    pub fn name(&self) -> String {
        let first = self.files().next().filter(|path| !is_nameless(path));
        let named_hypers = || self.files().find(|path| task_part(path).is_some());
        let path = first.or_else(named_hypers).unwrap_or(self.model.path());
        self.name.clone().unwrap_or_else(|| bare_stem(path))
    }

    /// The task's key in the config's `tasks`. Its file's stem serves even where it is no name.
    pub(crate) fn key_in(&self, config: &Config) -> String {
        let stem = self
            .files()
            .next()
            .filter(|_| self.name.is_none())
            .map(bare_stem);
        stem.filter(|stem| config.task(stem).is_some())
            .unwrap_or_else(|| self.name())
    }

    /// The data and then the hypers, as far as they are files.
    fn files(&self) -> impl Iterator<Item = &Path> {
        let texts = [&self.data, &self.hypers].into_iter().flatten();
        texts.filter_map(|text| match text {
            Text::File(path) => Some(path.as_path()),
            Text::Given(_) => None,
        })
    }

    /// Reads the files.
    pub fn read(&self) -> Result<Sources, Diagnostic> {
        let model = self.model.read()?;
        let hypers = self.hypers.as_ref().map(Text::read).transpose()?;
        let data = self.data.as_ref().map(Text::read).transpose()?;
        Ok(match data {
            Some(_) => Sources {
                model,
                hypers,
                data,
            },
            None => Sources::new(model, hypers, None),
        })
    }

    /// Whether reading may wait on a writer, as with a pipe or a terminal.
    pub(crate) fn may_block(&self) -> bool {
        let others = self.hypers.iter().chain(&self.data);
        let mut texts = others.chain([&self.model]);
        texts.any(|text| matches!(text, Text::File(path) if !path.is_file()))
    }

    fn of(model: Text) -> Self {
        Self {
            name: None,
            model,
            hypers: None,
            data: None,
        }
    }
}

impl From<Sources> for Input {
    fn from(sources: Sources) -> Self {
        Self {
            hypers: sources.hypers.map(Text::Given),
            data: sources.data.map(Text::Given),
            ..Self::of(Text::Given(sources.model))
        }
    }
}

impl Text {
    fn path(&self) -> &Path {
        match self {
            Self::File(path) => path,
            Self::Given(source) => source.path(),
        }
    }

    fn read(&self) -> Result<Source, Diagnostic> {
        match self {
            Self::File(path) => Source::read(path),
            Self::Given(source) => Ok(source.clone()),
        }
    }
}

fn is_nameless(path: &Path) -> bool {
    let stem = path.file_stem().unwrap_or_default();
    let is_descriptor = path.starts_with("/dev/fd") || path.starts_with("/proc");
    is_descriptor || NAMELESS.iter().any(|one| stem.eq_ignore_ascii_case(one))
}

/// `NAME`, of `NAME_data.json` or `NAME_hypers.json`.
fn task_part(path: &Path) -> Option<String> {
    let stem = path.file_stem()?.to_string_lossy();
    let name = stem
        .strip_suffix("_data")
        .or(stem.strip_suffix("_hypers"))?;
    (!name.is_empty()).then(|| name.into())
}

fn bare_stem(path: &Path) -> String {
    task_part(path).unwrap_or_else(|| {
        path.file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .into()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_names_the_task_only_if_its_name_says_something() {
        let name = |hypers: &str, data: &str| {
            Input::file("a/lcg.py")
                .hypers_file(hypers)
                .data_file(data)
                .name()
        };
        for nameless in [
            "data.json",
            "b/Data.yaml",
            "examples.json",
            "/dev/stdin",
            "/dev/fd/63",
        ] {
            assert_eq!(name("sizes.yaml", nameless), "lcg");
            assert_eq!(name("wide_hypers.json", nameless), "wide");
        }
        assert_eq!(
            Input::file("lcg.py").hypers_file("hypers.json").name(),
            "lcg"
        );
        assert_eq!(name("hypers.json", "swap.json"), "swap");
        assert_eq!(name("hypers.json", "data_data.json"), "data");
    }
}
