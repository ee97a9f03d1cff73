//! `terpd solve`.

use terpd_engine::Report;

use super::LAST_WAIT;
use crate::arguments::{Files, Questions, Search};
use crate::built_ins::BUILT_INS;
use crate::exit::Exit;
use crate::render::look::Look;
use crate::render::progress::Progress;
use crate::render::{output, report};
use crate::signals::cancel_on_signal;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    files: Files,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    questions: Questions,
    #[command(flatten)]
    search: Search,
    /// The task's name, in the result and under the config's `tasks` [default: from DATA]
    #[arg(long)]
    name: Option<String>,
    /// Report the peak memory of all processes
    #[arg(long)]
    measure_memory: bool,
}

pub fn run(arguments: &Arguments) -> Exit {
    let mut input = arguments.files.input();
    if let Some(name) = &arguments.name {
        input = input.named(name);
    }
    let engine = match arguments.search.plugins.engine() {
        Ok(engine) => engine,
        Err(error) => return show(&Report::error(input.name(), error), arguments.json),
    };
    let mut settings = arguments.questions.settings(&arguments.search);
    settings.measure_memory = arguments.measure_memory;
    // SAFETY: the first threads start below.
    unsafe { engine.fork_workers(BUILT_INS, &input, &settings) };
    let mut progress = Progress::new();
    let cancel = cancel_on_signal();
    let report = engine
        .solve(input)
        .settings(settings)
        .cancel_with(&cancel)
        .on_event(move |event| progress.show(&event))
        .run();
    let exit = show(&report, arguments.json);
    engine.wait_until_idle(LAST_WAIT);
    // A signal may have cut short the questions that follow a decided task.
    if cancel.is_cancelled() {
        Exit::Interrupted
    } else {
        exit
    }
}

fn show(report: &Report, json: bool) -> Exit {
    output::diagnostics(&report.diagnostics);
    if json {
        output::json(report);
    } else {
        output::result(&report::render(report, Look::of_stdout()));
    }
    Exit::from(report)
}
