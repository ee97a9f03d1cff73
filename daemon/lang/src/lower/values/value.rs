//! What an expression evaluates to while a model is lowered.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use dashu_int::IBig;
use smallvec::SmallVec;
use terpd_plugin_api::NodeId;

use crate::limits;
use crate::lower::circuit::group::Arms;
use crate::lower::circuit::merge::Junction;
use crate::lower::circuit::number::Number;
use crate::syntax::{Builtin, FunctionId};

#[derive(Clone)]
pub enum Value {
    Number(Number),
    /// One of a few strings, by its code in [`Strings`](super::strings::Strings).
    Str(Number),
    /// A string that is put together from characters, each a `Str`.
    Text(Rc<Sequence>),
    Tuple(Rc<Sequence>),
    Object(Rc<Object>),
    Range(Rc<Range>),
    None,
    Function(Rc<Closure>),
    Builtin(Builtin),
    /// An array, or the row of one that these indices lead to.
    Array(ArrayId, Rc<[u32]>),
    /// A cell that has not been read.
    Cell(CellId),
    Choice(Rc<Choice>),
    /// Only a name holds these last three. It has not been assigned.
    Unbound,
    /// Its assignment failed, which has been reported.
    Broken,
    /// It has not been read since paths joined, and most such names never are.
    Unmerged(Rc<Unmerged>),
}

/// The arguments of a call, or the indices of a cell.
pub type Values = SmallVec<[Value; 4]>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct ArrayId(pub u32);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CellId(pub u32);

/// Items of which only the first `length` are there. The others must not be looked at.
#[derive(Clone)]
pub struct Sequence {
    pub items: Vec<Value>,
    pub length: Number,
}

/// Something that can change, and so has an identity.
pub struct Object {
    pub kind: ObjectKind,
    pub content: RefCell<Rc<Sequence>>,
    /// How many objects were made before it.
    pub born: u64,
    /// The scope in which the journal last noted it.
    pub stamp: Cell<u32>,
    /// How many references to it are only on other paths, and how many of those only note a change.
    pub parked: Cell<u32>,
    pub noted: Cell<u32>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ObjectKind {
    List,
    /// Three items for each entry, in the order of insertion: whether it is there, its key and
    /// its value. At most one entry of a key is there.
    Dict,
    /// As a dictionary whose values are `None`.
    Set,
    /// The one item is a variable that nested functions share.
    Variable,
}

pub struct Range {
    pub start: IBig,
    pub step: IBig,
    pub length: IBig,
}

pub struct Closure {
    pub id: FunctionId,
    pub defaults: Vec<Value>,
    pub captures: Vec<Value>,
}

/// One of several values of unlike kinds or identities, depending on a node.
pub struct Choice {
    pub key: NodeId,
    pub options: Arms<Value>,
    /// 0 if no two options could be merged. Otherwise they are cells, or choices of less depth.
    pub depth: u8,
    /// Whether every option is a number, a string or a cell.
    pub is_scalar: bool,
}

pub struct Unmerged {
    pub junction: Rc<Junction>,
    pub cases: Vec<Option<Value>>,
    /// How many such values lie within each other here.
    pub depth: u32,
    pub merged: OnceCell<Value>,
}

impl Value {
    pub fn int(value: i64) -> Self {
        Self::Number(Number::Int(value))
    }

    pub fn tuple(items: Vec<Value>) -> Self {
        Self::Tuple(Rc::new(Sequence::of(items)))
    }

    /// Whether it is a number, a string or a cell on every run.
    pub fn is_scalar(&self) -> bool {
        match self {
            Self::Number(_) | Self::Str(_) | Self::Text(_) | Self::Cell(_) => true,
            Self::Choice(choice) => choice.is_scalar,
            _ => false,
        }
    }

    pub fn is_string(&self) -> bool {
        matches!(self, Self::Str(_) | Self::Text(_))
    }

    pub fn object(&self, kind: ObjectKind) -> Option<&Rc<Object>> {
        match self {
            Self::Object(object) if object.kind == kind => Some(object),
            _ => None,
        }
    }

    /// Whether it is plainly the same as `other` on every run.
    pub fn is(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Number(a), Self::Number(b)) | (Self::Str(a), Self::Str(b)) => a.is(b),
            (Self::Text(a), Self::Text(b)) | (Self::Tuple(a), Self::Tuple(b)) => Rc::ptr_eq(a, b),
            (Self::Object(a), Self::Object(b)) => Rc::ptr_eq(a, b),
            (Self::Range(a), Self::Range(b)) => Rc::ptr_eq(a, b),
            (Self::Function(a), Self::Function(b)) => Rc::ptr_eq(a, b),
            (Self::Choice(a), Self::Choice(b)) => Rc::ptr_eq(a, b),
            (Self::Unmerged(a), Self::Unmerged(b)) => Rc::ptr_eq(a, b),
            (Self::Builtin(a), Self::Builtin(b)) => a == b,
            (Self::Array(a, i), Self::Array(b, j)) => a == b && i == j,
            (Self::Cell(a), Self::Cell(b)) => a == b,
            (Self::None, Self::None) | (Self::Unbound, Self::Unbound) => true,
            (Self::Broken, Self::Broken) => true,
            _ => false,
        }
    }

    /// The same value, marked as depending on cells.
    pub fn at_run_time(self) -> Self {
        match self {
            Self::Number(number) => Self::Number(number.at_run_time()),
            Self::Str(code) => Self::Str(code.at_run_time()),
            other => other,
        }
    }

    pub fn describe(&self) -> &'static str {
        match self {
            Self::Number(_) => "a number",
            Self::Str(_) | Self::Text(_) => "a string",
            Self::Tuple(_) => "a tuple",
            Self::Object(object) if object.kind == ObjectKind::Dict => "a dictionary",
            Self::Object(object) if object.kind == ObjectKind::Set => "a set",
            Self::Object(_) => "a list",
            Self::Range(_) => "a range",
            Self::None | Self::Unbound | Self::Broken => "`None`",
            Self::Function(_) | Self::Builtin(_) => "a function",
            Self::Array(..) => "a whole array",
            Self::Cell(_) => "a cell",
            Self::Choice(_) | Self::Unmerged(_) => "a value that depends on cells",
        }
    }
}

impl From<Number> for Value {
    fn from(number: Number) -> Self {
        Self::Number(number)
    }
}

impl Sequence {
    pub fn of(items: Vec<Value>) -> Self {
        let length = Number::count(items.len());
        Self { items, length }
    }
}

impl Object {
    /// How many references to it the present path holds.
    pub fn holders(self: &Rc<Self>) -> usize {
        Rc::strong_count(self) - self.parked.get() as usize
    }
}

impl Range {
    /// The numbers from `start` towards `stop`; `step` is not 0.
    pub fn new(start: IBig, stop: IBig, step: IBig) -> Self {
        let length = ((stop - &start + &step - step.signum()) / &step).max(IBig::ZERO);
        Self {
            start,
            step,
            length,
        }
    }

    pub fn get(&self, at: usize) -> Number {
        Number::exactly(&self.start + &self.step * IBig::from(at))
    }
}

/// A loop can nest values deeper than a stack has room to drop.
impl Drop for Sequence {
    fn drop(&mut self) {
        limits::with_stack(|| self.items.clear());
    }
}

impl Drop for Closure {
    fn drop(&mut self) {
        limits::with_stack(|| self.defaults.clear());
    }
}
