//! The `sketch` backend: writes the task in Sketch's language, runs an installed Sketch, and reads
//! the holes back (section 4.5 of the TerpreT paper).

mod output;
mod translation;

use std::fs;
use std::io::Read;
use std::process::Stdio;

use terpd_bridge::{CommandLine, Ending, Halt, Monitor, Process, supervise};
use terpd_plugin_api::{
    Backend, Description, Error, Host, Job, OptionSpec, Options, Outcome, View,
};

const ADVICE: &str = "build Sketch from github.com/asolarlez/sketch-frontend and sketch-backend, \
    then put `sketch` on PATH or name it in the option sketch.command";

/// The backend.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sketch;

impl Backend for Sketch {
    fn describe(&self) -> Description {
        let mut description = Description::new("sketch", env!("CARGO_PKG_VERSION"), View::Graph);
        description.summary = "Translates to Sketch's language and runs an installed Sketch".into();
        description.formats = vec!["sketch".into()];
        description.options = vec![
            OptionSpec::text(
                "command",
                "sketch",
                "The Sketch to run, with any flags of your own",
            ),
            OptionSpec::integer(
                "max_terms",
                500_000,
                1..=i64::MAX,
                "Give up on a template with more operands and table entries",
            ),
        ];
        description
    }

    fn check(&self, options: &Options) -> Result<(), Error> {
        CommandLine::find(options.text("command")?, ADVICE).map(drop)
    }

    fn solve(&self, job: &Job, host: &dyn Host) -> Result<Outcome, Error> {
        search(job, &Monitor::new(host, &["seconds"])).or_else(Halt::outcome)
    }

    fn export(&self, job: &Job, format: &str) -> Result<String, Error> {
        match format {
            "sketch" => translation::write(job).map_err(Halt::error),
            _ => Err(Error::failed(format!("sketch does not export {format}"))),
        }
    }
}

fn search(job: &Job, monitor: &Monitor) -> Result<Outcome, Halt> {
    let (printed, ending) = run(job, monitor)?;
    monitor.offer(&output::read(&printed, ending, &job.problem.params)?)?;
    Ok(Outcome::GaveUp("Sketch's program was rejected".into()))
}

/// All that Sketch prints, and how it ends.
fn run(job: &Job, monitor: &Monitor) -> Result<(String, Option<Ending>), Halt> {
    let line = CommandLine::find(job.options.text("command")?, ADVICE)?;
    let source = translation::write(job)?;
    let (mut pipe, writer) = std::io::pipe()?;
    let process = Process::start(|folder| {
        let file = folder.join("task.sk");
        fs::write(&file, source)?;
        let mut command = line.command();
        // To Sketch a seed of 0 means "any".
        let seed = job.seed % (i32::MAX as u64) + 1;
        command.args(["--slv-seed", &seed.to_string()]);
        command.arg("--fe-tempdir").arg(folder).arg(file);
        command.stdin(Stdio::null());
        command.stdout(writer.try_clone()?).stderr(writer);
        Ok(command)
    })?;
    let mut printed = Vec::new();
    supervise(monitor, process.controller(), || {
        pipe.read_to_end(&mut printed)
    })?;
    monitor.checkpoint()?;
    Ok((
        String::from_utf8_lossy(&printed).into_owned(),
        process.ending(),
    ))
}
