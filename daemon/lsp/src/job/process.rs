//! The server's end of a job.

use std::io::{self, BufRead, BufReader, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::sync::{Arc, Mutex};
use std::thread;

use crossbeam::channel::Sender;
use nix::sys::signal::Signal;
use terpd_engine::end_with_parent;

use super::messages::{Job, Reply, Work};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct JobId(u64);

/// A reply, or else how the job failed.
pub type News = (JobId, Result<Reply, String>);

/// Starts jobs. They end with the thread that it is used on, however that ends.
pub struct Launcher {
    command: fn() -> Command,
    news: Sender<News>,
    started: u64,
}

/// Dropping it kills the job.
pub struct Running {
    pub id: JobId,
    child: Option<Arc<Mutex<Child>>>,
}

impl Launcher {
    pub fn new(command: fn() -> Command, news: Sender<News>) -> Self {
        Self {
            command,
            news,
            started: 0,
        }
    }

    pub fn start(&mut self, job: Job) -> Running {
        self.started += 1;
        let id = JobId(self.started);
        let child = self.spawn(id, job).map_err(|error| {
            let _ = self
                .news
                .send((id, Err(format!("it cannot start: {error}"))));
        });
        Running {
            id,
            child: child.ok(),
        }
    }

    fn spawn(&self, id: JobId, job: Job) -> io::Result<Arc<Mutex<Child>>> {
        let mut command = (self.command)();
        command.arg0(match job.work {
            Work::Survey { .. } => "terpd-survey",
            Work::Check { .. } => "terpd-check",
        });
        end_with_parent(&mut command, Signal::SIGKILL);
        let mut child = (command.stdin(Stdio::piped()).stdout(Stdio::piped())).spawn()?;
        let pipes = child.stdin.take().zip(child.stdout.take());
        let (child, news) = (Arc::new(Mutex::new(child)), self.news.clone());
        let own = Arc::clone(&child);
        thread::Builder::new().spawn(move || {
            let tell = |reply| drop(news.send((id, reply)));
            let talked = pipes.map(|(input, output)| talk(&job, input, output, tell));
            // Its output has ended, so it is about to.
            let status = own.lock().ok().and_then(|mut child| child.wait().ok());
            match (status, talked) {
                (Some(status), _) if !status.success() => tell(Err(status.to_string())),
                (_, Some(Err(error))) => tell(Err(error.to_string())),
                _ => {}
            }
        })?;
        Ok(child)
    }
}

fn talk(
    job: &Job,
    mut input: ChildStdin,
    output: ChildStdout,
    tell: impl Fn(Result<Reply, String>),
) -> io::Result<()> {
    input.write_all(&serde_json::to_vec(job)?)?;
    drop(input);
    for line in BufReader::new(output).lines() {
        tell(Ok(serde_json::from_str(&line?)?));
    }
    Ok(())
}

impl Drop for Running {
    fn drop(&mut self) {
        // If it is locked, the job has ended and is being reaped.
        if let Some(mut child) = self.child.as_ref().and_then(|child| child.try_lock().ok()) {
            let _ = child.kill();
        }
    }
}
