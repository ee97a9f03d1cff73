//! Shows the marginals of the leading run to a host that has asked for them.

use std::time::{Duration, Instant};

use terpd_bridge::Monitor;
use terpd_plugin_api::Marginals;

use crate::run::Run;

/// The pause is a fraction of the time so far, so that a short descent has pictures too.
const PAUSES_IN_AGE: u32 = 8;
const SHORTEST_PAUSE: Duration = Duration::from_millis(2);
const LONGEST_PAUSE: Duration = Duration::from_millis(200);

pub(crate) struct Exhibit {
    began: Instant,
    due: Instant,
}

impl Exhibit {
    pub(crate) fn new() -> Self {
        let began = Instant::now();
        Self { began, due: began }
    }

    pub(crate) fn show_leader(&mut self, runs: &[Run], monitor: &Monitor) {
        let now = Instant::now();
        if now < self.due {
            return;
        }
        self.due = now + ((now - self.began) / PAUSES_IN_AGE).clamp(SHORTEST_PAUSE, LONGEST_PAUSE);
        let sound = runs.iter().filter(|run| run.loss.is_finite());
        if let Some(leader) = sound.min_by(|a, b| a.loss.total_cmp(&b.loss)) {
            show(leader, monitor);
        }
    }
}

pub(crate) fn show(run: &Run, monitor: &Monitor) {
    let probabilities = run.marginals().iter().map(|&it| it as f32).collect();
    monitor.marginals(Marginals::new(probabilities, run.loss));
}
