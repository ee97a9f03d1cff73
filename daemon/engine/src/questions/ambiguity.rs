//! A second program that fits the examples yet answers differently, and an input that shows it.

use std::cell::RefCell;
use std::sync::Arc;
use std::time::Duration;

use terpd_lang::{Diagnostic, Task, Values};
use terpd_plugin_api::{Example, Problem, Program};

use super::cells::Columns;
use super::contrast::{Contrast, Goal, Inputs};
use super::dead::dead_cells;
use super::derived::{ask, left_open};
use super::quest::terms::Terms;
use super::quest::{Fit, Quest};
use crate::race::context::Context;
use crate::race::verdict::Verdict;
use crate::report::answers::{Ambiguity, Disagreement, Near};
use crate::report::result::Stopped;

/// The Problem of a few edits grows with the square of the number of input cells.
const MOST_INPUTS_TO_EDIT: usize = 2000;

/// `None`, with a warning, if the question stays open.
pub(super) fn find<'a>(
    context: &'a Context<'a>,
    task: &'a Arc<Task>,
    quest: &mut Quest<'a>,
    patience: Duration,
    warnings: &mut Vec<Diagnostic>,
) -> Option<Ambiguity> {
    let search = Search::new(context, task, quest)?;
    context.stage("looking for a second program that answers differently");
    match search.disagreement(patience) {
        Ok(Some(witness)) => Some(Ambiguity::Found(Box::new(search.describe(witness)))),
        Ok(None) => {
            warnings.extend(search.caveat(patience));
            Some(Ambiguity::Refuted)
        }
        Err(stopped) => {
            let before = "a second program that answers differently was found or ruled out";
            warnings.push(left_open(stopped, before));
            None
        }
    }
}

struct Search<'q, 'a> {
    context: &'a Context<'a>,
    task: &'a Arc<Task>,
    quest: RefCell<&'q mut Quest<'a>>,
    /// What a second program must meet: it is as good as the first, on the rows that that fits.
    terms: Terms,
    first: Fit,
    /// The training examples, and those of other batches that have no outputs to give away.
    known: Vec<Known<'a>>,
    inputs: Columns<'a>,
    /// The outputs that every example gives, and those that some example gives. An output that
    /// none gives is scratch, unless that goes for all of them.
    always_given: Vec<usize>,
    ever_given: Vec<usize>,
}

struct Known<'a> {
    batch: &'a str,
    position: usize,
    example: &'a Example,
}

/// What the verifier has confirmed of a second program.
#[derive(Clone)]
struct Witness {
    second: Fit,
    inputs: Vec<u32>,
    /// The outputs of each program; empty for one that faults.
    answers: [Vec<Option<u32>>; 2],
}

fn has_outputs(example: &Example) -> bool {
    example.outputs.iter().any(Option::is_some)
}

/// The outputs that all the examples with any give, and those that some give. To give the length
/// of a ragged row is to give what lies past it: nothing.
fn given_outputs(problem: &Problem) -> (Vec<usize>, Vec<usize>) {
    let columns = Columns::new(&problem.outputs);
    let (mut answered, mut times) = (0, vec![0; problem.outputs.len()]);
    for example in problem.examples.iter().filter(|one| has_outputs(one)) {
        answered += 1;
        for (at, is_padding) in columns.padding(&example.outputs).into_iter().enumerate() {
            times[at] += usize::from(is_padding || example.outputs[at].is_some());
        }
    }
    let given = |fewest| (0..times.len()).filter(|&at| times[at] >= fewest).collect();
    (given(answered), given(answered.min(1)))
}

impl<'q, 'a> Search<'q, 'a> {
    fn new(context: &'a Context, task: &'a Arc<Task>, quest: &'q mut Quest<'a>) -> Option<Self> {
        let (first, mut terms) = (quest.best.clone()?, quest.standard());
        terms.rows.retain(|row| !first.outliers.contains(row));
        terms.slack = 0;
        let mut known = Vec::new();
        for (index, batch) in task.batches().iter().enumerate() {
            for (position, example) in batch.examples().iter().enumerate() {
                if index == 0 || (batch.shares_template() && !has_outputs(example)) {
                    known.push(Known {
                        batch: batch.name(),
                        position,
                        example,
                    });
                }
            }
        }
        let problem = task.words();
        let (always_given, ever_given) = given_outputs(problem);
        Some(Self {
            context,
            task,
            quest: RefCell::new(quest),
            terms,
            first,
            known,
            inputs: Columns::new(&problem.inputs),
            always_given,
            ever_given,
        })
    }

