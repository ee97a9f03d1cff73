//! The Python that is emitted, as a tree. It means what CPython makes of it.

use std::ops::BitOr;
use std::sync::Arc;

use dashu_int::IBig;

use crate::limits::with_stack;
use crate::syntax::{Comparison, Operator};

/// A whole file, before its variables have names.
pub struct Module {
    pub variables: Vec<Variable>,
    /// What stands before `run`: tables, and functions that need nothing of a run.
    pub constants: Block,
    pub arguments: Vec<Argument>,
    pub body: Block,
}

/// An argument of `run`.
pub struct Argument {
    pub variable: Var,
    pub annotation: String,
    pub is_optional: bool,
}

/// A position in [`Module::variables`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(pub u32);

pub struct Variable {
    /// What it would like to be called.
    pub name: String,
    pub role: Role,
    /// The function that it belongs to: 0 for `run`.
    pub scope: u32,
    /// Whether a nested function may assign it, or read it after it has changed.
    pub is_shared: bool,
    /// A comment for the line before a table.
    pub remark: Option<String>,
}

/// In the order in which variables get to choose their names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    Parameter,
    Argument,
    Table,
    /// One of the model's own.
    Named,
    /// A cell, an item of a list or a local of a function that is gone from the code.
    Held,
    /// A part of an expression.
    Temporary,
}

/// What evaluating something may do. All faults are alike, so their order does not matter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Effect(u8);

impl Effect {
    pub const NONE: Self = Self(0);
    pub const FAULTS: Self = Self(1);
    /// It looks at something that can change, other than a variable of its own function.
    pub const READS: Self = Self(2);
    pub const WRITES: Self = Self(4);
    /// It leaves its block, by `break`, `continue` or `return`.
    pub const JUMPS: Self = Self(8);
    pub const ANY_CALL: Self = Self(7);

