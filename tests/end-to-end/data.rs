//! Data files and configs in the forms that people have them.

use crate::sandbox::{Sandbox, assert_has, assert_outcome};

#[test]
fn a_merged_observation_counts() {
    let sandbox = Sandbox::new();
    sandbox.write("add.yaml", "- &a {x: 0, y: 1}\n- {<<: [*a], x: 1}\n");
    let result = sandbox.run("solve add.py add.yaml --json").json();
    assert_eq!(result["status"], "unsatisfiable");
}

#[test]
fn a_config_merges_lists_and_chains() {
    let sandbox = Sandbox::with_plugins(&["wrong"]);
    let config = "\
tasks:
  base: &base {strategy: sequential, portfolio: [anneal]}
  middle: &middle {<<: *base, portfolio: [&first {name: wrong}, {<<: *first, name: sat}]}
  add: {<<: [*middle, {strategy: race, timeout: 100}]}
";
    sandbox.write("config.yaml", config);
    let result = sandbox.solve("--config config.yaml").exits(0).json();
    assert_eq!(result["backend"], "sat");
    assert_outcome(&result, "wrong", "rejected", "");

    for (mistake, place) in [
        ("timeout: -1", "4:49"),
        ("timeout: soon", "4:49"),
        ("timeuot: 1", "4:49"),
    ] {
        sandbox.write("config.yaml", config.replace("timeout: 100", mistake));
        let run = sandbox.run("solve add.py add_data.json --config config.yaml");
        run.refuses(&["timeout", &format!("config.yaml:{place}")]);
    }
}

#[test]
fn a_table_without_outputs_can_be_run_but_not_solved() {
    let sandbox = Sandbox::new();
    sandbox.write("add.csv", "X;Y\n1;4\n");
    let solved = sandbox.run("solve add.py add.csv --json").exits(0);
    assert_eq!(solved.json()["params"]["offset"], 3);
    sandbox.write("result.json", solved.stdout);
    sandbox.write("add.csv", "X;Why\n1;4\n");
    let refused = sandbox.run("solve add.py add.csv");
    refused.refuses(&["add.csv:1:1", "no column for any Output"]);
    let run = sandbox.run("run add.py add.csv --program result.json");
    assert_has(&run.exits(0).stdout, "1  ->  4");
}

#[test]
fn every_row_of_long_batches_is_run_whatever_the_number_of_cores() {
    let sandbox = Sandbox::with_plugins(&["honest"]);
    // The rows that tell offset 3 from any other come last.
    let row = |at: u32, batch: &str| match (at, batch) {
        (..4990, _) => format!("{},,{batch}\n", at % 10),
        (_, "train") => "1,4,train\n".into(),
        _ => format!("1,{},test\n", 4 + at % 2),
    };
    let rows = ["train", "test"].map(|batch| String::from_iter((0..5000).map(|at| row(at, batch))));
    sandbox.write("long.csv", format!("x,y,batch\n{}", rows.concat()));
    for jobs in [1, 4] {
        let run = sandbox.run(&format!(
            "solve add.py long.csv --json --backend honest --jobs {jobs}"
        ));
        let result = run.exits(0).json();
        assert_eq!(result["params"]["offset"], 3);
        assert_eq!(result["batches"]["test"]["passed"], 4995);
    }
}
