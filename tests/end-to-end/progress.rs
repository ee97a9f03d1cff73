//! What is shown while a search runs, and when it is cut short.

use std::fs::File;
use std::io::Read;
use std::os::fd::FromRawFd;
use std::process::Command;
use std::ptr::{null, null_mut};
use std::sync::mpsc::{self, Receiver};

use nix::libc;
use nix::sys::signal::Signal;
use serde_json::json;

use crate::sandbox::{CONTRADICTION, PATIENCE, Running, Sandbox, assert_has};
use crate::watcher;

/// The backend reports offset 3 as its nearest miss, and finds nothing.
const STUCK: &str = "--backend misses --option misses.idle=true";

const ERASE: &str = "\x1b[J";
const BOLD: &str = "\x1b[1m";

/// What a process writes to one stream, as it comes.
struct Screen {
    running: Running,
    chunks: Receiver<Vec<u8>>,
    bytes: Vec<u8>,
}

impl Screen {
    fn new(running: Running, mut stream: impl Read + Send + 'static) -> Self {
        let (sender, chunks) = mpsc::channel();
        std::thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(count @ 1..) = stream.read(&mut buffer) {
                let _ = sender.send(buffer[..count].to_vec());
            }
        });
        Self {
            running,
            chunks,
            bytes: Vec::new(),
        }
    }

    /// Runs the command with a terminal as its stdout and stderr.
    fn of_terminal(command: &mut Command) -> Self {
        let (mut ours, mut theirs) = (0, 0);
        // SAFETY: on success `openpty` gives two descriptors that nothing else owns.
        let [ours, theirs] = unsafe {
            assert_eq!(
                libc::openpty(&mut ours, &mut theirs, null_mut(), null(), null()),
                0
            );
            [ours, theirs].map(|descriptor| File::from_raw_fd(descriptor))
        };
        command
            .env("TERM", "xterm")
            .stdout(theirs.try_clone().unwrap())
            .stderr(theirs);
        Self::new(Running(Some(command.spawn().unwrap())), ours)
    }

    /// Everything so far, once it holds `text`.
    #[track_caller]
    fn until(&mut self, text: &str) -> String {
        let deadline = std::time::Instant::now() + PATIENCE;
        loop {
            let seen = String::from_utf8_lossy(&self.bytes).into_owned();
            if seen.contains(text) {
                return seen;
            }
            let left = deadline.checked_duration_since(std::time::Instant::now());
            let chunk = left.and_then(|left| self.chunks.recv_timeout(left).ok());
            self.bytes
                .extend(chunk.unwrap_or_else(|| panic!("`{text}` is not in: {seen}")));
        }
    }
}

fn stuck_solve(sandbox: &Sandbox, flags: &str) -> Command {
    sandbox.write("add_data.json", CONTRADICTION);
    sandbox.command(&format!("solve add.py add_data.json {STUCK} {flags}"))
}

#[test]
fn a_terminal_has_a_line_for_each_backend_and_the_nearest_miss_after_ctrl_c() {
    for no_color in ["", "1"] {
        let sandbox = Sandbox::with_plugins(&["misses"]);
        let mut screen = Screen::of_terminal(stuck_solve(&sandbox, "").env("NO_COLOR", no_color));
        assert_has(&screen.until("s  laps 7"), "  misses  ");
        screen.running.signal(Signal::SIGINT);
        let seen = screen.until("example 1: `y` is 4, expected 5");
        let (_, result) = seen.rsplit_once(ERASE).unwrap();
        for part in ["NOT A SOLUTION", "offset = 3", "fails 1 of 2 examples"] {
            assert_has(result, part);
        }
        assert_eq!(seen.contains(BOLD), no_color.is_empty());
    }
}

#[test]
fn a_pipe_gets_plain_lines_and_the_json_has_the_nearest_miss() {
    let sandbox = Sandbox::with_plugins(&["misses"]);
    let mut child = stuck_solve(&sandbox, "--json").spawn().unwrap();
    let stderr = child.stderr.take().unwrap();
    let mut screen = Screen::new(Running(Some(child)), stderr);
    assert!(!screen.until("laps 7\n").contains(['\x1b', '\r']));
    screen.running.signal(Signal::SIGINT);
    let result = screen.running.finish().exits(130).json();
    assert!(result.get("params").is_none());
    let miss = &result["nearest_miss"];
    assert_eq!(miss["params"], json!({"offset": 3}));
    assert_eq!(
        [
            &miss["passed"],
            &miss["total"],
            &miss["failures"][0]["example"]
        ],
        [1, 2, 1]
    );
}

#[test]
fn a_watch_has_a_status_line_for_each_task() {
    let sandbox = watcher::sandbox(&["misses"]);
    sandbox.write("w/add_broken_data.json", "[");
    let mut command = sandbox.command(&format!("watch w {STUCK}"));
    let mut screen = Screen::of_terminal(command.env("NO_COLOR", "1"));
    screen.until("add         searching (");
    screen.until("s: laps 7\r\nadd_broken  error\r\n");
}
