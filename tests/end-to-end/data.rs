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
