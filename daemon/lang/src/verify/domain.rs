//! The values that a cell may hold.

use std::rc::Rc;
use std::sync::Arc;

use super::value::{Key, Value};

#[derive(Clone)]
pub enum Domain {
    /// From 0 up to this size.
    Below(i128),
    Characters(Rc<Arc<str>>),
    /// A range, or a set of its own.
    Among(Value),
}

impl Domain {
    pub fn contains(&self, value: &Value) -> bool {
        match (self, value) {
            (Domain::Below(size), _) => value
                .to_i128()
                .is_some_and(|value| (0..*size).contains(&value)),
            (Domain::Characters(all), Value::Text(text)) => text
                .parse::<char>()
                .is_ok_and(|character| all.contains(character)),
            (Domain::Characters(_), _) => false,
            (Domain::Among(Value::Table(set)), _) => {
                value.to_datum().is_some() && set.entries.borrow().contains_key(&Key(value.clone()))
            }
            (Domain::Among(range), _) => range
                .as_range()
                .and_then(|range| range.position(value))
                .is_some(),
        }
    }

    pub fn is_empty(&self) -> bool {
        match self {
            Domain::Below(size) => *size == 0,
            Domain::Characters(all) => all.is_empty(),
            Domain::Among(Value::Table(set)) => set.entries.borrow().is_empty(),
            Domain::Among(range) => range
                .as_range()
                .is_none_or(|range| range.parts()[2].is_zero()),
        }
    }

    /// It has every integer from 0 that is less than this.
    pub fn surely_below(&self) -> u32 {
        match self {
            Domain::Below(size) => u32::try_from(*size).unwrap_or(u32::MAX),
            _ => 0,
        }
    }

    /// What a cell "can hold".
    pub fn describe(&self) -> String {
        let listed = |values: Vec<Value>| {
            crate::domain::Domain::listed(values.iter().filter_map(Value::to_datum))
        };
        let domain = match self {
            Domain::Below(size) => crate::domain::Domain::range(0, 1, *size as u128),
            Domain::Characters(all) => listed(all.chars().map(Value::character).collect()),
            Domain::Among(Value::Table(set)) => listed(
                set.entries
                    .borrow()
                    .keys()
                    .map(|key| key.0.clone())
                    .collect(),
            ),
            Domain::Among(range) => {
                let parts = range
                    .as_range()
                    .map(|range| range.parts())
                    .unwrap_or_default();
                let [start, step, size] = parts.map(|part| i128::try_from(part).unwrap_or(0));
                crate::domain::Domain::range(start, step, size as u128)
            }
        };
        domain.to_string()
    }
}
