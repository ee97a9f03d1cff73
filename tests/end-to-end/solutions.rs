//! `--solutions`.

use serde_json::json;

use crate::sandbox::{Sandbox, assert_has};

/// Three pairs have the sum 2, whatever `unused` is.
fn sums(plugins: &[&str]) -> Sandbox {
    let sandbox = Sandbox::with_plugins(plugins);
    let model = "p = Param(4)[2]\nunused = Param(9)\ny = Output(7)\ny.set_to(p[0] + p[1])\n";
    sandbox.write("add.py", model);
    sandbox.write("add_data.json", r#"[{"y": 2}]"#);
    sandbox
}

#[test]
fn programs_differ_in_cells_that_matter_whichever_view_a_backend_needs() {
    for flags in ["", "--backend gates"] {
        let result = sums(&["gates"])
            .solve(&format!("--solutions 9 {flags}"))
            .exits(0)
            .json();
        let programs = result["programs"].as_array().unwrap();
        let mut pairs: Vec<String> = programs.iter().map(|one| one["p"].to_string()).collect();
        pairs.sort();
        assert_eq!(pairs, ["[0,2]", "[1,1]", "[2,0]"]);
        assert_eq!(programs[0], result["params"]);
        assert_eq!(result["programs_dead"][2], json!(["unused"]));
        assert_eq!(result["programs_exhausted"], true);
    }
}

#[test]
fn no_more_programs_are_listed_than_were_asked_for() {
    let sandbox = sums(&[]);
    let text = sandbox
        .run("solve add.py add_data.json --solutions 2")
        .exits(0)
        .stdout;
    assert_has(&text, "program 2 (* differs from the first)");
    assert!(
        !text.contains("program 3") && !text.contains("proved"),
        "{text}"
    );
    sandbox.solve("--solutions 0").refuses(&["from 1"]);
}

#[test]
fn an_incomplete_backend_does_not_prove_that_there_are_no_more() {
    let run = sums(&["unsure"])
        .solve("--solutions 9 --backend unsure")
        .exits(0);
    assert_eq!(run.json()["programs"].as_array().unwrap().len(), 3);
    assert_eq!(run.json()["programs_exhausted"], false);
    assert_has(&run.stderr, "before program 4 of 9 was found or ruled out");
}
