//! A folder with its own `terpd`, so that a test sees only the plugins that it puts there.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use serde_json::Value;
use tempfile::TempDir;

/// Only a test that is going to fail waits this long.
pub const PATIENCE: Duration = Duration::from_secs(120);

/// `y = x + offset`, on ten values.
pub const MODEL: &str = "\
offset = Param(10)
x = Input(10)
y = Output(10)

@Runtime([10, 10], 10)
def add(a, b):
    return (a + b) % 10

y.set_to(add(x, offset))
";

/// Examples of [`MODEL`] that no program fits.
pub const CONTRADICTION: &str = r#"[{"x": 1, "y": 4}, {"x": 1, "y": 5}]"#;

/// Examples of [`MODEL`] that only this offset fits.
pub fn data(offset: u32) -> String {
    let (first, second) = (offset, (offset + 1) % 10);
    format!(r#"[{{"x": 0, "y": {first}}}, {{"x": 1, "y": {second}}}]"#)
}

/// A path in the repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../..")
        .join(path)
}

pub fn wait_until(what: &str, mut holds: impl FnMut() -> bool) {
    let deadline = Instant::now() + PATIENCE;
    while !holds() {
        assert!(Instant::now() < deadline, "waited in vain until {what}");
        std::thread::sleep(Duration::from_millis(2));
    }
}

/// It starts with the task `add.py`, `add_data.json`, whose offset is 3.
pub struct Sandbox {
    folder: TempDir,
}

impl Sandbox {
    pub fn new() -> Self {
        let folder = TempDir::new_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
        let sandbox = Self { folder };
        sandbox.link(Path::new(env!("CARGO_BIN_EXE_terpd")), "bin/terpd");
        fs::create_dir(sandbox.path("plugins")).unwrap();
        fs::create_dir(sandbox.path("tmp")).unwrap();
        sandbox.write("add.py", MODEL);
        sandbox.write("add_data.json", data(3));
        sandbox
    }

    /// A sandbox with the misbehaving plugin under each of these names.
    pub fn with_plugins(names: &[&str]) -> Self {
        let sandbox = Self::new();
        for name in names {
            sandbox.install("misbehaving", &format!("plugins/libterpd_{name}_plugin.so"));
        }
        sandbox
    }

    pub fn path(&self, path: &str) -> PathBuf {
        self.folder.path().join(path)
    }

    pub fn write(&self, path: &str, contents: impl AsRef<[u8]>) {
        let path = self.path(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    /// What a file holds, or nothing if it is missing.
    pub fn read(&self, path: &str) -> String {
        fs::read_to_string(self.path(path)).unwrap_or_default()
    }

    pub fn rename(&self, from: &str, to: &str) {
        fs::rename(self.path(from), self.path(to)).unwrap();
    }

    /// Puts one of the libraries of `tests/plugins` at this path.
    pub fn install(&self, library: &str, path: &str) {
        let name = format!("libterpd_test_{library}.so");
        self.link(&std::env::current_exe().unwrap().with_file_name(name), path);
    }

    /// A copy made here would be open for writing in any child that another test forks meanwhile.
    fn link(&self, original: &Path, path: &str) {
        let path = self.path(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::hard_link(original, path).unwrap();
    }

    /// `terpd` with these words, in the sandbox, and with its `plugins` on the search path.
    pub fn command(&self, words: &str) -> Command {
        let mut command = Command::new(self.path("bin/terpd"));
        command
            .args(words.split_whitespace())
            .current_dir(self.path(""))
            .env("TERPD_PLUGIN_PATH", self.path("plugins"))
            .env("TMPDIR", self.path("tmp"))
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    pub fn run(&self, words: &str) -> Run {
        self.command(words).output().unwrap().into()
    }

    /// Solves the sandbox's own task, with JSON output and these flags.
    pub fn solve(&self, flags: &str) -> Run {
        self.start_solve(flags).finish()
    }

    pub fn start_solve(&self, flags: &str) -> Running {
        let words = format!("solve add.py add_data.json --json {flags}");
        Running(Some(self.command(&words).spawn().unwrap()))
    }

    /// Every live process that stems from this sandbox, told by its environment.
    pub fn processes(&self) -> Vec<PathBuf> {
        let mark = format!("TERPD_PLUGIN_PATH={}\0", self.path("plugins").display());
        let is_ours = |process: &PathBuf| {
            let environment = fs::read(process.join("environ")).unwrap_or_default();
            String::from_utf8_lossy(&environment).contains(&mark)
        };
        let all = fs::read_dir("/proc").unwrap().flatten();
        all.map(|entry| entry.path()).filter(is_ours).collect()
    }

    pub fn assert_nothing_is_left(&self) {
        wait_until("no process is left", || self.processes().is_empty());
        assert_eq!(fs::read_dir(self.path("tmp")).unwrap().count(), 0);
    }

    pub fn wait_for_log(&self, text: &str, times: usize) {
        wait_until(text, || self.read("log").matches(text).count() >= times);
    }
}

/// A `terpd` that is killed if the test ends first.
pub struct Running(pub Option<Child>);

impl Running {
    pub fn id(&self) -> u32 {
        self.0.as_ref().unwrap().id()
    }

    pub fn signal(&self, signal: Signal) {
        kill(Pid::from_raw(self.id().cast_signed()), signal).unwrap();
    }

    pub fn finish(mut self) -> Run {
        self.0.take().unwrap().wait_with_output().unwrap().into()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if let Some(child) = &mut self.0 {
            let _ = child.kill();
            let _ = child.wait();
        }
    }
}

#[derive(Debug)]
pub struct Run {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        Self {
            code: output.status.code(),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }
}

impl Run {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}\n{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }

    /// Asserts exit status 2, with each of these in the message.
    #[track_caller]
    pub fn refuses(self, parts: &[&str]) {
        let run = self.exits(2);
        parts.iter().for_each(|part| assert_has(&run.stderr, part));
    }
}

#[track_caller]
pub fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "`{part}` is not in: {text}");
}

/// The entry with this name in a list of backends.
#[track_caller]
pub fn named<'a>(list: &'a Value, name: &str) -> &'a Value {
    let mut entries = list.as_array().unwrap().iter();
    let entry = entries.find(|entry| entry["name"] == name);
    entry.unwrap_or_else(|| panic!("`{name}` is not in {list}"))
}

#[track_caller]
pub fn assert_outcome(result: &Value, backend: &str, outcome: &str, cause: &str) {
    let entry = named(&result["backends"], backend);
    assert_eq!(entry["outcome"], outcome, "{entry}");
    assert_has(entry["detail"].as_str().unwrap_or_default(), cause);
}
