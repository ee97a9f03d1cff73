//! The quick ways of finding an input that breaks a program, and inputs to begin a search with.

use std::cell::RefCell;
use std::sync::Arc;
use std::time::{Duration, Instant};

use terpd_lang::{Diagnostic, Ending, Failure, Task, Values};
use terpd_plugin_api::{Example, Program, Words};

use super::breach;
use super::lanes::{LANES, Lanes};
use super::sampler::Sampler;
use super::space::Space;
use crate::backend::views::Views;
use crate::race::context::Context;
use crate::race::referee::Race;
use crate::race::verdict::Verdict;
use crate::report::result::Stopped;

/// A search begins with inputs that run this many nodes in all, and between so many of them if so
/// many are found. Backends pick those that they need.
const FIRST_NODES: usize = 1 << 17;
const FIRST_INPUTS: (usize, usize) = (40, 96);

/// A test runs this many nodes in all, on between so many inputs.
const TEST_NODES: usize = 1 << 20;
const TEST_INPUTS: (usize, usize) = (4 * LANES, 2048);
/// It goes on for this share of the time that the solve has taken, as a proof may take far longer
/// to find the same input.
const TESTING: f64 = 0.02;

/// The verifier's own test has between so many inputs, as far as they take no longer than this.
const VERIFIED_INPUTS: (u64, u64) = (32, 1000);
const VERIFYING: Duration = Duration::from_millis(5);

/// Making a breaking input simpler takes at most this long.
const SHRINKING: Duration = Duration::from_millis(100);

pub(crate) struct Prover<'a> {
    pub(super) context: &'a Context<'a>,
    pub(super) task: &'a Task,
    pub(super) space: Space,
    sampler: RefCell<Sampler>,
    /// Inputs that pass every `assume`, or that have broken a program.
    telling: RefCell<Vec<Vec<u32>>>,
}

/// Why there is no input to begin with.
pub(crate) enum NoInput {
    /// It is proved that none passes every `assume`.
    Impossible(Box<Diagnostic>),
    Undecided(Stopped),
}

impl<'a> Prover<'a> {
    pub fn new(context: &'a Context<'a>, task: &'a Task) -> Self {
        let empty = Words::default();
        let template = task.words().words.as_ref().unwrap_or(&empty);
        Self {
            context,
            task,
            space: Space::new(&task.words().inputs),
            sampler: RefCell::new(Sampler::new(template, context.plan.seed)),
            telling: RefCell::default(),
        }
    }

    /// The example that asks only that a run on this input does not fail.
    pub fn example(&self, input: &[u32]) -> Example {
        Example::new(input.to_vec(), vec![None; self.task.words().outputs.len()])
    }

    /// How the verifier's run on this input fails, if it does.
    pub fn failure(&self, params: &Values, input: &[u32]) -> Option<Failure> {
        self.task.judge(params, &self.example(input)).err()
    }

    /// Makes inputs near this one likelier to be tried.
    pub fn remember(&self, input: &[u32]) {
        self.telling.borrow_mut().push(input.to_vec());
    }

    /// Edge and random inputs that pass every `assume`: at least one.
    pub fn first_inputs(&self) -> Result<Vec<Vec<u32>>, NoInput> {
        let given = self.task.words().examples.iter().map(|one| &one.inputs);
        let mut admitted = given.filter(|input| !self.task.specification().excuses(input));
        admitted
            .by_ref()
            .take(LANES)
            .for_each(|input| self.remember(input));
        let mut inputs = self.admitted(Sampler::corners(&self.space));
        if inputs.is_empty() {
            let known = self.telling.borrow().first().cloned();
            inputs = self.admitted(vec![known.map_or_else(|| self.ask_for_input(), Ok)?]);
        }
        Ok(inputs)
    }

    /// An input on which the circuit fails, and the verifier too, among edge and random ones.
    pub fn test(&self, circuit: &Words, params: &Values) -> Option<Vec<u32>> {
        if circuit.conditions.is_empty() {
            return None;
        }
        let mut lanes = Lanes::new(circuit);
        let count = (TEST_NODES / circuit.nodes.len()).clamp(TEST_INPUTS.0, TEST_INPUTS.1);
        let clock = &self.context.clock;
        let end = clock.elapsed().mul_f64(1.0 + TESTING);
        let is_due = |&turn: &usize| turn < count / LANES || clock.elapsed() < end;
        for _ in (0..).take_while(|turn| is_due(turn) && clock.stopped().is_none()) {
            let inputs = self.samples(LANES);
            lanes.run(&inputs);
            let mut failing = (0..LANES).filter(|&lane| !lanes.meets_conditions(lane));
            if let Some(lane) = failing.find(|&at| self.failure(params, &inputs[at]).is_some()) {
                return Some(inputs[lane].clone());
            }
        }
        None
    }

