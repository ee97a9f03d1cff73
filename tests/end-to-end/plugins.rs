//! Finding plugins, and writing them.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::sandbox::{Run, Sandbox, assert_has, assert_outcome, named, repository};

fn source_of(sandbox: &Sandbox, flags: &str, name: &str) -> String {
    let list = sandbox
        .run(&format!("backends --json {flags}"))
        .exits(0)
        .json();
    named(&list, name)["source"].as_str().unwrap().into()
}

#[test]
fn the_search_path_goes_from_the_flag_to_the_installed_folder() {
    let sandbox = Sandbox::new();
    fs::create_dir(sandbox.path("flag")).unwrap();
    sandbox.write("etc/config.yaml", "plugin_dirs: [configured]");
    for folder in ["lib/terpd", "bin", "etc/configured", "plugins", "flag"] {
        let path = format!("{folder}/libterpd_honest_plugin.so");
        sandbox.install("misbehaving", &path);
        let flags = "--plugin-dir flag --config etc/config.yaml";
        assert_has(&source_of(&sandbox, flags, "honest"), &path);
    }
}

#[test]
fn a_library_replaces_a_built_in_unless_it_is_stale_and_beside_the_binary() {
    let sandbox = Sandbox::new();
    sandbox.install("misbehaving", "bin/libterpd_sat_plugin.so");
    assert_eq!(source_of(&sandbox, "", "sat"), "built-in");
    assert_has(&sandbox.run("backends").stdout, "stale");
    sandbox.solve("--backend sat").exits(0);
    let flags = "--backend sat --option sat.log=log";
    sandbox.solve(flags).refuses(&["unknown option `log`"]);

    sandbox.install("misbehaving", "plugins/libterpd_sat_plugin.so");
    assert_has(&source_of(&sandbox, "", "sat"), "plugins/libterpd_sat");
    sandbox.solve(flags).exits(0);
    assert_has(&sandbox.read("log"), "sat seed=");
}

#[test]
fn a_broken_library_does_not_hide_the_built_in() {
    let sandbox = Sandbox::new();
    sandbox.write("plugins/libterpd_sat_plugin.so", "half a build");
    let result = sandbox.solve("--backend sat").exits(0).json();
    assert_outcome(&result, "sat", "solved", "passed over");
}

#[test]
fn a_library_is_found_whatever_its_file_is_called() {
    let sandbox = Sandbox::new();
    sandbox.install("misbehaving", "plugins/mine.so");
    assert_eq!(
        sandbox.solve("--backend unhinted").exits(0).json()["backend"],
        "unhinted"
    );
}

#[test]
fn a_backend_gets_the_view_that_it_asks_for() {
    let result = Sandbox::with_plugins(&["gates"]).solve("--backend gates");
    assert_eq!(result.exits(0).json()["params"]["offset"], 3);
}

#[test]
fn a_plugin_built_for_the_first_release_still_races() {
    let sandbox = Sandbox::new();
    sandbox.install("frozen", "plugins/libfrozen.so");
    let result = sandbox.solve("--backend frozen --jobs 1").exits(0).json();
    assert_eq!(result["params"]["offset"], 3);
    assert_outcome(&result, "frozen", "solved", "3 wrong programs");
}

#[test]
fn the_conformance_check_passes_honest_plugins_and_names_the_faults_of_others() {
    let faults = [
        ("out_of_domain", "does not admit"),
        ("incomplete", "not complete"),
        ("panics", "panicked"),
        ("stubborn", "did not return"),
    ];
    let conform = |name: &str| {
        let sandbox = Sandbox::with_plugins(&[name]);
        let patience = if name == "stubborn" { 1 } else { 60 };
        sandbox.run(&format!(
            "conform plugins/libterpd_{name}_plugin.so --patience {patience}"
        ))
    };
    for (name, cause) in faults {
        assert_has(&conform(name).exits(1).stdout, cause);
    }
    for name in ["honest", "gates"] {
        assert_has(&conform(name).exits(0).stdout, "stops when told");
    }
    Sandbox::new()
        .run("conform add.py")
        .refuses(&["not a loadable library"]);
}

#[test]
fn the_example_plugin_builds_outside_the_workspace_and_wins_a_race() {
    let source = fs::read_to_string(repository("examples/plugin/src/lib.rs")).unwrap();
    assert!(source.lines().count() < 100);
    let manifest = fs::read_to_string(repository("examples/plugin/Cargo.toml")).unwrap();
    let api = repository("plugin-api").canonicalize().unwrap();
    let manifest = manifest.replace("../../plugin-api", api.to_str().unwrap());

    let project = tempfile::tempdir().unwrap();
    fs::create_dir(project.path().join("src")).unwrap();
    fs::write(project.path().join("src/lib.rs"), source).unwrap();
    fs::write(
        project.path().join("Cargo.toml"),
        manifest + "[workspace]\n",
    )
    .unwrap();
    // With the same versions of its dependencies, it builds without the network.
    fs::copy(repository("Cargo.lock"), project.path().join("Cargo.lock")).unwrap();
    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).join("example-plugin");
    let built = Command::new(env!("CARGO"))
        .args(["build", "--offline", "--config=profile.dev.debug=false"])
        .env("CARGO_TARGET_DIR", &target)
        .current_dir(&project)
        .output();
    Run::from(built.unwrap()).exits(0);

    let sandbox = Sandbox::with_plugins(&["stubborn"]);
    let library = "libterpd_climb_plugin.so";
    let copy = sandbox.path("plugins").join(library);
    fs::copy(target.join("debug").join(library), copy).unwrap();
    let run = sandbox.solve("--backend stubborn --backend climb --option climb.moves=50");
    assert_eq!(run.exits(0).json()["backend"], "climb");
    sandbox.run(&format!("conform plugins/{library}")).exits(0);
}
