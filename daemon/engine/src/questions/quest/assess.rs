//! The verifier's word on a candidate: the examples that it fails, and what it costs.

use std::time::Instant;

use terpd_lang::Ending;
use terpd_plugin_api::Program;

use super::terms::{Essence, Ranks, Terms};
use super::{Fit, Quest};

impl Quest<'_> {
    /// Has the verifier hold a program of the task against `terms` and the inputs so far.
    pub fn assess(&self, terms: &Terms, program: &Program) -> Result<Fit, String> {
        let began = Instant::now();
        let assessed = self.verify(terms, program);
        self.verifying.update(|sum| sum + began.elapsed());
        assessed
    }

    fn verify(&self, terms: &Terms, program: &Program) -> Result<Fit, String> {
        let (task, clock) = (self.task, &self.context.clock);
        let params = task.values(program).ok_or("it does not fit the model")?;
        let agrees = |essence: &Essence| {
            (essence.iter()).all(|&(param, value)| program.0[param.index()] == value)
        };
        if terms.excluded.iter().any(agrees) {
            return Err("it is a program that was found before".into());
        }
        let (mut outliers, mut slack, mut cost) = (Vec::new(), terms.slack, None);
        let rows = task.words().examples.len();
        for at in 0..rows + self.lessons.inputs.len() {
            if clock.stopped().is_some() {
                return Err("verification was stopped".into());
            }
            let ending = match at.checked_sub(rows) {
                None => task.ending(&params, 0, at),
                Some(at) => task.judge(&params, &self.prover.example(&self.lessons.inputs[at])),
            };
            match ending {
                Ok(Ending::Passed(own)) => cost = cost.or(own),
                Ok(Ending::Excused) => {}
                Err(failure) if at >= rows => return Err(format!("on an input, {failure}")),
                Err(failure) => {
                    let is_asked = terms.rows.binary_search(&at).is_ok();
                    slack = (slack.checked_sub(is_asked.into())).ok_or_else(|| {
                        format!("on example {at}, {}", failure.diagnostic.message)
                    })?;
                    outliers.push(at);
                }
            }
        }
        let objective = task.specification().cost.as_ref();
        let rank = objective.zip(cost).and_then(|(it, cost)| it.rank_of(cost));
        if terms.ranks != Ranks::Any && !rank.is_some_and(|rank| terms.ranks.allow(rank)) {
            return Err("its cost is not within the bound".into());
        }
        Ok(Fit {
            program: program.clone(),
            params,
            outliers,
            rank,
            proof: None,
            backend: None,
        })
    }
}
