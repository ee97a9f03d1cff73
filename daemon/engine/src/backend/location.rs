//! The places that a backend can be opened from.

use std::path::PathBuf;
use std::sync::Arc;

use terpd_plugin_api::{Backend, Description};

use crate::system::linux::libraries::executable_name;

/// Where a backend may be.
#[derive(Clone)]
pub(crate) enum Location {
    /// In this process.
    Registered(Arc<dyn Backend>),
    /// In the worker program.
    BuiltIn(Description),
    Library(Library),
}

/// A plugin's file: a shared library, or an executable.
#[derive(Clone)]
pub(crate) struct Library {
    pub path: PathBuf,
    /// The built-in backend whose source it must have been built from, if it lies beside the binary.
    pub twin: Option<Description>,
}

impl Location {
    /// A path, or `built-in`.
    pub fn source(&self) -> String {
        match self {
            Self::Library(library) => library.path.display().to_string(),
            Self::Registered(_) | Self::BuiltIn(_) => "built-in".into(),
        }
    }

    /// Whether this is a program, whose file's name is always that of its backend.
    pub fn is_executable(&self) -> bool {
        matches!(self, Self::Library(file) if executable_name(&file.path).is_some())
    }

    /// Whether this is a library left beside the binary by a build of other source.
    pub fn is_stale(&self, description: &Description) -> bool {
        let Self::Library(Library {
            twin: Some(twin), ..
        }) = self
        else {
            return false;
        };
        twin.fingerprint != description.fingerprint
    }
}
