//! The methods of lists, and those that tuples, ranges and arrays share with them.

use std::cell::RefCell;

use super::failure::{Outcome, fault};
use super::items::position;
use super::machine::{Machine, check_length};
use super::value::Value;
use crate::syntax::{METHODS, Method, Span};

pub fn changeable(list: &Value, span: Span) -> Outcome<&RefCell<Vec<Value>>> {
    list.as_list().map_or_else(
        || fault(span, format!("only a list can change, and this is {list}")),
        Ok,
    )
}

/// `kind` is like "a string".
pub fn no_such_method<T>(kind: &str, method: Method, span: Span) -> Outcome<T> {
    let name = METHODS
        .iter()
        .find(|known| known.1 == method)
        .map_or("", |known| known.0);
    fault(
        span,
        format!("{kind} has no method `{name}` with these arguments"),
    )
}

impl Machine<'_> {
    pub fn list_method(
        &mut self,
        method: Method,
        list: &Value,
        arguments: &[Value],
        span: Span,
    ) -> Outcome<Value> {
        if !list.is_sequence() {
            return no_such_method(&list.to_string(), method, span);
        }
        let length = self.length(list, span)?;
        let items = || changeable(list, span).map(RefCell::borrow_mut);
        match (method, arguments) {
            (Method::Count, [wanted]) => return Ok(self.occurrences(wanted, list, span)?.into()),
            (Method::Index, [wanted]) => return Ok(self.find(list, wanted, span)?.into()),
            (Method::Copy, []) => {
                let copy = self.items(list, span)?;
                return self.sequence(copy, list.is_tuple(), span);
            }
            (Method::Pop, [] | [_]) => {
                let index = arguments
                    .first()
                    .map_or(Ok(-1), |index| self.saturated(index, span))?;
                let at = position(index, length, span)?;
                self.spend((length - at) / 64, span)?;
                return Ok(items()?.remove(at));
            }
            (Method::Append, [item]) => items()?.push(item.clone()),
            (Method::Extend, [more]) => {
                let mut more = self.items(more, span)?;
                items()?.append(&mut more);
            }
            (Method::Insert, [index, item]) => {
                let at =
                    self.selection(&[index.clone(), Value::None, Value::None], length, span)?;
                self.spend(at.count / 64, span)?;
                items()?.insert(at.start as usize, item.clone());
            }
            (Method::Remove, [wanted]) => {
                let at = self.find(list, wanted, span)?;
                items()?.remove(at);
            }
            (Method::Reverse, []) => {
                self.spend(length / 16, span)?;
                items()?.reverse();
            }
            (Method::Clear, []) => items()?.clear(),
            _ => return no_such_method("a list", method, span),
        }
        check_length(self.length(list, span)?, span).map(|()| Value::None)
    }

    fn find(&mut self, list: &Value, wanted: &Value, span: Span) -> Outcome<usize> {
        for (at, item) in self.items(list, span)?.iter().enumerate() {
            if self.same(item, wanted, span)? {
                return Ok(at);
            }
        }
        fault(span, "the value is not in the list")
    }
}
