//! Finding backends.
//!
//! Loading a library can take longer than a whole solve, so file names are used as hints, and a
//! library is opened only when its backend is needed or nothing else has the name.

mod lineup;
mod listing;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};
use std::{env, fs};

use terpd_lang::Diagnostic;
use terpd_plugin_api::{Backend, Description};

pub(crate) use lineup::Entrant;
pub use listing::BackendInfo;

use crate::connection::{self, Connection, Fault};
use crate::errand::Errand;
use crate::worker::protocol::{Notice, Order};
use crate::worker::{Launch, Spares};
use crate::{Cancel, Engine};

/// How long a library may take to load and describe itself, outside a race.
const PATIENCE: Duration = Duration::from_secs(5);

/// Where a backend may be.
#[derive(Clone)]
pub(crate) enum Location {
    /// In this process.
    Registered(Arc<dyn Backend>),
    /// In the worker program.
    BuiltIn(Description),
    Library(Library),
}

#[derive(Clone)]
pub(crate) struct Library {
    pub path: PathBuf,
    /// The built-in backend whose source it must have been built from, if it lies beside the binary.
    pub twin: Option<Description>,
}

impl Location {
    /// The backend's name, as far as can be told without loading anything.
    pub fn hint(&self) -> String {
        match self {
            Self::Registered(backend) => {
                connection::describe(&**backend).map_or_else(|_| String::new(), |one| one.name)
            }
            Self::BuiltIn(description) => description.name.clone(),
            Self::Library(library) => hint(&library.path),
        }
    }

    /// A path, or `built-in`.
    pub fn source(&self) -> String {
        match self {
            Self::Library(library) => library.path.display().to_string(),
            Self::Registered(_) | Self::BuiltIn(_) => "built-in".into(),
        }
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

/// `NAME`, of `libterpd_NAME_plugin.so` or `libNAME.so`.
fn hint(path: &Path) -> String {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let name = stem.strip_prefix("lib").unwrap_or(&stem);
    let name = name.strip_prefix("terpd_").unwrap_or(name);
    name.strip_suffix("_plugin").unwrap_or(name).to_owned()
}

pub(crate) fn is_library(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "so")
}

/// The backends within an engine's reach at one moment.
pub(crate) struct Catalog<'a> {
    pub engine: &'a Engine,
    /// With the hint of each, in order of precedence.
    pub locations: Vec<(String, Location)>,
    pub cancel: Cancel,
    pub deadline: Option<Instant>,
}

impl<'a> Catalog<'a> {
    pub fn scan(
        engine: &'a Engine,
        cancel: &Cancel,
        deadline: Option<Instant>,
    ) -> Result<Self, Diagnostic> {
        for folder in &engine.plugin_dirs {
            fs::read_dir(folder).map_err(|error| {
                let folder = folder.display();
                Diagnostic::error(format!("cannot read the plugin folder {folder}: {error}"))
            })?;
        }
        let mut catalog = Self {
            engine,
            locations: Vec::new(),
            cancel: cancel.clone(),
            deadline,
        };
        let built_ins = catalog.built_ins()?;
        let registered = engine.registered.iter().cloned();
        let mut locations: Vec<Location> = registered.map(Location::Registered).collect();
        for (folder, beside_binary) in engine.search_path() {
            for path in libraries(&folder, beside_binary) {
                let name = hint(&path);
                let mut twins = built_ins.iter().filter(|_| beside_binary);
                let twin = twins.find(|one| one.name == name).cloned();
                locations.push(Location::Library(Library { path, twin }));
            }
        }
        locations.extend(built_ins.iter().cloned().map(Location::BuiltIn));
        catalog.locations = locations.into_iter().map(|at| (at.hint(), at)).collect();
        Ok(catalog)
    }

    /// Starts to open a location on this machine, and then to do `work` with it.
    pub fn visit<T: Send + 'static>(
        &self,
        location: &Location,
        work: impl FnOnce(Connection) -> Result<T, Fault> + Send + 'static,
    ) -> Errand<T> {
        let (location, launch) = (location.clone(), self.local_launch());
        Errand::start(&self.engine.threads, move |leash| {
            work(Connection::open(&location, launch.as_ref(), leash)?)
        })
    }

    /// Visits all these locations at once, and gives up on those that take too long.
    pub fn survey<'b, T: Send + 'static>(
        &self,
        locations: impl IntoIterator<Item = &'b Location>,
        work: fn(Connection) -> Result<T, Fault>,
    ) -> impl Iterator<Item = Result<T, Fault>> {
        let deadline = self.patience();
        let errands = locations.into_iter().map(|at| self.visit(at, work));
        let errands: Vec<_> = errands.collect();
        let finish = move |errand: Errand<T>| errand.wait(Some(deadline), &self.cancel);
        errands.into_iter().map(finish)
    }

    fn patience(&self) -> Instant {
        let limit = Instant::now() + PATIENCE;
        self.deadline.map_or(limit, |deadline| deadline.min(limit))
    }

    fn local_launch(&self) -> Option<Launch> {
        self.engine.worker_program.clone().map(|program| Launch {
            launcher: Vec::new(),
            program,
            memory_mb: self.engine.config.memory_mb(),
            spares: Spares::default(),
        })
    }

    fn built_ins(&self) -> Result<&'a [Description], Diagnostic> {
        let known = &self.engine.built_ins;
        if let (None, Some(launch)) = (known.get(), self.local_launch()) {
            let errand = Errand::start(&self.engine.threads, move |leash| match connection::greet(
                &Order::ListBuiltIns,
                &launch,
                leash,
            )? {
                (_, Notice::BuiltIns(descriptions)) => Ok(descriptions),
                _ => Err(Fault::wrong_reply()),
            });
            let answer = errand.wait(Some(self.patience()), &self.cancel);
            let unusable = |fault: Fault| {
                Diagnostic::error(format!("the worker program is unusable: {}", fault.cause()))
            };
            let _ = known.set(answer.map_err(unusable)?);
        }
        Ok(known.get().map_or(&[], Vec::as_slice))
    }
}

impl Engine {
    /// The folders that plugins are looked for in, each with whether the binary lies there.
    pub(crate) fn search_path(&self) -> Vec<(PathBuf, bool)> {
        let listed = env::var_os("TERPD_PLUGIN_PATH").unwrap_or_default();
        let listed = env::split_paths(&listed).filter(|path| !path.as_os_str().is_empty());
        let mut folders = self.plugin_dirs.clone();
        folders.extend(listed.chain(self.config.plugin_dirs()));
        let named = folders.len();

        let binary = self.worker_program.clone().or(env::current_exe().ok());
        let binary = binary.and_then(|path| fs::canonicalize(path).ok());
        if let Some(home) = binary.as_deref().and_then(Path::parent) {
            folders.push(home.into());
            folders.extend(home.parent().map(|prefix| prefix.join("lib/terpd")));
        }
        let mut seen = BTreeSet::new();
        let mut path = Vec::new();
        for (index, folder) in folders.into_iter().enumerate() {
            let folder = std::path::absolute(&folder).unwrap_or(folder);
            if seen.insert(fs::canonicalize(&folder).unwrap_or(folder.clone())) {
                path.push((folder, index == named));
            }
        }
        path
    }
}

/// The libraries in a folder, by name. The binary's folder may hold those of other programs.
pub(crate) fn libraries(folder: &Path, beside_binary: bool) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.path()).collect();
    let is_ours = |path: &Path| path.ends_with(format!("libterpd_{}_plugin.so", hint(path)));
    paths.retain(|path| is_library(path) && (!beside_binary || is_ours(path)));
    paths.sort();
    paths
}
