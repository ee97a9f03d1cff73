//! Clauses, and Boolean gates that are built only once.

use rustc_hash::FxHashMap;
use terpd_bridge::{Halt, Monitor};

/// A variable, or its negation if below zero, as in DIMACS.
pub(crate) type Literal = i32;

pub(super) const TRUE: Literal = 1;
pub(super) const FALSE: Literal = -1;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Gate {
    Xor,
    Majority,
    Choose,
}

pub(crate) struct Formula<'a> {
    /// Every clause, each ended by 0.
    literals: Vec<Literal>,
    count: usize,
    /// The count at the last checkpoint.
    checked: usize,
    variables: i32,
    conjunctions: FxHashMap<Vec<Literal>, Literal>,
    gates: FxHashMap<(Gate, [Literal; 3]), Literal>,
    max_clauses: usize,
    monitor: &'a Monitor<'a>,
}

impl<'a> Formula<'a> {
    pub(super) fn new(max_clauses: usize, monitor: &'a Monitor<'a>) -> Self {
        Self {
            literals: vec![TRUE, 0],
            count: 1,
            checked: 0,
            variables: 1,
            conjunctions: FxHashMap::default(),
            gates: FxHashMap::default(),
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
        self.push(clause);
        self.check()
    }

    /// Gives up if the formula has grown too large, and now and then asks whether to stop.
    pub(super) fn check(&mut self) -> Result<(), Halt> {
        self.make_room(0)?;
        if self.count >= self.checked + 4096 {
            self.checked = self.count;
            self.checkpoint()?;
        }
        Ok(())
    }

    /// Adds a clause, and leaves it to the caller to [`check`](Self::check).
    pub(super) fn push(&mut self, clause: impl IntoIterator<Item = Literal>) {
        let start = self.literals.len();
        for literal in clause.into_iter().filter(|&literal| literal != FALSE) {
            if literal == TRUE {
                self.literals.truncate(start);
                return;
            }
            self.literals.push(literal);
        }
        if self.literals.len() == start {
            self.literals.push(FALSE);
        }
        self.literals.push(0);
        self.count += 1;
    }

    pub(super) fn and(
        &mut self,
        inputs: impl IntoIterator<Item = Literal>,
    ) -> Result<Literal, Halt> {
        let output = self.conjoin(inputs);
        self.check().map(|()| output)
    }

    /// [`and`](Self::and), leaving it to the caller to [`check`](Self::check).
    pub(super) fn conjoin(&mut self, inputs: impl IntoIterator<Item = Literal>) -> Literal {
        let mut inputs: Vec<Literal> = inputs.into_iter().filter(|&l| l != TRUE).collect();
        inputs.sort_unstable_by_key(|&literal| (literal.abs(), literal));
        inputs.dedup();
        if inputs.contains(&FALSE) || inputs.windows(2).any(|pair| pair[0] == -pair[1]) {
            return FALSE;
        }
        match inputs[..] {
            [] => return TRUE,
            [only] => return only,
            _ => {}
        }
        if let Some(&known) = self.conjunctions.get(&inputs) {
            return known;
        }
        let output = self.variable();
        for &input in &inputs {
            self.push([-output, input]);
        }
        self.push(inputs.iter().map(|input| -input).chain([output]));
        self.conjunctions.insert(inputs, output);
        output
    }

    /// The output of a gate on three inputs. Only the first time, it gets the `clauses` for that.
    pub(super) fn gate<const N: usize>(
        &mut self,
        gate: (Gate, [Literal; 3]),
        clauses: impl FnOnce(Literal) -> [[Literal; 3]; N],
    ) -> Literal {
        if let Some(&known) = self.gates.get(&gate) {
            return known;
        }
        let output = self.variable();
        for clause in clauses(output) {
            self.push(clause);
        }
        self.gates.insert(gate, output);
        output
    }

    pub(super) fn or(
        &mut self,
        inputs: impl IntoIterator<Item = Literal>,
    ) -> Result<Literal, Halt> {
        Ok(-self.and(inputs.into_iter().map(|input| -input))?)
    }
}
