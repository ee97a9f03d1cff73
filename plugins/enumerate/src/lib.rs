//! The `enumerate` backend: every program, in SIMD lanes. It is complete.
//!
//! A `sample` of the examples makes `demand`s. An `analysis` finds which bits of the params each
//! demand reads, and in which params the demands are affine. From those comes a `plan` of stages
//! that fix bits, drop programs and solve equations. The `search` runs the stages in `lanes`.

mod analysis;
mod bits;
mod demand;
mod lanes;
mod plan;
mod rounds;
mod sample;
mod search;

use terpd_bridge::{Halt, Monitor, with_words};
use terpd_plugin_api::{
    Backend, Description, Error, Host, Job, OptionSpec, Options, Outcome, View,
};

use crate::lanes::kernel::InstructionSet;
use crate::rounds::Settings;

/// The backend.
#[derive(Clone, Copy, Debug, Default)]
pub struct Enumerate;

impl Backend for Enumerate {
    fn describe(&self) -> Description {
        let mut description = Description::new("enumerate", env!("CARGO_PKG_VERSION"), View::Words);
        description.summary = "every program in SIMD lanes, solving for what is affine".into();
        description.complete = true;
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
                "The instruction set; `auto` is the fastest that the processor has",
            ),
            OptionSpec::choice(
                "eliminate",
                "auto",
                &["auto", "always", "never"],
                "Solve for the params in which the examples are affine; `auto` does where that looks faster",
            ),
            OptionSpec::integer(
                "max_steps",
                200_000_000_000,
                1..=i64::MAX,
                "Give up on a search that would take more operations on one lane; a core does about ten billion a second",
            ),
        ];
        description
    }

    fn check(&self, options: &Options) -> Result<(), Error> {
        InstructionSet::named(options.text("kernel")?).map(drop)
    }

    fn solve(&self, job: &Job, host: &dyn Host) -> Result<Outcome, Error> {
        let settings = Settings::new(&job.options)?;
        let monitor = Monitor::new(host, &["steps", "expected"]);
        rounds::search(&with_words(job).problem, &settings, &monitor).or_else(Halt::outcome)
    }
}
