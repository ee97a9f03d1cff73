//! An outside solver that leaves nothing behind: no process, and no file.

use std::io;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::thread;
use std::time::Duration;

use nix::sys::signal::{Signal, killpg};
use nix::unistd::Pid;
use tempfile::TempDir;
use terpd_plugin_api::Error;

use crate::ending::Ending;
use crate::supervision::Order;

/// How long a solver that has stopped answering gets to end by itself.
const GRACE: Duration = Duration::from_millis(500);

/// Waits for its input to close, which happens even if this process is killed, then cleans up.
const GUARD: &str = r#"trap '' HUP INT TERM; read -r group; read -r _
[ -z "$group" ] || kill -s KILL -- "-$group"; rm -rf -- "$1""#;

/// A program and its arguments, as an option gives them.
#[derive(Clone, Debug)]
pub struct CommandLine {
    program: PathBuf,
    arguments: Vec<String>,
}

impl CommandLine {
    /// Splits `text` into words as a shell would, with no expansion, and finds the program.
    /// If there is none, the error says so and then gives `advice`.
    pub fn find(text: &str, advice: &str) -> Result<Self, Error> {
        let whole_path =
            (text.contains('/') && which::which(text).is_ok()).then(|| vec![text.to_owned()]);
        let words = whole_path.or_else(|| shlex::split(text));
        let Some((name, arguments)) = words.as_deref().and_then(<[String]>::split_first) else {
            return Err(Error::BadOption(format!(
                "option `command` must be a program and its arguments, not {text:?}"
            )));
        };
        let fault = if name.contains('/') {
            "an executable file"
        } else {
            "on PATH"
        };
        let program = which::which(name)
            .map_err(|_| Error::Unavailable(format!("{name:?} is not {fault}; {advice}")))?;
        Ok(Self {
            program,
            arguments: arguments.to_vec(),
        })
    }

    /// The program's name, without its folder.
    pub fn name(&self) -> &str {
        let name = self.program.file_name();
        name.and_then(|name| name.to_str()).unwrap_or_default()
    }

    /// Whether any arguments were given.
    pub fn has_arguments(&self) -> bool {
        !self.arguments.is_empty()
    }

    /// The command, to which more arguments can be added.
    pub fn command(&self) -> Command {
        let mut command = Command::new(&self.program);
        command.args(&self.arguments);
        command
    }
}

/// A running solver with a scratch folder. Dropping it ends the solver and all that it started.
pub struct Process {
    /// The solver. Take its pipes; leave waiting for it to the drop.
    pub child: Child,
    guard: Guard,
    /// From a thread that waits for the solver, and hangs up when it is done with its id.
    ending: Receiver<Option<Ending>>,
}

struct Guard {
    shell: Child,
    folder: TempDir,
}

impl Process {
    /// Starts the command that `prepare` makes, given the scratch folder.
    pub fn start(prepare: impl FnOnce(&Path) -> io::Result<Command>) -> io::Result<Self> {
        let folder = tempfile::Builder::new().prefix("terpd-").tempdir()?;
        let shell = Command::new("/bin/sh")
            .args(["-c", GUARD, "terpd-guard"])
            .arg(folder.path())
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .process_group(0)
            .spawn()?;
        let guard = Guard { shell, folder };
        let child = prepare(guard.folder.path())?.process_group(0).spawn()?;
        let (sender, ending) = channel();
        let mut process = Self {
            child,
            guard,
            ending,
        };
        if let Some(input) = &mut process.guard.shell.stdin {
            io::Write::write_all(input, format!("{}\n", process.child.id()).as_bytes())?;
        }
        let (solver, control) = (process.id(), process.controller());
        thread::Builder::new().spawn(move || {
            let ending = Ending::wait_for(solver);
            // What a dead solver has started would hold its output open.
            if ending.is_some_and(|ending| ending != Ending::Status(0)) {
                control(Order::Stop);
            }
            sender.send(ending)
        })?;
        Ok(process)
    }

    /// How the solver ended, if it has or is just about to. It tells only once.
    pub fn ending(&self) -> Option<Ending> {
        self.ending.recv_timeout(GRACE).ok()?
    }

    /// The scratch folder.
    pub fn folder(&self) -> &Path {
        self.guard.folder.path()
    }

    /// Passes orders on to the solver and all that it started.
    pub fn controller(&self) -> impl Fn(Order) + Send + use<> {
        let group = self.id();
        move |order| {
            let signal = match order {
                Order::Pause => Signal::SIGSTOP,
                Order::Resume => Signal::SIGCONT,
                Order::Stop => Signal::SIGKILL,
            };
            // It fails only if they have all ended.
            let _ = killpg(group, signal);
        }
    }

    fn id(&self) -> Pid {
        Pid::from_raw(self.child.id().cast_signed())
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.controller()(Order::Stop);
        // The solver is reaped last: until then, nothing else can get its group's id.
        let _ = self.ending.recv();
        let _ = self.guard.shell.wait();
        let _ = self.child.wait();
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        let _ = self.shell.wait();
    }
}
