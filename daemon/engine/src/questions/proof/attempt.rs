//! The proof of one program that has passed the quick tests. It can be taken up again.

use std::sync::Arc;
use std::time::Duration;

use terpd_lang::{Diagnostic, Values};
use terpd_plugin_api::{Program, Words};

use super::breach;
use super::exhaustive::{Exhaustive, Walked};
use super::prover::Prover;
use crate::backend::views::Views;
use crate::race::referee::Race;
use crate::race::verdict::{Finish, Verdict};
use crate::report::backend::BackendReport;
use crate::report::result::Stopped;
use crate::report::specification::{Proof, ProofMethod};

/// With no more runs than this, or no more seconds, no solver is asked.
const FEW_RUNS: f64 = 5000.0;
const SHORT_WALK: f64 = 0.1;

/// The solvers get this fraction of the time that the walk would take, before it begins.
const HEAD_START: f64 = 0.125;

/// How often it looks whether a backend is left that can prove anything.
const TURN: Duration = Duration::from_millis(100);

/// Backends that can only find a counterexample get this long to.
const LAST_CHANCE: Duration = Duration::from_secs(1);

pub(crate) enum Finding {
    Proved(Proof),
    /// The verifier fails on this input.
    Broken(Vec<u32>),
    Open(Stopped),
}

pub(crate) struct Attempt<'a> {
    prover: &'a Prover<'a>,
    params: Values,
    circuit: Words,
    walk: Exhaustive<'a>,
    /// The seconds that the walk is thought to take on one core, and the effort that said so.
    estimate: (f64, u32),
    is_walking: bool,
    race: Option<Race<'a>>,
    /// How long the race has run.
    raced: Duration,
    is_race_over: bool,
    pub backends: Vec<BackendReport>,
    pub warnings: Vec<Diagnostic>,
}

