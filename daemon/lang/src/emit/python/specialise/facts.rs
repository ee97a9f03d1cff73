//! What the branch of an `if` knows of the integers that its test compares.

use rustc_hash::FxHashMap;

use super::bounds::Bounds;
use super::value::Value;
use crate::emit::python::code::Var;
use crate::syntax::Comparison;

/// A variable of the model, after so many assignments.
type Version = (Var, usize);

#[derive(Default)]
pub struct Facts {
    assignments: FxHashMap<Var, usize>,
    /// What each temporary is a copy of.
    copies: FxHashMap<Var, Version>,
    /// For each test, what follows if it fails, and if it holds.
    pub implied: FxHashMap<Var, [Vec<(Version, Bounds)>; 2]>,
    /// The values that are true, or false, whichever they are: `x > 3 and 0`.
    pub truths: FxHashMap<Var, bool>,
}

impl Facts {
    pub fn note_assignment(&mut self, variable: Var) {
        *self.assignments.entry(variable).or_default() += 1;
    }

    pub fn note_copy(&mut self, copy: &Value, variable: Var) {
        let version = self.version(variable);
        self.copies.extend(as_var(copy).map(|copy| (copy, version)));
    }

    /// `test` is the comparison of these operands, each with its bounds if it is an integer.
    pub fn note_comparison(
        &mut self,
        test: &Value,
        comparison: Comparison,
        operands: [(&Value, Option<Bounds>); 2],
    ) {
        let (is_strict, is_rising) = match comparison {
            Comparison::Less => (true, true),
            Comparison::LessOrEqual => (false, true),
            Comparison::Greater => (true, false),
            Comparison::GreaterOrEqual => (false, false),
            _ => return,
        };
        let mut implied: [Vec<_>; 2] = Default::default();
        for at in 0..2 {
            let (Some(variable), Some(other)) = (as_var(operands[at].0), operands[1 - at].1) else {
                continue;
            };
            let version = self
                .copies
                .get(&variable)
                .copied()
                .unwrap_or(self.version(variable));
            for holds in [false, true] {
                let is_below = (at == 0) == (is_rising == holds);
                implied[usize::from(holds)]
                    .push((version, other.beyond(is_below, is_strict == holds)));
            }
        }
        self.implied
            .extend(as_var(test).map(|test| (test, implied)));
    }

    /// `test` has the truth `holds` only if each of `parts` has the truth `theirs`.
    pub fn note_implication(&mut self, test: &Value, holds: bool, parts: &[&Value], theirs: bool) {
        let implied = parts
            .iter()
            .filter_map(|part| self.implied.get(&as_var(part)?));
        let facts =
            Vec::from_iter(implied.flat_map(|implied| implied[usize::from(theirs)].clone()));
        if let Some(test) = as_var(test) {
            self.implied.entry(test).or_default()[usize::from(holds)] = facts;
        }
    }

    pub fn note_truth(&mut self, value: &Value, truth: bool) {
        self.truths
            .extend(as_var(value).map(|value| (value, truth)));
    }

    pub fn version(&self, variable: Var) -> Version {
        (
            variable,
            self.assignments.get(&variable).copied().unwrap_or(0),
        )
    }
}

pub fn as_var(value: &Value) -> Option<Var> {
    match value {
        Value::Dynamic(code, _) => code.as_var(),
        _ => None,
    }
}
