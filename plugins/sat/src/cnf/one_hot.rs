//! A small integer as one literal for each value that it can take. Unit propagation then rules
//! values out one by one, which it cannot do on bits.

use std::rc::Rc;

use terpd_bridge::Halt;

use super::formula::{FALSE, Formula, Literal, TRUE};

/// Up to this many literals, "at most one" is a clause for each pair.
const PAIRWISE: usize = 16;

/// Exactly one of the literals is true. The values ascend.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct OneHot(Rc<[(u32, Literal)]>);

impl OneHot {
    pub(super) fn constant(value: u32) -> Self {
        Self(Rc::new([(value, TRUE)]))
    }

    /// From literals of which the formula already makes exactly one true.
    pub(super) fn of(literals: impl IntoIterator<Item = (u32, Literal)>) -> Self {
        Self(literals.into_iter().filter(|&(_, l)| l != FALSE).collect())
    }

    /// A new unknown among `values`, which may repeat.
    pub(super) fn fresh(formula: &mut Formula, mut values: Vec<u32>) -> Result<Self, Halt> {
        values.sort_unstable();
        values.dedup();
        match values[..] {
            [only] => Ok(Self::constant(only)),
            [low, high] => {
                let is_high = formula.variable();
                Ok(Self::of([(low, -is_high), (high, is_high)]))
            }
            _ => {
                let literals: Vec<Literal> = values.iter().map(|_| formula.variable()).collect();
                formula.clause(literals.iter().copied())?;
                at_most_one(formula, &literals)?;
                Ok(Self::of(values.into_iter().zip(literals)))
            }
        }
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (u32, Literal)> + Clone + '_ {
        self.0.iter().copied()
    }

    pub(super) fn values(&self) -> impl Iterator<Item = u32> + '_ {
        self.iter().map(|(value, _)| value)
    }

    /// The literal that says that this has `value`.
    pub(super) fn is(&self, value: u32) -> Literal {
        let found = self.0.binary_search_by_key(&value, |&(value, _)| value);
        found.map_or(FALSE, |at| self.0[at].1)
    }

    /// The literal that says that this has one of `values`, which are distinct and possible.
    pub(super) fn is_among(&self, formula: &mut Formula, values: &[u32]) -> Result<Literal, Halt> {
        let others = self
            .iter()
            .filter(|(v, _)| values.binary_search(v).is_err());
        let others = others.map(|(_, literal)| -literal);
        if values.len() + 1 >= self.len() {
            return formula.and(others);
        }
        let known = formula.variables();
        let among = formula.or(values.iter().map(|&value| self.is(value)))?;
        if among.abs() > known && self.len() <= PAIRWISE {
            // Implied, but it lets the other values decide the literal too.
            for other in others.clone() {
                formula.clause([-among, other])?;
            }
            formula.clause(others.map(|other| -other).chain([among]))?;
        }
        Ok(among)
    }

    /// `function(self)`. It needs no new variable where the function is one to one.
    pub(super) fn map(
        &self,
        formula: &mut Formula,
        function: impl Fn(u32) -> u32,
    ) -> Result<Self, Halt> {
        let mut pairs: Vec<(u32, u32)> = self.values().map(|v| (function(v), v)).collect();
        pairs.sort_unstable();
        let groups: Vec<&[(u32, u32)]> = pairs.chunk_by(|a, b| a.0 == b.0).collect();
        let mut literal_of = |group: &[(u32, u32)]| {
            let sources: Vec<u32> = group.iter().map(|&(_, source)| source).collect();
            Ok((group[0].0, self.is_among(formula, &sources)?))
        };
        if let [low, high] = groups[..] {
            let (high, is_high) = literal_of(high)?;
            return Ok(Self::of([(low[0].0, -is_high), (high, is_high)]));
        }
        let literals: Result<Vec<_>, Halt> = groups.into_iter().map(literal_of).collect();
        Ok(Self::of(literals?))
    }
}

/// Chen's product encoding: the literals stand in a grid, and only one row and column may be used.
fn at_most_one(formula: &mut Formula, literals: &[Literal]) -> Result<(), Halt> {
    if literals.len() <= PAIRWISE {
        for (at, &first) in literals.iter().enumerate() {
            for &second in &literals[..at] {
                formula.clause([-first, -second])?;
            }
        }
        return Ok(());
    }
    let width = literals.len().isqrt();
    let columns: Vec<Literal> = (0..width).map(|_| formula.variable()).collect();
    let rows: Vec<Literal> = literals.chunks(width).map(|_| formula.variable()).collect();
    for (at, &literal) in literals.iter().enumerate() {
        formula.clause([-literal, rows[at / width]])?;
        formula.clause([-literal, columns[at % width]])?;
    }
    at_most_one(formula, &rows)?;
    at_most_one(formula, &columns)
}
