//! `terpd watch`.

use std::path::PathBuf;

use clap::ValueHint;
use serde::Serialize;
use terpd_engine::{Diagnostic, Report, WatchEvent};
use terpd_page::Page;

use super::{LAST_WAIT, page, refuse};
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
    /// Show the watch on a page, at this port of 127.0.0.1; 0 or none picks a free port
    #[arg(long, value_name = "PORT", num_args = 0..=1, default_missing_value = "0")]
    serve: Option<u16>,
    #[command(flatten)]
    questions: Questions,
    #[command(flatten)]
    search: Search,
}

#[derive(Serialize)]
#[serde(tag = "event", rename_all = "snake_case")]
enum Line<'a> {
    Serving {
        url: &'a str,
    },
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
    let page = arguments.serve.map(|port| page::open(&arguments.dir, port));
    let page = page.transpose()?;
    let mut settings = arguments.questions.settings(&arguments.search);
    settings.detailed_events = page.is_some();
    let display = Display::new(&arguments.dir);
    let mut exit = Exit::Interrupted;
    let mut watch = engine
        .watch(&arguments.dir)
        .settings(settings)
        .poll(arguments.poll)
        .cancel_with(&cancel)
        .on_event(|event| {
            let text = match (&event, &page) {
                (WatchEvent::Watching { .. }, Some(page)) => Some(announce(page, arguments.json)),
                _ if arguments.json => json_line(&event),
                _ => render(&event),
            };
            // As in `terpd watch DIR | head -1`, the reader has had enough.
            if !display.show(&event, text) {
                exit = Exit::Success;
                cancel.cancel();
            }
            if let Some(page) = &page {
                page.hear(event);
            }
        });
    if let Some(path) = &arguments.search.plugins.config {
        watch = watch.config_file(path);
    }
    let ended = watch.run();
    engine.wait_until_idle(LAST_WAIT);
    ended.map(|()| exit)
}

/// For when the watch holds its folder: one that is refused must not take the address of another.
fn announce(page: &Page, json: bool) -> String {
    output::diagnostics(page.remember().err().as_slice());
    let url = &page.url();
    match json {
        true => output::json_line(&Line::Serving { url }),
        false => format!("serving {url}\n\n"),
    }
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
