//! The values of a run.

use std::cell::RefCell;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::rc::Rc;
use std::sync::Arc;

use dashu_int::IBig;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::shared_text::shared_text;
use crate::limits;
use crate::syntax::{Builtin, FunctionId};
use crate::value::Value as Datum;

#[derive(Clone)]
pub enum Value {
    Int(i64),
    None,
    Builtin(Builtin),
    /// A function without defaults or shared variables.
    Function(FunctionId),
    Cell(CellRef),
    Row(Row),
    /// Only in a frame's slot: which box has the variable.
    Shared(usize),
    /// An integer that does not fit `Int`.
    Big(Rc<IBig>),
    Text(Rc<Arc<str>>),
    Sequence(Rc<Sequence>),
    Table(Rc<Table>),
    Closure(Rc<Closure>),
}

#[derive(Clone, Copy)]
pub struct CellRef(pub u32);

/// An array, or what some of its indices leave of it.
#[derive(Clone, Copy)]
pub struct Row {
    pub array: u32,
    /// Which of the array's rows at this depth.
    pub number: u32,
    pub depth: u8,
}

pub enum Sequence {
    List(RefCell<Vec<Value>>),
    Tuple(Vec<Value>),
    Range(Range),
}

pub enum Range {
    /// The start, the step and the length.
    Narrow(i64, i64, usize),
    Wide(Box<[IBig; 3]>),
}

pub type Entries = IndexMap<Key, Value, FxBuildHasher>;

/// A dictionary, or a set, whose values are all `None`.
pub struct Table {
    pub is_set: bool,
    pub entries: RefCell<Entries>,
}

/// A value that cannot change, and has no cell in it.
#[derive(Clone)]
pub struct Key(pub Value);

pub struct Closure {
    pub function: FunctionId,
    pub defaults: Vec<Option<Value>>,
    /// The boxes of the function's captures.
    pub captured: Vec<Option<Value>>,
}

impl Value {
    pub fn text(text: &str) -> Self {
        Value::Text(Rc::new(text.into()))
    }

    pub fn character(character: char) -> Self {
        Value::text(character.encode_utf8(&mut [0; 4]))
    }

    pub fn table(entries: Entries, is_set: bool) -> Self {
        let entries = entries.into();
        Value::Table(Rc::new(Table { is_set, entries }))
    }

    /// The value of one cell in a program or an example.
    #[inline]
    pub fn of_datum(datum: &Datum) -> Option<Self> {
        match datum {
            Datum::Int(number) => Some(match i64::try_from(*number) {
                Ok(small) => Value::Int(small),
                Err(_) => IBig::from(*number).into(),
            }),
            Datum::Text(text) => Some(Value::Text(shared_text(text))),
            Datum::Unset | Datum::List(_) => None,
        }
    }

    pub fn to_datum(&self) -> Option<Datum> {
        match self {
            Value::Text(text) => Some(Datum::Text(Arc::clone(text))),
            _ => self.to_i128().map(Datum::Int),
        }
    }

    pub fn to_i128(&self) -> Option<i128> {
        match self {
            Value::Int(small) => Some((*small).into()),
            Value::Big(big) => i128::try_from(&**big).ok(),
            _ => None,
        }
    }

    pub fn is_integer(&self) -> bool {
        matches!(self, Value::Int(_) | Value::Big(_))
    }

    /// Whether it is a list, a tuple, a range or an array.
    pub fn is_sequence(&self) -> bool {
        matches!(self, Value::Sequence(_) | Value::Row(_))
    }

    pub fn is_tuple(&self) -> bool {
        self.as_tuple().is_some()
    }

    pub fn as_tuple(&self) -> Option<&[Value]> {
        match self.as_sequence()? {
            Sequence::Tuple(items) => Some(items),
            _ => None,
        }
    }

    pub fn as_list(&self) -> Option<&RefCell<Vec<Value>>> {
        match self.as_sequence()? {
            Sequence::List(items) => Some(items),
            _ => None,
        }
    }

    pub fn as_range(&self) -> Option<&Range> {
        match self.as_sequence()? {
            Sequence::Range(range) => Some(range),
            _ => None,
        }
    }

