//! The `smt` backend: the task in SMT-LIB 2 (section 4.4 of the TerpreT paper), given example by
//! example to the linked Z3, or to any solver that reads the language.

mod bit_vectors;
mod commands;
mod integers;
mod linked;
mod piped;
mod reader;
mod script;
mod theory;

use std::borrow::Cow;

use terpd_bridge::{CommandLine, Halt, Monitor, refine, with_words};
use terpd_plugin_api::{
    Backend, Description, Error, Host, Job, OptionSpec, Options, Outcome, View,
};

use script::Script;
use theory::Theory;

/// Has Z3 and cvc5 print the values after `sat`. To ask for them is an error after `unsat`, and a
/// script cannot branch.
const DUMP_MODELS: &str = "(set-option :dump-models true)\n";

/// The backend.
#[derive(Clone, Copy, Debug, Default)]
pub struct Smt;

impl Backend for Smt {
    fn describe(&self) -> Description {
        let mut description = Description::new("smt", env!("CARGO_PKG_VERSION"), View::Words);
        description.summary = "SMT on Z3 or any SMT-LIB 2 solver, incremental over examples".into();
        description.complete = true;
        description.incremental = true;
        description.formats = vec!["smt2".into()];
        description.options = vec![
            OptionSpec::choice(
                "encoding",
                "bitvector",
                &["bitvector", "integer"],
                "The sort of the cells",
            ),
            OptionSpec::text(
                "command",
                "",
                "An SMT-LIB 2 solver to drive over its standard input, instead of the linked Z3",
            ),
            OptionSpec::integer(
                "max_terms",
                3_000_000,
                1..=i64::MAX,
                "Give up on a formula with more select cases, table entries and gates of word operators",
            ),
        ];
        description
    }

    fn check(&self, options: &Options) -> Result<(), Error> {
        outside_solver(options).map(drop)
    }

    fn solve(&self, job: &Job, host: &dyn Host) -> Result<Outcome, Error> {
        let job = &match in_theory(job) {
            Ok(job) => job,
            Err(halt) => return halt.outcome(),
        };
        let monitor = Monitor::new(host, &["examples"]);
        let script = Script::new(job, &monitor)?;
        match outside_solver(&job.options)? {
            Some(line) => match piped::Piped::start(&line, script, &monitor) {
                Ok(mut solver) => refine(job, &monitor, &mut solver),
                Err(halt) => halt.outcome(),
            },
            None => linked::solve(job, script, &monitor),
        }
    }

    fn export(&self, job: &Job, format: &str) -> Result<String, Error> {
        match format {
            "smt2" => export(job).map_err(Halt::error),
            _ => Err(Error::failed(format!("smt does not export {format}"))),
        }
    }
}

/// The job with words that its theory can state. For linear arithmetic they may have to be split.
fn in_theory(job: &Job) -> Result<Cow<'_, Job>, Halt> {
    let mut job = with_words(job);
    let words = job.problem.words()?;
    if Theory::of(&job.options)? == Theory::Integer && !integers::is_linear(words) {
        let too_large = |error| Halt::GaveUp(format!("{error}; leave smt.encoding out"));
        let mut problem = job.problem.without_views();
        problem.words = Some(words.to_graph().map_err(too_large)?.into());
        job.to_mut().problem = problem.into();
    }
    Ok(job)
}

fn outside_solver(options: &Options) -> Result<Option<CommandLine>, Error> {
    let advice = "install it, or leave the option smt.command out to use the linked Z3";
    match options.text("command")? {
        "" => Ok(None),
        text => CommandLine::find(text, advice).map(Some),
    }
}

fn export(job: &Job) -> Result<String, Halt> {
    let job = &in_theory(job)?;
    let monitor = Monitor::detached();
    let mut script = Script::new(job, &monitor)?;
    let mut text = format!("{DUMP_MODELS}{}{}", script.preamble(), script.params());
    for (at, example) in job.problem.examples.iter().enumerate() {
        text += &format!("; example {at}\n{}", script.require(example)?.into_text());
    }
    text += "(check-sat)\n";
    Ok(match script.request_values().as_str() {
        "" => text,
        request => {
            format!("{text}; For the params alone, once it is known to be sat:\n; {request}")
        }
    })
}
