//! A complete terpd plugin: hill climbing with restarts.

use terpd_plugin_api::{Backend, Description, Error, Flow, Host, Job, Outcome};
use terpd_plugin_api::{OptionSpec, Program, Progress, View};

struct Climb;

terpd_plugin_api::export_backend!(Climb);

impl Backend for Climb {
    fn describe(&self) -> Description {
        let mut description = Description::new("climb", env!("CARGO_PKG_VERSION"), View::Graph);
        description.summary = "Hill climbing with restarts".into();
        let help = "Moves before it starts afresh";
        description.options = vec![OptionSpec::integer("moves", 2000, 1..=i64::MAX, help)];
        description
    }

    fn solve(&self, job: &Job, host: &dyn Host) -> Result<Outcome, Error> {
        let (params, examples) = (&job.problem.params, &job.problem.examples);
        let graph = job.problem.graph()?;
        let moves = job.options.integer("moves")?;
        let misses = |program: &Program| -> usize {
            examples.iter().map(|one| graph.misses(program, one)).sum()
        };
        let mut random = Random(job.seed);
        let mut start = job.start.clone();
        loop {
            let afresh = || Program(params.iter().map(|cell| random.below(cell.size)).collect());
            let mut program = start.take().unwrap_or_else(afresh);
            let mut missed = misses(&program);
            for _ in 0..moves {
                // The host verifies each offer, and says `Stop` once it has accepted one.
                if host.checkpoint() == Flow::Stop
                    || (missed == 0 && host.offer(&program) == Flow::Stop)
                {
                    return Ok(Outcome::Stopped);
                }
                if params.is_empty() {
                    return Ok(Outcome::GaveUp("there is nothing to change".into()));
                }
                let mut neighbour = program.clone();
                let cell = random.below(params.len() as u32) as usize;
                neighbour.0[cell] = random.below(params[cell].size);
                let neighbour_missed = misses(&neighbour);
                if neighbour_missed <= missed {
                    (program, missed) = (neighbour, neighbour_missed);
                }
            }
            let progress = Progress::default().measure("missed", missed as f64);
            host.progress(progress.nearest(program));
        }
    }
}

/// A linear congruential generator, so that the example needs no other crate.
struct Random(u64);

impl Random {
    fn below(&mut self, bound: u32) -> u32 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1);
        (((self.0 >> 32) * u64::from(bound)) >> 32) as u32
    }
}
