//! What an expression evaluates to while a model is lowered.

use std::cell::RefCell;
use std::rc::Rc;

use smallvec::SmallVec;
use terpd_plugin_api::NodeId;

use super::array::ArrayId;
use super::cell::CellId;
use super::group::Arms;
use crate::limits;
use crate::syntax::FunctionId;

#[derive(Clone)]
pub enum Value {
    /// A constant of the source.
    Int(i64),
    /// A number that comes from cells but happens to be the same on every run that gets here.
    Known(i64),
    /// A number that is the node's value, or the entry at the node's value in a list.
    Varying(NodeId, Option<Entries>),
    None,
    Range(Rc<Range>),
    List(Rc<List>),
    Function(FunctionId),
    /// A position in `BUILTINS`.
    Builtin(usize),
    Array(ArrayId),
    /// A cell that has not been read.
    Cell(CellId),
    Choice(Rc<Choice>),
}

/// The arguments of a call, or the indices of a cell.
pub type Values = SmallVec<[Value; 4]>;

/// A number for each value of a node, or [`DEAD`].
pub type Entries = Rc<[i64]>;

/// Marks a value of a node that no run without a fault has here.
pub const DEAD: i64 = i64::MIN;

/// One of several values of any kind, depending on a node.
pub struct Choice {
    pub key: NodeId,
    pub options: Arms<Value>,
    /// Whether every option is numeric.
    is_numeric: bool,
}

#[derive(Clone, Copy)]
pub struct Range {
    pub start: i64,
    pub step: i64,
    pub length: u64,
}

pub struct List {
    pub items: RefCell<Vec<Value>>,
    pub is_tuple: bool,
    /// The epoch in which it was made.
    pub born: u64,
}

impl Value {
    pub fn constant(&self) -> Option<i64> {
        match *self {
            Value::Int(value) | Value::Known(value) => Some(value),
            _ => None,
        }
    }

    /// Whether it is a number or a cell on every run.
    pub fn is_numeric(&self) -> bool {
        match self {
            Value::Int(_) | Value::Known(_) | Value::Varying(..) | Value::Cell(_) => true,
            Value::Choice(choice) => choice.is_numeric,
            _ => false,
        }
    }

    /// The same value, marked as depending on cells.
    pub fn at_run_time(self) -> Value {
        match self {
            Value::Int(value) => Value::Known(value),
            other => other,
        }
    }

    pub fn describe(&self) -> &'static str {
        match self {
            Value::Int(_) | Value::Known(_) | Value::Varying(..) => "a number",
            Value::None => "`None`",
            Value::Range(_) => "a range",
            Value::List(list) if list.is_tuple => "a tuple",
            Value::List(_) => "a list",
            Value::Function(_) | Value::Builtin(_) => "a function",
            Value::Array(_) => "a whole array",
            Value::Cell(_) => "a cell",
            Value::Choice(_) => "a value that depends on cells",
        }
    }
}

impl Choice {
    /// The value that is one of `options`, of which there is at least one.
    pub fn among(key: NodeId, options: Arms<Value>) -> Value {
        match &options[..] {
            [(_, only)] => only.clone().at_run_time(),
            _ => Value::Choice(Rc::new(Self {
                key,
                is_numeric: options.iter().all(|(_, option)| option.is_numeric()),
                options,
            })),
        }
    }
}

impl Range {
    /// The numbers from `start` towards `stop`; `step` is not 0.
    pub fn new(start: i64, stop: i64, step: i64) -> Self {
        let distance = (i128::from(stop) - i128::from(start)) * i128::from(step.signum());
        Self {
            start,
            step,
            length: (distance.max(0) as u64).div_ceil(step.unsigned_abs()),
        }
    }

    pub fn get(&self, at: u64) -> i64 {
        self.start.wrapping_add(self.step.wrapping_mul(at as i64))
    }
}

/// A loop can nest lists, or choices, deeper than a stack has room to drop.
impl Drop for List {
    fn drop(&mut self) {
        limits::with_stack(|| self.items.get_mut().clear());
    }
}

impl Drop for Choice {
    fn drop(&mut self) {
        let nests = |(_, option): &(_, Value)| matches!(option, Value::Choice(_));
        if self.options.iter().any(nests) {
            limits::with_stack(|| self.options.clear());
        }
    }
}
