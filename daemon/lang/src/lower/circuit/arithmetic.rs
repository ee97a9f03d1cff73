//! Applies an operator to numbers: at once to constants, by a table to few values, else on words.

use dashu_int::IBig;

use super::exact::{self, Operation};
use super::group::Short;
use super::number::{DEAD, Number};
use super::tabulate::{Subject, tabulate};
use super::words::terms::Bounds;
use super::{Circuit, NARROW, Style, TRACKED};
use crate::lower::budget::Metered;
use crate::lower::stop::{Result, Stop};
use crate::syntax::{Comparison, Operator};

impl Circuit {
    #[inline]
    pub fn calculate(&mut self, operator: Operator, a: &Number, b: &Number) -> Result<Number> {
        if let (&Number::Int(a), &Number::Int(b)) = (a, b)
            && let Some(result) = exact::calculate(operator, a, b)?
        {
            return Ok(Number::Int(result));
        }
        self.apply(Operation::Calculate(operator), &[a, b])
    }

    /// 1 or 0.
    #[inline]
    pub fn compare(&mut self, comparison: Comparison, a: &Number, b: &Number) -> Result<Number> {
        if let (Number::Int(a), Number::Int(b)) = (a, b) {
            return Ok(Number::Int(exact::holds(comparison, a.cmp(b)).into()));
        }
        self.apply(Operation::Compare(comparison), &[a, b])
    }

    pub fn add(&mut self, number: &Number, amount: i64) -> Result<Number> {
        self.calculate(Operator::Add, number, &Number::Int(amount))
    }

    /// Whether `at` is a position in something of this length.
    pub fn has(&mut self, length: &Number, at: usize) -> Result<Number> {
        self.compare(Comparison::Greater, length, &Number::count(at))
    }

    /// 1 if `number` is 0, and otherwise 0.
    pub fn not(&mut self, number: &Number) -> Result<Number> {
        self.compare(Comparison::Equal, number, &Number::Int(0))
    }

    /// 0 if `number` is 0, and otherwise 1.
    pub fn boolean(&mut self, number: &Number) -> Result<Number> {
        self.compare(Comparison::NotEqual, number, &Number::Int(0))
    }

    /// A number of few values that is 0 just if `number` is.
    #[inline]
    pub fn truth(&mut self, number: &Number) -> Result<Number> {
        match number {
            Number::Word(_) | Number::Big(_) => self.boolean(number),
            _ => self.current(number),
        }
    }

    pub fn apply(&mut self, operation: Operation, operands: &[&Number]) -> Result<Number> {
        let mut numbers = smallvec::SmallVec::<[Number; 3]>::new();
        for operand in operands {
            numbers.push(self.current(operand)?);
        }
        if !numbers.iter().any(Number::varies) {
            let in_source = numbers.iter().all(Number::is_in_source);
            let result = self.fold(operation, &numbers);
            let result = result.map_err(|stop| stop.in_source_if(in_source))?;
            return Ok(if in_source {
                result
            } else {
                result.at_run_time()
            });
        }
        if matches!(operation, Operation::Compare(_))
            && let Some(at) = numbers
                .iter()
                .position(|number| number.constant().is_some())
        {
            numbers[1 - at] = self.narrowed(&numbers[1 - at])?;
        }
        let is_small = |number: &Number| !matches!(number, Number::Word(_) | Number::Big(_));
        if numbers.iter().all(is_small) {
            let entry =
                |_: &mut Self, row: &[i64]| exact::on_small(operation, row)?.ok_or(Stop::Unsuited);
            match tabulate(self, Subject::Operation(operation), &numbers, entry) {
                Err(Stop::Unsuited) if self.budget.steps <= self.budget.allowance => {}
                Ok(result)
                    if operation == Operation::Calculate(Operator::Modulo)
                        && !numbers[1].varies() =>
                {
                    return Ok(self.reduce_cases(result));
                }
                tabulated => return tabulated,
            }
        }
        self.on_words(operation, &numbers)
    }

