//! Clauses, and Boolean gates that fold constants and are built only once.

use rustc_hash::FxHashMap;
use terpd_bridge::{Halt, Monitor};

/// A variable, or its negation if below zero, as in DIMACS.
pub(crate) type Literal = i32;

pub(super) const TRUE: Literal = 1;
pub(super) const FALSE: Literal = -1;

pub(crate) struct Formula<'a> {
    /// Every clause, each ended by 0.
    literals: Vec<Literal>,
    count: usize,
    variables: i32,
    conjunctions: FxHashMap<Vec<Literal>, Literal>,
    max_clauses: usize,
    monitor: &'a Monitor<'a>,
}

impl<'a> Formula<'a> {
    pub(super) fn new(max_clauses: usize, monitor: &'a Monitor<'a>) -> Self {
        Self {
            literals: vec![TRUE, 0],
            count: 1,
            variables: 1,
            conjunctions: FxHashMap::default(),
            max_clauses,
            monitor,
        }
    }

    pub(crate) fn variables(&self) -> i32 {
        self.variables
    }

    pub(crate) fn count(&self) -> usize {
        self.count
    }

    /// The place after the last clause so far.
    pub(crate) fn end(&self) -> usize {
        self.literals.len()
    }

    /// The clauses added since [`Formula::end`] was `place`.
    pub(crate) fn clauses_from(&self, place: usize) -> impl Iterator<Item = &[Literal]> {
        let clauses = self.literals[place..].split_inclusive(|&literal| literal == 0);
        clauses.map(|clause| &clause[..clause.len() - 1])
    }

    pub(super) fn checkpoint(&self) -> Result<(), Halt> {
        self.monitor.checkpoint()
    }

    /// Gives up unless that many more clauses are allowed.
    pub(super) fn make_room(&self, clauses: usize) -> Result<(), Halt> {
        if self.count + clauses <= self.max_clauses {
            return Ok(());
        }
        Err(Halt::GaveUp(format!(
            "the formula has more than {} clauses (option sat.max_clauses)",
            self.max_clauses
        )))
    }

    pub(super) fn variable(&mut self) -> Literal {
        self.variables += 1;
        self.variables
    }

    pub(super) fn clause(&mut self, clause: impl IntoIterator<Item = Literal>) -> Result<(), Halt> {
        let start = self.literals.len();
        for literal in clause.into_iter().filter(|&literal| literal != FALSE) {
            if literal == TRUE {
                self.literals.truncate(start);
                return Ok(());
            }
            self.literals.push(literal);
        }
        if self.literals.len() == start {
            self.literals.push(FALSE);
        }
        self.literals.push(0);
        self.make_room(1)?;
        self.count += 1;
        if self.count.is_multiple_of(4096) {
            self.checkpoint()?;
        }
        Ok(())
    }

    pub(super) fn and(
        &mut self,
        inputs: impl IntoIterator<Item = Literal>,
    ) -> Result<Literal, Halt> {
        let mut inputs: Vec<Literal> = inputs.into_iter().filter(|&l| l != TRUE).collect();
        inputs.sort_unstable_by_key(|&literal| (literal.abs(), literal));
        inputs.dedup();
        if inputs.contains(&FALSE) || inputs.windows(2).any(|pair| pair[0] == -pair[1]) {
            return Ok(FALSE);
        }
        match inputs[..] {
            [] => return Ok(TRUE),
            [only] => return Ok(only),
            _ => {}
        }
        if let Some(&known) = self.conjunctions.get(&inputs) {
            return Ok(known);
        }
        let output = self.variable();
        for &input in &inputs {
            self.clause([-output, input])?;
        }
        self.clause(inputs.iter().map(|input| -input).chain([output]))?;
        self.conjunctions.insert(inputs, output);
        Ok(output)
    }

    pub(super) fn or(
        &mut self,
        inputs: impl IntoIterator<Item = Literal>,
    ) -> Result<Literal, Halt> {
        Ok(-self.and(inputs.into_iter().map(|input| -input))?)
    }

    /// `if test { then } else { otherwise }`.
    pub(super) fn choose(
        &mut self,
        test: Literal,
        then: Literal,
        otherwise: Literal,
    ) -> Result<Literal, Halt> {
        match (test, then, otherwise) {
            (TRUE, ..) => Ok(then),
            (FALSE, ..) => Ok(otherwise),
            _ if then == otherwise => Ok(then),
            (_, TRUE, _) => self.or([test, otherwise]),
            (_, FALSE, _) => self.and([-test, otherwise]),
            (_, _, TRUE) => self.or([-test, then]),
            (_, _, FALSE) => self.and([test, then]),
            _ => {
                let output = self.variable();
                self.clause([-test, -then, output])?;
                self.clause([-test, then, -output])?;
                self.clause([test, -otherwise, output])?;
                self.clause([test, otherwise, -output])?;
                Ok(output)
            }
        }
    }
}
