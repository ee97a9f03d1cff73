//! One search of one task: its race, and how near it has come.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use serde::Serialize;
use terpd_engine::plugin_api::{Cell, Marginals, Progress};
use terpd_engine::{BackendOutcome, BackendReport, Cost, Event, Report, Standing, Task};

use super::heat::Heat;
use super::lanes::Lanes;
use super::series::Series;
use super::stopwatch::Stopwatch;
use crate::answer::clipped;
use crate::wording::Wording;

const STAGES_KEPT: usize = 40;
const MEASURES_KEPT: usize = 6;
const LONGEST_NAME: usize = 40;
const LONGEST_DETAIL: usize = 2000;

/// The measure by which a backend says how many outputs its nearest miss gets wrong.
const MISSED: &str = "missed";

#[derive(Serialize)]
pub struct Search {
    seconds: Stopwatch,
    /// What it turned to, and when.
    stages: VecDeque<(f32, String)>,
    backends: Vec<Backend>,
    lanes: Lanes,
    /// Of the whole search: `cost` or `gain` with its `bound`, `outliers`, `counterexamples`.
    series: BTreeMap<&'static str, Series>,
    heat: Option<Heat>,
    #[serde(skip)]
    task: Option<Arc<Task>>,
    #[serde(skip)]
    wording: Wording,
}

#[derive(Default, Serialize)]
struct Backend {
    name: String,
    outcome: Option<BackendOutcome>,
    detail: Option<String>,
    /// How long it has held any core.
    seconds: f64,
    measures: Vec<(String, f64)>,
    missed: Series,
    loss: Series,
    /// Of its present race.
    #[serde(skip)]
    fewest_missed: Option<f64>,
    /// The seed whose measures and marginals are shown. The lowest is the last to be paused.
    #[serde(skip)]
    followed: Option<usize>,
    #[serde(skip)]
    holds_since: Option<f64>,
}

impl Search {
    pub fn new(wording: Wording) -> Self {
        Self {
            seconds: Stopwatch::start(),
            stages: [(0.0, "compiling".into())].into(),
            backends: Vec::new(),
            lanes: Lanes::default(),
            series: BTreeMap::new(),
            heat: None,
            task: None,
            wording,
        }
    }

    pub fn suspend(&mut self, is_suspended: bool) {
        self.seconds.run(!is_suspended);
    }

    pub fn hear(&mut self, event: Event) {
        match event {
            Event::Compiled(task) => {
                let is_first = self.task.replace(task).is_none();
                if is_first && self.stages.len() == 1 {
                    self.stage("searching".into());
                }
            }
            Event::Stage { description, .. } => self.stage(description),
            Event::Cores { seconds, held, .. } => self.share(seconds, &held),
            Event::Started { backend, .. } => {
                let backend = self.backend(&backend);
                (backend.outcome, backend.detail) = (None, None);
                (backend.fewest_missed, backend.followed) = (None, None);
            }
            Event::Progress {
                backend,
                instance,
                progress,
                ..
            } => {
                let now = self.now();
                self.backend(&backend).hear(now, instance, &progress);
            }
            Event::Marginals {
                backend,
                instance,
                problem,
                marginals,
                ..
            } => self.draw(&backend, instance, &problem.params, &marginals),
            Event::Ended(ended) => self.end(&ended),
            Event::Standing(standing) => self.stand(&standing),
            _ => {}
        }
    }

    pub fn conclude(&mut self, report: &Report) {
        self.share(report.seconds.total, &[]);
        self.seconds.run(false);
        report.backends.iter().for_each(|ended| self.end(ended));
        report.cost.iter().for_each(|cost| self.price(cost));
        if let Some(outliers) = &report.outliers {
            self.plot("outliers", outliers.examples.len() as i128);
        }
        self.task = None;
    }

    fn now(&self) -> f32 {
        self.seconds.seconds() as f32
    }

