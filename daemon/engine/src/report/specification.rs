//! What a report says of `ensure`, of a cost, and of wrong rows.

use serde::Serialize;
use terpd_lang::Task;
use terpd_plugin_api::Example;

/// Why a program is right on every input.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Proof {
    /// How that was shown.
    pub method: ProofMethod,
    /// The complete backend whose word it is, for [`ProofMethod::Solver`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub backend: Option<String>,
    /// The inputs that pass every `assume` and on which the verifier has passed the program: all
    /// there are, or those that it tried after the solver. It stops at `u64::MAX`.
    pub inputs: u64,
}

/// How a program was proved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ProofMethod {
    /// The verifier passed it on every input.
    Exhaustive,
    /// A complete backend found that no input breaks it.
    Solver,
}

/// What a program gives to `minimize` or `maximize`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Cost {
    /// As the verifier computes it.
    pub value: i128,
    /// Whether no program that fits is better.
    pub proved: bool,
    /// No program with as few outliers is better than this.
    pub bound: i128,
    /// Whether the model maximizes.
    #[serde(skip)]
    pub is_gain: bool,
}

/// The training examples that a program fails, under a [`Tolerance`](crate::Tolerance).
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Outliers {
    /// Their positions in the batch, from 0 and in order.
    #[serde(rename = "outliers")]
    pub examples: Vec<usize>,
    /// Whether it is proved that no program fails fewer.
    pub fewest: bool,
}

/// How far a search with `ensure`, a cost or a tolerance has got.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Standing {
    /// The inputs that have broken a candidate so far.
    pub counterexamples: usize,
    /// Whether a candidate is being proved.
    pub is_proving: bool,
    /// The examples that the best program so far fails, under a tolerance.
    pub outliers: Option<usize>,
    /// No program fails fewer than this.
    pub fewest_outliers: usize,
    /// That of the best program so far.
    pub cost: Option<Cost>,
}

/// What a search has found out that later questions about its task go on from.
#[derive(Clone, Debug, Default)]
pub(crate) struct Lessons {
    /// Inputs on which every program must be right: samples, and then counterexamples.
    pub inputs: Vec<Vec<u32>>,
    pub samples: usize,
    /// No program fails fewer examples.
    pub fewest_outliers: usize,
    /// No program that fails as few as the best has a lower rank.
    pub least_rank: u64,
}

impl Lessons {
    /// The inputs, as examples that expect no output.
    pub fn examples(&self, task: &Task) -> Vec<Example> {
        let open = vec![None; task.words().outputs.len()];
        let example = |input: &Vec<u32>| Example::new(input.clone(), open.clone());
        self.inputs.iter().map(example).collect()
    }
}
