//! `terpd watch`.

use std::path::PathBuf;

use clap::ValueHint;
use serde::Serialize;
use terpd_engine::{Diagnostic, Report, WatchEvent};

use super::{LAST_WAIT, refuse};
use crate::arguments::{Questions, Search};
use crate::exit::Exit;
use crate::render::clock::Clock;
use crate::render::output;
use crate::render::watch::{Display, render};
use crate::signals::cancel_on_signal;

#[derive(clap::Args)]
pub struct Arguments {
    /// The folder with the models and their tasks
    #[arg(value_hint = ValueHint::DirPath)]
    dir: PathBuf,
    /// Print one JSON object for each event
    #[arg(long)]
    json: bool,
    /// Scan five times a second, for file systems that send no events
    #[arg(long)]
    poll: bool,
    #[command(flatten)]
    questions: Questions,
    #[command(flatten)]
    search: Search,
}

#[derive(Serialize)]
#[serde(tag = "event", rename_all = "snake_case")]
enum Line<'a> {
    Started {
        task: &'a str,
    },
    Result {
        #[serde(flatten)]
        report: &'a Report,
        time: String,
    },
    Removed {
        task: &'a str,
    },
}

pub fn run(arguments: &Arguments) -> Exit {
    match watch(arguments) {
        Ok(exit) => exit,
        Err(error) => refuse(&[error]),
    }
}

fn watch(arguments: &Arguments) -> Result<Exit, Diagnostic> {
    let engine = arguments.search.plugins.engine()?;
    let cancel = cancel_on_signal();
    let display = Display::new(&arguments.dir);
    let mut exit = Exit::Interrupted;
    let mut watch = engine
        .watch(&arguments.dir)
        .settings(arguments.questions.settings(&arguments.search))
        .poll(arguments.poll)
        .cancel_with(&cancel)
        .on_event(|event| {
            let text = if arguments.json {
                json_line(&event)
            } else {
                render(&event)
            };
            // As in `terpd watch DIR | head -1`, the reader has had enough.
            if !display.show(&event, text) {
                exit = Exit::Success;
                cancel.cancel();
            }
        });
    if let Some(path) = &arguments.search.plugins.config {
        watch = watch.config_file(path);
    }
    let ended = watch.run();
    engine.wait_until_idle(LAST_WAIT);
    ended.map(|()| exit)
}

fn json_line(event: &WatchEvent) -> Option<String> {
    Some(output::json_line(&match event {
        WatchEvent::Started { task, .. } => Line::Started { task },
        WatchEvent::Result(report) => Line::Result {
            report,
            time: Clock::now().timestamp(),
        },
        WatchEvent::Removed { task, .. } => Line::Removed { task },
        _ => return None,
    }))
}
