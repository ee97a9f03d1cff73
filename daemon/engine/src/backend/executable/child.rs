//! The process of an executable backend. Threads do its reading and writing, so that nothing it
//! does, or leaves undone, can block the caller.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{self, Command, ExitStatus, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use crossbeam::channel::{self, Receiver, RecvTimeoutError, Sender};
use nix::sys::signal::Signal;
use nix::unistd::Pid;
use serde::Serialize;
use terpd_plugin_api::Error;
use terpd_plugin_api::abi::message::{Event, Request};

use super::messages::{Message, quoted};
use crate::system::linux::signals::end_with_parent;

/// How long one [`Child::hear`] waits.
pub(super) const TICK: Duration = Duration::from_millis(2);
/// A wait that takes longer than this was paused, and the rest of it does not count.
const LONGEST_TICK: Duration = Duration::from_millis(50);
/// How far apart the end of its output and its exit may be.
const LAST_WORDS: Duration = Duration::from_millis(500);

const LONGEST_LINE_MB: u64 = 64;
/// Lines other than candidates: this many for a request, and so many more each second.
const FREE_LINES: u64 = 10_000;
const LINES_A_SECOND: u64 = 1_000;
const MOST_UNREAD_LINES: usize = 4096;

/// Dropping it kills the process.
pub(super) struct Child {
    process: process::Child,
    input: Sender<Vec<u8>>,
    output: Receiver<Result<Vec<u8>, Error>>,
    turn: Turn,
}

/// What has happened since the last request.
#[derive(Default)]
struct Turn {
    question: &'static str,
    waited: Duration,
    lines: u64,
    /// What `waited` was when the process was seen to have exited, or to have closed its output.
    ended: Option<Duration>,
}

impl Child {
    pub fn start(path: &Path) -> Result<Self, Error> {
        let mut command = Command::new(std::path::absolute(path).map_err(Error::failed)?);
        command.stdin(Stdio::piped()).stdout(Stdio::piped());
        end_with_parent(&mut command, Signal::SIGKILL);
        let mut process = command.spawn().map_err(|error| unstartable(path, &error))?;
        let streams = process.stdin.take().zip(process.stdout.take());
        let (input, unwritten) = channel::bounded::<Vec<u8>>(MOST_UNREAD_LINES);
        let (heard, output) = channel::bounded(1);
        let child = Self {
            process,
            input,
            output,
            turn: Turn::default(),
        };
        let (mut stdin, stdout) = streams.expect("both are piped");
        // A program that has closed its input is found out by what it writes, or by its exit.
        let write = move || unwritten.iter().for_each(|it| drop(stdin.write_all(&it)));
        thread::Builder::new().spawn(write).map_err(Error::failed)?;
        let read = move || read_lines(BufReader::new(stdout), &heard);
        thread::Builder::new().spawn(read).map_err(Error::failed)?;
        Ok(child)
    }

    pub fn id(&self) -> Pid {
        Pid::from_raw(self.process.id().cast_signed())
    }

    pub fn ask(&mut self, request: &Request) -> Result<(), Error> {
        let question = match request {
            Request::Describe => "describe",
            Request::Check(_) => "check",
            Request::Export(..) => "export",
            _ => "solve",
        };
        self.turn = Turn {
            question,
            ..Turn::default()
        };
        self.tell(request)
    }

    pub fn tell(&self, message: &impl Serialize) -> Result<(), Error> {
        let mut line = serde_json::to_vec(message).map_err(Error::failed)?;
        line.push(b'\n');
        let flood = "it flooded its output with candidates, and does not read the verdicts";
        self.input.try_send(line).or(Err(Error::failed(flood)))
    }

    /// The name of the last request.
    pub fn question(&self) -> &'static str {
        self.turn.question
    }

    /// How long it has been listened to since the last request, without pauses.
    pub fn waited(&self) -> Duration {
        self.turn.waited
    }

    /// The next message, if one comes within a tick.
    pub fn hear(&mut self) -> Result<Option<Message>, Error> {
        let began = Instant::now();
        let heard = self.output.recv_timeout(TICK);
        let is_closed = matches!(heard, Err(RecvTimeoutError::Disconnected));
        if is_closed {
            thread::sleep(TICK);
        }
        self.turn.waited += began.elapsed().min(LONGEST_TICK);
        match heard {
            Ok(line) => self.read(&line?),
            Err(_) => self.expect_more(is_closed).map(|()| None),
        }
    }

    fn read(&mut self, line: &[u8]) -> Result<Option<Message>, Error> {
        let is_blank = line.trim_ascii().is_empty();
        let message = (!is_blank).then(|| Message::parse(line)).transpose()?;
        let is_candidate = matches!(message, Some(Message::Event(Event::Candidate(_))));
        self.turn.lines += u64::from(!is_candidate);
        if self.turn.lines > FREE_LINES + LINES_A_SECOND * self.turn.waited.as_secs() {
            return Err(Error::failed(format!(
                "it flooded its output with over {LINES_A_SECOND} lines a second, such as {}",
                quoted(line)
            )));
        }
        Ok(message)
    }

    /// Fails if no line can come any more. A process that it started may hold its output open.
    fn expect_more(&mut self, is_closed: bool) -> Result<(), Error> {
        let status = self.process.try_wait().ok().flatten();
        if status.is_none() && !is_closed {
            return Ok(());
        }
        let since = *self.turn.ended.get_or_insert(self.turn.waited);
        if !(is_closed && status.is_some()) && self.turn.waited < since + LAST_WORDS {
            return Ok(());
        }
        let (ending, question) = (ending(status), self.turn.question);
        Err(Error::failed(format!(
            "it {ending} before it answered `{question}`"
        )))
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

fn read_lines(mut stdout: impl BufRead, heard: &Sender<Result<Vec<u8>, Error>>) {
    let limit = LONGEST_LINE_MB << 20;
    loop {
        let mut line = Vec::new();
        let line = match stdout.by_ref().take(limit).read_until(b'\n', &mut line) {
            Ok(0) | Err(_) => return,
            Ok(length) if length as u64 == limit => Err(Error::failed(format!(
                "it flooded its output with a line of over {LONGEST_LINE_MB} MB: {}",
                quoted(&line)
            ))),
            Ok(_) => Ok(line),
        };
        if heard.send(line).is_err() {
            return;
        }
    }
}

fn ending(status: Option<ExitStatus>) -> String {
    let signal = status.and_then(|status| Signal::try_from(status.signal()?).ok());
    match (status.map(|status| status.code()), signal) {
        (_, Some(signal)) => format!("was killed by {signal}"),
        (Some(Some(code)), _) => format!("exited with status {code}"),
        (Some(None), _) => "was killed".into(),
        (None, _) => "closed its stdout".into(),
    }
}

fn unstartable(path: &Path, error: &io::Error) -> Error {
    let advice = match error.kind() {
        io::ErrorKind::PermissionDenied => "; `chmod +x` makes it executable",
        io::ErrorKind::NotFound if path.exists() => "; its `#!` line names no installed program",
        _ => "",
    };
    Error::Unavailable(format!("it cannot be started: {error}{advice}"))
}
