//! The search for a program that is right on every input, fails the fewest rows and costs least.
//!
//! A [`Quest`] holds what has been found so far. A `Hunt` is one race for a program that meets some
//! `Terms`, whose Problem grows with each counterexample. `outliers` and `cost` choose the terms.

mod assess;
mod cost;
mod hunt;
mod outliers;
mod standing;
mod tally;
pub mod terms;

use std::cell::Cell;
use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use terpd_lang::{Diagnostic, Task, Values};
use terpd_plugin_api::Program;

use self::hunt::Hunt;
use self::tally::Tally;
use self::terms::{Ranks, Terms};
use super::derived::left_open;
use super::proof::attempt::{Attempt, Finding};
use super::proof::prover::{NoInput, Prover};
use crate::race::context::Context;
use crate::race::referee::Race;
use crate::report::result::{Report, Stopped};
use crate::report::specification::{Lessons, Proof};

/// A program that the verifier has passed under some terms.
#[derive(Clone)]
pub(crate) struct Fit {
    pub program: Program,
    pub params: Values,
    /// The training examples that it fails, among all of them.
    pub outliers: Vec<usize>,
    pub rank: Option<u64>,
    pub proof: Option<Proof>,
    pub backend: Option<String>,
}

/// How a search under some terms came out.
pub(crate) enum Outcome {
    Found(Box<Fit>),
    /// By the word of this backend, or of the verifier alone.
    Impossible(Option<String>),
    Undecided(Stopped),
}

pub(crate) struct Quest<'a> {
    context: &'a Context<'a>,
    task: &'a Arc<Task>,
    prover: &'a Prover<'a>,
    /// How many training examples a program may fail.
    tolerated: Option<usize>,
    pub lessons: Lessons,
    pub best: Option<Fit>,
    /// A program that has passed everything tried, and has no proof.
    unproved: Option<Values>,
    /// The backends on whose word the lessons' bounds rest.
    refuters: BTreeSet<String>,
    pub tally: Tally,
    /// The time that the verifier has taken on candidates.
    pub verifying: Cell<Duration>,
    /// A race whose first backends are loaded already.
    pub warm: Option<Race<'a>>,
}

/// Whether more is asked of this task's program than that it fits the examples.
pub(crate) fn is_needed(context: &Context, task: &Task) -> bool {
    task.needs_proof() || task.specification().cost.is_some() || context.plan.tolerate.is_some()
}

impl<'a> Quest<'a> {
    /// Goes on from what `report` holds, which may be nothing yet.
    pub fn new(
        context: &'a Context<'a>,
        task: &'a Arc<Task>,
        prover: &'a Prover<'a>,
        report: &Report,
    ) -> Self {
        if is_needed(context, task) {
            context.reserve.open();
        }
        let specification = task.specification();
        let examples = task.words().examples.iter();
        let counted = examples.filter(|one| !specification.excuses(&one.inputs));
        let best = report.values.as_ref().and_then(|params| {
            let objective = specification.cost.as_ref();
            Some(Fit {
                program: task.program_of(params)?,
                params: params.clone(),
                outliers: Vec::from_iter(report.outliers.iter().flat_map(|it| it.examples.clone())),
                rank: (report.cost.zip(objective)).and_then(|(cost, it)| it.rank_of(cost.value)),
                proof: report.proof.clone(),
                backend: report.backend.clone(),
            })
        });
        Self {
            context,
            task,
            prover,
            tolerated: context.plan.tolerate.map(|most| most.of(counted.count())),
            lessons: report.lessons.clone(),
            best,
            unproved: None,
            refuters: BTreeSet::new(),
            tally: Tally::new(&report.backends),
            verifying: Cell::default(),
            warm: None,
        }
    }

    /// Finds the inputs to begin with. Those of `earlier` that fit the model are among them.
    pub fn prepare(&mut self, earlier: &[Values]) -> Result<(), NoInput> {
        if !self.task.needs_proof() {
            return Ok(());
        }
        let examples = earlier
            .iter()
            .map(|one| self.task.example_of(one, &Values::default()));
        let mut earlier = Vec::from_iter(examples.flatten().map(|example| example.inputs));
        earlier.retain(|input| !self.task.specification().excuses(input));
        earlier.iter().for_each(|input| self.prover.remember(input));
        self.warm.iter().for_each(Race::hold);
        self.lessons.inputs = self.prover.first_inputs()?;
        self.lessons.samples = self.lessons.inputs.len();
        self.lessons.inputs.extend(earlier);
        Ok(())
    }

