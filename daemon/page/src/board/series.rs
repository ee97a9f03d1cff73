//! A measure over time, in bounded room.

use serde::Serialize;

const MOST_POINTS: usize = 300;

/// Each value holds until the next.
#[derive(Default, Serialize)]
pub struct Series {
    points: Vec<(f32, f64)>,
    /// The last value in words, since a 64-bit cost does not fit a point.
    last: String,
}

impl Series {
    pub fn push_exact(&mut self, now: f32, value: i128) {
        self.push(now, value as f64);
        self.last = value.to_string();
    }

    pub fn push(&mut self, now: f32, value: f64) {
        if !value.is_finite() || self.points.last().is_some_and(|last| last.1 == value) {
            return;
        }
        let now = self.points.last().map_or(now, |last| now.max(last.0));
        self.points.push((now, value));
        self.last = match value.fract() == 0.0 {
            true => value.to_string(),
            false => format!("{value:.4}"),
        };
        thin(&mut self.points, MOST_POINTS, |point| point.0);
    }
}

/// If there are more than `most`, drops the item whose neighbours are closest in time. The first
/// and the last always stay.
pub fn thin<T>(items: &mut Vec<T>, most: usize, time: impl Fn(&T) -> f32) {
    if items.len() > most {
        let gap = |at: usize| time(&items[at + 1]) - time(&items[at - 1]);
        let crowded = (1..items.len() - 1).min_by(|&a, &b| gap(a).total_cmp(&gap(b)));
        crowded.map(|at| items.remove(at));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_series_keeps_its_ends_and_no_wide_gap() {
        let mut series = Series::default();
        (0..9000).for_each(|at| series.push(at as f32, f64::from(at)));
        let points = &series.points;
        assert_eq!(points.len(), MOST_POINTS);
        assert_eq!((points[0].1, points[MOST_POINTS - 1].1), (0.0, 8999.0));
        assert!(points.windows(2).all(|it| it[1].0 - it[0].0 < 100.0));
    }

    #[test]
    fn costs_that_are_the_same_float_are_told_apart_in_words() {
        let mut series = Series::default();
        series.push_exact(0.0, u64::MAX.into());
        series.push_exact(1.0, (u64::MAX - 1).into());
        assert_eq!(series.last, "18446744073709551614");
    }
}
