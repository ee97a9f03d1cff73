//! The `ilp` backend: the gated factor graph as a linear program over local marginals (section 4.3
//! of the TerpreT paper), solved by HiGHS in integers, or relaxed.

mod exact;
mod highs;
mod linear;
mod lp_file;
mod marginals;
mod search;

use terpd_bridge::{Halt, Monitor};
use terpd_plugin_api::{Backend, Description, Error, Host, Job, OptionSpec, Outcome, View};

/// The backend.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ilp;

impl Backend for Ilp {
    fn describe(&self) -> Description {
        let mut description = Description::new("ilp", env!("CARGO_PKG_VERSION"), View::Gates);
        description.summary = "Integer linear programming over gated marginals, on HiGHS".into();
        description.complete = true;
        description.formats = vec!["lp".into()];
        description.options = vec![
            OptionSpec::flag(
                "relaxed",
                false,
                "Solve the LP relaxation, which gives a program only if its optimum is integral",
            ),
            OptionSpec::flag(
                "incremental",
                true,
                "In integer mode, start with one example and double them, rather than take all at once",
            ),
            OptionSpec::integer(
                "max_columns",
                2_000_000,
                1..=i32::MAX.into(),
                "Give up on a linear program with more variables; each takes about 1 kB",
            ),
        ];
        description
    }

    fn solve(&self, job: &Job, host: &dyn Host) -> Result<Outcome, Error> {
        if job.options.flag("relaxed")? {
            search::relaxed(job, &Monitor::new(host, &[])).or_else(Halt::outcome)
        } else {
            search::integer(job, &Monitor::new(host, &["nodes", "examples"]))
        }
    }

    fn export(&self, job: &Job, format: &str) -> Result<String, Error> {
        match format {
            "lp" => lp_file::write(job).map_err(Halt::error),
            _ => Err(Error::failed(format!("ilp does not export {format}"))),
        }
    }
}
