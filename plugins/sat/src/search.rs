//! The main search. If it does not end at once, it takes turns with a partner that is tuned for
//! finding a program: the search for short runs, or else a solver that has every example.

use terpd_bridge::{Halt, Monitor, Synthesiser};
use terpd_plugin_api::{Error, Example, Job, Program};

use crate::short_runs::ShortRuns;
use crate::solver::{Answer, Conflicts, Mode, Solver};

/// The conflicts in one turn.
const TURN: u32 = 4000;

/// How many turns the search for short runs takes at once.
const SHORT_RUNS_SHARE: u32 = 3;

/// With more examples than this, no solver is given them all.
const FEW_EXAMPLES: usize = 32;

pub(crate) struct Search<'a> {
    job: &'a Job,
    /// The examples that have joined the job's.
    further: Vec<Example>,
    solver: Solver<'a>,
    partner: Partner<'a>,
    monitor: &'a Monitor<'a>,
    conflicts: Conflicts,
}

enum Partner<'a> {
    NotNeededYet,
    ShortRuns(Box<ShortRuns<'a>>),
    AllExamples(Box<Solver<'a>>),
    None,
}

impl<'a> Search<'a> {
    pub(crate) fn new(job: &'a Job, monitor: &'a Monitor<'a>) -> Result<Self, Error> {
        let conflicts = Conflicts::default();
        Ok(Self {
            job,
            further: Vec::new(),
            solver: Solver::new(job, Mode::Balanced, job.seed, monitor, &conflicts)?,
            partner: match job.options.flag("partner")? {
                true => Partner::NotNeededYet,
                false => Partner::None,
            },
            monitor,
            conflicts,
        })
    }

    fn choose_partner(&self) -> Result<Partner<'a>, Halt> {
        let (job, monitor, conflicts) = (self.job, self.monitor, &self.conflicts);
        if let Some(mut search) = ShortRuns::new(job, monitor, conflicts)? {
            search.note(&self.further);
            return Ok(Partner::ShortRuns(Box::new(search)));
        }
        if job.problem.examples.len() + self.further.len() > FEW_EXAMPLES {
            return Ok(Partner::None);
        }
        let mut solver = Solver::new(job, Mode::Hopeful, !job.seed, monitor, conflicts)?;
        for example in job.problem.examples.iter().chain(&self.further) {
            solver.encoder.require(example)?;
        }
        Ok(Partner::AllExamples(Box::new(solver)))
    }

    fn partners_turn(&mut self) -> Result<Answer, Halt> {
        if let Partner::NotNeededYet = self.partner {
            self.partner = self.choose_partner()?;
        }
        match &mut self.partner {
            Partner::ShortRuns(search) => {
                let found = search.advance(SHORT_RUNS_SHARE * TURN)?;
                Ok(found.map_or(Answer::OutOfConflicts, Answer::Found))
            }
            Partner::AllExamples(solver) => solver.solve(&[], Some(TURN)),
            Partner::NotNeededYet | Partner::None => Ok(Answer::OutOfConflicts),
        }
    }
}

impl Synthesiser for Search<'_> {
    fn require(&mut self, example: &Example) -> Result<(), Halt> {
        self.solver.encoder.require(example)
    }

    fn note(&mut self, examples: &[Example]) -> Result<(), Halt> {
        self.further.extend_from_slice(examples);
        match &mut self.partner {
            Partner::ShortRuns(search) => search.note(examples),
            Partner::AllExamples(solver) => {
                match examples
                    .iter()
                    .try_for_each(|one| solver.encoder.require(one))
                {
                    Err(Halt::GaveUp(_)) => self.partner = Partner::None,
                    other => other?,
                }
            }
            Partner::NotNeededYet | Partner::None => {}
        }
        Ok(())
    }

    fn exclude(&mut self, program: &Program) -> Result<(), Halt> {
        self.partner = Partner::None;
        self.solver.encoder.exclude(program)
    }

    fn propose(&mut self) -> Result<Option<Program>, Halt> {
        loop {
            let budget = (!matches!(self.partner, Partner::None)).then_some(TURN);
            let answer = match self.solver.solve(&[], budget)? {
                Answer::OutOfConflicts => self.partners_turn(),
                answer => Ok(answer),
            };
            match answer {
                Ok(Answer::Found(program)) => return Ok(Some(program)),
                Ok(Answer::Refuted) => return Ok(None),
                Ok(Answer::OutOfConflicts) => {}
                // The partner's formula has outgrown the limit; the main one may not.
                Err(Halt::GaveUp(_)) => self.partner = Partner::None,
                Err(halt) => return Err(halt),
            }
        }
    }
}
