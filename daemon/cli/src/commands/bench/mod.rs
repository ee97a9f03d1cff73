//! `terpd bench`: it times whole processes, since that is what a user waits for.

mod summary;
mod table;
mod trial;

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::ValueHint;
use serde_json::json;
use terpd_engine::discovery::{CONFIG_NAME, TaskFiles, find_tasks};
use terpd_engine::{Cancel, Config, Diagnostic};

use super::refuse;
use crate::arguments::{Search, WrongRows, count, own_path};
use crate::exit::Exit;
use crate::render::output;
use crate::signals::cancel_on_signal_and;
use summary::Row;
use table::Table;
use trial::Solver;

/// The limit of one run, when neither a flag nor a config could have set it.
const TIMEOUT: &str = "--timeout=60";

#[derive(clap::Args)]
pub struct Arguments {
    /// The folder with the tasks, named as for `watch`
    #[arg(value_hint = ValueHint::DirPath)]
    dir: PathBuf,
    /// Run each task with this many seeds, from --seed upwards
    #[arg(long, value_name = "N", default_value = "5", value_parser = count)]
    seeds: NonZeroUsize,
    /// Look for models in this folder too
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    models: Vec<PathBuf>,
    /// Run only the tasks whose name contains this; repeat for more
    #[arg(long, value_name = "TEXT")]
    task: Vec<String>,
    /// Time each --backend alone, rather than racing them
    #[arg(long, requires = "backend")]
    each: bool,
    /// Print the figures as JSON, and the table on stderr
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    wrong_rows: WrongRows,
    #[command(flatten)]
    search: Search,
}

pub fn run(arguments: &Arguments) -> Exit {
    bench(arguments).unwrap_or_else(|error| refuse(&[error]))
}

fn bench(arguments: &Arguments) -> Result<Exit, Diagnostic> {
    let own_config = Some(arguments.dir.join(CONFIG_NAME)).filter(|path| path.exists());
    let config = arguments.search.plugins.config.clone().or(own_config);
    let tasks = arguments.tasks(config.as_ref())?;
    let warnings = tasks.values().filter_map(|files| files.warning.clone());
    output::diagnostics(&Vec::from_iter(warnings));
    let solver = Solver::new(own_path()?, arguments.flags(config));
    let cancel = cancel_on_signal_and(solver.interrupter());

    let backends = &arguments.search.backend;
    let portfolios: Vec<&[String]> = if arguments.each {
        backends.chunks(1).collect()
    } else {
        vec![backends]
    };
    let table = Table::new(tasks.keys(), &portfolios);
    let show = |line: String| match arguments.json {
        true => output::note(&line),
        false => output::result(&(line + "\n")),
    };
    show(table.heading());
    let mut rows = Vec::new();
    for (name, files) in &tasks {
        for &backends in &portfolios {
            if let Some(row) = arguments.measure(&solver, name, files, backends, &cancel) {
                show(table.row(&row));
                rows.push(row);
            }
        }
    }
    let totals = portfolios.iter().map(|one| summary::total(&rows, one));
    let totals: Vec<_> = totals.collect();
    totals.iter().for_each(|total| show(table.total(total)));
    if arguments.json {
        let seeds = arguments.seeds;
        output::json(&json!({"format": 1, "seeds": seeds, "tasks": rows, "totals": totals}));
    }
    Ok(if cancel.is_cancelled() {
        Exit::Interrupted
    } else if rows.iter().all(|row| row.error.is_some()) {
        Exit::BadInput
    } else {
        Exit::Success
    })
}

impl Arguments {
    fn tasks(&self, config: Option<&PathBuf>) -> Result<BTreeMap<String, TaskFiles>, Diagnostic> {
        for folder in self.models.iter().chain([&self.dir]) {
            fs::read_dir(folder).map_err(|error| {
                Diagnostic::error(format!("cannot read {}: {error}", folder.display()))
            })?;
        }
        let config = config.map(Config::read).transpose()?.unwrap_or_default();
        let mut tasks = find_tasks(&self.dir, &self.models, &config);
        if !self.task.is_empty() {
            tasks.retain(|name, _| self.task.iter().any(|part| name.contains(part)));
        }
        let folder = self.dir.display();
        if tasks.is_empty() {
            let error = Diagnostic::error(format!("there is no task to run in {folder}"));
            return Err(
                error.with_help("a task is NAME_data.json or .csv, and --task picks by NAME")
            );
        }
        if let Some(Err(first)) = tasks.values().next().map(|files| &files.model)
            && tasks.values().all(|files| files.model.is_err())
        {
            let error = Diagnostic::error(&first.message);
            return Err(error.with_help("if the models are elsewhere, add --models DIR"));
        }
        Ok(tasks)
    }

    fn flags(&self, config: Option<PathBuf>) -> Vec<OsString> {
        let mut flags = self.search.to_arguments();
        let tolerance = self.wrong_rows.tolerate;
        flags.extend(tolerance.map(|most| format!("--tolerate={most}").into()));
        match config {
            Some(path) => flags.extend(["--config".into(), path.into()]),
            None if self.search.timeout.is_none() => flags.push(TIMEOUT.into()),
            None => {}
        }
        flags
    }

    /// Runs one task with every seed. `None` if it was interrupted before the first had ended.
    fn measure(
        &self,
        solver: &Solver,
        name: &str,
        files: &TaskFiles,
        backends: &[String],
        cancel: &Cancel,
    ) -> Option<Row> {
        let first_seed = self.search.seed.unwrap_or(0);
        let mut trials = Vec::new();
        for index in (0..self.seeds.get()).take_while(|_| !cancel.is_cancelled()) {
            match solver.run(name, files, backends, first_seed.wrapping_add(index as u64)) {
                _ if cancel.is_cancelled() => break,
                Ok(trial) => trials.push(trial),
                Err(error) => return Some(Row::failed(name, backends, error)),
            }
        }
        (!trials.is_empty()).then(|| Row::new(name, backends, trials))
    }
}