    /// The least and the greatest value that `number` can have here.
    pub fn bounds(&mut self, number: &Number) -> Result<Bounds> {
        Ok(match self.current(number)? {
            Number::Word(term) => self.terms.bounds(term).clone(),
            Number::Big(value) => Bounds::only(IBig::clone(&value)),
            small => {
                let (least, most) = self.column(&small)?.span();
                Bounds::new(least, most)
            }
        })
    }

    /// The bounds of a length, or of any number that is known to be of modest size.
    pub fn extent(&mut self, number: &Number) -> Result<(i64, i64)> {
        if let Some(value) = number.constant() {
            return Ok((value, value));
        }
        let Bounds { least, most } = self.bounds(number)?;
        let far = IBig::from(i64::MAX / 4);
        let modest = |bound: IBig| i64::try_from(bound.clamp(-&far, far.clone())).unwrap_or(0);
        Ok((modest(least), modest(most)))
    }

    /// Requires `number` to be within `bounds`, and gives it as such; `None` if it never is.
    pub fn confine(&mut self, number: &Number, bounds: &Bounds) -> Result<Option<Number>> {
        let number = self.current(number)?;
        if let Number::Varying(..) = number {
            let least = i64::try_from(&bounds.least).unwrap_or(i64::MIN);
            let most = i64::try_from(&bounds.most).unwrap_or(i64::MAX);
            if self.bounds(&number)?.meet(bounds).is_none()
                || !self.demand_of(&number, |entry| (least..=most).contains(&entry))?
            {
                return Ok(None);
            }
            return self.suppose_within(&number, bounds).map(Some);
        }
        let limits = [
            (Comparison::GreaterOrEqual, &bounds.least),
            (Comparison::LessOrEqual, &bounds.most),
        ];
        for (comparison, limit) in limits {
            let is_within = self.compare(comparison, &number, &Number::exactly(limit.clone()))?;
            if !self.demand(&is_within)? {
                return Ok(None);
            }
        }
        self.suppose_within(&number, bounds).map(Some)
    }

    /// `number`, given that on every run without a fault it is within `bounds`.
    pub fn suppose_within(&mut self, number: &Number, bounds: &Bounds) -> Result<Number> {
        match number {
            Number::Word(term) => {
                let term = self.terms.within(*term, bounds).ok_or(Stop::Quiet)?;
                Ok(self.word(term))
            }
            Number::Varying(..) => {
                let column = self.column(number)?;
                let (least, most) = column.span();
                if bounds.cover(&Bounds::new(least, most)) {
                    return Ok(number.clone());
                }
                let is_within = |entry: i64| bounds.cover(&Bounds::only(entry.into()));
                Ok(column.map(|entry| if is_within(entry) { entry } else { DEAD }))
            }
            _ => Ok(number.clone()),
        }
    }

    /// Whether an operator's table over roots of these sizes is better than operators on words.
    pub(super) fn suits_table(&self, operation: Operation, sizes: &[u32]) -> bool {
        const MOST_ENTRIES: usize = 1 << 12;
        let entries = sizes.iter().map(|&size| size as usize);
        let entries = entries.fold(1, usize::saturating_mul);
        match (self.style, operation, sizes) {
            (Style::Tables, ..) => entries <= crate::limits::TABLE,
            (_, Operation::Compare(_), &[size]) => size <= TRACKED,
            _ => entries <= MOST_ENTRIES && sizes.iter().all(|&size| size <= NARROW),
        }
    }

    fn fold(&mut self, operation: Operation, numbers: &[Number]) -> Result<Number> {
        let row: Option<Short<i64>> = numbers.iter().map(Number::constant).collect();
        if let Some(row) = row
            && let Some(result) = exact::on_small(operation, &row)?
        {
            return Ok(Number::Int(result));
        }
        let row = Vec::from_iter(numbers.iter().filter_map(Number::integer));
        let words = 1 + row.iter().map(exact::bits).max().unwrap_or(0) / 64;
        let rounds = match operation {
            Operation::ModularPower => 2 * exact::bits(&row[1]),
            _ => 1,
        };
        self.charge(8 + rounds * (words + words * words / 8))?;
        let result = exact::on_any(operation, &row)?;
        self.charge(exact::bits(&result) / 32)?;
        Ok(Number::exactly(result))
    }
}
