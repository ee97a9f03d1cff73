//! `terpd bench`.

use crate::sandbox::{CONTRADICTION, Sandbox, assert_has};

const WITH_HELD_OUT: &str = r#"[
    {"batch_name": "train", "instances": [{"x": 1, "y": 4}]},
    {"batch_name": "test", "instances": [{"x": 2, "y": 5}, {"x": 3, "y": 9}]}
]"#;

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::with_plugins(&["honest"]);
    sandbox.write("tasks/add_easy_data.json", WITH_HELD_OUT);
    sandbox.write("tasks/add_impossible_data.json", CONTRADICTION);
    sandbox
}

#[test]
fn it_gives_figures_for_every_task_and_seed() {
    let run = sandbox().run("bench tasks --models . --seeds 3 --seed 5 --json");
    let figures = run.exits(0).json();
    let (easy, impossible) = (&figures["tasks"][0], &figures["tasks"][1]);
    assert_eq!(easy["task"], "add_easy");
    assert_eq!(easy["solved"], 3);
    assert_eq!(easy["held_out"], 0.5);
    assert_eq!(easy["runs"][2]["seed"], 7);
    assert!(easy["peak_memory_mb"].as_f64().unwrap() > 1.0);
    assert_eq!(impossible["unsatisfiable"], 3);
    let median = |row: &serde_json::Value| row["seconds"]["median"].as_f64().unwrap();
    let sum = figures["totals"][0]["sum_of_medians"].as_f64().unwrap();
    assert!((sum - median(easy) - median(impossible)).abs() < 1e-9);
}

#[test]
fn it_times_each_backend_alone_within_the_limit() {
    let run = sandbox().run(
        "bench . --task easy --seeds 1 --each --backend sat --backend honest --timeout 3 \
         --option honest.idle=true",
    );
    let table = run.exits(0).stdout;
    let rows: Vec<Vec<&str>> = table
        .lines()
        .map(|row| row.split_whitespace().collect())
        .collect();
    assert_eq!(rows[1][..3], ["tasks/add_easy", "sat", "1/1"]);
    assert_eq!(rows[2][..3], ["tasks/add_easy", "honest", "0/1"]);
    assert_has(&table, "50 %");
}

#[test]
fn it_says_when_there_is_no_task_or_no_model() {
    sandbox()
        .run("bench tasks")
        .refuses(&["no model", "--models"]);
    sandbox().run("bench plugins").refuses(&["no task"]);
}
