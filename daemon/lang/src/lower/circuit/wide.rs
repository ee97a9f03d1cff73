//! Python's operators on numbers with many values, in terms of the simpler ones of [`Terms`].
//!
//! [`Terms`]: super::words::terms::Terms

use std::cmp::Ordering;

use dashu_int::IBig;
use dashu_int::ops::BitTest;
use terpd_plugin_api::{NodeId, Operator as Word};

use super::exact::Operation;
use super::merge::Partition;
use super::number::Number;
use super::words::terms::{Bounds, Term, TermId};
use super::{Circuit, NARROW, Style, TRACKED, exact};
use crate::limits;
use crate::lower::budget::Metered;
use crate::lower::stop::{Class, Result, Stop};
use crate::syntax::{Comparison, Operator};

impl Circuit {
    /// The number that these bytes spell, the least significant first, or that one node does.
    pub fn join(&mut self, limbs: &[NodeId]) -> Result<Number> {
        let term = self.leaves(limbs)?;
        Ok(self.word(term))
    }

    /// The node of a number from 0 to `size - 1`, or of one of its bytes.
    pub fn node_of(&mut self, number: &Number, limb: Option<u8>, size: u32) -> Result<NodeId> {
        let term = self.term(number)?;
        Ok(self.stand_in(term, limb, size))
    }

    /// The same number as a column, if it is a word with few values.
    pub(super) fn narrowed(&mut self, number: &Number) -> Result<Number> {
        match number {
            Number::Word(term) if self.terms.bounds(*term).count() <= NARROW.into() => {
                Ok(self.as_column(*term).unwrap_or_else(|| number.clone()))
            }
            _ => Ok(number.clone()),
        }
    }

    /// The same number as a column, for work that is done value by value.
    pub(super) fn enumerable(&mut self, number: &Number) -> Result<Number> {
        match self.current(number)? {
            Number::Word(term) if let Some(column) = self.as_column(term) => Ok(column),
            Number::Word(_) | Number::Big(_) => {
                let stop = Stop::symbolic("this has too many values to be tried one by one");
                Err(stop.with_help("bound it first, with `%`, `min` or an `assert`"))
            }
            small => Ok(small),
        }
    }

    pub(super) fn word(&self, term: TermId) -> Number {
        match self.terms.value(term) {
            Some(value) => Number::exactly(value.clone()).at_run_time(),
            None => Number::Word(term),
        }
    }

    pub(super) fn current_word(&mut self, term: TermId) -> Result<Number> {
        let known = self.facts.bounds(self.terms.base(term));
        let term = known.map_or(Some(term), |bounds| self.terms.within(term, bounds));
        Ok(self.word(term.ok_or(Stop::Quiet)?))
    }

    pub(super) fn on_words(&mut self, operation: Operation, numbers: &[Number]) -> Result<Number> {
        let terms = numbers.iter().map(|number| self.term(number));
        let terms: smallvec::SmallVec<[TermId; 3]> = terms.collect::<Result<_>>()?;
        let (a, b) = (terms[0], terms[terms.len().min(2) - 1]);
        let term = match operation {
            Operation::Compare(comparison) => return self.compare_words(comparison, a, b),
            Operation::Calculate(operator) => self.calculate_words(operator, a, b)?,
            Operation::Min | Operation::Max => {
                let is_less = self.make(Word::Less, a, b)?;
                match operation {
                    Operation::Min => self.choose(is_less, a, b)?,
                    _ => self.choose(is_less, b, a)?,
                }
            }
            Operation::Abs => self.magnitude(a)?,
            Operation::BitCount | Operation::BitLength => self.count_bits(operation, a)?,
            Operation::ModularPower => self.power(a, b, Some(terms[2]))?,
        };
        Ok(self.word(term))
    }

    pub(super) fn select_words(
        &mut self,
        partition: &Partition,
        cases: &[Option<Number>],
    ) -> Result<Number> {
        let mut terms = Vec::with_capacity(cases.len());
        for (group, case) in partition.groups.iter().zip(cases) {
            let term = case
                .as_ref()
                .map(|case| self.whole_term(case))
                .transpose()?;
            terms.push(term.map(|term| self.terms.given(term, partition.root, group)));
        }
        let first = *terms.iter().flatten().next().ok_or(Stop::Quiet)?;
        let (key, arms) = self.selector(partition);
        let cases = arms.iter().map(|&arm| terms[arm as usize].unwrap_or(first));
        let cases = Vec::from_iter(cases.take(self.size(*key) as usize));
        self.charge(40 + 4 * cases.len())?;
        let term = self.terms.select(*key, &cases, self.builder.graph());
        Ok(self.word(term))
    }

