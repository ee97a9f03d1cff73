//! The rest of `terpd-plugin-api`: a backend, a host, options, and the messages between them.

use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use terpd_plugin_api::abi::message::{self, Event, Reply, Request};
use terpd_plugin_api::abi::{LoadError, load};
use terpd_plugin_api::conformance::{self, Finding};
use terpd_plugin_api::{Backend, Description, Error, Flow, Host, Job, Outcome, Progress, View};
use terpd_plugin_api::{OptionKind, OptionSpec, OptionValue, Options, Program};

use crate::problem::problem;

/// Offers its starting program or else zeros, and gives up.
pub struct Guess;

terpd_plugin_api::export_backend!(Guess);

impl Backend for Guess {
    fn describe(&self) -> Description {
        let mut description = Description::new("guess", "1.0.0", View::Graph);
        description.summary = String::from("One guess");
        description.complete = false;
        description.formats = vec![String::from("count")];
        description.fingerprint = String::from("first");
        description.options = vec![
            OptionSpec::flag("loud", false, "A flag"),
            OptionSpec::integer("tries", 1, 1..=9_i64, "An integer").alias("attempts"),
            OptionSpec::number("heat", 0.5, 0.0..=1_f64, "A number"),
            OptionSpec::choice("mood", "calm", &["calm", "wild"], "A choice"),
            OptionSpec::text("reason", "one guess", "Some text"),
        ];
        description
    }

    fn check(&self, options: &Options) -> Result<(), Error> {
        match options.flag("loud")? {
            true => Err(Error::Unavailable("no speaker".to_owned())),
            false => Ok(()),
        }
    }

    fn solve(&self, job: &Job, host: &dyn Host) -> Result<Outcome, Error> {
        let zeros = Program(vec![0; job.problem.params.len()]);
        let guess: Program = job.start.clone().unwrap_or(zeros);
        let seed: u64 = job.seed;
        let mut progress = Progress::default()
            .measure("seed", seed as f64)
            .nearest(guess.clone());
        progress.remark = Some(String::from("a guess"));
        host.progress(progress);
        Ok(match (host.checkpoint(), host.offer(&guess)) {
            (Flow::Stop, _) | (_, Flow::Stop) => Outcome::Stopped,
            (Flow::Continue, Flow::Continue) => Outcome::GaveUp(job.options.text("reason")?.into()),
        })
    }

    fn export(&self, job: &Job, format: &str) -> Result<String, Error> {
        match format {
            "count" => Ok(job.problem.params.len().to_string()),
            _ => Err(Error::failed("no such format")),
        }
    }
}

/// A backend with only the methods that it must have.
struct Liar;

impl Backend for Liar {
    fn describe(&self) -> Description {
        Description::new("liar", "1", View::Gates)
    }

    fn solve(&self, _: &Job, _: &dyn Host) -> Result<Outcome, Error> {
        Ok(Outcome::Unsatisfiable)
    }
}

#[derive(Default)]
struct Recorder(Mutex<Vec<Event>>);

impl Host for Recorder {
    fn checkpoint(&self) -> Flow {
        Flow::Continue
    }

    fn progress(&self, progress: Progress) {
        self.0.lock().unwrap().push(Event::Progress(progress));
    }

    fn offer(&self, candidate: &Program) -> Flow {
        self.0
            .lock()
            .unwrap()
            .push(Event::Candidate(candidate.clone()));
        Flow::Stop
    }
}

#[test]
fn options_are_declared_and_resolved() {
    let specs: Vec<OptionSpec> = Guess.describe().options;
    let tries = specs[1].clone();
    assert_eq!(
        [tries.name, tries.help, tries.aliases.concat()],
        ["tries", "An integer", "attempts"]
    );
    let declared: Vec<_> = specs
        .iter()
        .map(|spec| (spec.kind.clone(), spec.default.clone()))
        .collect();
    let moods = vec!["calm".to_owned(), "wild".to_owned()];
    assert_eq!(
        declared,
        [
            (OptionKind::Flag, OptionValue::Flag(false)),
            (OptionKind::Integer(1, 9), OptionValue::Integer(1)),
            (OptionKind::Number(0.0, 1.0), OptionValue::Number(0.5)),
            (
                OptionKind::Choice(moods),
                OptionValue::Text("calm".to_owned())
            ),
            (OptionKind::Text, OptionValue::Text("one guess".to_owned())),
        ]
    );

    let options = Options::resolve(&specs, [("attempts", "3")]).unwrap();
    assert_eq!(
        (options.integer("tries"), options.number("heat")),
        (Ok(3_i64), Ok(0.5_f64))
    );
    assert!(options.is_given("tries") && !options.is_given("heat"));
    assert!(matches!(
        Options::resolve(&specs, [("tries", "0")]),
        Err(Error::BadOption(_))
    ));
}

#[test]
fn a_host_of_its_own_speaks_the_messages() {
    let host = Recorder::default();
    let ask = |request: Request| -> Reply {
        let bytes: Vec<u8> = message::encode(&request);
        message::answer(&Guess, &message::decode(&bytes).unwrap(), &host)
    };
    assert_eq!(message::VERSION, 1_u32);
    let Reply::Described(description) = ask(Request::Describe) else {
        panic!("no description");
    };
    assert_eq!(
        (&*description.name, &*description.version, description.view),
        ("guess", "1.0.0", View::Graph)
    );
    let options = Options::resolve(&description.options, []).unwrap();
    assert!(matches!(
        ask(Request::Check(options.clone())),
        Reply::Checked
    ));

    let mut job = Job::new(problem(), options, 7);
    job.start = Some(Program(vec![1]));
    let export = |format: &str| ask(Request::Export(job.clone(), format.to_owned()));
    assert!(matches!(export("count"), Reply::Exported(text) if text == "1"));
    assert!(matches!(export("other"), Reply::Error(Error::Failed(_))));
    assert!(matches!(
        ask(Request::Solve(job)),
        Reply::Ended(Outcome::Stopped)
    ));
    let events = host.0.into_inner().unwrap();
    let [Event::Progress(progress), Event::Candidate(offered)] = &events[..] else {
        panic!("{events:?}");
    };
    assert_eq!(progress.measures, [("seed".to_owned(), 7_f64)]);
    assert_eq!(progress.nearest.as_ref(), Some(offered));
}

#[test]
fn a_file_that_is_no_plugin_is_refused() {
    let loaded: Result<Box<dyn Backend>, LoadError> = load(Path::new("Cargo.toml"));
    let cause: Option<String> = match loaded.err().unwrap() {
        LoadError::NotALibrary(cause) => Some(cause),
        LoadError::NotAPlugin | LoadError::OtherAbi(_) | LoadError::Undescribed(_) => None,
        other => panic!("{other}"),
    };
    assert!(cause.unwrap().contains("Cargo.toml"));
}

#[test]
fn the_conformance_check_runs_in_a_test() {
    let options: &[(String, String)] = &[];
    let findings = conformance::check(Arc::new(Liar), options, Duration::from_secs(120));
    let broken = |finding: Finding| Some((finding.rule, finding.breach?));
    let breaches: Vec<(&'static str, String)> = findings.filter_map(broken).collect();
    assert!(
        breaches
            .iter()
            .any(|(_, breach)| breach.contains("not complete")),
        "{breaches:?}"
    );
}