    /// Asks the narrower questions first, as their answers are of more use. The last one decides.
    fn disagreement(&self, patience: Duration) -> Result<Option<Witness>, Stopped> {
        if self.ever_given.is_empty() || self.first.program.0.is_empty() {
            return Ok(None);
        }
        let widest = Goal::Differs(self.ever_given.clone());
        let is_narrower = (1..self.ever_given.len()).contains(&self.always_given.len());
        let narrower = is_narrower.then(|| Goal::Differs(self.always_given.clone()));

        let offered = self.known.iter().filter(|one| !has_outputs(one.example));
        let bases: Vec<_> = offered.map(|one| one.example.inputs.clone()).collect();
        if !bases.is_empty() {
            let offered = Inputs::Edited { bases, edits: 0 };
            for goal in narrower.iter().chain([&widest]) {
                if let Some(witness) = self.ask_within(5 * patience, offered.clone(), goal) {
                    return Ok(Some(witness));
                }
            }
        }
        if let Some(goal) = &narrower
            && let Some(witness) = self.ask_within(patience, Inputs::Any, goal)
        {
            return Ok(Some(self.nearer(witness, goal, patience)));
        }
        let found = self.ask(Inputs::Any, &widest)?;
        Ok(found.map(|witness| self.nearer(witness, &widest, patience)))
    }

    /// What "no other program answers differently" leaves out for this task, if anything.
    fn caveat(&self, patience: Duration) -> Option<Diagnostic> {
        let problem = self.task.words();
        if problem.outputs.is_empty() {
            let warning =
                Diagnostic::warning("the model has no output in which programs can differ");
            return Some(warning.with_help("--solutions 2 looks for any other program that fits"));
        }
        let words = problem.words().ok()?;
        if words.conditions.len() == words.bounds as usize || self.task.needs_proof() {
            return None;
        }
        self.context
            .stage("looking for an input on which the program faults");
        let witness = self.ask_within(patience, Inputs::Any, &Goal::Faults)?;
        let example = self.example(&witness.inputs, &[]);
        let inputs = serde_json::to_string(&self.task.example_values(&example).0).ok()?;
        let warning = Diagnostic::warning(format!(
            "the program faults on {inputs}, where another that fits the examples does not"
        ));
        Some(warning.with_help("if that input makes sense, add it as an example"))
    }

    /// Looks for a disagreement on an input that is fewer edits away from an example.
    fn nearer(&self, witness: Witness, goal: &Goal, patience: Duration) -> Witness {
        if self.known.is_empty() {
            return witness;
        }
        self.context
            .stage("looking for an input nearer to an example");
        self.context.clock.within(2 * patience, || {
            let witness = self.revert_cells(witness, goal);
            if self.inputs.wholes.len() > MOST_INPUTS_TO_EDIT {
                return witness;
            }
            let distance = self.nearest(&witness.inputs).1;
            let with_edits = |edits| {
                let bases = self.known.iter().map(|one| one.example.inputs.clone());
                let bases = bases.collect();
                let edited = self.ask_within(patience, Inputs::Edited { bases, edits }, goal)?;
                // One edit of a length may add or take away many cells.
                Some(self.revert_cells(edited, goal))
                    .filter(|edited| self.nearest(&edited.inputs).1 < distance)
            };
            let mut fewer = (1..distance).take_while(|_| self.context.clock.stopped().is_none());
            fewer.find_map(with_edits).unwrap_or(witness)
        })
    }

    /// Gives input cells the values of the nearest example, wherever the programs still disagree.
    fn revert_cells(&self, mut witness: Witness, goal: &Goal) -> Witness {
        let base = &self.nearest(&witness.inputs).0.example.inputs;
        for parts in &self.inputs.wholes {
            let differs = witness.inputs[parts.clone()] != base[parts.clone()];
            if differs && self.context.clock.stopped().is_none() {
                let inputs = self.inputs.reverted(&witness.inputs, parts, base);
                if let Ok(answers) = self.compare(&witness.second.params, &inputs, goal) {
                    (witness.inputs, witness.answers) = (inputs, answers);
                }
            }
        }
        witness
    }

    fn nearest(&self, inputs: &[u32]) -> (&Known<'a>, usize) {
        let known = self.known.iter();
        let measured = known.map(|one| (one, self.inputs.distance(&one.example.inputs, inputs)));
        let nearest = measured.min_by_key(|pair| pair.1);
        nearest.expect("there is a known example")
    }

    fn ask_within(&self, allowance: Duration, inputs: Inputs, goal: &Goal) -> Option<Witness> {
        let asked = self
            .context
            .clock
            .within(allowance, || self.ask(inputs, goal));
        asked.ok().flatten()
    }

