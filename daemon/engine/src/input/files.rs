//! The files, or the texts, of one task.

use std::path::{Path, PathBuf};

use terpd_lang::{Diagnostic, Source, Sources};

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

    /// Names the task, for its report and for the config's `tasks`.
    #[must_use]
    pub fn named(mut self, name: impl Into<String>) -> Self {
        self.name = Some(name.into());
        self
    }

    /// The name given, or else `NAME` of `NAME_data.json`, or else the stem of the model's file.
    pub fn name(&self) -> String {
        let files = [&self.data, &self.hypers].into_iter().flatten();
        let mut paths = files.filter_map(|text| match text {
            Text::File(path) => Some(path.as_path()),
            Text::Given(_) => None,
        });
        let path = paths.next().unwrap_or_else(|| self.model.path());
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let bare = stem.strip_suffix("_data").or(stem.strip_suffix("_hypers"));
        let derived = || bare.unwrap_or(&stem).to_owned();
        self.name.clone().unwrap_or_else(derived)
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
