//! The texts that are open in the editor.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use lsp_types::Uri;
use terpd_engine::discovery::CONFIG_NAME;
use terpd_lang::{Mentions, Outline, Source, Unsaved};

use crate::text::lines::Lines;
use crate::text::uri;

/// The one that was edited last comes last.
#[derive(Default)]
pub struct Documents(Vec<Document>);

pub struct Document {
    pub uri: Uri,
    pub version: i32,
    /// In its real folder, but under its own name if it is a link.
    pub path: PathBuf,
    /// The identity of that path.
    pub file: PathBuf,
    text: Arc<str>,
    lines: OnceCell<Lines>,
    mentions: OnceCell<Mentions>,
    role: OnceCell<Role>,
}

/// What a text means for the tasks of its folder. When it changes, they are looked for again.
#[derive(Clone, PartialEq)]
pub enum Role {
    Model(Outline),
    /// Named as data or hypers are.
    Examples,
    Config(Arc<str>),
    /// At most an import, or a file that a config names.
    Other,
}

impl Documents {
    pub fn put(&mut self, document: Document) {
        self.remove(&document.uri);
        self.0.push(document);
    }

    pub fn remove(&mut self, uri: &Uri) -> Option<Document> {
        self.0.extract_if(.., |one| one.uri == *uri).next()
    }

    pub fn get(&self, uri: &Uri) -> Option<&Document> {
        self.iter().find(|one| one.uri == *uri)
    }

    /// From the one that was edited last.
    pub fn iter(&self) -> impl Iterator<Item = &Document> {
        self.0.iter().rev()
    }

    pub fn of_file(&self, file: &Path) -> Option<&Document> {
        self.iter().find(|one| one.file == file)
    }

    /// The texts for a job: those that are `wanted`, and any that a model might import.
    pub fn texts(&self, wanted: impl Fn(&Document) -> bool) -> Vec<(PathBuf, Arc<str>)> {
        let taken = self.0.iter().filter(|one| one.is_python() || wanted(one));
        let texts = taken.map(|one| (one.file.clone(), Arc::clone(&one.text)));
        texts.collect()
    }
}

impl Document {
    /// `None` unless it is a file.
    pub fn new(uri: Uri, version: i32, text: String) -> Option<Self> {
        let given = uri::to_path(&uri.0)?;
        let path = Unsaved::identity(given.parent()?).join(given.file_name()?);
        let file = Unsaved::identity(&path);
        path.to_str().and(file.to_str())?;
        Some(Self {
            uri,
            version,
            path,
            file,
            text: text.into(),
            lines: OnceCell::new(),
            mentions: OnceCell::new(),
            role: OnceCell::new(),
        })
    }

    pub fn is_python(&self) -> bool {
        self.path.extension().is_some_and(|end| end == "py")
    }

    pub fn lines(&self) -> &Lines {
        let source = || Source::new(&self.path, &*self.text);
        (self.lines).get_or_init(|| Lines::new(source(), Some(&self.text)))
    }

    pub fn mentions(&self) -> &Mentions {
        let parse = || Mentions::of(self.lines().source());
        // A bug that one text meets must not end the server.
        let safely = || std::panic::catch_unwind(std::panic::AssertUnwindSafe(parse));
        self.mentions.get_or_init(|| safely().unwrap_or_default())
    }

    pub fn role(&self) -> &Role {
        self.role.get_or_init(|| {
            let stem = self.path.file_stem().unwrap_or_default().to_string_lossy();
            let may_declare = |kind: &&str| self.text.contains(kind);
            if self.path.ends_with(CONFIG_NAME) {
                Role::Config(Arc::clone(&self.text))
            } else if stem.ends_with("_data") || stem.ends_with("_hypers") {
                Role::Examples
            } else if self.is_python()
                && ["Param", "Input", "Output"].iter().any(may_declare)
                && self.mentions().is_model
            {
                Role::Model(Outline::guess(self.lines().source()))
            } else {
                Role::Other
            }
        })
    }
}
