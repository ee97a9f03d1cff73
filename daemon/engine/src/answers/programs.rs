//! Several programs, each of which differs from every earlier one in a cell that matters there.

use std::sync::Arc;

use serde::Serialize;
use terpd_lang::{Cells, Diagnostic, Task};
use terpd_plugin_api::{Cell, Error, GraphBuilder, ParamId, Problem, Program};

use super::dead::live_params;
use super::{as_lists_of_names, left_open, logic};
use crate::race::{Verdict, ask};
use crate::session::Session;

/// The verified programs that [`Settings::solutions`](crate::Settings::solutions) asked for.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Programs {
    /// The params of each. The first is the report's own.
    #[serde(rename = "programs")]
    pub params: Vec<Cells>,
    /// The dead cells of each.
    #[serde(rename = "programs_dead", serialize_with = "as_lists_of_names")]
    pub dead: Vec<Vec<Cell>>,
    /// Whether it is proved that any other program differs from one of these in dead cells alone.
    #[serde(rename = "programs_exhausted")]
    pub exhausted: bool,
}

/// The live params of a program, with their values.
type Essence = Vec<(ParamId, u32)>;

pub(super) fn find(
    session: &Session,
    task: &Arc<Task>,
    first: &Program,
    count: usize,
    warnings: &mut Vec<Diagnostic>,
) -> Programs {
    let problem = task.problem();
    let mut programs = Programs::default();
    let mut essences: Vec<Essence> = Vec::new();
    let mut latest = first.clone();
    loop {
        let (mut essence, mut dead) = (Essence::new(), Vec::new());
        for (at, live) in live_params(session, problem, &[], &latest)
            .into_iter()
            .enumerate()
        {
            if live {
                essence.push((ParamId(at as u32), latest.0[at]));
            } else {
                dead.push(problem.params[at].clone());
            }
        }
        programs.params.extend(task.params(&latest));
        programs.dead.push(dead);
        programs.exhausted = essence.is_empty();
        essences.push(essence);
        if programs.exhausted || essences.len() >= count {
            return programs;
        }

        let number = essences.len() + 1;
        session.stage(format!("looking for program {number} of {count}"));
        match another(session, task, &essences, latest) {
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

fn another(session: &Session, task: &Arc<Task>, known: &[Essence], start: Program) -> Verdict {
    let (problem, excluded) = (Arc::clone(task.problem()), known.to_vec());
    let mut check = |program: &Program| {
        let agrees = |&(param, value): &(ParamId, u32)| program.0[param.index()] == value;
        if known.iter().any(|essence| essence.iter().all(agrees)) {
            return Err("it is a program that was found before".into());
        }
        session.verify(task, program).map(drop)
    };
    let derive = move || excluding(&problem, &excluded);
    ask(session, derive, Some(start), &mut check)
}

fn excluding(problem: &Problem, excluded: &[Essence]) -> Result<Problem, Error> {
    let graph = problem.graph()?;
    let mut builder = GraphBuilder::new();
    let mut roots = builder.import(graph, &logic::roots(graph), |_, _| None);
    for essence in excluded {
        let departs = |&(param, value): &(ParamId, u32)| {
            let node = builder.param(param, problem.params[param.index()].size);
            logic::is_not(&mut builder, node, value)
        };
        let departures: Vec<_> = essence.iter().map(departs).collect();
        roots.push(logic::any(&mut builder, &departures));
    }
    let (outputs, conditions) = roots.split_at(graph.outputs.len());
    let mut derived = problem.clone();
    derived.graph = Some(builder.finish(outputs, conditions));
    Ok(derived)
}
