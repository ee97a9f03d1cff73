//! The figures of a benchmark, as they appear in its JSON.

use serde::Serialize;
use terpd_engine::Status;

use super::trial::Trial;

/// One task with one portfolio, over all seeds.
#[derive(Default, Serialize)]
pub struct Row {
    pub task: String,
    /// Empty for the config's portfolio.
    pub backends: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    pub solved: usize,
    pub unsatisfiable: usize,
    pub unknown: usize,
    /// An undecided run counts with the time that it took.
    pub seconds: Option<Spread>,
    /// The largest of any run.
    pub peak_memory_mb: Option<f64>,
    /// The median over the runs that were solved.
    pub held_out: Option<f64>,
    pub runs: Vec<Trial>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Spread {
    pub median: f64,
    pub min: f64,
    pub lower_quartile: f64,
    pub upper_quartile: f64,
    pub max: f64,
}

/// One portfolio, over all tasks.
#[derive(Serialize)]
pub struct Total {
    pub backends: Vec<String>,
    pub tasks: usize,
    /// The tasks on which more than half of the runs were decided.
    pub decided: usize,
    pub sum_of_medians: f64,
    pub peak_memory_mb: f64,
}

impl Row {
    pub fn new(task: &str, backends: &[String], runs: Vec<Trial>) -> Self {
        let count = |status| runs.iter().filter(|run| run.status == status).count();
        let held_out = Spread::of(runs.iter().filter_map(|run| run.held_out));
        Self {
            task: task.into(),
            backends: backends.into(),
            error: None,
            solved: count(Status::Solved),
            unsatisfiable: count(Status::Unsatisfiable),
            unknown: count(Status::Unknown),
            seconds: Spread::of(runs.iter().map(|run| run.seconds)),
            peak_memory_mb: runs.iter().map(|run| run.peak_memory_mb).reduce(f64::max),
            held_out: held_out.map(|spread| spread.median),
            runs,
        }
    }

    pub fn failed(task: &str, backends: &[String], error: String) -> Self {
        Self {
            error: Some(error),
            ..Self::new(task, backends, Vec::new())
        }
    }
}

impl Spread {
    fn of(values: impl Iterator<Item = f64>) -> Option<Self> {
        let mut sorted: Vec<f64> = values.collect();
        sorted.sort_by(f64::total_cmp);
        let last = sorted.len().checked_sub(1)?;
        let quantile = |fraction: f64| {
            let place = fraction * last as f64;
            let (below, above) = (sorted[place as usize], sorted[place.ceil() as usize]);
            below + (above - below) * place.fract()
        };
        Some(Self {
            median: quantile(0.5),
            min: quantile(0.0),
            lower_quartile: quantile(0.25),
            upper_quartile: quantile(0.75),
            max: quantile(1.0),
        })
    }
}

pub fn total(rows: &[Row], backends: &[String]) -> Total {
    let rows = rows.iter().filter(|row| row.backends == backends);
    let medians = rows.clone().filter_map(|row| Some(row.seconds?.median));
    let peaks = rows.clone().filter_map(|row| row.peak_memory_mb);
    let is_decided = |row: &&Row| row.solved + row.unsatisfiable > row.unknown;
    Total {
        backends: backends.into(),
        tasks: rows.clone().count(),
        decided: rows.filter(is_decided).count(),
        sum_of_medians: medians.fold(0.0, |sum, median| sum + median),
        peak_memory_mb: peaks.fold(0.0, f64::max),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_lie_between_the_values_around_them() {
        let expected = Spread {
            median: 3.0,
            min: 1.0,
            lower_quartile: 1.75,
            upper_quartile: 5.0,
            max: 8.0,
        };
        assert_eq!(Spread::of([8.0, 1.0, 4.0, 2.0].into_iter()), Some(expected));
    }
}
