//! A watch as its caller sets it up.

use std::path::PathBuf;

use terpd_lang::Diagnostic;

use super::daemon::{self, Options};
use super::event::WatchEvent;
use crate::input::settings::Settings;
use crate::portfolio::environment::Environment;
use crate::system::cancel::Cancel;

/// A watch that has not begun. [`Engine::watch`](crate::Engine::watch) makes one.
#[must_use = "nothing happens until `run`"]
pub struct Watch<'a> {
    options: Options<'a>,
}

impl<'a> Watch<'a> {
    pub(crate) fn new(environment: &'a Environment, root: PathBuf) -> Self {
        let options = Options {
            environment,
            root,
            settings: Settings::default(),
            config_file: None,
            poll: false,
            cancel: Cancel::new(),
            subscriber: Box::new(drop),
        };
        Self { options }
    }

    /// Uses these settings for every task.
    pub fn settings(mut self, settings: Settings) -> Self {
        self.options.settings = settings;
        self
    }

    /// Follows this config file rather than the folder's `terpd.yaml`.
    pub fn config_file(mut self, path: impl Into<PathBuf>) -> Self {
        self.options.config_file = Some(path.into());
        self
    }

    /// Whether to scan five times a second, for file systems that send no events.
    pub fn poll(mut self, poll: bool) -> Self {
        self.options.poll = poll;
        self
    }

    /// Ends when this token is cancelled.
    pub fn cancel_with(mut self, cancel: &Cancel) -> Self {
        self.options.cancel = cancel.clone();
        self
    }

    /// Calls `subscriber` with each event, on the thread that calls [`Self::run`].
    pub fn on_event(mut self, subscriber: impl FnMut(WatchEvent) + 'a) -> Self {
        self.options.subscriber = Box::new(subscriber);
        self
    }

    /// Watches until cancelled.
    ///
    /// It fails if the folder is missing at the start, if another watch holds it, or if the first
    /// config or the settings are wrong.
    pub fn run(self) -> Result<(), Diagnostic> {
        std::thread::scope(|scope| daemon::run(self.options, scope))
    }
}
