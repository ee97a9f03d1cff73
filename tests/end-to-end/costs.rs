//! `minimize`, `maximize` and `--tolerate`.

use nix::sys::signal::Signal;
use serde_json::json;

use crate::sandbox::{MODEL, Running, Sandbox, assert_has, wait_until};

/// Twenty rows of [`MODEL`] with offset 3, of which these are wrong.
fn rows(wrong: &[usize]) -> String {
    let row = |at: usize| {
        format!(
            "{},{}\n",
            at % 10,
            (at + 3 + usize::from(wrong.contains(&at))) % 10
        )
    };
    "x,y\n".to_owned() + &(0..20).map(row).collect::<String>()
}

#[test]
fn a_gain_of_64_bits_is_proved_greatest() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "m.py",
        "k = Param(2**64)\nassert k % 1024 == 7 and k < 10**19\nmaximize(k)",
    );
    let result = sandbox.run("solve m.py --json").exits(0).json();
    let best = 10_u64.pow(19) - 1017;
    assert_eq!(
        result["cost"],
        json!({"value": best, "proved": true, "bound": best})
    );
}

#[test]
fn the_best_so_far_is_the_answer_on_ctrl_c() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "m.py",
        "a, b = Param(50), Param(50)\nassert a * b == 36\nminimize(a + b)",
    );
    let mut command = sandbox.command("solve m.py --json --backend anneal");
    command.stderr(std::fs::File::create(sandbox.path("log")).unwrap());
    let running = Running(Some(command.spawn().unwrap()));
    wait_until("progress shows the cost", || {
        sandbox.read("log").contains("best cost 12, bound 0")
    });
    running.signal(Signal::SIGINT);
    let result = running.finish().exits(130).json();
    assert_eq!(result["status"], "solved");
    assert_eq!(
        result["cost"],
        json!({"value": 12, "proved": false, "bound": 0})
    );
    assert_eq!(result["params"], json!({"a": 6, "b": 6}));
}

#[test]
fn outliers_are_shown_with_their_rows_and_honoured_by_run() {
    let sandbox = Sandbox::new();
    sandbox.write("rows.csv", rows(&[4, 17]));
    let text = sandbox
        .run("solve add.py rows.csv --tolerate 3")
        .exits(0)
        .stdout;
    assert_has(
        &text,
        "outliers: 2, proved fewest\n  example 4 (row 6): {\"x\": 4, \"y\": 8}\n",
    );
    assert_has(&text, "`y` is 7, expected 8");

    let solved = sandbox
        .run("solve add.py rows.csv --tolerate 10% --json")
        .exits(0);
    assert_eq!(
        (&solved.json()["outliers"], &solved.json()["fewest"]),
        (&json!([4, 17]), &json!(true))
    );
    sandbox.write("result.json", &solved.stdout);
    sandbox
        .run("run add.py rows.csv --program result.json")
        .exits(0);
    let text = sandbox
        .run("solve add.py rows.csv --tolerate 9.9%")
        .exits(1)
        .stdout;
    assert_has(&text, "no program fits all but 1 of the examples");
}

#[test]
fn fewest_outliers_comes_before_least_cost_and_a_constraint_on_params_is_never_excused() {
    let sandbox = Sandbox::new();
    sandbox.write("rows.csv", rows(&[1, 2, 3]));
    let solve = |more: &str| {
        sandbox.write("m.py", format!("{MODEL}{more}"));
        sandbox.run("solve m.py rows.csv --tolerate 100% --json")
    };
    assert_eq!(
        solve("maximize(offset)").exits(0).json()["params"]["offset"],
        3
    );
    assert_eq!(
        solve("assert offset != 3").exits(0).json()["params"]["offset"],
        4
    );
    assert_eq!(
        solve("ensure(y != 0 or x != 7)").exits(0).json()["params"]["offset"],
        4
    );
    solve("assert offset > 4").exits(1);
}

#[test]
fn a_config_and_bench_take_a_tolerance() {
    let sandbox = Sandbox::new();
    sandbox.write("w/add.py", MODEL);
    sandbox.write("w/add_data.csv", rows(&[9]));
    let status =
        |words| sandbox.run(words).exits(0).json()["tasks"][0]["runs"][0]["status"].clone();
    assert_eq!(status("bench w --seeds 1 --json"), "unsatisfiable");
    assert_eq!(status("bench w --seeds 1 --json --tolerate 1"), "solved");
    sandbox.write("w/terpd.yaml", "tolerate: 0\ntasks: {add: {tolerate: 5%}}");
    assert_eq!(status("bench w --seeds 1 --json"), "solved");
    sandbox.write("w/terpd.yaml", "tolerate: some");
    sandbox
        .run("bench w")
        .refuses(&["expected a number of examples"]);
}

#[test]
fn a_nearest_miss_that_fails_few_examples_suggests_a_tolerance() {
    let sandbox = Sandbox::with_plugins(&["misses"]);
    sandbox.write("rows.csv", rows(&[4, 17]));
    let run = sandbox
        .run("solve add.py rows.csv --backend misses")
        .exits(1);
    assert_has(&run.stderr, "try --tolerate 2");
    sandbox.write("rows.csv", rows(&[1, 2, 3, 4, 5]));
    assert!(
        !sandbox
            .run("solve add.py rows.csv --backend misses")
            .stderr
            .contains("--tolerate")
    );
}
