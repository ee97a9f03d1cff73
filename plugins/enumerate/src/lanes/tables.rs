//! Cheaper ways to look a table up. Fetching entries goes lane by lane, and all else in vectors.

use terpd_plugin_api::{Operator, Table};

use super::tape::Action;
use crate::bits::ones;

/// One step on the arguments that gives every entry of the table, if there is such a step.
pub(super) fn as_operator(table: &Table) -> Option<Action> {
    use Operator::*;
    let entries = || (0..).zip(table.values.iter().map(|&value| u64::from(value)));
    let used = entries().fold(0, |used, (_, value)| used | value);
    let mask = ones(u64::BITS - used.leading_zeros());
    match table.shape[..] {
        [_] => {
            let (first, value) = entries().find(|&(_, value)| value != 0)?;
            let shift = u64::max(first, 1).ilog2();
            if entries().all(|(a, value)| a >> shift & used == value) {
                return Some(Action::Field(shift, used));
            }
            let zero = u64::from(table.values[0]);
            let bound = entries().take_while(|&(_, value)| value == 1).count() as u64;
            let guesses = [
                (Add, zero),
                (Xor, zero),
                (Multiply, value),
                (Equal, first),
                (Less, bound),
            ];
            let fits = |&(operator, b): &(Operator, u64)| {
                entries().all(|(a, value)| operator.apply(64, a, b) & mask == value)
            };
            let (operator, b) = guesses.into_iter().find(fits)?;
            Some(Action::ApplyConstant(operator, b, mask))
        }
        [_, columns] => {
            let columns = u64::from(columns);
            let fits = |operator: &Operator| {
                let result = |at: u64| operator.apply(64, at / columns, at % columns) & mask;
                entries().all(|(at, value)| result(at) == value)
            };
            let guesses = [Add, Subtract, Multiply, And, Or, Xor, Equal, Less];
            Some(Action::Apply(guesses.into_iter().find(fits)?, mask))
        }
        _ => None,
    }
}

/// The step that takes the position of an entry to the entry.
pub(super) fn by_position(table: &Table) -> Action {
    let used = table.values.iter().fold(1, |used, value| used | value);
    let bits = (used.ilog2() + 1).next_power_of_two();
    if table.values.len() * bits as usize > 32 || bits == 32 {
        return Action::LookUp(table.values.clone());
    }
    let values = table.values.iter();
    Action::Unpack {
        entries: values.rfold(0, |entries, value| entries << bits | value),
        scale: bits.ilog2(),
    }
}