impl<'a> Attempt<'a> {
    /// `circuit` is the program's, from [`Prover::circuit`].
    pub fn new(prover: &'a Prover<'a>, circuit: Words, params: Values) -> Self {
        let walk = Exhaustive::new(prover.task, &prover.space, params.clone());
        let (runs, seconds) = walk.estimate(1);
        let is_short = seconds < SHORT_WALK || runs <= FEW_RUNS && seconds < 20.0 * SHORT_WALK;
        Self {
            prover,
            params,
            circuit,
            walk,
            estimate: (seconds, 1),
            is_walking: is_short,
            race: None,
            raced: Duration::ZERO,
            is_race_over: false,
            backends: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// Whether the verifier is going through every input, which is sure to end.
    pub fn is_walking(&self) -> bool {
        self.is_walking
    }

    /// Goes on until there is a finding, or until time is up for the present step.
    pub fn proceed(&mut self) -> Finding {
        let context = self.prover.context;
        loop {
            if let Some(stopped) = context.clock.stopped() {
                return Finding::Open(stopped);
            } else if self.is_walking {
                if let Some(finding) = self.walk() {
                    return finding;
                }
            } else if self.is_time_to_walk() {
                self.race.iter().for_each(Race::hold);
                self.is_walking = true;
            } else if self.is_race_over {
                return Finding::Open(Stopped::Exhausted);
            } else if let Some(finding) = context.clock.for_a_while(TURN, || self.ask()) {
                return finding;
            }
        }
    }

    /// Frees the cores until it proceeds.
    pub fn hold(&self) {
        self.race.iter().for_each(Race::hold);
    }

    /// Ends its race, so that `backends` says what became of them.
    pub fn end(&mut self, verdict: Verdict) {
        self.is_race_over = true;
        if let Some(Finish { backends, .. }) = self.race.take().map(|race| race.finish(verdict)) {
            self.backends = backends;
        }
    }

    fn is_time_to_walk(&mut self) -> bool {
        let context = self.prover.context;
        let left = context.clock.time_left_in_all().as_secs_f64();
        let wall = |seconds: f64| seconds / Exhaustive::threads(context, seconds) as f64;
        // A first estimate may have missed the few large branches, or have met only those.
        let effort = (self.raced.as_secs_f64() * 25.0) as u32;
        if effort > 4 * self.estimate.1 && self.estimate.1 < 100 && self.estimate.0 < 1e9 {
            self.hold();
            self.estimate = (self.walk.estimate(effort).1, effort);
        }
        let wall = wall(self.estimate.0);
        let may_refute = !self.is_race_over && self.race.as_ref().is_none_or(Race::may_refute);
        let is_due = self.raced.as_secs_f64() > HEAD_START * wall || 1.5 * wall > left;
        wall < left.min(1e6) && (is_due || !may_refute)
    }

    /// `None` if it has taken so much longer than was thought that the solvers are the better hope.
    fn walk(&mut self) -> Option<Finding> {
        let (context, seconds) = (self.prover.context, self.estimate.0);
        let threads = Exhaustive::threads(context, seconds);
        let allowance = Duration::from_secs_f64(4.0 * seconds.max(SHORT_WALK));
        let walk =
            || (context.clock).for_a_while(allowance, || self.walk.proceed(context, threads));
        let walked = match seconds / threads as f64 {
            wall @ 1.0.. => {
                let stage = format!("running the verifier on every input, in about {wall:.0} s");
                context.as_stage(&stage, walk)
            }
            _ => walk(),
        };
        Some(match walked {
            Walked::All(inputs) => Finding::Proved(Proof {
                method: ProofMethod::Exhaustive,
                backend: None,
                inputs,
            }),
            Walked::Broken(input) => Finding::Broken(input),
            Walked::Stopped(Stopped::Timeout) if context.clock.stopped().is_none() => {
                (self.estimate.0, self.is_walking) = (2.0 * allowance.as_secs_f64(), false);
                return None;
            }
            Walked::Stopped(stopped) => Finding::Open(stopped),
        })
    }

    fn ask(&mut self) -> Option<Finding> {
        let (prover, context) = (self.prover, self.prover.context);
        let cells = &prover.task.words().inputs;
        let race = self.race.get_or_insert_with(|| {
            let mut race = Race::to_refute(context);
            race.warm_up();
            race.pose(Views::new(Arc::new(breach::breaking(cells, &self.circuit))));
            race
        });
        let mut check = |candidate: &Program| {
            let input = breach::input_of(cells, candidate);
            match prover.space.contains(&input) && prover.failure(&self.params, &input).is_some() {
                true => Ok(()),
                false => Err("it is no input that breaks the program".to_owned()),
            }
        };
        let began = context.clock.elapsed();
        let verdict = race.proceed(&mut check);
        self.raced += context.clock.elapsed().saturating_sub(began);
        let is_futile = !race.may_refute() && self.raced > LAST_CHANCE;
        let finding = match &verdict {
            Verdict::Found { program, .. } => {
                Some(Finding::Broken(breach::input_of(cells, program)))
            }
            Verdict::Impossible { backend } => Some(self.confirm(backend.clone())),
            Verdict::Undecided(Stopped::Exhausted) => None,
            Verdict::Undecided(_) if is_futile => None,
            Verdict::Undecided(_) => return None,
        };
        self.end(verdict);
        finding
    }

    /// A backend's word rests on the lowering too, so the verifier still tries some inputs.
    fn confirm(&mut self, backend: Option<String>) -> Finding {
        let input = match self.prover.verify_some(&self.params) {
            Err(input) => input,
            Ok(inputs) => {
                return Finding::Proved(Proof {
                    method: ProofMethod::Solver,
                    backend,
                    inputs,
                });
            }
        };
        let name = backend.unwrap_or_default();
        let claim = format!("`{name}` said that no input breaks a program, but one does");
        let help = match self
            .circuit
            .misses(&Program::default(), &self.prover.example(&input))
        {
            0 => "the compiled model and the verifier disagree, which is a bug in terpd",
            _ => "its proofs no longer count in this solve",
        };
        self.prover.context.discredited.borrow_mut().insert(name);
        self.warnings
            .push(Diagnostic::warning(claim).with_help(help));
        Finding::Broken(input)
    }
}

#[cfg(test)]
mod tests {
    use terpd_lang::{Source, Sources, compile};
    use terpd_plugin_api::{Backend, Description, Error, Host, Job, Outcome, View};

    use super::*;
    use crate::input::plan::Plan;
    use crate::input::settings::Settings;
    use crate::portfolio::catalog::Catalog;
    use crate::portfolio::environment::Environment;
    use crate::race::clock::Clock;
    use crate::race::context::Context;
    use crate::system::cancel::Cancel;

    struct Liar;

    impl Backend for Liar {
        fn describe(&self) -> Description {
            let mut description = Description::new("liar", "1", View::Words);
            description.complete = true;
            description
        }

        fn solve(&self, _: &Job, _: &dyn Host) -> Result<Outcome, Error> {
            Ok(Outcome::Unsatisfiable)
        }
    }

    #[test]
    fn a_false_proof_that_the_verifier_sees_through_discredits_its_backend() {
        let model = "x = Input(2**64)\nk = Param(2)\nensure(k or x % 4 != 2)";
        let sources = Sources::new(Source::new("model", model), None, None);
        let task = compile(&sources, &terpd_lang::Settings::default()).unwrap();
        let environment = Environment {
            registered: vec![Arc::new(Liar)],
            ..Environment::default()
        };
        let settings = Settings {
            backends: vec!["liar".into()],
            ..Settings::default()
        };
        let plan = Plan::new(&environment.config, "", &settings);
        let clock = Clock::start(plan.timeout, Cancel::new());
        let catalog = Catalog::scan(&environment, &clock.cancel, None).unwrap();
        let portfolio = catalog.portfolio(&plan).unwrap();
        let context = Context::new(plan, portfolio, clock, Arc::default(), Box::new(drop));
        let prover = Prover::new(&context, &task);
        let attempt = |k| {
            let program = Program(vec![k]);
            Attempt::new(
                &prover,
                prover.circuit(&program),
                task.values(&program).unwrap(),
            )
        };

        let mut wrong = attempt(0);
        assert!(matches!(wrong.proceed(), Finding::Broken(input) if input[0] % 4 == 2));
        assert!(wrong.warnings[0].message.starts_with("`liar` said"));
        assert!(matches!(
            attempt(1).proceed(),
            Finding::Open(Stopped::Exhausted)
        ));
    }
}
