//! How many different values some values can be between them.
//!
//! A dictionary gets an entry for each key that may be new. Without a bound on how many of those
//! are there at once, a loop that fills one dictionary from the last would grow without end.

use rustc_hash::FxHashSet;

use super::Heap;
use super::value::Value;
use crate::lower::budget::Metered;
use crate::lower::circuit::number::Number;
use crate::lower::stop::Result;

impl Heap {
    /// A bound, if they are all numbers with few values, all strings, or all tuples of such.
    pub fn variety(&mut self, values: &[&Value]) -> Result<Option<usize>> {
        if let Some(Value::Tuple(first)) = values.first() {
            return self.nested(|this| this.variety_of_tuples(values, first.items.len()));
        }
        let mut seen = FxHashSet::default();
        for value in values {
            let (Value::Number(number) | Value::Str(number)) = value else {
                return Ok(None);
            };
            if matches!(number, Number::Word(_) | Number::Big(_)) {
                return Ok(None);
            }
            let column = self.circuit.whole_column(number)?;
            seen.extend(column.live().map(|(_, entry)| (value.is_string(), entry)));
        }
        Ok(Some(seen.len()))
    }

    fn variety_of_tuples(&mut self, tuples: &[&Value], length: usize) -> Result<Option<usize>> {
        let mut columns = vec![Vec::new(); length];
        for tuple in tuples {
            match tuple {
                Value::Tuple(own) if own.length.is(&Number::count(length)) => {
                    let places = columns.iter_mut().zip(&own.items);
                    places.for_each(|(column, item)| column.push(item));
                }
                _ => return Ok(None),
            }
        }
        let mut product = Some(1usize);
        for column in columns {
            let factor = self.variety(&column)?;
            product = product.zip(factor).and_then(|(a, b)| a.checked_mul(b));
        }
        Ok(product)
    }
}
