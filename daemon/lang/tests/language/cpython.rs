//! CPython, the verifier and each view must give a model the same outputs and the same faults.

use std::path::Path;

use serde_json::{Value as Json, json};
use terpd_lang::{CompileError, Settings, Source, Sources, Task, Values, compile};
use terpd_plugin_api::Example;
use terpd_random_models::cpython::{self, Run};

/// Turns any value into text, for the snippets.
const SHOW: &str = r#"
def show(value):
    if value is None:
        return "None"
    if isinstance(value, int):
        return str(value + 0)
    if isinstance(value, str):
        return "'" + value + "'"
    if isinstance(value, set):
        return "{" + show(sorted(value)) + "}"
    if isinstance(value, dict):
        return "{" + show(list(value.items())) + "}"
    items = ",".join([show(item) for item in value])
    return "(" + items + ")" if isinstance(value, tuple) else "[" + items + "]"
"#;

/// How many runs end well, and how many in a fault.
type Counts = [usize; 2];

fn compiled(model: &str) -> Result<Task, CompileError> {
    let settings = Settings {
        check_only: true,
        ..Settings::default()
    };
    compile(
        &Sources::new(Source::new("model.py", model), None, None),
        &settings,
    )
}

/// The error is the first disagreement. A model that faults on every run need not compile.
fn compare(model: &str, runs: &[Run]) -> Result<Counts, String> {
    let task = match compiled(model) {
        Ok(task) => task,
        Err(_) if runs.iter().all(|run| run.outputs.is_err()) => return Ok([0, runs.len()]),
        Err(error) => return Err(format!("it does not compile: {error}")),
    };
    let settings = Settings::default();
    let graph = task
        .graph(&settings)
        .map_err(|error| format!("no graph: {error}"))?;
    let gates = task
        .gates(&settings)
        .map_err(|error| format!("no gates: {error}"))?;
    let values = |json: &Json| serde_json::from_value::<Values>(json.clone()).unwrap();
    let mut counts = [0; 2];
    for run in runs {
        let params = values(&run.params);
        let outputs = run.outputs.as_ref().map(values).unwrap_or_default();
        let program = task.program_of(&params).ok_or("the params do not fit")?;
        let example = task.example_of(&values(&run.inputs), &outputs);
        let example = example.ok_or("the example does not fit")?;
        let check = |example: &Example, fits: bool| {
            let failure = task.trace_on(&params, example).failure;
            let verdicts = [
                failure.is_none(),
                task.words().words().unwrap().misses(&program, example) == 0,
                graph.graph().unwrap().misses(&program, example) == 0,
                gates.gates().unwrap().fits(&program, example),
            ];
            (verdicts == [fits; 4]).then_some(()).ok_or_else(|| {
                let (params, inputs) = (&run.params, &run.inputs);
                let outputs = run.outputs.as_ref().map(Json::to_string);
                let failure = failure.map(|failure| failure.diagnostic.to_string());
                format!("verifier, words, graph, gates: {verdicts:?}\n{params} {inputs}\n{outputs:?}\n{failure:?}")
            })
        };
        check(&example, run.outputs.is_ok())?;
        if let Some(wrong) = with_a_wrong_output(&task, &example, counts[0]) {
            check(&wrong, false)?;
        }
        counts[usize::from(run.outputs.is_err())] += 1;
    }
    Ok(counts)
}

/// One of the expected values is one less, if any is above 0. That keeps it in its domain.
fn with_a_wrong_output(task: &Task, example: &Example, choice: usize) -> Option<Example> {
    let mut wrong = example.clone();
    let expected = wrong.outputs.iter_mut().flatten();
    let mut positive = Vec::from_iter(expected.filter(|value| **value > 0));
    let at = choice.checked_rem(positive.len())?;
    *positive[at] -= 1;
    let (inputs, outputs) = task.example_values(&wrong);
    task.example_of(&inputs, &outputs)
}

/// Compares each named model on these runs, and reports all that disagree.
fn compare_all(models: &[(String, String)], given: &[Json]) -> Vec<Counts> {
    let requests = Vec::from_iter(models.iter().map(|(_, model)| (&**model, given.to_vec())));
    let (mut counts, mut mistakes) = (Vec::new(), Vec::new());
    for ((name, model), runs) in models.iter().zip(cpython::run(&requests)) {
        match compare(model, &runs) {
            Ok(found) => counts.push(found),
            Err(mistake) => mistakes.push(format!("=== {name}\n{mistake}")),
        }
    }
    assert!(
        mistakes.is_empty(),
        "{} disagree:\n{}",
        mistakes.len(),
        mistakes.join("\n")
    );
    counts
}

#[test]
fn random_programs_mean_what_they_do_in_cpython() {
    let model = |seed| {
        let model = terpd_random_models::program(seed);
        (format!("seed {seed}:\n{model}"), model)
    };
    let models = Vec::from_iter((0..crate::seeds(150)).map(model));
    let counts = compare_all(&models, &vec![json!({}); 16]);
    let [passed, faulted] = [0, 1].map(|at| counts.iter().map(|count| count[at]).sum::<usize>());
    assert!(
        passed > faulted && faulted > passed / 20,
        "{passed}, {faulted}"
    );
}

#[test]
fn arithmetic_on_words_is_that_of_cpython() {
    let model = |seed| {
        let (model, _) = terpd_random_models::words_task(seed);
        (format!("seed {seed}:\n{model}"), model)
    };
    let models = Vec::from_iter((0..crate::seeds(80)).map(model));
    let counts = compare_all(&models, &vec![json!({}); 12]);
    let [passed, faulted] = [0, 1].map(|at| counts.iter().map(|count| count[at]).sum::<usize>());
    assert!(passed > 2 * faulted && faulted > 0, "{passed}, {faulted}");
}

#[test]
fn everyday_models_mean_what_they_do_in_cpython() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/everyday");
    let models = Vec::from_iter(folder.read_dir().unwrap().map(|entry| {
        let path = entry.unwrap().path();
        (
            path.display().to_string(),
            std::fs::read_to_string(path).unwrap(),
        )
    }));
    assert!(models.len() >= 12);
    let counts = compare_all(&models, &vec![json!({}); 60]);
    assert!(counts.iter().all(|[passed, _]| *passed >= 20), "{counts:?}");
}

/// A model that shows the value of a snippet, in which `n` and `s` are cells of this kind.
pub fn with_snippet(snippet: &str, kind: &str) -> String {
    let (before, value) = snippet.rsplit_once('\n').unwrap_or(("", snippet));
    format!(
        "n = {kind}(range(-2, 4))\ns = {kind}(['', 'aB c', '-12', ' x,y '])\n\
         shown = Output([chr(code) for code in range(32, 127)])[:90]\n\
         {SHOW}\n{before}\nshown.set_to(show({value}))"
    )
}

#[test]
fn each_snippet_means_what_it_does_in_cpython() {
    let model = |snippet: &str| (snippet.to_owned(), with_snippet(snippet, "Param"));
    let snippets = include_str!("snippets.txt").trim_end().split("\n\n");
    let texts = ["", "aB c", "-12", " x,y "];
    let given = (-2..4).flat_map(|n| texts.map(|s| json!({"n": n, "s": s})));
    let counts = compare_all(&Vec::from_iter(snippets.map(model)), &Vec::from_iter(given));
    assert!(counts.iter().all(|[passed, _]| *passed > 0), "{counts:?}");
}
