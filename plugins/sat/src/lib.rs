//! The `sat` backend: a CNF on CaDiCaL, to which examples are added as candidates fail them.
//! It is complete, so it can prove that no program exists.

mod cnf;
mod dimacs;
mod halting;
mod search;
mod short_runs;
mod solver;
mod symmetry;

use terpd_bridge::{Halt, Monitor, refine, with_words};
use terpd_plugin_api::{Backend, Description, Error, Host, Job, OptionSpec, Outcome, View};

/// The backend.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sat;

impl Backend for Sat {
    fn describe(&self) -> Description {
        let mut description = Description::new("sat", env!("CARGO_PKG_VERSION"), View::Words);
        description.summary = "CNF on CaDiCaL, adding examples as counterexamples appear".into();
        description.complete = true;
        description.incremental = true;
        description.formats = vec!["dimacs".into()];
        description.fingerprint = [
            env!("SOURCE_FINGERPRINT"),
            terpd_bridge::FINGERPRINT,
            terpd_plugin_api::FINGERPRINT,
        ]
        .concat();
        description.options = vec![
            OptionSpec::flag(
                "partner",
                true,
                "Share the time with a second solver that suits the task",
            ),
            OptionSpec::integer(
                "max_clauses",
                20_000_000,
                1..=500_000_000,
                "Give up on a formula with more clauses; each takes about 100 bytes",
            ),
        ];
        description
    }

    fn solve(&self, job: &Job, host: &dyn Host) -> Result<Outcome, Error> {
        let monitor = Monitor::new(host, &["conflicts", "examples"]);
        let job = &with_words(job);
        refine(job, &monitor, &mut search::Search::new(job, &monitor)?)
    }

    fn export(&self, job: &Job, format: &str) -> Result<String, Error> {
        match format {
            "dimacs" => dimacs::write(&with_words(job)).map_err(Halt::error),
            _ => Err(Error::failed(format!("sat does not export {format}"))),
        }
    }
}
