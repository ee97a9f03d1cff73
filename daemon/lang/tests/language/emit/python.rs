//! Runs emitted Python in CPython, and has ruff read it.

use std::path::Path;
use std::process::Command;

use serde_json::{Value as Json, json};

use super::cases::Case;

/// What ruff is asked: all that it checks by default, or only what is plainly wrong. Random models
/// have habits of their own that it would object to.
#[derive(Clone, Copy, PartialEq)]
pub enum Review {
    Style,
    Errors,
}

/// The first disagreement of each case with the verifier, and what ruff objects to.
pub fn mistakes(cases: &[Case], review: Review, folder: &Path) -> Vec<String> {
    let path = |at: usize| folder.join(format!("case_{at}.py"));
    let request = |(at, case): (usize, &Case)| {
        std::fs::write(path(at), &case.python).unwrap();
        json!([path(at), Vec::from_iter(case.runs.iter().map(|run| &run.0))])
    };
    let requests = folder.join("requests.json");
    std::fs::write(
        &requests,
        Json::from_iter(cases.iter().enumerate().map(request)).to_string(),
    )
    .unwrap();
    let output = Command::new("python3")
        .args(["-I", "-W", "error", "-c", include_str!("driver.py")])
        .stdin(std::fs::File::open(requests).unwrap())
        .output()
        .expect("python3 is installed: `make setup` does that");
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    let results: Vec<Vec<Json>> = serde_json::from_slice(&output.stdout).unwrap();

    let (mut mistakes, findings) = (Vec::new(), ruff(folder, review));
    for (at, (case, results)) in cases.iter().zip(results).enumerate() {
        let wrong = case
            .runs
            .iter()
            .zip(results)
            .find_map(|((inputs, outputs), found)| {
                let agrees = outputs
                    .as_ref()
                    .map_or(found.is_string(), |outputs| json!(outputs) == found);
                (!agrees).then(|| {
                    format!(
                        "on {}: {found}, but the verifier has {}",
                        json!(inputs),
                        json!(outputs)
                    )
                })
            });
        let file = format!("case_{at}.py:");
        let objections = findings
            .lines()
            .filter(|line| line.starts_with(&file))
            .map(String::from);
        let all = Vec::from_iter(wrong.into_iter().chain(objections));
        if !all.is_empty() {
            mistakes.push(format!(
                "=== {}\n{}\n{}",
                case.name,
                case.python,
                all.join("\n")
            ));
        }
    }
    mistakes
}

fn ruff(folder: &Path, review: Review) -> String {
    let tools = Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("python");
    let install = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../scripts/python-tools.sh");
    assert!(
        Command::new(install)
            .arg(&tools)
            .status()
            .unwrap()
            .success()
    );
    let output = Command::new(tools.join("bin/ruff"))
        .args([
            "check",
            "--isolated",
            "--no-cache",
            "--output-format",
            "concise",
        ])
        .args((review == Review::Errors).then_some("--select=E4,E7,E9,F"))
        .current_dir(folder)
        .output()
        .unwrap();
    let findings = String::from_utf8(output.stdout).unwrap();
    assert_eq!(
        output.status.success(),
        !findings.contains("case_"),
        "{findings}"
    );
    findings
}