    /// Whether two values are equal, if they are keys or have no items.
    pub fn is(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Int(a), Value::Int(b)) => a == b,
            (Value::Big(a), Value::Big(b)) => a == b,
            (Value::Text(a), Value::Text(b)) => a == b,
            (Value::None, Value::None) => true,
            (Value::Builtin(a), Value::Builtin(b)) => a == b,
            (Value::Function(a), Value::Function(b)) => a == b,
            (Value::Closure(a), Value::Closure(b)) => Rc::ptr_eq(a, b),
            _ => self.as_tuple().zip(other.as_tuple()).is_some_and(|(a, b)| {
                a.len() == b.len() && limits::with_stack(|| a.iter().zip(b).all(|(a, b)| a.is(b)))
            }),
        }
    }

    fn as_sequence(&self) -> Option<&Sequence> {
        match self {
            Value::Sequence(sequence) => Some(sequence),
            _ => None,
        }
    }

    fn feed(&self, hasher: &mut impl Hasher) {
        match self {
            Value::Int(small) => small.hash(hasher),
            Value::Big(big) => big.hash(hasher),
            Value::Text(text) => text.hash(hasher),
            _ if let Some(items) = self.as_tuple() => {
                limits::with_stack(|| items.iter().for_each(|item| item.feed(hasher)));
            }
            _ => {}
        }
    }
}

impl From<bool> for Value {
    fn from(truth: bool) -> Self {
        Value::Int(truth.into())
    }
}

impl From<usize> for Value {
    fn from(count: usize) -> Self {
        Value::Int(count as i64)
    }
}

impl From<IBig> for Value {
    fn from(number: IBig) -> Self {
        i64::try_from(&number).map_or_else(|_| Value::Big(Rc::new(number)), Value::Int)
    }
}

impl From<Sequence> for Value {
    fn from(sequence: Sequence) -> Self {
        Value::Sequence(Rc::new(sequence))
    }
}

/// A number or a string as Python would write it, and the kind of anything else.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Int(small) => small.fmt(f),
            Value::Big(big) => big.fmt(f),
            Value::Text(text) => write!(f, "{text:?}"),
            Value::None => f.write_str("`None`"),
            Value::Cell(_) => f.write_str("a cell"),
            Value::Row(_) => f.write_str("an array"),
            Value::Sequence(_) if self.is_tuple() => f.write_str("a tuple"),
            Value::Sequence(_) => f.write_str("a list"),
            Value::Table(table) if table.is_set => f.write_str("a set"),
            Value::Table(_) => f.write_str("a dictionary"),
            _ => f.write_str("a function"),
        }
    }
}

impl Sequence {
    /// At most `usize::MAX`, however long a range is.
    #[inline]
    pub fn len(&self) -> usize {
        match self {
            Sequence::List(items) => items.borrow().len(),
            Sequence::Tuple(items) => items.len(),
            Sequence::Range(Range::Narrow(_, _, length)) => *length,
            Sequence::Range(Range::Wide(parts)) => usize::try_from(&parts[2]).unwrap_or(usize::MAX),
        }
    }

    #[inline]
    pub fn get(&self, at: usize) -> Option<Value> {
        match self {
            Sequence::List(items) => items.borrow().get(at).cloned(),
            Sequence::Tuple(items) => items.get(at).cloned(),
            &Sequence::Range(Range::Narrow(start, step, length)) => {
                (at < length).then(|| Value::Int(start.wrapping_add(step.wrapping_mul(at as i64))))
            }
            Sequence::Range(range) => range.get(at.into()),
        }
    }
}

impl Range {
    /// The start, the step and the length.
    pub fn parts(&self) -> [IBig; 3] {
        match self {
            &Range::Narrow(start, step, length) => [start.into(), step.into(), length.into()],
            Range::Wide(parts) => (**parts).clone(),
        }
    }

    /// A negative index counts from the end.
    pub fn get(&self, index: IBig) -> Option<Value> {
        let [start, step, length] = self.parts();
        let at = if index < IBig::ZERO {
            index + &length
        } else {
            index
        };
        (IBig::ZERO <= at && at < length).then(|| (start + step * at).into())
    }

    pub fn position(&self, value: &Value) -> Option<IBig> {
        let [start, step, length] = self.parts();
        let distance = match value {
            Value::Int(small) => *small - start,
            Value::Big(big) => &**big - start,
            _ => return None,
        };
        let at = &distance / &step;
        (IBig::ZERO <= at && at < length && &at * step == distance).then_some(at)
    }
}

impl PartialEq for Key {
    fn eq(&self, other: &Self) -> bool {
        self.0.is(&other.0)
    }
}

impl Eq for Key {}

impl Hash for Key {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.feed(hasher);
    }
}

// A loop can nest values deeper than a stack has room to drop.

impl Drop for Sequence {
    fn drop(&mut self) {
        match self {
            Sequence::List(items) => limits::with_stack(|| items.get_mut().clear()),
            Sequence::Tuple(items) => limits::with_stack(|| items.clear()),
            Sequence::Range(_) => {}
        }
    }
}

impl Drop for Table {
    fn drop(&mut self) {
        limits::with_stack(|| self.entries.get_mut().clear());
    }
}

impl Drop for Closure {
    fn drop(&mut self) {
        limits::with_stack(|| self.defaults.clear());
    }
}
