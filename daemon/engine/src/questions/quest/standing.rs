//! What a quest has found, for progress and for the report.

use super::Quest;
use crate::report::event::Event;
use crate::report::result::Report;
use crate::report::specification::{Cost, Outliers, Standing};

impl Quest<'_> {
    /// Writes down all but the status.
    pub fn write(self, report: &mut Report) {
        let (standing, best) = (self.standing(), self.best.as_ref());
        report.tolerated = self.tolerated;
        report.cost = standing.cost;
        report.proof = best.and_then(|fit| fit.proof.clone());
        report.outliers = best
            .filter(|_| self.tolerated.is_some())
            .map(|fit| Outliers {
                examples: fit.outliers.clone(),
                fewest: fit.outliers.len() <= self.lessons.fewest_outliers,
            });
        report.values = best.map(|fit| fit.params.clone());
        report.unproved = self.unproved.filter(|_| best.is_none());
        let found = self.lessons.inputs[self.lessons.samples..].iter();
        let values = |input: &Vec<u32>| self.task.example_values(&self.prover.example(input)).0;
        report.counterexamples = found.map(values).collect();
        report.lessons = self.lessons;
        self.tally.write(report);
    }

    pub(super) fn announce(&self, is_proving: bool) {
        self.context.emit(Event::Standing(Standing {
            is_proving,
            ..self.standing()
        }));
    }

    fn standing(&self) -> Standing {
        let (best, lessons) = (self.best.as_ref(), &self.lessons);
        let outliers = best.map(|fit| fit.outliers.len());
        let objective = self.task.specification().cost.as_ref();
        let rank = best.and_then(|fit| fit.rank);
        Standing {
            counterexamples: lessons.inputs.len() - lessons.samples,
            is_proving: false,
            outliers: outliers.filter(|_| self.tolerated.is_some()),
            fewest_outliers: lessons.fewest_outliers,
            cost: objective.zip(rank).map(|(objective, rank)| Cost {
                value: objective.value_at(rank),
                proved: rank <= lessons.least_rank && outliers <= Some(lessons.fewest_outliers),
                bound: objective.value_at(lessons.least_rank),
                is_gain: objective.is_gain,
            }),
        }
    }
}
