//! Finds the steps at which a model can be said to have halted.
//!
//! An interpreter that is unrolled in time carries each cell forward through a chain of selects,
//! each with a case that leaves the cell as it was. Those cases mean "halted" if, on random
//! programs, taking one implies taking all the later ones. A wrong guess costs only time.

use rand::Rng;
use rand::rngs::SmallRng;
use terpd_bridge::{Halt, Monitor};
use terpd_plugin_api::{NodeId, Problem, Program, WordOp, Words};

const TRIALS: usize = 32;

/// A node of the template, and a value that it may have.
pub(crate) type Claim = (NodeId, u32);

/// For each step in turn, the claim that the run has halted by then. Empty if there is none.
pub(crate) fn halting_steps(
    problem: &Problem,
    random: &mut SmallRng,
    monitor: &Monitor,
) -> Result<Vec<Claim>, Halt> {
    let words = problem.words()?;
    let mut chains: Vec<Vec<Claim>> = words.outputs.iter().map(|&o| chain(words, o)).collect();
    for example in problem.examples.iter().cycle().take(TRIALS) {
        monitor.checkpoint()?;
        let values = problem
            .params
            .iter()
            .map(|p| random.random_range(0..p.size));
        let values = words.evaluate(&Program(values.collect()), &example.inputs);
        let holds = |&(node, value): &Claim| values[node.index()] == u64::from(value);
        for chain in &mut chains {
            // What comes before the last lapse is the model setting itself up, or no halting.
            let is_lapse = |pair: &[Claim]| holds(&pair[0]) && !holds(&pair[1]);
            if let Some(last) = chain.windows(2).rposition(is_lapse) {
                chain.drain(..=last);
            }
        }
    }
    let longest = chains.into_iter().max_by_key(Vec::len);
    Ok(longest.filter(|chain| chain.len() > 2).unwrap_or_default())
}

/// Follows the oldest case of each select back from `node`. The earliest claim comes first.
fn chain(words: &Words, mut node: NodeId) -> Vec<Claim> {
    let mut claims = Vec::new();
    loop {
        match &words.node(node).op {
            WordOp::Table(_, arguments) if arguments.len() == 1 => node = arguments[0],
            WordOp::Select(key, cases) => {
                let is_constant = |case: NodeId| matches!(words.node(case).op, WordOp::Const(_));
                let cases = (0..).zip(cases.iter().copied());
                let oldest = cases.min_by_key(|&(_, case)| (is_constant(case), case));
                let Some((value, case)) = oldest else { break };
                claims.push((*key, value));
                node = case;
            }
            _ => break,
        }
    }
    claims.reverse();
    claims
}
