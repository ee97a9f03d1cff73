//! A program from a file with its task, and its score on the examples: what `run` and `emit` share.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use terpd_engine::FailedExample;
use terpd_lang::{
    CompileError, Diagnostic, Ending, Settings, Source, Sources, Task, Value, Values, printable,
};

use crate::arguments::Files;
use crate::render::answers;
use crate::render::outputs::Row;

/// What stands for the data that `--input` gives, in messages.
const INPUT: &str = "--input";

#[derive(clap::Args)]
pub struct ProgramFile {
    /// A result of `terpd solve --json`, or any JSON or YAML file with its `params`; `-` is stdin
    #[arg(long, value_name = "RESULT.json")]
    program: PathBuf,
}

pub struct Program {
    pub task: Task,
    pub params: Values,
    pub data: Option<Source>,
    /// The cells that the result says no example depends on, as it writes them.
    pub dead: Vec<String>,
    /// The training examples that the result says it fails.
    outliers: Vec<usize>,
}

/// What a result says beside its params.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Circumstances {
    hypers: BTreeMap<String, i64>,
    /// From `--minimize`: the program has another size than the task's files give.
    minimum: Option<Minimum>,
    outliers: Vec<usize>,
    dead: Vec<String>,
    batches: BTreeMap<String, Score>,
}

#[derive(Deserialize)]
struct Minimum {
    hyper: String,
    value: i64,
}

#[derive(Deserialize)]
struct Score {
    total: usize,
}

/// How a program does on one batch.
#[derive(Serialize)]
pub struct Tally<'a> {
    #[serde(skip)]
    pub name: &'a str,
    pub passed: usize,
    pub total: usize,
    pub failures: Vec<FailedExample>,
    /// The examples that fail, as the result said that they would.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub outliers: Vec<usize>,
    /// The examples that fail an `assume`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub skipped: Vec<usize>,
    #[serde(skip)]
    pub rows: Vec<Row>,
}

impl ProgramFile {
    /// `inputs`, if there are any, are the one example, in place of the task's.
    pub fn load(
        &self,
        files: &Files,
        mut settings: Settings,
        inputs: &[(String, String)],
    ) -> Result<Program, Vec<Diagnostic>> {
        let is_piped = self.program == Path::new("-");
        let source = Source::read(if is_piped {
            Path::new("/dev/stdin")
        } else {
            &self.program
        })
        .map_err(|error| vec![error])?;
        let said: Circumstances = source.deserialize().unwrap_or_default();
        if let Some(minimum) = said.minimum {
            settings
                .hypers
                .entry(minimum.hyper)
                .or_insert(minimum.value);
        }
        let mut sources = files.input().read().map_err(|error| vec![error])?;
        // A result says what its hypers are, so they need no file unless batches differ in them.
        if sources.hypers.is_none() && sources.data.is_none() {
            settings.hypers = said
                .hypers
                .clone()
                .into_iter()
                .chain(settings.hypers)
                .collect();
        }
        settings.check_only |= !inputs.is_empty();
        let mut task = compile(&sources, &settings).or_else(|errors| {
            let mut with_hypers = settings.clone();
            with_hypers.hypers = said.hypers.into_iter().chain(with_hypers.hypers).collect();
            match sources.hypers.is_none() && with_hypers.hypers != settings.hypers {
                true => compile(&sources, &with_hypers),
                false => Err(errors),
            }
        })?;
        if !inputs.is_empty() {
            (sources.hypers, sources.data) =
                (None, Some(as_example(inputs).map_err(|error| vec![error])?));
            let hypers = task.hypers().clone();
            task = compile(
                &sources,
                &Settings {
                    hypers,
                    ..Settings::default()
                },
            )
            .map_err(|errors| Vec::from_iter(errors.into_iter().map(of_input)))?;
        }
        let params = task.read_values(&source).map_err(|error| vec![error])?;
        // Outliers are positions in the data that the program was found for.
        let train = &task.batches()[0];
        let examples = 0..train.examples().len();
        let counted = examples.filter(|&at| !task.is_skipped(&params, 0, at));
        let is_same = !said.outliers.is_empty()
            && said
                .batches
                .get(train.name())
                .is_none_or(|score| score.total == counted.count());
        let outliers = if is_same && has_outputs(&task, 0) {
            said.outliers
        } else {
            Vec::new()
        };
        Ok(Program {
            task,
            params,
            data: sources.data,
            dead: said.dead,
            outliers,
        })
    }
}

