//! How many training examples a program may fail.

use std::fmt;
use std::str::FromStr;

use serde::Deserialize;

/// A share is held exactly, in this many parts of one percent.
const PARTS: u64 = 1_000_000;

/// A number of examples, or a share of them. It parses from and displays as `5` or `2.5%`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "serde_json::Value")]
pub struct Tolerance(Amount);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Amount {
    Examples(usize),
    Share(u64),
}

impl Tolerance {
    /// At most this many examples.
    pub fn examples(count: usize) -> Self {
        Self(Amount::Examples(count))
    }

    /// At most this percentage of the examples, rounded down.
    pub fn percent(percent: f64) -> Self {
        let parts = (percent.clamp(0.0, 100.0) * PARTS as f64).round();
        Self(Amount::Share(parts as u64))
    }

    /// How many of `examples` may fail. It is never all of them.
    pub fn of(self, examples: usize) -> usize {
        let count = match self.0 {
            Amount::Examples(count) => count,
            Amount::Share(parts) => (examples as u64 * parts / (100 * PARTS)) as usize,
        };
        count.min(examples.saturating_sub(1))
    }
}

impl FromStr for Tolerance {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let Some(number) = text.trim().strip_suffix('%') else {
            let count = text.trim().parse().map(Self::examples);
            return count.or(Err(
                "expected a number of examples, as in 5, or a percentage, as in 2%",
            ));
        };
        match number.trim().parse() {
            Ok(percent @ 0.0..=100.0) => Ok(Self::percent(percent)),
            _ => Err("expected a percentage from 0% to 100%"),
        }
    }
}

impl TryFrom<serde_json::Value> for Tolerance {
    type Error = &'static str;

    fn try_from(value: serde_json::Value) -> Result<Self, Self::Error> {
        value
            .as_str()
            .map_or_else(|| value.to_string().parse(), str::parse)
    }
}

impl fmt::Display for Tolerance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Amount::Examples(count) => write!(f, "{count}"),
            Amount::Share(parts) => write!(f, "{}%", parts as f64 / PARTS as f64),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_percentage_rounds_down_exactly_and_one_example_always_stays() {
        let of = |text: &str, examples| text.parse::<Tolerance>().unwrap().of(examples);
        assert_eq!([of("2%", 200), of("2%", 149), of("29%", 100)], [4, 2, 29]);
        assert_eq!([of("0.7%", 1000), of("100%", 3), of("9", 3)], [7, 2, 2]);
        assert_eq!(of("5", 0), 0);
    }

    #[test]
    fn it_reads_what_it_writes_and_nothing_vague() {
        for text in ["5", "2%", "0.25%"] {
            assert_eq!(text.parse::<Tolerance>().unwrap().to_string(), text);
        }
        for text in ["-1", "0.05", "101%", "nan%", "%", ""] {
            assert!(text.parse::<Tolerance>().is_err(), "{text}");
        }
    }
}
