//! `smt` on Z3, linked and piped. `tests/z3.sh` repeats these on further versions.

use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering};

use terpd_plugin_api::{Flow, Host, Outcome, Program, Progress};
use terpd_test_tasks::{library_task, task};

use crate::random_models::CASES;
use crate::stopping::Listener;
use crate::trial::{self, Entrant, Verdict};

/// Its bit in the masks of `/proc`.
const SIGINT: u64 = 1 << 1;

fn linked() -> [Entrant; 2] {
    [trial::smt(), trial::smt().with("encoding", "integer")]
}

#[test]
fn the_z3_under_test_is_the_one_asked_for() {
    let linked = z3::full_version().trim_start_matches("Z3 ");
    let expected = std::env::var("TERPD_TEST_Z3").unwrap_or_default();
    assert!(linked.starts_with(&expected), "{linked}");
    let printed = Command::new("z3").arg("--version").output().unwrap().stdout;
    let printed = String::from_utf8(printed).unwrap();
    assert!(
        printed.starts_with(&format!("Z3 version {expected}")),
        "{printed}"
    );
}

#[test]
fn z3_agrees_with_brute_force() {
    for entrant in linked()
        .into_iter()
        .chain([trial::smt().with("command", "z3")])
    {
        for case in CASES.iter().take(40) {
            assert_eq!(
                entrant.on(&case.task),
                case.verdict(),
                "{entrant}, {}",
                case.seed
            );
        }
    }
}

#[test]
fn z3_decides_tasks_that_it_reads_in_many_pieces() {
    let wide = "x = Input(128)\ny = Output(128)\np = Param(128)\nq = Param(128)\n\
        y.set_to((p * q + x) % 128)\n";
    for (task, verdict) in [
        (task(wide, r#"[{"x": 1, "y": 78}]"#), Verdict::Solved),
        (library_task("turing", "invert"), Verdict::Solved),
        (
            library_task("sorting_network", "4_impossible"),
            Verdict::Unsatisfiable,
        ),
    ] {
        assert_eq!(trial::smt().on(&task), verdict);
    }
}

#[test]
fn z3_excludes_each_program_that_was_rejected() {
    let task = task(
        "y = Output(2)\np = Param(6)\ny.set_to(p % 2)\n",
        r#"[{"y": 1}]"#,
    );
    for entrant in linked() {
        let host = Listener::new("none");
        let outcome = entrant.backend.solve(&entrant.job(&task), &host);
        assert!(matches!(outcome, Ok(Outcome::GaveUp(_))), "{outcome:?}");
        assert_eq!(host.offers.into_inner().unwrap().len(), 3, "{entrant}");
    }
}

/// Looks at this process's handlers at each checkpoint, until a check has gone on for a while.
struct Embedder {
    listener: Listener,
    has_lost_sigint: AtomicBool,
}

impl Host for Embedder {
    fn checkpoint(&self) -> Flow {
        let status = std::fs::read_to_string("/proc/self/status").unwrap();
        let caught = status.lines().find_map(|line| line.strip_prefix("SigCgt:"));
        let has_handler = u64::from_str_radix(caught.unwrap().trim(), 16).unwrap() & SIGINT != 0;
        self.has_lost_sigint
            .fetch_or(has_handler, Ordering::Relaxed);
        self.listener.checkpoint()
    }

    fn progress(&self, progress: Progress) {
        self.listener.progress(progress);
    }

    fn offer(&self, candidate: &Program) -> Flow {
        self.listener.offer(candidate)
    }
}

#[test]
fn z3_leaves_sigint_to_the_embedder_and_stops_in_mid_search() {
    let host = Embedder {
        listener: Listener::new("seconds"),
        has_lost_sigint: AtomicBool::new(false),
    };
    let job = trial::smt().job(&library_task("assembly", "decrement"));
    assert_eq!(
        trial::smt().backend.solve(&job, &host),
        Ok(Outcome::Stopped)
    );
    assert!(!host.has_lost_sigint.into_inner());
}
