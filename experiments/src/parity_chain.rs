//! Section 5.2: FMGD fails on ever longer parity chains, whose LP relaxation stays integral.

use std::sync::Arc;

use serde_json::json;
use terpd_ilp::Ilp;
use terpd_plugin_api::{Backend, Flow, Host, Job, Options, Outcome, Problem, Program, Progress};

use crate::protocol::{Protocol, task};

const MODEL: &str = include_str!("../models/parity_chain.py");

/// The length, and the paper's vanilla, best and average success rates.
const PAPER: [(usize, [u32; 3]); 6] = [
    (4, [100, 100, 84]),
    (8, [53, 100, 42]),
    (16, [14, 100, 21]),
    (32, [0, 70, 4]),
    (64, [0, 80, 1]),
    (128, [0, 0, 0]),
];

pub fn table(protocol: &Protocol) -> anyhow::Result<String> {
    let mut rows = [
        "",
        "---",
        "Vanilla",
        "Vanilla, paper",
        "Best hypers",
        "Best hypers, paper",
        "Average hypers",
        "Average hypers, paper",
        "LP relaxation",
    ]
    .map(|title| format!("| {title} |"));
    for (length, paper) in PAPER {
        eprintln!("K = {length}");
        let examples = vec![json!({ "differs": vec![0; length] })];
        let problem = task(MODEL, json!({ "length": length }), examples)?;
        let (best, average) = protocol.search(&problem, 100, 10)?;
        let column = [
            format!("K = {length}"),
            "---".into(),
            protocol.vanilla(&problem, 100)?.converged.to_string(),
            format!("{}%", paper[0]),
            best.to_string(),
            format!("{}%", paper[1]),
            average.converged.to_string(),
            format!("{}%", paper[2]),
            relaxation(&problem)?,
        ];
        for (row, entry) in rows.iter_mut().zip(column) {
            *row += &format!(" {entry} |");
        }
    }
    Ok(rows.join("\n") + "\n")
}

/// The relaxed `ilp` offers a program only if its optimum is integral.
fn relaxation(problem: &Arc<Problem>) -> anyhow::Result<String> {
    let options = Options::resolve(&Ilp.describe().options, [("relaxed", "true")])?;
    let job = Job::new(Arc::clone(problem), options, 0);
    Ok(match Ilp.solve(&job, &Checker(problem))? {
        Outcome::Stopped => "integral".into(),
        Outcome::GaveUp(reason) => reason,
        other => format!("{other:?}"),
    })
}

/// Stops a search only for a program that fits.
struct Checker<'a>(&'a Problem);

impl Host for Checker<'_> {
    fn checkpoint(&self) -> Flow {
        Flow::Continue
    }

    fn progress(&self, _: Progress) {}

    fn offer(&self, candidate: &Program) -> Flow {
        let fits = |example| self.0.gates().is_ok_and(|g| g.fits(candidate, example));
        if self.0.examples.iter().all(fits) {
            Flow::Stop
        } else {
            Flow::Continue
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_chains_converge_and_every_relaxation_is_integral() {
        let protocol = Protocol {
            starts: 4.try_into().ok(),
            settings: 1.try_into().ok(),
            runs: 1.try_into().ok(),
            ..Protocol::default()
        };
        let table = table(&protocol).unwrap();
        assert!(table.contains("| Vanilla | 100% |"), "{table}");
        assert_eq!(table.matches("| integral ").count(), PAPER.len(), "{table}");
    }
}
