//! The main search. If it does not end at once, it takes turns with a partner: the search for short
//! runs, a solver that is spared symmetric programs, or one that is tuned for finding a program.

use terpd_bridge::{Halt, Monitor, Synthesiser};
use terpd_plugin_api::{Error, Example, Job, Program};

use crate::short_runs::ShortRuns;
use crate::solver::{Answer, Conflicts, Mode, Solver};
use crate::symmetry::Cuts;

/// The conflicts in one turn.
const TURN: u32 = 4000;

/// How many turns the search for short runs takes at once.
const SHORT_RUNS_SHARE: u32 = 3;

/// And the solver without symmetric programs.
const CUT_SHARE: u32 = 7;

/// With more examples than this, no solver is given them all; with cuts, a template is small.
const FEW_EXAMPLES: usize = 32;
const FEW_EXAMPLES_WITH_CUTS: usize = 128;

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
    /// It has all the examples, loosely.
    Cut(Box<Solver<'a>>),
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
        if self.examples().count() <= FEW_EXAMPLES_WITH_CUTS
            && let Some(cuts) = Cuts::find(&job.problem, &Vec::from_iter(self.examples()), monitor)?
        {
            let mut solver = Solver::new(job, Mode::Balanced, !job.seed, monitor, conflicts)?;
            solver.encoder.cut(&cuts)?;
            for example in self.examples() {
                solver.encoder.require_loosely(example)?;
            }
            return Ok(Partner::Cut(Box::new(solver)));
        }
        self.hopeful_partner()
    }

    fn hopeful_partner(&self) -> Result<Partner<'a>, Halt> {
        if self.examples().count() > FEW_EXAMPLES {
            return Ok(Partner::None);
        }
        let (job, monitor, conflicts) = (self.job, self.monitor, &self.conflicts);
        let mut solver = Solver::new(job, Mode::Hopeful, !job.seed, monitor, conflicts)?;
        for example in self.examples() {
            solver.encoder.require(example)?;
        }
        Ok(Partner::AllExamples(Box::new(solver)))
    }

    fn examples(&self) -> impl Iterator<Item = &Example> {
        self.job.problem.examples.iter().chain(&self.further)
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
            Partner::Cut(solver) => {
                let answer = solver.solve(&[], Some(CUT_SHARE * TURN))?;
                let words = self.job.problem.words()?;
                match &answer {
                    // It has reached only the loosened goal, so it has nothing to prove.
                    Answer::Found(found) if self.examples().any(|e| words.misses(found, e) > 0) => {
                        self.partner = self.hopeful_partner()?;
                        Ok(Answer::OutOfConflicts)
                    }
                    _ => Ok(answer),
                }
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
        let mut new = examples.iter();
        let noted = match &mut self.partner {
            Partner::ShortRuns(search) => {
                search.note(examples);
                Ok(())
            }
            // Its cuts may rest on a symmetry that the new examples lack.
            Partner::Cut(_) => {
                self.partner = Partner::NotNeededYet;
                Ok(())
            }
            Partner::AllExamples(solver) => new.try_for_each(|one| solver.encoder.require(one)),
            Partner::NotNeededYet | Partner::None => Ok(()),
        };
        match noted {
            Err(Halt::GaveUp(_)) => self.partner = Partner::None,
            other => other?,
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
