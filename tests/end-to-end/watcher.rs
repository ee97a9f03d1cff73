//! A running `terpd watch` of a sandbox's folder `w`, and its events.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::sync::mpsc::{self, Receiver};

use serde_json::Value;

use crate::sandbox::{MODEL, PATIENCE, Running, Sandbox, data};

pub struct Watcher {
    pub process: Running,
    lines: Receiver<String>,
}

/// A sandbox with these plugins, whose folder `w` has the task `add`, with offset 3.
pub fn sandbox(plugins: &[&str]) -> Sandbox {
    let sandbox = Sandbox::with_plugins(plugins);
    sandbox.write("w/add.py", MODEL);
    sandbox.write("w/add_data.json", data(3));
    sandbox
}

impl Watcher {
    /// What it prints on stderr goes to the sandbox's `log`.
    pub fn start(sandbox: &Sandbox, flags: &str) -> Self {
        let log = File::options()
            .create(true)
            .append(true)
            .open(sandbox.path("log"));
        let mut command = sandbox.command(&format!("watch w --json {flags}"));
        let mut child = command.stderr(log.unwrap()).spawn().unwrap();
        let stdout = BufReader::new(child.stdout.take().unwrap());
        let (sender, lines) = mpsc::channel();
        std::thread::spawn(move || {
            let mut lines = stdout.lines().map_while(Result::ok);
            lines.try_for_each(|line| sender.send(line))
        });
        Self {
            process: Running(Some(child)),
            lines,
        }
    }

    /// A watcher that has solved the task `add`.
    pub fn settled(sandbox: &Sandbox, flags: &str) -> Self {
        let watcher = Self::start(sandbox, flags);
        watcher.until_offset("add", 3);
        watcher
    }

    #[track_caller]
    pub fn next(&self) -> Value {
        serde_json::from_str(&self.lines.recv_timeout(PATIENCE).expect("an event")).unwrap()
    }

    /// The events up to and including the first of which this holds.
    #[track_caller]
    pub fn until(&self, holds: impl Fn(&Value) -> bool) -> Vec<Value> {
        let mut events = vec![self.next()];
        while !holds(events.last().unwrap()) {
            events.push(self.next());
        }
        events
    }

    #[track_caller]
    pub fn event(&self, kind: &str, task: &str) -> Value {
        let is_it = |event: &Value| event["event"] == kind && event["task"] == task;
        self.until(is_it).pop().unwrap()
    }

    #[track_caller]
    pub fn until_status(&self, status: &str) -> Value {
        self.until(|event| event["status"] == status).pop().unwrap()
    }

    /// The next result of this task that has this offset.
    #[track_caller]
    pub fn until_offset(&self, task: &str, offset: u32) -> Value {
        let is_it = |event: &Value| event["task"] == task && event["params"]["offset"] == offset;
        self.until(is_it).pop().unwrap()
    }

    /// Asserts that nothing has happened, by making something happen and seeing it come first.
    #[track_caller]
    pub fn assert_quiet(&self, sandbox: &Sandbox) {
        sandbox.write("probe", data(1));
        sandbox.rename("probe", "w/add_probe_data.json");
        let mut events = self.until(|event| event["event"] == "result");
        std::fs::remove_file(sandbox.path("w/add_probe_data.json")).unwrap();
        events.extend(self.until(|event| event["event"] == "removed"));
        events.retain(|event| event["task"] != "add_probe");
        assert_eq!(events, Vec::<Value>::new());
    }
}
