//! An outside solver that leaves nothing behind: no process, and no file.

use std::io;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use rustix::process::{Pid, Signal, kill_process_group};
use tempfile::TempDir;
use terpd_plugin_api::Error;

use crate::Order;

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
        let whole_path = is_executable(Path::new(text)).then(|| vec![text.to_owned()]);
        let words = whole_path.or_else(|| shlex::split(text));
        let Some((name, arguments)) = words.as_deref().and_then(<[String]>::split_first) else {
            return Err(Error::BadOption(format!(
                "option `command` must be a program and its arguments, not {text:?}"
            )));
        };
        let (found, fault) = if name.contains('/') {
            let path = PathBuf::from(name);
            (is_executable(&path).then_some(path), "an executable file")
        } else {
            let folders = std::env::var_os("PATH").unwrap_or_default();
            let mut paths = std::env::split_paths(&folders).map(|folder| folder.join(name));
            (paths.find(|path| is_executable(path)), "on PATH")
        };
        let program = found
            .ok_or_else(|| Error::Unavailable(format!("{name:?} is not {fault}; {advice}")))?;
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

fn is_executable(path: &Path) -> bool {
    let metadata = path.metadata();
    metadata.is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o111 != 0)
}

/// A running solver with a scratch folder. Dropping it ends the solver and all that it started.
pub struct Process {
    /// The solver. Take its pipes; leave waiting for it to the drop.
    pub child: Child,
    guard: Guard,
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
        let mut process = Self { child, guard };
        if let Some(input) = &mut process.guard.shell.stdin {
            io::Write::write_all(input, format!("{}\n", process.child.id()).as_bytes())?;
        }
        Ok(process)
    }

    /// The scratch folder.
    pub fn folder(&self) -> &Path {
        self.guard.folder.path()
    }

    /// Passes orders on to the solver and all that it started.
    pub fn controller(&self) -> impl Fn(Order) + Send + use<> {
        let group = Pid::from_child(&self.child);
        move |order| {
            let signal = match order {
                Order::Pause => Signal::STOP,
                Order::Resume => Signal::CONT,
                Order::Stop => Signal::KILL,
            };
            // It fails only if they have all ended.
            let _ = kill_process_group(group, signal);
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.controller()(Order::Stop);
        // The guard goes first: until the solver is reaped, nothing else can get its group's id.
        let _ = self.guard.shell.wait();
        let _ = self.child.wait();
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        let _ = self.shell.wait();
    }
}
