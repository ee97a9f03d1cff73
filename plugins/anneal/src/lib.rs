//! Simulated annealing, with one chain in each of 64 SIMD lanes. It is the fastest way to find most
//! programs, and proves nothing.
//!
//! The Problem is cut down to a `template`, translated to a `tape` of vector operations, and
//! compiled to a `kernel`, which the `search` calls a few million times a second. Operators on
//! words wider than a byte run in wider lanes, between tapes for the small nodes. Where params
//! choose among such operators, a second search, `roam`, takes turns with it. So does
//! `rewire` where they choose the gates of a Boolean circuit.

mod kernel;
mod lanes;
mod rewire;
mod roam;
mod search;
mod tape;
mod template;

use terpd_plugin_api::{
    Backend, Description, Error, Flow, Host, Job, OptionSpec, Options, Outcome, Problem, Program,
    View,
};

use crate::kernel::{Bytes, InstructionSet, Wide};
use crate::search::Search;
use crate::tape::{Tape, Target};
use crate::template::Template;

/// The `anneal` backend.
pub struct Anneal;

impl Backend for Anneal {
    fn describe(&self) -> Description {
        let mut description = Description::new("anneal", env!("CARGO_PKG_VERSION"), View::Words);
        description.summary = "simulated annealing, one chain per SIMD lane".into();
        description.fingerprint = [
            env!("SOURCE_FINGERPRINT"),
            terpd_bridge::FINGERPRINT,
            terpd_plugin_api::FINGERPRINT,
        ]
        .concat();
        description.options = vec![
            OptionSpec::choice(
                "kernel",
                "auto",
                &["auto", "avx512", "avx2", "portable"],
                "The instruction set; `auto` is the fastest that the processor has.",
            ),
            OptionSpec::number(
                "temperature",
                1.0,
                0.01..=100.0,
                "Scales the temperatures of the chains; a higher one accepts more bad moves.",
            ),
        ];
        description
    }

    fn check(&self, options: &Options) -> Result<(), Error> {
        instruction_set(options).map(drop)
    }

    fn solve(&self, job: &Job, host: &dyn Host) -> Result<Outcome, Error> {
        let set = instruction_set(&job.options)?;
        let template = Template::new(&job.problem)?;
        if template.is_hopeless() {
            return Ok(Outcome::GaveUp(
                "an example asks for a value that no program gives".into(),
            ));
        }
        if template.params.is_empty() {
            return offer_any(&template, &job.problem, host);
        }
        let packings = [true, false]
            .into_iter()
            .filter(|&packed| !packed || template.is_boolean());
        let mut targets = packings.map(|packed| Target {
            width: set.width(),
            packed,
        });
        match targets.find_map(|target| Some((target, Tape::of_outputs(&template, target)?))) {
            Some((target, tape)) => {
                let tracer = || Some(Bytes::new(Tape::of_liveness(&template, target)?, set));
                Search::new(&template, job, Bytes::new(tape, set), target.packed)?
                    .run(set, &tracer, host);
            }
            None if !template.is_graph => {
                let tracer = || Some(Bytes::mixed(&template.traced(), set));
                Search::new(&template, job, Bytes::mixed(&template, set), false)?
                    .run(set, &tracer, host);
            }
            None => {
                Search::new(&template, job, Wide::new(&template), false)?.run(set, &|| None, host);
            }
        }
        Ok(Outcome::Stopped)
    }
}

/// Where no param bears on the examples, either every program fits or none does.
fn offer_any(template: &Template, problem: &Problem, host: &dyn Host) -> Result<Outcome, Error> {
    let any = Program(vec![0; problem.params.len()]);
    let fits = |example| template.words.misses(&any, example) == 0;
    if template.examples.iter().all(fits) && host.offer(&any) == Flow::Stop {
        return Ok(Outcome::Stopped);
    }
    Ok(Outcome::GaveUp("no param bears on the examples".into()))
}

fn instruction_set(options: &Options) -> Result<InstructionSet, Error> {
    let wanted = options.text("kernel")?;
    let found = InstructionSet::available()
        .into_iter()
        .find(|&(name, _)| wanted == "auto" || wanted == name);
    found
        .map(|(_, set)| set)
        .ok_or_else(|| Error::Unavailable(format!("this processor cannot run the {wanted} kernel")))
}
