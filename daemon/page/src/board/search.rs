//! One search of one task: its race, and how near it has come.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use serde::Serialize;
use terpd_engine::plugin_api::{Cell, Marginals};
use terpd_engine::{Cost, Event, Report, Standing, Task};

use super::backend::Backend;
use super::heat::Heat;
use super::lanes::Lanes;
use super::series::Series;
use super::stopwatch::Stopwatch;
use crate::wording::Wording;

const STAGES_KEPT: usize = 40;

#[derive(Serialize)]
pub struct Search {
    seconds: Stopwatch,
    /// What it turned to, and when.
    stages: VecDeque<(f32, String)>,
    /// The stage that searches for the task's program, and when it was left for a further question.
    /// The misses of such a question are not the task's.
    #[serde(skip)]
    own_stage: String,
    aside_since: Option<f32>,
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

impl Search {
    pub fn new(wording: Wording) -> Self {
        Self {
            seconds: Stopwatch::start(),
            stages: [(0.0, "compiling".into())].into(),
            own_stage: String::new(),
            aside_since: None,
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
        let (now, is_own) = (self.now(), self.aside_since.is_none());
        match event {
            Event::Compiled(task) => self.begin(task),
            Event::Stage { description, .. } => self.stage(description),
            Event::Cores { seconds, held, .. } => self.share(seconds, &held),
            Event::Started { backend, .. } if is_own => self.backend(&backend).start(),
            Event::Progress {
                backend,
                is_foremost,
                progress,
                ..
            } => {
                let backend = self.backend(&backend);
                if is_foremost {
                    backend.measure(&progress);
                }
                if is_own {
                    backend.miss(now, &progress);
                }
            }
            Event::Marginals {
                backend,
                is_foremost: true,
                problem,
                marginals,
                ..
            } if is_own => self.draw(&backend, &problem.params, &marginals),
            Event::Ended(ended) => self.backend(&ended.name).end(&ended, now),
            Event::Standing(standing) if is_own => self.stand(&standing),
            _ => {}
        }
    }

    pub fn conclude(&mut self, report: &Report) {
        self.share(report.seconds.total, &[]);
        self.seconds.run(false);
        let decided = self.aside_since.unwrap_or(self.now());
        for ended in &report.backends {
            self.backend(&ended.name).end(ended, decided);
        }
        report.cost.iter().for_each(|cost| self.price(cost));
        if let Some(outliers) = &report.outliers {
            self.plot("outliers", outliers.examples.len() as i128);
        }
        self.task = None;
    }

    fn now(&self) -> f32 {
        self.seconds.seconds() as f32
    }

    /// Minimizing names a stage for each try, and then compiles it.
    fn begin(&mut self, task: Arc<Task>) {
        if self.task.replace(task).is_none() && self.stages.len() == 1 {
            self.stage("searching".into());
        }
        self.own_stage = self.stages.back().map_or("", |it| &it.1).into();
        self.aside_since = None;
    }

    fn stage(&mut self, description: String) {
        let since = self.aside_since.unwrap_or(self.now());
        self.aside_since = (description != self.own_stage).then_some(since);
        if self.stages.len() == STAGES_KEPT {
            self.stages.pop_front();
        }
        self.stages.push_back((self.now(), description));
    }

    fn share(&mut self, seconds: f64, held: &[(String, usize)]) {
        self.seconds.set(seconds);
        // A stage has the time at which it was heard of, which is late if the watch was busy.
        let began = self.stages.iter_mut().map(|stage| &mut stage.0);
        for began in began.chain(&mut self.aside_since) {
            *began = began.min(seconds as f32);
        }
        let held = Vec::from_iter(
            held.iter()
                .map(|(name, cores)| (self.position(name), *cores)),
        );
        self.lanes.share(seconds as f32, &held);
        for (position, backend) in (0..).zip(&mut self.backends) {
            backend.hold(seconds, held.iter().any(|it| it.0 == position));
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
        let now = self.aside_since.unwrap_or(self.now());
        self.series.entry(name).or_default().push_exact(now, value);
    }

    fn draw(&mut self, name: &str, params: &[Cell], marginals: &Marginals) {
        let (now, position) = (self.now(), self.position(name));
        let backend = &mut self.backends[usize::from(position)];
        let Some(task) = &self.task else {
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
            self.backends.push(Backend::new(name));
            self.backends.len() - 1
        }) as u16
    }

    fn backend(&mut self, name: &str) -> &mut Backend {
        let position = self.position(name);
        &mut self.backends[usize::from(position)]
    }
}