    fn stage(&mut self, description: String) {
        if self.stages.len() == STAGES_KEPT {
            self.stages.pop_front();
        }
        self.stages.push_back((self.now(), description));
    }

    fn share(&mut self, seconds: f64, held: &[(String, usize)]) {
        self.seconds.set(seconds);
        let held = Vec::from_iter(
            held.iter()
                .map(|(name, cores)| (self.position(name), *cores)),
        );
        self.lanes.share(seconds as f32, &held);
        for (position, backend) in (0..).zip(&mut self.backends) {
            backend.seconds += backend.holds_since.map_or(0.0, |since| seconds - since);
            backend.holds_since = held.iter().any(|it| it.0 == position).then_some(seconds);
        }
    }

    fn end(&mut self, ended: &BackendReport) {
        let backend = self.backend(&ended.name);
        // The report is of the first question, and it may have raced in a later one.
        if ended.outcome != BackendOutcome::NotStarted || backend.seconds == 0.0 {
            backend.outcome = Some(ended.outcome);
            backend.detail = ended.detail.as_ref().map(|it| clipped(it, LONGEST_DETAIL));
        }
    }

    fn stand(&mut self, standing: &Standing) {
        standing.cost.iter().for_each(|cost| self.price(cost));
        if let Some(outliers) = standing.outliers {
            self.plot("outliers", outliers as i128);
        }
        if standing.counterexamples > 0 {
            self.plot("counterexamples", standing.counterexamples as i128);
        }
    }

    fn price(&mut self, cost: &Cost) {
        self.plot(if cost.is_gain { "gain" } else { "cost" }, cost.value);
        self.plot("bound", cost.bound);
    }

    fn plot(&mut self, name: &'static str, value: i128) {
        let now = self.now();
        self.series.entry(name).or_default().push_exact(now, value);
    }

    fn draw(&mut self, name: &str, instance: usize, params: &[Cell], marginals: &Marginals) {
        let (now, position) = (self.now(), self.position(name));
        let backend = &mut self.backends[usize::from(position)];
        let Some(task) = self.task.as_ref().filter(|_| backend.follows(instance)) else {
            return;
        };
        backend.loss.push(now, marginals.loss);
        // A proof searches for inputs, which are no picture of the program.
        if params.first().map(|it| &it.name) != task.words().params.first().map(|it| &it.name) {
            return;
        }
        self.heat.take_if(|heat| heat.params != params);
        let new = || Heat::new(position, params, task, self.wording);
        let heat = self.heat.get_or_insert_with(new);
        if heat.backend == position {
            heat.push(now, marginals);
        }
    }

    fn position(&mut self, name: &str) -> u16 {
        let known = self.backends.iter().position(|it| it.name == name);
        known.unwrap_or_else(|| {
            self.backends.push(Backend {
                name: name.into(),
                ..Backend::default()
            });
            self.backends.len() - 1
        }) as u16
    }

    fn backend(&mut self, name: &str) -> &mut Backend {
        let position = self.position(name);
        &mut self.backends[usize::from(position)]
    }
}

impl Backend {
    fn hear(&mut self, now: f32, instance: usize, progress: &Progress) {
        let measures = progress.measures.iter().filter(|it| it.1.is_finite());
        if let Some(&(_, missed)) = measures.clone().find(|it| it.0 == MISSED) {
            let fewest = self.fewest_missed.map_or(missed, |it| it.min(missed));
            self.fewest_missed = Some(fewest);
            self.missed.push(now, fewest);
        }
        if self.follows(instance) && !progress.measures.is_empty() {
            let kept = measures.take(MEASURES_KEPT);
            self.measures = Vec::from_iter(kept.map(|it| (clipped(&it.0, LONGEST_NAME), it.1)));
        }
    }

    fn follows(&mut self, instance: usize) -> bool {
        let lowest = self.followed.map_or(instance, |it| it.min(instance));
        self.followed = Some(lowest);
        lowest == instance
    }
}
