//! What an expression of the model is while emitting: known, or left to the code.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use dashu_int::IBig;

use super::types::Type;
use crate::cells::offset;
use crate::domain::Domain;
use crate::emit::python::code::{Effect, Expr, Op, Var};
use crate::syntax::{Builtin, FunctionId, Span};

#[derive(Clone)]
pub enum Value {
    /// An integer, a string or `None`. The flag says that it depends on a Param.
    Known(Expr, bool),
    /// The start, the stop and the step.
    Range(Rc<[IBig; 3]>),
    Object(Rc<Object>),
    Builtin(Builtin),
    Function(Rc<Closure>),
    /// A row or a cell of an array that is not in the code.
    Cells(Rc<Store>, Vec<u32>),
    /// A Param that has no value, with its label.
    Hole(Rc<str>),
    /// The code gives the same wherever it is evaluated, and does nothing else.
    Dynamic(Expr, Type),
}

/// A list or its like that is not in the code, though its items may be.
pub struct Object {
    pub form: Form,
    /// Those of a dictionary are tuples of a key and a value.
    pub items: RefCell<Vec<Value>>,
    pub site: Span,
    /// Whether it is computed, and not written out item by item.
    pub is_derived: bool,
    /// The block of the code in which it is made. In any other, changing it needs code.
    pub region: u32,
    pub scope: u32,
    /// Whether a function in the code relies on its items.
    pub is_frozen: Cell<bool>,
    pub name: OnceCell<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    List,
    Tuple,
    Dict,
    Set,
    /// A row of Params. The flag says that it is ragged.
    Row(bool),
}

pub struct Closure {
    pub id: FunctionId,
    pub defaults: Vec<Option<Value>>,
    pub captured: Vec<Var>,
    /// Its `def`, if it has one in the code.
    pub variable: Option<Var>,
    /// What a call of that gives and does, once its body has been written.
    pub summary: OnceCell<(Type, Effect)>,
}

/// An array of Vars or Outputs, each of whose cells is a plain variable.
pub struct Store {
    pub layout: Layout,
    pub site: Span,
    /// The variable for all of it, if one `set_to` sets that. Those of its cells follow.
    pub whole: Var,
}

/// What a declaration says.
#[derive(Clone)]
pub struct Layout {
    pub name: String,
    pub shape: Vec<u32>,
    pub ragged: Vec<bool>,
    /// One for all cells, or one for each, with `None` where there is no cell.
    pub domains: Vec<Option<Domain>>,
}

impl Layout {
    pub fn domain(&self, offset: usize) -> Option<&Domain> {
        self.uniform()
            .or_else(|| self.domains.get(offset)?.as_ref())
    }

    /// The domain of all its cells, if they have the same.
    pub fn uniform(&self) -> Option<&Domain> {
        let first = self.domains.first()?;
        let is_same = self.domains.iter().all(|domain| domain == first);
        first.as_ref().filter(|_| is_same)
    }

    /// Whether some of its shape has no cell, as if its rows differ in length.
    pub fn has_gaps(&self) -> bool {
        self.domains.iter().any(Option::is_none)
    }

    /// The length of the fixed row at `index`, which ends with the last cell that is declared.
    pub fn length(&self, index: &[u32]) -> u32 {
        let (depth, length) = (index.len(), self.shape[index.len()]);
        let first =
            offset(&self.shape[..depth], index).filter(|_| depth > 0 && self.domains.len() > 1);
        let Some(row) = first else {
            return length;
        };
        let stride = self.shape[depth + 1..].iter().product::<u32>() as usize;
        let cells = &self.domains[row * length as usize * stride..][..length as usize * stride];
        cells
            .iter()
            .rposition(Option::is_some)
            .map_or(0, |last| (last / stride) as u32 + 1)
    }

    pub fn count(&self) -> usize {
        self.shape.iter().map(|&length| length as usize).product()
    }
}

impl Value {
    pub fn int(value: impl Into<IBig>) -> Self {
        Self::Known(Expr::int(value), false)
    }

    pub fn bool(truth: bool) -> Self {
        Self::Known(Expr::bool(truth), false)
    }

    pub fn none() -> Self {
        Self::Known(Expr::none(), false)
    }

    pub fn as_int(&self) -> Option<&IBig> {
        match self {
            Self::Known(literal, _) => literal.as_int(),
            _ => None,
        }
    }

    pub fn as_small(&self) -> Option<i64> {
        self.as_int()?.try_into().ok()
    }

    pub fn is_none(&self) -> bool {
        matches!(self, Self::Known(literal, _) if literal.op == Op::None)
    }

    pub fn form(&self) -> Option<Form> {
        match self {
            Self::Object(object) => Some(object.form),
            _ => None,
        }
    }

    /// Whether it is `*items` of a length that is not known.
    pub fn is_starred(&self) -> bool {
        matches!(self, Self::Dynamic(code, _) if code.op == Op::Starred)
    }

    /// Whether it depends on a Param, or has an item that does.
    pub fn is_chosen(&self) -> bool {
        self.has(3, &|value| matches!(value, Self::Known(_, true)))
    }

    pub fn chosen_if(self, is_chosen: bool) -> Self {
        match self {
            Self::Known(literal, was_chosen) => Self::Known(literal, was_chosen || is_chosen),
            other => other,
        }
    }

    /// Whether it is made of numbers and strings that are known.
    pub fn is_constant(&self) -> bool {
        self.is_made_of(&|value| matches!(value, Self::Known(..) | Self::Range(_)))
    }

    /// Whether it has a list, a dictionary or a set in it.
    pub fn holds_changeable(&self) -> bool {
        let can_change =
            |item: &Value| matches!(item.form(), Some(Form::List | Form::Dict | Form::Set));
        let Self::Object(object) = self else {
            return false;
        };
        let items = object.items.borrow();
        items.iter().any(|item| item.has(16, &can_change))
    }

    pub fn is_same(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Known(a, _), Self::Known(b, _)) | (Self::Dynamic(a, _), Self::Dynamic(b, _)) => {
                a == b
            }
            (Self::Range(a), Self::Range(b)) => a == b,
            (Self::Object(a), Self::Object(b)) => Rc::ptr_eq(a, b),
            (Self::Builtin(a), Self::Builtin(b)) => a == b,
            (Self::Function(a), Self::Function(b)) => Rc::ptr_eq(a, b),
            (Self::Cells(a, i), Self::Cells(b, j)) => Rc::ptr_eq(a, b) && i == j,
            (Self::Hole(a), Self::Hole(b)) => a == b,
            _ => false,
        }
    }

    fn has(&self, depth: u32, test: &impl Fn(&Value) -> bool) -> bool {
        match self {
            _ if test(self) => true,
            Self::Object(object) if depth > 0 => {
                let items = object.items.borrow();
                items.iter().any(|item| item.has(depth - 1, test))
            }
            _ => false,
        }
    }

    /// A list that is nested very deeply, or is in itself, is made of nothing.
    fn is_made_of(&self, test: &impl Fn(&Value) -> bool) -> bool {
        fn descend(value: &Value, depth: u32, test: &impl Fn(&Value) -> bool) -> bool {
            match value {
                Value::Object(object) => {
                    let items = object.items.borrow();
                    depth > 0 && items.iter().all(|item| descend(item, depth - 1, test))
                }
                _ => test(value),
            }
        }
        descend(self, 17, test)
    }
}
