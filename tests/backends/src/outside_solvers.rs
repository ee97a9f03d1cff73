//! The backends that drive another program. `recorded/` holds two sketches that terpd wrote, each
//! with what Sketch 1.7.6 printed for it, less the lines that name its temporary files. A script
//! replays that where no Sketch is installed.

use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering};

use tempfile::TempDir;
use terpd_lang::Task;
use terpd_plugin_api::{Error, Flow, Host, Outcome, Program, Progress};
use terpd_test_tasks::{library_task, task};

use crate::random_models::CASES;
use crate::trial::{self, Entrant, Verdict};

const MODEL: &str = include_str!("../recorded/affine.py");
const SOLVABLE: &str = r#"[{"x": 0, "y": 3}, {"x": 1, "y": 0}, {"x": 4, "y": null}]"#;
const IMPOSSIBLE: &str = r#"[{"x": 0, "y": 3}, {"x": 1, "y": 0}, {"x": 2, "y": 0}]"#;

/// The Sketch on PATH, if there is one.
pub fn real_sketch() -> Option<Entrant> {
    let sketch = trial::sketch();
    sketch
        .backend
        .check(&sketch.options())
        .ok()
        .map(|()| sketch)
}

/// A stand-in for a solver: a shell script that runs in the returned folder.
fn stand_in(entrant: Entrant, script: &str) -> (Entrant, TempDir) {
    let folder = tempfile::Builder::new().prefix("a b").tempdir().unwrap();
    let path = folder.path().join("solver.sh");
    fs::write(&path, format!("cd \"$(dirname \"$0\")\"\n{script}")).unwrap();
    let command = format!("sh '{}'", path.display());
    (entrant.with("command", &command), folder)
}

fn replay(name: &str, task: &Task) -> Verdict {
    let recorded = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("recorded")
        .join(name);
    let script = "for last; do :; done; cp \"$last\" given.sk; cat printed";
    let (entrant, folder) = stand_in(trial::sketch(), script);
    fs::copy(
        recorded.with_extension("txt"),
        folder.path().join("printed"),
    )
    .unwrap();
    let verdict = entrant.on(task);
    let read = |path: PathBuf| fs::read_to_string(path).unwrap();
    assert_eq!(
        read(folder.path().join("given.sk")),
        read(recorded.with_extension("sk")),
        "the translation has changed: record Sketch's answer to it again"
    );
    verdict
}

#[test]
fn the_holes_are_read_from_sketchs_recorded_output() {
    assert_eq!(replay("solvable", &task(MODEL, SOLVABLE)), Verdict::Solved);
}

#[test]
fn a_sketch_that_could_not_be_resolved_is_no_proof() {
    let verdict = replay("impossible", &task(MODEL, IMPOSSIBLE));
    assert!(matches!(verdict, Verdict::GaveUp(_)), "{verdict:?}");
}

#[test]
fn the_real_sketch_solves_tasks_or_else_is_unavailable_with_advice() {
    let invert = library_task("turing", "invert");
    let Some(sketch) = real_sketch() else {
        let error = trial::sketch().try_on(&invert).unwrap_err();
        let advises =
            matches!(&error, Error::Unavailable(text) if text.contains("sketch-frontend"));
        assert!(advises, "{error}");
        return;
    };
    assert_eq!(sketch.on(&invert), Verdict::Solved);
    for case in &CASES[..CASES.len() / 15] {
        let is_solved = sketch.on(&case.task) == Verdict::Solved;
        assert_eq!(is_solved, case.has_program, "seed {}", case.seed);
    }
}

#[test]
fn a_missing_smt_solver_is_unavailable() {
    let entrant = trial::smt().with("command", "no-such-solver --flag");
    let result = entrant.backend.check(&entrant.options());
    assert!(matches!(result, Err(Error::Unavailable(_))), "{result:?}");
}

#[test]
fn a_solver_that_breaks_is_a_failure_with_its_own_words() {
    for entrant in [trial::sketch(), trial::smt()] {
        let (entrant, _folder) = stand_in(entrant, "echo out of memory >&2; exit 1");
        let error = entrant.try_on(&task(MODEL, SOLVABLE)).unwrap_err();
        assert!(error.to_string().contains("out of memory"), "{error}");
    }
}

#[test]
fn a_solver_that_dies_is_a_failure_that_names_the_signal_or_status() {
    for (script, cause) in [
        (
            "kill -s KILL $$",
            "was killed by SIGKILL, without an answer",
        ),
        ("exit 7", "exited with status 7, without an answer"),
        ("exit 0", "exited with status 0, without an answer"),
        (
            "printf 'no \\377 licence'; exit 2",
            "exited with status 2, after printing: no",
        ),
        ("printf '((p0 '; kill -s TERM $$", "was killed by SIGTERM"),
        (
            "sh -c 'kill -s KILL $$'; exit $?",
            "status 137 (a shell's report of SIGKILL)",
        ),
        ("sleep 1000 & kill -s TERM $$", "was killed by SIGTERM"),
    ] {
        for entrant in [trial::sketch(), trial::smt()] {
            let (entrant, _folder) = stand_in(entrant, script);
            let job = entrant.job(&task(MODEL, SOLVABLE));
            let error = entrant.backend.solve(&job, &NoMiss).unwrap_err();
            assert!(error.to_string().contains(cause), "{script}: {error}");
        }
    }
}

/// The host of a solver that never gives a program.
struct NoMiss;

impl Host for NoMiss {
    fn checkpoint(&self) -> Flow {
        Flow::Continue
    }

    fn progress(&self, progress: Progress) {
        assert_eq!(progress.nearest, None);
    }

    fn offer(&self, candidate: &Program) -> Flow {
        panic!("{candidate:?} was offered");
    }
}

#[test]
fn unsat_after_an_error_is_not_believed() {
    let script = "echo '(error \"unknown logic\")'; echo unsat; cat >/dev/null";
    let (entrant, _folder) = stand_in(trial::smt(), script);
    let error = entrant.try_on(&task(MODEL, SOLVABLE)).unwrap_err();
    assert!(error.to_string().contains("unknown logic"), "{error}");
}

struct Switch(AtomicBool);

impl Host for Switch {
    fn checkpoint(&self) -> Flow {
        match self.0.load(Ordering::Relaxed) {
            true => Flow::Stop,
            false => Flow::Continue,
        }
    }

    fn progress(&self, _: Progress) {}

    fn offer(&self, _: &Program) -> Flow {
        Flow::Continue
    }
}

#[test]
fn stopping_ends_the_solvers_children_and_removes_its_files() {
    let script = "for last; do :; done; echo \"$last\" >given; sleep 1000 3>alive & wait";
    let (entrant, folder) = stand_in(trial::sketch(), script);
    let pipe = folder.path().join("alive");
    assert!(
        Command::new("mkfifo")
            .arg(&pipe)
            .status()
            .unwrap()
            .success()
    );
    let job = entrant.job(&task(MODEL, SOLVABLE));
    let host = Switch(AtomicBool::new(false));
    std::thread::scope(|scope| {
        let search = scope.spawn(|| entrant.backend.solve(&job, &host));
        // The pipe opens once the grandchild runs, and ends once it is gone.
        let mut alive = fs::File::open(&pipe).unwrap();
        host.0.store(true, Ordering::Relaxed);
        assert_eq!(search.join().unwrap(), Ok(Outcome::Stopped));
        assert_eq!(alive.read(&mut [0]).unwrap(), 0);
    });
    let given = fs::read_to_string(folder.path().join("given")).unwrap();
    assert!(!Path::new(given.trim()).parent().unwrap().exists());
}