    /// `None` if it is proved that there is no witness.
    fn ask(&self, inputs: Inputs, goal: &Goal) -> Result<Option<Witness>, Stopped> {
        let contrast = Contrast {
            first: self.first.program.clone(),
            excused: self.task.specification().excused.clone(),
            inputs,
            goal: goal.clone(),
        };
        while let Some(mut witness) = self.race(&contrast)? {
            if self.quest.borrow_mut().prove(&mut witness.second)? {
                return Ok(Some(witness));
            }
        }
        Ok(None)
    }

    /// As [`Self::ask`], for a second program that is right on the inputs so far.
    fn race(&self, contrast: &Contrast) -> Result<Option<Witness>, Stopped> {
        let (problem, quest) = (self.task.words(), self.quest.borrow());
        let mut witness = None;
        let mut check = |candidate: &Program| {
            let (second, inputs) = contrast.split(problem, candidate);
            let second = quest.assess(&self.terms, &second)?;
            let answers = self.compare(&second.params, &inputs, &contrast.goal)?;
            witness = Some(Witness {
                second,
                inputs,
                answers,
            });
            Ok(())
        };
        let (theirs, terms, task) = (contrast.clone(), self.terms.clone(), Arc::clone(self.task));
        let inputs = quest.lessons.inputs.clone();
        let given = problem.examples.iter().map(|one| &one.inputs);
        let start = (given.chain(&inputs).next()).map(|input| contrast.start(problem, input));
        let derive = move || theirs.problem(&terms.problem(&task, &inputs)?);
        match ask(self.context, derive, start, &mut check) {
            Verdict::Undecided(stopped) => Err(stopped),
            Verdict::Found { .. } | Verdict::Impossible { .. } => Ok(witness),
        }
    }

    /// Has the verifier run both programs, and gives their answers if they meet the goal.
    fn compare(
        &self,
        second: &Values,
        inputs: &[u32],
        goal: &Goal,
    ) -> Result<[Vec<Option<u32>>; 2], String> {
        let example = self.example(inputs, &[]);
        let (values, open) = self.task.example_values(&example);
        if self.task.example_of(&values, &open).as_ref() != Some(&example) {
            return Err("its input does not fit the model".into());
        }
        if self.task.specification().excuses(inputs) {
            return Err("its input fails an `assume`".into());
        }
        let answer = |params| {
            let values = self.context.run_on(self.task, params, &example)?;
            let answered = self.task.example_of(&values, &values);
            Ok::<_, String>(answered.ok_or("its outputs do not fit the model")?.outputs)
        };
        let second = answer(second)?;
        let first = match goal {
            Goal::Differs(columns) => {
                let first = answer(&self.first.params)?;
                let differs = columns.iter().any(|&at| first[at] != second[at]);
                differs.then_some(first)
            }
            Goal::Faults => {
                let run = self.task.trace_on(&self.first.params, &example);
                run.failure.map(|_| Vec::new())
            }
        };
        Ok([first.ok_or("it behaves as the first program does")?, second])
    }

    /// An example with those of these outputs that the task's examples give.
    fn example(&self, inputs: &[u32], answer: &[Option<u32>]) -> Example {
        let mut outputs = vec![None; self.task.words().outputs.len()];
        for &at in &self.ever_given {
            outputs[at] = answer.get(at).copied().flatten();
        }
        Example::new(inputs.to_vec(), outputs)
    }

    fn describe(&self, witness: Witness) -> Disagreement {
        let nearest = (!self.known.is_empty()).then(|| self.nearest(&witness.inputs));
        let near = nearest.map(|(known, distance)| Near {
            batch: known.batch.into(),
            example: known.position,
            distance,
        });
        let answers = witness.answers.each_ref();
        let examples = answers.map(|answer| self.example(&witness.inputs, answer));
        let [first, second] = examples.each_ref().map(|one| self.task.example_values(one));
        let mut further = self.quest.borrow().lessons.examples(self.task);
        further.push(examples[1].clone());
        let Fit {
            program,
            params,
            outliers,
            ..
        } = witness.second;
        Disagreement {
            inputs: self.task.cells_of(&first.0),
            input_values: first.0,
            dead: dead_cells(self.context, self.task, &program, &outliers, &further),
            params: self.task.cells_of(&params),
            values: params,
            outputs: [&first.1, &second.1].map(|outputs| self.task.cells_of(outputs)),
            output_values: [first.1, second.1],
            near: near.unwrap_or_default(),
        }
    }
}