    fn as_column(&mut self, term: TermId) -> Option<Number> {
        let bounds = self.terms.bounds(term).clone();
        let count = u32::try_from(bounds.count()).ok()?;
        let least = Number::exactly(bounds.least).constant()?;
        Number::exactly(bounds.most).constant()?;
        if count > terpd_plugin_api::Cell::MOST_VALUES {
            return None;
        }
        // Small natural numbers stay themselves, which saves a subtraction.
        let offset = if (0..=count.into()).contains(&least) {
            0
        } else {
            least
        };
        let amount = self.terms.constant(offset.into());
        let shifted = self.terms.apply(Word::Subtract, term, amount);
        let size = (least - offset) as u32 + count;
        let root = self.stand_in(shifted, None, size);
        self.budget.steps += u64::from(size);
        let entries = (offset != 0).then(|| (0..size.into()).map(|at: i64| at + offset).collect());
        Some(Number::Varying(root, entries))
    }

    fn stand_in(&mut self, term: TermId, limb: Option<u8>, size: u32) -> NodeId {
        let value = self.terms.value(term).map(|value| match limb {
            Some(number) => (value >> (8 * usize::from(number))) & IBig::from(255),
            None => value.clone(),
        });
        match (self.terms.term(term), limb) {
            _ if let Some(value) = value => self.builder.constant(value.try_into().unwrap_or(0)),
            (&Term::Node(node), None) if self.size(node) <= size => node,
            _ if size == 1 => self.no,
            _ => self.terms.stand_in(term, limb, size).unwrap_or_else(|| {
                let node = self.placeholder(size);
                self.terms.note_stand_in(node, term, limb, size);
                node
            }),
        }
    }

    fn leaves(&mut self, limbs: &[NodeId]) -> Result<TermId> {
        if self.style == Style::Tables {
            return Err(Stop::Unsuited);
        }
        limbs.iter().for_each(|&limb| self.tables.keep(limb));
        Ok(self.terms.leaves(limbs, self.builder.graph()))
    }

    /// The term of a number, with the bounds that the open gates give it.
    fn term(&mut self, number: &Number) -> Result<TermId> {
        let term = self.whole_term(number)?;
        if !matches!(number, Number::Varying(..)) {
            return Ok(term);
        }
        let bounds = self.bounds(number)?;
        self.terms.within(term, &bounds).ok_or(Stop::Quiet)
    }

    fn whole_term(&mut self, number: &Number) -> Result<TermId> {
        match number {
            _ if self.style == Style::Tables => return Err(Stop::Unsuited),
            Number::Word(term) => return Ok(*term),
            Number::Varying(node, None) => return self.leaves(&[*node]),
            _ if let Some(value) = number.integer() => return Ok(self.terms.constant(value)),
            _ => {}
        }
        let column = self.whole_column(number)?;
        let (least, most) = column.span();
        let mut points = column.live().map(|(x, y)| (i128::from(x), i128::from(y)));
        let (x0, y0) = points.next().unwrap_or_default();
        let slope = points
            .clone()
            .next()
            .map_or(0, |(x, y)| (y - y0) / (x - x0));
        let is_line = points.all(|(x, y)| y - y0 == slope * (x - x0));
        let is_compact = most.abs_diff(least) < (column.entries.len() as u64).max(TRACKED.into());
        let (node, slope, offset) = if is_line {
            (column.root, slope, y0 - slope * x0)
        } else if is_compact {
            let offset = if (0..=most / 2).contains(&least) {
                0
            } else {
                least
            };
            let code = |entry: i64| u32::try_from(entry.checked_sub(offset)?).ok();
            (self.encode(&column, code), 1, offset.into())
        } else {
            let entries = column.entries.iter().map(|&entry| entry.max(least).into());
            let cases = Vec::from_iter(entries.map(|entry| self.terms.constant(entry)));
            self.charge(20 * cases.len())?;
            return Ok(self.terms.select(column.root, &cases, self.builder.graph()));
        };
        let leaf = self.leaves(&[node])?;
        let scaled = self.with(Word::Multiply, leaf, slope)?;
        let term = self.with(Word::Add, scaled, offset)?;
        let within = self.terms.within(term, &Bounds::new(least, most));
        Ok(within.unwrap_or(term))
    }