impl Program {
    /// Runs every batch, or only this example of the training batch.
    pub fn tally(&self, only: Option<usize>) -> Result<Vec<Tally<'_>>, Diagnostic> {
        let batches = self.task.batches();
        let (name, count) = (batches[0].name(), batches[0].examples().len());
        match only {
            None => Ok((0..batches.len())
                .map(|at| self.run(at, 0..batches[at].examples().len()))
                .collect()),
            Some(example) if example < count => Ok(vec![self.run(0, example..example + 1)]),
            Some(example) => Err(Diagnostic::error(format!(
                "there is no example {example}: batch `{name}` has {count}, counted from 0"
            ))),
        }
    }

    fn run(&self, batch: usize, examples: std::ops::Range<usize>) -> Tally<'_> {
        let mut tally = Tally {
            name: self.task.batches()[batch].name(),
            passed: 0,
            total: 0,
            failures: Vec::new(),
            outliers: Vec::new(),
            skipped: Vec::new(),
            rows: Vec::new(),
        };
        for example in examples {
            let (ended, mut outputs) = self.task.outputs(&self.params, batch, example);
            let remark = match &ended {
                Ok(Ending::Excused) => Some("skipped: it fails an `assume`".into()),
                Err(failure) if failure.mismatch.is_none() => {
                    Some(failure.diagnostic.message.clone())
                }
                _ => None,
            };
            if remark.is_some() {
                outputs = outputs
                    .iter()
                    .map(|(name, _)| (name, Value::Unset))
                    .collect();
            }
            tally.total += usize::from(ended != Ok(Ending::Excused));
            match ended {
                Ok(Ending::Excused) => tally.skipped.push(example),
                Ok(_) => tally.passed += 1,
                Err(_) if batch == 0 && self.outliers.contains(&example) => {
                    tally.outliers.push(example)
                }
                Err(failure) => tally.failures.push(FailedExample::new(example, failure)),
            }
            let (inputs, expected) = self.task.given(batch, example);
            tally.rows.push(Row {
                example,
                inputs,
                expected,
                outputs,
                remark,
            });
        }
        tally
    }
}

impl Tally<'_> {
    pub fn render(&self) -> String {
        let listed = |what: &str, examples: &[usize]| match examples {
            [] => String::new(),
            _ => format!(
                "  {what}: {}\n",
                Vec::from_iter(examples.iter().map(usize::to_string)).join(", ")
            ),
        };
        let (name, failures) = (printable(self.name), answers::failures(&self.failures));
        format!(
            "{name}: {}/{}\n{failures}{}",
            self.passed,
            self.total,
            listed("outliers", &self.outliers)
        )
    }
}

/// Whether any example of the batch says what an output should be.
pub fn has_outputs(task: &Task, batch: usize) -> bool {
    let mut examples = task.batches()[batch].examples().iter();
    examples.any(|example| example.outputs.iter().any(Option::is_some))
}

fn compile(sources: &Sources, settings: &Settings) -> Result<Task, Vec<Diagnostic>> {
    terpd_lang::compile(sources, settings).map_err(|error| match error {
        CompileError::Invalid(diagnostics) => diagnostics,
        stopped => vec![Diagnostic::error(stopped.to_string())],
    })
}

/// A message about `--input`, without the data that it was turned into.
fn of_input(diagnostic: Diagnostic) -> Diagnostic {
    if diagnostic.file() != Some(Path::new(INPUT)) {
        return diagnostic;
    }
    let cause = diagnostic
        .message
        .split_once(": ")
        .map_or(&*diagnostic.message, |(_, cause)| cause);
    let mut plain = Diagnostic::error(format!("{INPUT}: {cause}"));
    plain.severity = diagnostic.severity;
    diagnostic
        .help()
        .into_iter()
        .fold(plain, Diagnostic::with_help)
}

/// Data of one example. As text, a value may have any spelling that a table allows.
fn as_example(inputs: &[(String, String)]) -> Result<Source, Diagnostic> {
    let mut example = serde_json::Map::new();
    for (name, value) in inputs {
        if example
            .insert(name.clone(), value.as_str().into())
            .is_some()
        {
            return Err(Diagnostic::error(format!("--input gives `{name}` twice")));
        }
    }
    Ok(Source::new(
        INPUT,
        serde_json::Value::from(example).to_string(),
    ))
}