    /// The conditions that `program` must meet on every input.
    pub fn circuit(&self, program: &Program) -> Words {
        let template = self.task.words().words.as_ref();
        template.map_or_else(Words::default, |words| breach::specialised(words, program))
    }

    /// Has the verifier try edge and random inputs. Gives how many count, or one that fails.
    pub(super) fn verify_some(&self, params: &Values) -> Result<u64, Vec<u32>> {
        let (began, mut admitted) = (Instant::now(), 0);
        let mut pending = Sampler::corners(&self.space);
        pending.extend(self.telling.borrow().last().cloned());
        for count in 0..VERIFIED_INPUTS.1 {
            if count >= VERIFIED_INPUTS.0 && began.elapsed() > VERIFYING {
                break;
            }
            let input = pending.pop().unwrap_or_else(|| self.samples(1).remove(0));
            match self.task.judge(params, &self.example(&input)) {
                Ok(ending) => admitted += u64::from(ending != Ending::Excused),
                Err(_) => return Err(input),
            }
        }
        Ok(admitted)
    }

    /// An input with shorter rows and smaller values that breaks the program too.
    pub fn shrunk(&self, params: &Values, mut input: Vec<u32>) -> Vec<u32> {
        let (began, space) = (Instant::now(), &self.space);
        let mut has_shrunk = true;
        while std::mem::take(&mut has_shrunk) {
            for (at, digit) in space.digits.iter().enumerate() {
                let old = digit.read(&input);
                let cleared = (0..64).rev().map(|bit| old & !(1 << bit));
                let smaller = [0, 1, old / 2].into_iter().chain(cleared);
                for new in smaller
                    .chain([old.saturating_sub(1)])
                    .filter(|&new| new < old)
                {
                    if began.elapsed() > SHRINKING {
                        return input;
                    }
                    let kept = |other: usize| space.digits[other].read(&input);
                    let simpler = space.spell(|it, _| if it == at { new } else { kept(it) });
                    if self.failure(params, &simpler).is_some() {
                        (input, has_shrunk) = (simpler, true);
                        break;
                    }
                }
            }
        }
        input
    }

    fn samples(&self, count: usize) -> Vec<Vec<u32>> {
        let (mut sampler, telling) = (self.sampler.borrow_mut(), self.telling.borrow());
        Vec::from_iter((0..count).map(|_| sampler.next(&self.space, &telling)))
    }

    /// Distinct inputs that pass every `assume`, from among these and then from samples.
    fn admitted(&self, mut inputs: Vec<Vec<u32>>) -> Vec<Vec<u32>> {
        let excused = self.task.specification().excused.as_ref();
        let mut lanes = excused.map(|words| (Lanes::new(words), words.outputs[0]));
        let nodes = self
            .task
            .words()
            .words()
            .map_or(0, |words| words.nodes.len());
        let wanted = (FIRST_NODES / nodes.max(1)).clamp(FIRST_INPUTS.0, FIRST_INPUTS.1);
        let mut found = Vec::new();
        for _ in 0..if excused.is_some() { 64 } else { 8 } {
            lanes.iter_mut().for_each(|(lanes, _)| lanes.run(&inputs));
            for (lane, input) in inputs.into_iter().enumerate() {
                let counts = (lanes.as_ref()).is_none_or(|(all, at)| all.value(*at, lane) == 0);
                if counts && found.len() < wanted && !found.contains(&input) {
                    found.push(input);
                    // Without an `assume`, fresh inputs are the more varied.
                    excused.inspect(|_| self.remember(&found[found.len() - 1]));
                }
            }
            if found.len() == wanted || self.context.clock.stopped().is_some() {
                break;
            }
            inputs = self.samples(LANES);
        }
        found
    }

    fn ask_for_input(&self) -> Result<Vec<u32>, NoInput> {
        let (cells, specification) = (&self.task.words().inputs, self.task.specification());
        let Some(excused) = &specification.excused else {
            return Ok(vec![0; cells.len()]);
        };
        let problem = breach::zeroing(cells, excused, &excused.outputs);
        let mut check = |candidate: &Program| {
            let input = breach::input_of(cells, candidate);
            match self.space.contains(&input) && !specification.excuses(&input) {
                true => Ok(()),
                false => Err("it is no input that passes `assume`".to_owned()),
            }
        };
        let race = || Race::to_refute(self.context).run(Views::new(Arc::new(problem)), &mut check);
        let finish = (self.context).as_stage("looking for an input that passes `assume`", race);
        match finish.verdict {
            Verdict::Found { program, .. } => Ok(breach::input_of(cells, &program)),
            Verdict::Undecided(stopped) => Err(NoInput::Undecided(stopped)),
            Verdict::Impossible { .. } => {
                let error = Diagnostic::error("no input passes every `assume`")
                    .with_help("so any program would be right; weaken one, or widen an Input");
                Err(NoInput::Impossible(self.task.at_assumption(error).into()))
            }
        }
    }
}