    /// Finds a first program, and makes it the best. `old` is tried before any other.
    pub fn find(&mut self, old: Option<&Program>) -> Outcome {
        let terms = self.on_all_rows(self.tolerated.unwrap_or(0));
        let mut outcome = None;
        if let Some(mut fit) = old.and_then(|program| self.assess(&terms, program).ok()) {
            outcome = match self.prove(&mut fit) {
                Ok(true) => Some(Outcome::Found(fit.into())),
                Ok(false) => None,
                Err(stopped) => Some(Outcome::Undecided(stopped)),
            };
        }
        let outcome = outcome.unwrap_or_else(|| match terms.slack {
            0 => self.search(terms, old.cloned()),
            _ => outliers::find(self),
        });
        if let Outcome::Found(fit) = &outcome {
            self.accept(Fit::clone(fit));
        }
        outcome
    }

    /// Looks for better programs than the best, until it is proved that there is none.
    pub fn improve(&mut self) {
        let has_cost = self.task.specification().cost.is_some();
        let clock = &self.context.clock;
        if let Err(stopped) = clock.sharing_time(has_cost, || outliers::lessen(self)) {
            let before = "it was proved that no program fails fewer examples";
            self.tally.warnings.push(left_open(stopped, before));
        }
        if let Err(stopped) = cost::lessen(self) {
            let before = "it was proved that no program is better";
            self.tally.warnings.push(left_open(stopped, before));
        }
    }

    /// Finds a program that meets `terms`, with its proof if it needs one.
    pub fn search(&mut self, terms: Terms, start: Option<Program>) -> Outcome {
        let mut hunt = Hunt::new(terms, start);
        let outcome = hunt.settle(self, usize::MAX);
        hunt.end(self);
        outcome
    }

    /// The terms that a program meets if it is as good as the best.
    pub fn standard(&self) -> Terms {
        let best = self.best.as_ref();
        Terms {
            ranks: best
                .and_then(|fit| fit.rank)
                .map_or(Ranks::Any, Ranks::Exactly),
            ..self.on_all_rows(best.map_or(0, |fit| fit.outliers.len()))
        }
    }

    /// Gives a program its proof if it needs one. If it is wrong, the input that shows that is kept.
    pub fn prove(&mut self, fit: &mut Fit) -> Result<bool, Stopped> {
        if !self.task.needs_proof() {
            return Ok(true);
        }
        let Some(mut attempt) = self.test(fit) else {
            return Ok(false);
        };
        let finding = attempt.proceed();
        self.note(fit, attempt, finding)
    }

    fn on_all_rows(&self, slack: usize) -> Terms {
        Terms {
            rows: (0..self.task.words().examples.len()).collect(),
            slack,
            ..Terms::default()
        }
    }

    /// Runs a program on edge and random inputs, and begins its proof if none of them breaks it.
    fn test(&mut self, fit: &Fit) -> Option<Attempt<'a>> {
        let circuit = self.prover.circuit(&fit.program);
        if let Some(input) = self.prover.test(&circuit, &fit.params) {
            self.learn(input);
            return None;
        }
        self.unproved.get_or_insert_with(|| fit.params.clone());
        self.announce(true);
        Some(Attempt::new(self.prover, circuit, fit.params.clone()))
    }

    /// Ends an attempt, and says whether the program is right.
    fn note(&mut self, fit: &mut Fit, attempt: Attempt, finding: Finding) -> Result<bool, Stopped> {
        if self.tally.add_proof(attempt, &finding) {
            self.forget_bounds();
        }
        match finding {
            Finding::Open(stopped) => return Err(stopped),
            Finding::Proved(proof) => fit.proof = Some(proof),
            Finding::Broken(input) => self.learn(input),
        }
        Ok(fit.proof.is_some())
    }

    fn learn(&mut self, input: Vec<u32>) {
        self.prover.remember(&input);
        let is_broken = |params: &mut Values| self.prover.failure(params, &input).is_some();
        self.unproved.take_if(is_broken);
        self.lessons.inputs.push(input);
        self.announce(false);
    }

    /// Makes a program the best. One that is better than a bound shows a backend to have lied.
    fn accept(&mut self, fit: Fit) {
        let is_too_cheap = fit.rank.is_some_and(|rank| rank < self.lessons.least_rank);
        if is_too_cheap || fit.outliers.len() < self.lessons.fewest_outliers {
            let refuters = std::mem::take(&mut self.refuters);
            let names = Vec::from_iter(refuters.iter().map(|name| format!("`{name}`")));
            let message = format!("{} ruled out a program that exists", names.join(" or "));
            let warning = Diagnostic::warning(message);
            (self.tally.warnings)
                .push(warning.with_help("its proofs no longer count in this solve"));
            self.context.discredited.borrow_mut().extend(refuters);
            self.forget_bounds();
        }
        self.best = Some(fit);
        self.announce(false);
    }

    fn forget_bounds(&mut self) {
        (self.lessons.fewest_outliers, self.lessons.least_rank) = (0, 0);
    }
}
