//! One timed run of `terpd solve`.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicI32, Ordering};
use std::time::Instant;

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use serde::Serialize;
use serde_json::Value;
use terpd_engine::Status;
use terpd_engine::discovery::TaskFiles;

#[derive(Serialize)]
pub struct Trial {
    pub seed: u64,
    pub status: Status,
    pub backend: Option<String>,
    /// From before the process starts until it has exited.
    pub seconds: f64,
    pub peak_memory_mb: f64,
    /// The fraction of all held-out examples that the program passes.
    pub held_out: Option<f64>,
}

pub struct Solver {
    program: PathBuf,
    flags: Vec<OsString>,
    /// The process id of the run in progress, or 0.
    running: Arc<AtomicI32>,
}

impl Solver {
    pub fn new(program: PathBuf, flags: Vec<OsString>) -> Self {
        Self {
            program,
            flags,
            running: Arc::default(),
        }
    }

    /// A way to pass a signal on to the run in progress, from another thread.
    pub fn interrupter(&self) -> impl Fn(Signal) + Send + 'static {
        let running = Arc::clone(&self.running);
        move |signal| {
            if let id @ 1.. = running.load(Ordering::SeqCst) {
                let _ = kill(Pid::from_raw(id), signal);
            }
        }
    }

    pub fn run(
        &self,
        name: &str,
        files: &TaskFiles,
        backends: &[String],
        seed: u64,
    ) -> Result<Trial, String> {
        files.model.as_ref().map_err(|error| &error.message)?;
        let mut command = Command::new(&self.program);
        command.args(["solve", "--json", "--measure-memory"]);
        command.args([format!("--name={name}"), format!("--seed={seed}")]);
        command.args(backends.iter().map(|name| format!("--backend={name}")));
        command.args(&self.flags).arg("--").args(files.paths());
        let began = Instant::now();
        let output = self.output(command).map_err(|error| error.to_string())?;
        let seconds = began.elapsed().as_micros() as f64 / 1e6;

        let report: Value = serde_json::from_slice(&output.stdout).unwrap_or_default();
        match serde_json::from_value(report["status"].clone()) {
            Ok(Status::Error) => Err(first_error(&report).into()),
            Ok(status) => Ok(Trial {
                seed,
                status,
                backend: report["backend"].as_str().map(String::from),
                seconds,
                peak_memory_mb: report["peak_memory_mb"].as_f64().unwrap_or_default(),
                held_out: held_out(&report),
            }),
            Err(_) => Err(format!("the solve gave no result ({})", output.status)),
        }
    }

    fn output(&self, mut command: Command) -> std::io::Result<Output> {
        command.stdout(Stdio::piped()).stderr(Stdio::null());
        terpd_engine::end_with_parent(&mut command, Signal::SIGKILL);
        let child = command.stdin(Stdio::null()).spawn()?;
        self.running
            .store(child.id().cast_signed(), Ordering::SeqCst);
        let output = child.wait_with_output();
        self.running.store(0, Ordering::SeqCst);
        output
    }
}

fn first_error(report: &Value) -> &str {
    let mut diagnostics = report["diagnostics"].as_array().into_iter().flatten();
    let error = diagnostics.find(|one| one["severity"] == "error");
    error
        .and_then(|one| one["message"].as_str())
        .unwrap_or("bad input")
}

fn held_out(report: &Value) -> Option<f64> {
    // The training batch comes first.
    let batches = report["batches"].as_object()?.values().skip(1);
    let sum = |key: &str| {
        batches
            .clone()
            .filter_map(|one| one[key].as_f64())
            .sum::<f64>()
    };
    (sum("total") > 0.0).then(|| sum("passed") / sum("total"))
}