    fn make(&mut self, operator: Word, a: TermId, b: TermId) -> Result<TermId> {
        let most = IBig::from(limits::INTEGER_BITS);
        if operator == Word::ShiftLeft && self.terms.bounds(b).most > most {
            return Err(Stop::too_wide(Class::Symbolic));
        }
        let term = self.terms.apply(operator, a, b);
        let Bounds { least, most } = self.terms.bounds(term);
        let bits = exact::bits(least).max(exact::bits(most));
        if bits > limits::INTEGER_BITS {
            return Err(Stop::too_wide(Class::Symbolic));
        }
        self.charge(40 + bits / 8).map(|()| term)
    }

    fn with(&mut self, operator: Word, a: TermId, b: impl Into<IBig>) -> Result<TermId> {
        let b = self.terms.constant(b.into());
        self.make(operator, a, b)
    }

    /// `from - term`: its negation if `from` is 0, and its complement if that is -1.
    fn taken_from(&mut self, from: i8, term: TermId) -> Result<TermId> {
        let from = self.terms.constant(from.into());
        self.make(Word::Subtract, from, term)
    }

    /// `then` where the comparison `test` holds, and `otherwise` where it does not.
    fn choose(&mut self, test: TermId, then: TermId, otherwise: TermId) -> Result<TermId> {
        let key = self.stand_in(test, None, 2);
        let cases = [(0, otherwise), (1, then)];
        let cases = cases.map(|(value, case)| self.terms.given(case, key, &[value]));
        self.charge(40)?;
        Ok(self.terms.select(key, &cases, self.builder.graph()))
    }

    /// `term` where `sign` is not negative, and `from - term` where it is.
    fn flipped(&mut self, sign: TermId, from: i8, term: TermId) -> Result<TermId> {
        let is_negative = self.with(Word::Less, sign, 0)?;
        let key = self.stand_in(is_negative, None, 2);
        let negative = self.terms.given(term, key, &[1]);
        let flipped = self.taken_from(from, negative)?;
        self.choose(is_negative, flipped, term)
    }

    fn magnitude(&mut self, term: TermId) -> Result<TermId> {
        self.flipped(term, 0, term)
    }

    fn compare_words(&mut self, comparison: Comparison, a: TermId, b: TermId) -> Result<Number> {
        let (operator, a, b, is_negated) = match comparison {
            Comparison::Equal | Comparison::In => (Word::Equal, a, b, false),
            Comparison::NotEqual | Comparison::NotIn => (Word::Equal, a, b, true),
            Comparison::Less => (Word::Less, a, b, false),
            Comparison::GreaterOrEqual => (Word::Less, a, b, true),
            Comparison::Greater => (Word::Less, b, a, false),
            Comparison::LessOrEqual => (Word::Less, b, a, true),
        };
        let test = self.make(operator, a, b)?;
        let root = self.stand_in(test, None, 2);
        Ok(self.narrow(root, is_negated.then(|| [1, 0].into()).as_ref()))
    }

    /// Requires that Python accepts `right` as the right operand, and returns it as it then is.
    fn admit(&mut self, operator: Operator, right: TermId) -> Result<TermId> {
        let zero = self.terms.constant(IBig::ZERO);
        let refusals = [
            (Ordering::Equal, Comparison::NotEqual),
            (Ordering::Less, Comparison::GreaterOrEqual),
        ];
        for (order, comparison) in refusals {
            if let Some(stop) = exact::objection(operator, order) {
                let is_fine = self.compare_words(comparison, right, zero)?;
                if !self.demand(&is_fine)? {
                    return Err(stop.in_source_if(self.terms.value(right).is_some()));
                }
                let mut bounds = self.terms.bounds(right).clone();
                if order == Ordering::Less || bounds.least.is_zero() {
                    bounds.least = bounds.least.max(u8::from(order.is_eq()).into());
                }
                return self.terms.within(right, &bounds).ok_or(Stop::Quiet);
            }
        }
        Ok(right)
    }

    fn calculate_words(&mut self, operator: Operator, a: TermId, b: TermId) -> Result<TermId> {
        let b = self.admit(operator, b)?;
        let plain = match operator {
            Operator::Add => Word::Add,
            Operator::Subtract => Word::Subtract,
            Operator::Multiply => Word::Multiply,
            Operator::BitAnd => Word::And,
            Operator::BitOr => Word::Or,
            Operator::BitXor => Word::Xor,
            Operator::ShiftLeft if self.terms.value(a).is_some_and(IBig::is_zero) => return Ok(a),
            Operator::ShiftLeft => Word::ShiftLeft,
            Operator::ShiftRight => return self.shift_right(a, b),
            Operator::Divide => return self.divide(Word::Divide, a, b),
            Operator::Modulo => return self.divide(Word::Remainder, a, b),
            Operator::Power => return self.power(a, b, None),
        };
        self.make(plain, a, b)
    }

