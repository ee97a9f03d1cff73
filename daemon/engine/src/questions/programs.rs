//! Several programs, each of which differs from every earlier one in a cell that matters there.

use std::sync::Arc;

use terpd_lang::{Diagnostic, Task};
use terpd_plugin_api::{Error, ParamId, Problem, Program, WordsBuilder};

use super::dead::{live_params, not_live};
use super::derived::{ask, left_open};
use super::logic;
use crate::race::context::Context;
use crate::race::verdict::Verdict;
use crate::report::answers::Programs;

/// The live params of a program, with their values.
type Essence = Vec<(ParamId, u32)>;

pub(super) fn find(
    context: &Context,
    task: &Arc<Task>,
    first: &Program,
    count: usize,
    warnings: &mut Vec<Diagnostic>,
) -> Programs {
    let problem = task.words();
    let mut programs = Programs::default();
    let mut essences: Vec<Essence> = Vec::new();
    let mut latest = first.clone();
    loop {
        let live = live_params(context, problem, &[], &latest);
        let params = (0..).map(ParamId).zip(latest.0.iter().copied());
        let essence = Essence::from_iter(params.filter(|(param, _)| live[param.index()]));
        programs.values.extend(task.values(&latest));
        programs.params.extend(task.params(&latest));
        programs.dead.push(not_live(problem, &live));
        programs.exhausted = essence.is_empty();
        essences.push(essence);
        if programs.exhausted || essences.len() >= count {
            return programs;
        }

        let number = essences.len() + 1;
        context.stage(format!("looking for program {number} of {count}"));
        match another(context, task, &essences, latest) {
            Verdict::Found { program, .. } => latest = program,
            Verdict::Impossible { .. } => {
                programs.exhausted = true;
                return programs;
            }
            Verdict::Undecided(stopped) => {
                let before = format!("program {number} of {count} was found or ruled out");
                warnings.push(left_open(stopped, &before));
                return programs;
            }
        }
    }
}

fn another(context: &Context, task: &Arc<Task>, known: &[Essence], start: Program) -> Verdict {
    let (problem, excluded) = (Arc::clone(task.words()), known.to_vec());
    let mut check = |program: &Program| {
        let agrees = |&(param, value): &(ParamId, u32)| program.0[param.index()] == value;
        if known.iter().any(|essence| essence.iter().all(agrees)) {
            return Err("it is a program that was found before".into());
        }
        context.verify(task, program).map(drop)
    };
    let derive = move || excluding(&problem, &excluded);
    ask(context, derive, Some(start), &mut check)
}

fn excluding(problem: &Problem, excluded: &[Essence]) -> Result<Problem, Error> {
    let words = problem.words()?;
    let mut builder = WordsBuilder::new();
    let mut roots = builder.import(words, &logic::roots(words), |_, _| None);
    for essence in excluded {
        let departs = |&(param, value): &(ParamId, u32)| {
            let node = builder.param(param, problem.params[param.index()].size);
            logic::is_not(&mut builder, node, value)
        };
        let departures: Vec<_> = essence.iter().map(departs).collect();
        roots.push(logic::any(&mut builder, &departures));
    }
    let mut derived = problem.without_views();
    derived.words = Some(logic::finish(builder, words, &roots));
    Ok(derived)
}
