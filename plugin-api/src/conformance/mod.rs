//! Checks that a backend keeps the rules that a host relies on. `terpd conform LIBRARY` runs it.
//!
//! ```no_run
//! # use std::{path::Path, time::Duration};
//! use terpd_plugin_api::{abi, conformance};
//!
//! let backend = abi::load(Path::new("target/debug/libterpd_mine_plugin.so")).unwrap();
//! for finding in conformance::check(backend.into(), &[], Duration::from_secs(10)) {
//!     assert_eq!(finding.breach, None, "{}", finding.rule);
//! }
//! ```

mod samples;
mod trial;
mod word_samples;

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use crate::abi::message::{Reply, Request};
use crate::{Backend, Description, Job, Options, Outcome, Problem, Program};
use trial::{Manner, Trial};

/// How a backend did on one rule.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// What is expected.
    pub rule: &'static str,
    /// How the backend broke the rule, if it did.
    pub breach: Option<String>,
}

type Rule = fn(&mut Subject) -> Result<(), String>;

/// Nothing more can be checked unless these first rules hold.
const ESSENTIAL: usize = 2;

const RULES: [(&str, Rule); 12] = [
    ("it describes itself", describes_itself),
    ("it accepts its options", accepts_its_options),
    ("it searches a Problem that has a program", |subject| {
        subject.search(samples::solvable(), None, true)
    }),
    ("it searches a Problem that has none", |subject| {
        subject.search(samples::impossible(), None, false)
    }),
    ("it searches a Problem without params", |subject| {
        subject.search(samples::without_params(), None, true)
    }),
    ("it takes a starting program", |subject| {
        subject.search(samples::solvable(), Some(samples::near_miss()), true)
    }),
    ("it searches a Problem with limbs and a length", |subject| {
        subject.search(word_samples::solvable(), None, true)
    }),
    (
        "it searches a Problem that only limbs past their bound would fit",
        |subject| subject.search(word_samples::impossible(), None, false),
    ),
    (
        "it searches a Problem with every word operator",
        |subject| subject.search(word_samples::operators(), None, true),
    ),
    ("it stops when told", stops_when_told),
    ("it copes with a rejection", copes_with_rejection),
    ("it exports the formats that it lists", exports_its_formats),
];

/// Runs a backend with these options on tiny Problems, one rule for each item taken.
///
/// `patience` is how long it may take to decide one, and to stop. The backend runs in this
/// process, and one that never returns is left running on its thread.
pub fn check(
    backend: Arc<dyn Backend>,
    options: &[(String, String)],
    patience: Duration,
) -> impl Iterator<Item = Finding> + use<> {
    let mut subject = Subject {
        trial: Trial::new(backend, patience),
        given: options.to_vec(),
        description: Description::new("", "", crate::View::Graph),
        options: Options::default(),
    };
    let mut hopeless = false;
    let rules = RULES.into_iter().enumerate();
    rules.map_while(move |(index, (rule, test))| {
        if hopeless {
            return None;
        }
        let breach = test(&mut subject).err();
        hopeless = subject.trial.is_stuck || (breach.is_some() && index < ESSENTIAL);
        Some(Finding { rule, breach })
    })
}

struct Subject {
    trial: Trial,
    given: Vec<(String, String)>,
    description: Description,
    options: Options,
}

impl Subject {
    /// The sample in the backend's view alone.
    fn job(&self, sample: &Problem) -> Job {
        let mut problem = sample.without_views();
        match self.description.view {
            crate::View::Graph => problem.graph = sample.graph.clone(),
            crate::View::Gates => problem.gates = sample.gates.clone(),
            crate::View::Words => problem.words = sample.words.clone(),
        }
        Job::new(problem, self.options.clone(), 1)
    }

    fn search(
        &mut self,
        problem: Problem,
        start: Option<Program>,
        solvable: bool,
    ) -> Result<(), String> {
        let mut job = self.job(&problem);
        job.start = start;
        let complete = self.description.complete;
        let manner = if complete || solvable {
            Manner::Patient
        } else {
            Manner::Brief
        };
        let (outcome, found) = self.trial.solve(job, problem, manner)?;
        Err(match outcome {
            Outcome::Unsatisfiable if !complete => "it said \"unsatisfiable\", but is not complete",
            Outcome::Unsatisfiable if solvable => "it said \"unsatisfiable\", but a program exists",
            Outcome::Stopped if complete && !found => "it is complete, but did not decide in time",
            _ => return Ok(()),
        }
        .into())
    }
}

fn describes_itself(subject: &mut Subject) -> Result<(), String> {
    let Reply::Described(description) = subject.trial.ask(Request::Describe)? else {
        return Err("it gave another reply".into());
    };
    let name = &description.name;
    let allowed = |c| matches!(c, 'a'..='z' | '0'..='9' | '_' | '-');
    if name.is_empty() || !name.chars().all(allowed) {
        return Err(format!(
            "its name, `{name}`, is not of a-z, 0-9, `_` and `-`"
        ));
    }
    let mut names = BTreeSet::new();
    for spec in &description.options {
        let mut own = spec.aliases.iter().chain([&spec.name]);
        if let Some(name) = own.find(|name| !names.insert(name.as_str())) {
            return Err(format!("it declares the option `{name}` twice"));
        }
        let default = spec.default.to_string();
        Options::resolve(
            &description.options,
            [(spec.name.as_str(), default.as_str())],
        )
        .map_err(|error| format!("a default is wrong: {error}"))?;
    }
    subject.description = description;
    Ok(())
}

fn accepts_its_options(subject: &mut Subject) -> Result<(), String> {
    let given = subject.given.iter().map(|(key, value)| (&**key, &**value));
    let options = Options::resolve(&subject.description.options, given);
    subject.options = options.map_err(|error| error.to_string())?;
    let request = Request::Check(subject.options.clone());
    subject.trial.ask(request).map(drop)
}

fn stops_when_told(subject: &mut Subject) -> Result<(), String> {
    let sample = samples::impossible();
    let job = subject.job(&sample);
    subject.trial.solve(job, sample, Manner::Stopping).map(drop)
}

fn copes_with_rejection(subject: &mut Subject) -> Result<(), String> {
    let sample = samples::solvable();
    let job = subject.job(&sample);
    subject
        .trial
        .solve(job, sample, Manner::Rejecting)
        .map(drop)
}

fn exports_its_formats(subject: &mut Subject) -> Result<(), String> {
    for format in subject.description.formats.clone() {
        for sample in [samples::solvable(), word_samples::solvable()] {
            let request = Request::Export(subject.job(&sample), format.clone());
            match subject.trial.ask(request)? {
                Reply::Exported(text) if !text.is_empty() => {}
                _ => return Err(format!("it wrote no {format}")),
            }
        }
    }
    Ok(())
}
