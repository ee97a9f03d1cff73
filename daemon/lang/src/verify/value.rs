//! The values of a run.

use std::cell::RefCell;
use std::rc::Rc;

use super::memory::{ArrayRef, CellRef};
use super::{Outcome, fault};
use crate::limits;
use crate::syntax::{FunctionId, Span};

#[derive(Clone)]
pub enum Value {
    Int(i64),
    None,
    Sequence(Rc<Sequence>),
    Function(FunctionId),
    Builtin(usize),
    Array(ArrayRef),
    Cell(CellRef),
}

pub enum Sequence {
    List(RefCell<Vec<Value>>),
    Tuple(Vec<Value>),
    Range {
        start: i64,
        step: i64,
        length: usize,
    },
}

impl Value {
    pub fn sequence_of(items: Vec<Value>, is_tuple: bool) -> Self {
        Value::Sequence(Rc::new(if is_tuple {
            Sequence::Tuple(items)
        } else {
            Sequence::List(items.into())
        }))
    }

    pub fn sequence(&self, span: Span) -> Outcome<&Sequence> {
        match self {
            Value::Sequence(sequence) => Ok(sequence),
            _ => fault(span, "expected a list"),
        }
    }

    pub fn list(&self, span: Span) -> Outcome<&RefCell<Vec<Value>>> {
        match self.sequence(span)? {
            Sequence::List(items) => Ok(items),
            _ => fault(span, "only a list can change"),
        }
    }
}

impl Sequence {
    pub fn len(&self) -> usize {
        match self {
            Sequence::List(items) => items.borrow().len(),
            Sequence::Tuple(items) => items.len(),
            Sequence::Range { length, .. } => *length,
        }
    }

    pub fn get(&self, at: usize) -> Option<Value> {
        match self {
            Sequence::List(items) => items.borrow().get(at).cloned(),
            Sequence::Tuple(items) => items.get(at).cloned(),
            &Sequence::Range {
                start,
                step,
                length,
            } => (at < length)
                .then(|| Value::Int((start as i128 + at as i128 * step as i128) as i64)),
        }
    }

    pub fn to_vec(&self) -> Vec<Value> {
        (0..self.len()).filter_map(|at| self.get(at)).collect()
    }

    pub fn is_tuple(&self) -> bool {
        matches!(self, Sequence::Tuple(_))
    }

    /// The position of an item; a negative index counts from the end.
    pub fn position(&self, index: i64, span: Span) -> Outcome<usize> {
        let length = self.len() as i64;
        if index < -length || index >= length {
            return fault(
                span,
                format!("index {index} is out of range for a list of length {length}"),
            );
        }
        Ok(index.rem_euclid(length) as usize)
    }
}

/// A loop can nest lists deeper than a stack has room to drop.
impl Drop for Sequence {
    fn drop(&mut self) {
        match self {
            Sequence::List(items) => limits::with_stack(|| items.get_mut().clear()),
            Sequence::Tuple(items) => limits::with_stack(|| items.clear()),
            Sequence::Range { .. } => {}
        }
    }
}
