//! Gives the params values one by one, and takes one back as soon as an example is sure to fail.
//! A word that is split into digits is thus found digit by digit.

use std::collections::BTreeSet;

use crate::abi::RawHost;
use crate::messages::{Event, Graph, Op, Outcome, Problem, encode};
use crate::partial::is_refuted;

pub fn solve(problem: &Problem, host: RawHost) -> Outcome {
    let order = order(problem);
    let mut params = vec![None; order.len()];
    let mut depth = 0;
    let mut ending = Outcome::Unsatisfiable;
    while (host.checkpoint)(host.context) {
        let mut examples = problem.examples.iter();
        if !examples.any(|example| is_refuted(&problem.graph, &params, example)) {
            if let Some(&next) = order.get(depth) {
                params[next] = Some(0);
                depth += 1;
                continue;
            }
            let candidate = Event::Candidate(params.iter().flatten().copied().collect());
            if !(host.send)(host.context, encode(&candidate).as_slice().into()) {
                break;
            }
            ending = Outcome::GaveUp("every program that fits was rejected");
        }
        // The latest param that has a further value takes it.
        loop {
            let Some(&last) = order[..depth].last() else {
                return ending;
            };
            let next = params[last].map(|value| value + 1);
            params[last] = next.filter(|&value| value < problem.params[last].size);
            if params[last].is_some() {
                break;
            }
            depth -= 1;
        }
    }
    Outcome::Stopped
}

/// Each time, the params of the output or condition that lacks the fewest.
fn order(problem: &Problem) -> Vec<usize> {
    let graph = &problem.graph;
    let roots = graph.outputs.iter().chain(&graph.conditions);
    let mut lacking: Vec<BTreeSet<usize>> = roots.map(|&root| support(graph, root)).collect();
    lacking.push((0..problem.params.len()).collect());
    let mut order = Vec::new();
    loop {
        lacking.retain(|params| !params.is_empty());
        let Some(next) = lacking.iter().min_by_key(|params| params.len()).cloned() else {
            return order;
        };
        for params in &mut lacking {
            params.retain(|param| !next.contains(param));
        }
        order.extend(next);
    }
}

/// The params that a node depends on.
fn support(graph: &Graph, root: u32) -> BTreeSet<usize> {
    let mut params = BTreeSet::new();
    let mut pending = BTreeSet::from([root]);
    while let Some(node) = pending.pop_last() {
        match &graph.nodes[node as usize].op {
            Op::Const(_) | Op::Input(_) => {}
            Op::Param(param) => params.extend([*param as usize]),
            Op::Table(_, arguments) => pending.extend(arguments),
            Op::Select(key, cases) => pending.extend(cases.iter().chain([key])),
        }
    }
    params
}