    fn shift_right(&mut self, a: TermId, mut amount: TermId) -> Result<TermId> {
        if let Some(amount) = self.terms.value(amount) {
            // Past its width, a number is its sign.
            let amount = amount.clone().min(self.terms.bounds(a).width().into());
            return self.with(Word::ShiftRight, a, amount);
        }
        if self.terms.bounds(amount).width() > 64 {
            let most = self.terms.constant(limits::INTEGER_BITS.into());
            let is_less = self.make(Word::Less, amount, most)?;
            amount = self.choose(is_less, amount, most)?;
        }
        let natural = self.flipped(a, -1, a)?;
        let shifted = self.make(Word::ShiftRight, natural, amount)?;
        self.flipped(a, -1, shifted)
    }

    /// The quotient or the remainder, by a divisor that is not 0.
    fn divide(&mut self, operator: Word, a: TermId, b: TermId) -> Result<TermId> {
        let wants_quotient = operator == Word::Divide;
        if self.terms.bounds(b).is_signed() {
            let (a, positive) = (self.flipped(b, 0, a)?, self.magnitude(b)?);
            let result = self.divide(operator, a, positive)?;
            return if wants_quotient {
                Ok(result)
            } else {
                self.flipped(b, 0, result)
            };
        }
        let Bounds { least, most } = self.terms.bounds(b).clone();
        if least == most && (&most & (&most - IBig::ONE)).is_zero() {
            return match wants_quotient {
                true => self.with(Word::ShiftRight, a, most.bit_len() - 1),
                false => self.with(Word::And, a, most - IBig::ONE),
            };
        }
        let natural = self.flipped(a, -1, a)?;
        // A sum of two residues needs no divider.
        let result = if !wants_quotient && self.terms.bounds(natural).most < &least + &least {
            let is_less = self.make(Word::Less, natural, b)?;
            let reduced = self.make(Word::Subtract, natural, b)?;
            self.choose(is_less, natural, reduced)?
        } else {
            self.make(operator, natural, b)?
        };
        let mut result = self.flipped(a, -1, result)?;
        if wants_quotient {
            return Ok(result);
        }
        if self.terms.bounds(a).is_signed() {
            let is_negative = self.with(Word::Less, a, 0)?;
            let raised = self.make(Word::Add, result, b)?;
            result = self.choose(is_negative, raised, result)?;
        }
        let residues = Bounds::new(0, most - IBig::ONE);
        self.terms.within(result, &residues).ok_or(Stop::Quiet)
    }

    /// By repeated squaring, from the exponent's highest bit.
    fn power(&mut self, base: TermId, exponent: TermId, modulus: Option<TermId>) -> Result<TermId> {
        let exponent = self.admit(Operator::Power, exponent)?;
        let modulus = modulus.map(|modulus| self.admit(Operator::Modulo, modulus));
        let modulus = modulus.transpose()?;
        let reduce = |this: &mut Self, term| match modulus {
            Some(modulus) => this.divide(Word::Remainder, term, modulus),
            None => Ok(term),
        };
        let one = self.terms.constant(IBig::ONE);
        if modulus.is_none() && self.terms.value(base) == Some(&IBig::from(2)) {
            return self.make(Word::ShiftLeft, one, exponent);
        }
        let (base, mut power) = (reduce(self, base)?, reduce(self, one)?);
        for at in (0..self.terms.bounds(exponent).width()).rev() {
            let square = self.make(Word::Multiply, power, power)?;
            power = reduce(self, square)?;
            let shifted = self.with(Word::ShiftRight, exponent, at)?;
            let bit = self.with(Word::And, shifted, 1)?;
            let factor = self.choose(bit, base, one)?;
            let product = self.make(Word::Multiply, power, factor)?;
            power = reduce(self, product)?;
        }
        Ok(power)
    }

    fn count_bits(&mut self, operation: Operation, term: TermId) -> Result<TermId> {
        let natural = self.magnitude(term)?;
        let mut count = self.terms.constant(IBig::ZERO);
        for at in 0..self.terms.bounds(natural).width() {
            let counted = match operation {
                Operation::BitCount => {
                    let shifted = self.with(Word::ShiftRight, natural, at)?;
                    self.with(Word::And, shifted, 1)?
                }
                _ => {
                    let below = self.terms.constant((IBig::ONE << at) - IBig::ONE);
                    self.make(Word::Less, below, natural)?
                }
            };
            count = self.make(Word::Add, count, counted)?;
        }
        Ok(count)
    }
}