    pub fn has(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub fn when(self, holds: bool) -> Self {
        if holds { self } else { Self::NONE }
    }

    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    /// Whether it must happen even if nothing needs its value.
    pub fn matters(self) -> bool {
        self.has(Self::FAULTS | Self::WRITES)
    }
}

impl BitOr for Effect {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// An operation, and its operands in the order in which Python evaluates them.
#[derive(Clone, Debug)]
pub struct Expr {
    pub op: Op,
    pub args: Vec<Expr>,
    /// That of the operation alone.
    pub effect: Effect,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Op {
    Int(IBig, Spelling),
    Text(Arc<str>),
    None,
    Ellipsis,
    Var(Var),
    /// A built-in, or something of `runtime.py`.
    Global(&'static str),
    List,
    Tuple,
    Set,
    /// Keys and values in turn.
    Dict,
    Not,
    Negate,
    Invert,
    Binary(Operator),
    /// `+=` and its like on what may be a list. It stands only as the value of an assignment.
    InPlace(Operator),
    Compare(Vec<Comparison>),
    And,
    Or,
    /// The test, then the values for true and for false.
    Choice,
    Call,
    /// `list(...)` around what is a list in a model, and an iterator or a range in Python.
    Listed,
    Attribute(&'static str),
    Index,
    Slice,
    Starred,
    /// The flag says whether a function of the model takes it, and not a built-in.
    Keyword(String, bool),
    /// Its clauses, then its item: for a dictionary, a pair.
    Comprehension(Brackets),
    /// A clause with this target.
    For(Box<Expr>),
    /// The `if` of a comprehension.
    When,
    /// Its defaults, then its body.
    Lambda(Signature),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spelling {
    Decimal,
    /// With at least so many digits.
    Hex(usize),
    Bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Brackets {
    List,
    Generator,
    Set,
    Dict,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Signature {
    /// Each with whether it has a default.
    pub named: Vec<(Var, bool)>,
    /// How many of them come before `*`.
    pub positional: usize,
    pub rest: Option<Var>,
    pub scope: u32,
}

impl Signature {
    pub fn variables(&self) -> impl Iterator<Item = Var> {
        self.named.iter().map(|named| named.0).chain(self.rest)
    }
}

pub type Block = Vec<Stmt>;

#[derive(Clone, Debug, PartialEq)]
pub enum Stmt {
    /// The target, and the value.
    Assign(Expr, Expr),
    Update(Expr, Operator, Expr),
    Do(Expr),
    Return(Expr),
    /// The class of the exception, and its message.
    Raise(&'static str, String),
    Break,
    Continue,
    If(Expr, Block, Block),
    /// The target, the items, the body and the `else`.
    For(Expr, Expr, Block, Block),
    While(Expr, Block),
    /// With its defaults.
    Def(Var, Signature, Vec<Expr>, Block),
    /// A comprehension as loops, whose items are the `Yield`s. None is left once it is tidy.
    Gather(Var, Gathering, Block),
    Yield(Expr),
}

/// What becomes of the items of a comprehension.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gathering {
    List,
    Any,
    All,
    /// A list of the first item, if there is one.
    First,
}

/// Effects do not count.
impl PartialEq for Expr {
    fn eq(&self, other: &Self) -> bool {
        self.op == other.op && self.args == other.args
    }
}

impl Op {
    pub fn of(self, args: impl IntoIterator<Item = Expr>) -> Expr {
        Expr {
            op: self,
            args: args.into_iter().collect(),
            effect: Effect::NONE,
        }
    }
}

impl From<Var> for Expr {
    fn from(variable: Var) -> Self {
        Op::Var(variable).of([])
    }
}

impl Expr {
    pub fn int(value: impl Into<IBig>) -> Self {
        Op::Int(value.into(), Spelling::Decimal).of([])
    }

    pub fn bool(truth: bool) -> Self {
        Op::Int(truth.into(), Spelling::Bool).of([])
    }

    pub fn text(text: &str) -> Self {
        Op::Text(text.into()).of([])
    }

    pub fn none() -> Self {
        Op::None.of([])
    }

    pub fn call(name: &'static str, arguments: impl IntoIterator<Item = Expr>) -> Self {
        Op::Call.of([Op::Global(name).of([])].into_iter().chain(arguments))
    }

    pub fn method(self, name: &'static str, arguments: impl IntoIterator<Item = Expr>) -> Self {
        Op::Call.of([Op::Attribute(name).of([self])]
            .into_iter()
            .chain(arguments))
    }

    pub fn compare(self, comparison: Comparison, right: Expr) -> Self {
        Op::Compare(vec![comparison]).of([self, right])
    }

    pub fn negated(self) -> Self {
        Op::Not.of([self])
    }

    /// `item for target in items`, in these brackets.
    pub fn for_each(self, brackets: Brackets, target: Var, items: Expr) -> Self {
        Op::Comprehension(brackets).of([Op::For(Box::new(target.into())).of([items]), self])
    }

    pub fn with(mut self, effect: Effect) -> Self {
        self.effect = self.effect | effect;
        self
    }

    pub fn as_var(&self) -> Option<Var> {
        match self.op {
            Op::Var(variable) => Some(variable),
            _ => None,
        }
    }

    pub fn as_int(&self) -> Option<&IBig> {
        match &self.op {
            Op::Int(value, _) => Some(value),
            _ => None,
        }
    }

    /// The name of the built-in that it calls, if it is such a call.
    pub fn callee(&self) -> Option<&'static str> {
        match (&self.op, self.args.first().map(|callee| &callee.op)) {
            (Op::Call, Some(Op::Global(name))) => Some(name),
            _ => None,
        }
    }

    /// Visits every node but the targets of clauses.
    pub fn visit(&self, visitor: &mut impl FnMut(&Expr)) {
        visitor(self);
        with_stack(|| self.args.iter().for_each(|arg| arg.visit(visitor)));
    }

    pub fn size(&self) -> usize {
        let mut size = 0;
        self.visit(&mut |_| size += 1);
        size
    }

    /// That of the whole.
    pub fn effects(&self) -> Effect {
        let mut effects = Effect::NONE;
        self.visit(&mut |part| effects = effects | part.effect);
        effects
    }

    pub fn each_read(&self, visitor: &mut impl FnMut(Var)) {
        self.visit(&mut |part| part.as_var().into_iter().for_each(&mut *visitor));
    }

    pub fn reads(&self, variable: Var) -> bool {
        let mut found = false;
        self.each_read(&mut |read| found |= read == variable);
        found
    }

    /// The variables that it assigns as a target.
    pub fn each_bound(&self, visitor: &mut impl FnMut(Var)) {
        match self.op {
            Op::Var(variable) => visitor(variable),
            Op::Tuple | Op::Starred => self.args.iter().for_each(|part| part.each_bound(visitor)),
            _ => {}
        }
    }
}
