//! Every place within reach that may hold a backend.

use std::fs;
use std::time::{Duration, Instant};

use terpd_lang::Diagnostic;
use terpd_plugin_api::Description;

use super::environment::Environment;
use crate::backend::call::Call;
use crate::backend::connection::{Connection, describe, greet};
use crate::backend::fault::Fault;
use crate::backend::location::{Library, Location};
use crate::backend::worker::launch::{Launch, Spares};
use crate::backend::worker::protocol::{Notice, Order};
use crate::system::cancel::Cancel;
use crate::system::linux::libraries::{executable_name, hint, plugins};

/// How long a library may take to load and describe itself, outside a race.
const PATIENCE: Duration = Duration::from_secs(5);

/// The backends within an engine's reach at one moment.
pub(crate) struct Catalog<'a> {
    pub environment: &'a Environment,
    /// With the hint of each, in order of precedence.
    pub locations: Vec<(String, Location)>,
    pub cancel: Cancel,
    pub deadline: Option<Instant>,
}

impl<'a> Catalog<'a> {
    pub fn scan(
        environment: &'a Environment,
        cancel: &Cancel,
        deadline: Option<Instant>,
    ) -> Result<Self, Diagnostic> {
        for folder in &environment.plugin_dirs {
            fs::read_dir(folder).map_err(|error| {
                let folder = folder.display();
                Diagnostic::error(format!("cannot read the plugin folder {folder}: {error}"))
            })?;
        }
        let mut catalog = Self {
            environment,
            locations: Vec::new(),
            cancel: cancel.clone(),
            deadline,
        };
        let built_ins = catalog.built_ins()?;
        let registered = environment.registered.iter().cloned();
        let mut locations: Vec<Location> = registered.map(Location::Registered).collect();
        for (folder, beside_binary) in environment.search_path() {
            for path in plugins(&folder, beside_binary) {
                let name = hint(&path);
                let may_be_stale = beside_binary && executable_name(&path).is_none();
                let mut twins = built_ins.iter().filter(|_| may_be_stale);
                let twin = twins.find(|one| one.name == name).cloned();
                locations.push(Location::Library(Library { path, twin }));
            }
        }
        locations.extend(built_ins.iter().cloned().map(Location::BuiltIn));
        catalog.locations = locations
            .into_iter()
            .map(|at| (likely_name(&at), at))
            .collect();
        Ok(catalog)
    }

    /// Starts to open a location on this machine, and then to do `work` with it.
    pub fn visit<T: Send + 'static>(
        &self,
        location: &Location,
        work: impl FnOnce(Connection) -> Result<T, Fault> + Send + 'static,
    ) -> Call<T> {
        let (location, launch) = (location.clone(), self.local_launch());
        Call::start(&self.environment.threads, move |control| {
            work(Connection::open(&location, launch.as_ref(), control)?)
        })
    }

    /// Visits all these locations at once, and gives up on those that take too long.
    pub fn survey<'b, T: Send + 'static>(
        &self,
        locations: impl IntoIterator<Item = &'b Location>,
        work: fn(Connection) -> Result<T, Fault>,
    ) -> impl Iterator<Item = Result<T, Fault>> {
        let deadline = self.patience();
        let calls = locations.into_iter().map(|at| self.visit(at, work));
        let calls: Vec<_> = calls.collect();
        let finish = move |call: Call<T>| call.wait(Some(deadline), &self.cancel);
        calls.into_iter().map(finish)
    }

    pub(super) fn patience(&self) -> Instant {
        let limit = Instant::now() + PATIENCE;
        self.deadline.map_or(limit, |deadline| deadline.min(limit))
    }

    pub(super) fn local_launch(&self) -> Option<Launch> {
        self.environment
            .worker_program
            .clone()
            .map(|program| Launch {
                launcher: Vec::new(),
                program,
                is_from_config: false,
                memory_mb: self.environment.config.memory_mb(),
                spares: Spares::default(),
            })
    }

    fn built_ins(&self) -> Result<&'a [Description], Diagnostic> {
        let known = &self.environment.built_ins;
        if let (None, Some(launch)) = (known.get(), self.local_launch()) {
            let call = Call::start(&self.environment.threads, move |control| {
                match greet(&Order::ListBuiltIns, &launch, control)? {
                    (_, Notice::BuiltIns(descriptions)) => Ok(descriptions),
                    _ => Err(Fault::wrong_reply()),
                }
            });
            let answer = call.wait(Some(self.patience()), &self.cancel);
            let unusable = |fault: Fault| {
                Diagnostic::error(format!("the worker program is unusable: {}", fault.cause()))
            };
            let _ = known.set(answer.map_err(unusable)?);
        }
        Ok(known.get().map_or(&[], Vec::as_slice))
    }
}

/// The name of the backend there, as far as can be told without loading anything.
fn likely_name(location: &Location) -> String {
    match location {
        Location::Registered(backend) => {
            describe(&**backend).map_or_else(|_| String::new(), |one| one.name)
        }
        Location::BuiltIn(description) => description.name.clone(),
        Location::Library(library) => hint(&library.path),
    }
}
