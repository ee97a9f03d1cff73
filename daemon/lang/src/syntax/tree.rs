//! The syntax tree of a model: the part of Python that TerpreT uses, with names resolved.

use std::collections::BTreeSet;
use std::sync::Arc;

use dashu_int::IBig;

use super::library::{Builtin, Method};
use crate::cells::Kind;
use crate::diagnostic::Diagnostic;
use crate::source::Source;

pub struct Model {
    /// The model's file, then its snippet's if it has one, then those that it imports.
    pub sources: Vec<Source>,
    /// The text of each [`Symbol`]. The first ones are those of [`super::BUILTINS`].
    pub names: Vec<String>,
    /// For each symbol, whether some function reads the global of that name.
    pub read_by_functions: Vec<bool>,
    /// For each symbol, whether nothing assigns it, which has been reported where it is used.
    pub unknown: Vec<bool>,
    pub functions: Vec<Function>,
    pub body: Vec<Stmt>,
    pub hypers: BTreeSet<String>,
    /// Whether it has the paper's marker for inputs, and so expects data to set some Vars.
    pub imports_inputs: bool,
    /// Its [`StmtKind::Specify`] statements.
    pub specification: Vec<(Specifier, Span)>,
}

impl Model {
    /// Whether any of its files has such a statement, reached or not.
    pub fn has(&self, specifier: Specifier) -> bool {
        self.specification.iter().any(|(one, _)| *one == specifier)
    }

    /// Whether its own file has an `ensure`, reached or not.
    pub fn ensures(&self) -> bool {
        let mut all = self.specification.iter();
        all.any(|(one, span)| *one == Specifier::Ensure && span.file == 0)
    }

    pub fn name(&self, symbol: Symbol) -> &str {
        &self.names[symbol.index()]
    }

    pub fn point(&self, span: Span, diagnostic: Diagnostic) -> Diagnostic {
        diagnostic.at(
            &self.sources[span.file as usize],
            span.start as usize..span.end as usize,
        )
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Span {
    pub file: u8,
    pub start: u32,
    pub end: u32,
}

/// An identifier, and the slot of the global variable of that name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Symbol(pub u32);

impl Symbol {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Name {
    pub symbol: Symbol,
    /// Its slot in the running function's frame; `None` for a global.
    pub local: Option<u32>,
    /// The slot holds a box, shared with nested functions.
    pub boxed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FunctionId(pub u32);

pub struct Function {
    pub name: Symbol,
    pub span: Span,
    /// The named arguments, which take the first slots of the frame.
    pub arguments: Vec<Symbol>,
    /// How many of them can be given by position. The others need their keyword.
    pub positional: usize,
    /// Whether it has `*args`: a tuple in the slot after the named arguments.
    pub rest: bool,
    /// One for each argument. They are evaluated where the `def` or `lambda` runs.
    pub defaults: Vec<Option<Expr>>,
    pub slots: usize,
    /// The slots that are put in a fresh box on entry, with the argument in it if there is one.
    pub boxed: Vec<u32>,
    /// The slot of a box in the defining frame, and the slot that gets that box on each call.
    pub captures: Vec<(u32, u32)>,
    /// The domains of the arguments and of the result, from `@Runtime` or `@CompileMe`.
    pub domains: Option<(Expr, Expr)>,
    /// Whether it works on cells. Any other function gets the values of its arguments.
    pub inline: bool,
    pub body: Vec<Stmt>,
}

#[derive(Clone, Debug)]
pub struct Stmt {
    pub span: Span,
    pub kind: StmtKind,
}

#[derive(Clone, Debug)]
pub enum StmtKind {
    Declare(Box<Declaration>),
    Define(Name, FunctionId),
    Assign(Vec<Target>, Expr),
    /// `target += value`, and its like.
    Update(Expr, Operator, Expr),
    /// `set_to` and `set_to_constant`.
    Set(Expr, Expr),
    Observe(Expr, Expr),
    /// Tests with their blocks, then the `else` block.
    If(Vec<(Expr, Vec<Stmt>)>, Vec<Stmt>),
    For(Target, Expr, Loop),
    While(Expr, Loop),
    With(Expr, Option<Name>, Vec<Stmt>),
    Assert(Expr),
    /// What a program must be like. It is no part of what the program computes.
    Specify(Specifier, Expr),
    Return(Expr),
    Break,
    Continue,
    Evaluate(Expr),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Specifier {
    Ensure,
    Assume,
    Minimize,
    Maximize,
}

#[derive(Clone, Debug)]
pub struct Loop {
    pub body: Vec<Stmt>,
    /// Runs unless the loop ends by `break`.
    pub otherwise: Vec<Stmt>,
    /// Whether the body has a `continue` of this loop's.
    pub continues: bool,
}

#[derive(Clone, Debug)]
pub struct Declaration {
    pub name: Name,
    pub kind: Kind,
    /// Gives a domain, or lists of domains that are nested `depth` deep.
    pub size: Expr,
    /// The dimensions that come from lists around it, as in `[Param(i) for i in sizes]`.
    pub depth: usize,
    pub shape: Vec<Expr>,
    /// For each of `shape`, whether it is only the greatest length: `[:12]`.
    pub ragged: Vec<bool>,
    /// The index, if it declares a single element: `name[i] = Param(n)`.
    pub element: Vec<Expr>,
    pub value_names: Vec<String>,
    pub is_hex: bool,
}

#[derive(Clone, Debug)]
pub enum Target {
    Name(Name),
    Item(Box<Expr>, Box<Expr>),
    Unpack(Vec<Target>),
    /// `*rest`, at most once in an `Unpack`.
    Starred(Box<Target>),
    Slice(Box<Expr>, Box<[Expr; 3]>),
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub span: Span,
    pub kind: ExprKind,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Int(i64),
    /// A literal that does not fit `Int`.
    Big(IBig),
    Str(Arc<str>),
    None,
    /// What a bare `return`, or the end of a function, gives.
    Nothing,
    Name(Name),
    /// The built-in itself, whatever its name is bound to.
    Builtin(Builtin),
    /// `*items`, in a list, a tuple or the arguments of a `Call`.
    Starred(Box<Expr>),
    Lambda(FunctionId),
    /// `(name := value)`
    Assign(Name, Box<Expr>),
    Hyper(Symbol),
    List(Vec<Expr>),
    Tuple(Vec<Expr>),
    Comprehension(Box<Expr>, Vec<Clause>),
    /// As a comprehension, except that `any` and `all` stop it early.
    Generator(Box<Expr>, Vec<Clause>),
    Index(Box<Expr>, Vec<Expr>),
    /// `base[start:stop:step]`; a part that is left out is `None`.
    Slice(Box<Expr>, Box<[Expr; 3]>),
    Not(Box<Expr>),
    Binary(Operator, Box<Expr>, Box<Expr>),
    Compare(Box<Expr>, Vec<(Comparison, Expr)>),
    And(Vec<Expr>),
    Or(Vec<Expr>),
    /// The test, then the values for true and for false.
    Conditional(Box<[Expr; 3]>),
    Call(Box<Expr>, Vec<Expr>),
    /// `name=value`, among the last arguments of a call or a method.
    Keyword(Symbol, Box<Expr>),
    Method(Method, Box<Expr>, Vec<Expr>),
    /// Stands for something that has been reported as an error.
    Invalid,
}

impl ExprKind {
    pub fn at(self, span: Span) -> Expr {
        Expr { span, kind: self }
    }
}

/// `for target in items if test if test ...`
#[derive(Clone, Debug)]
pub struct Clause {
    pub target: Target,
    pub items: Expr,
    pub tests: Vec<Expr>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    /// `/` and `//` alike, as in Python 2.
    Divide,
    Modulo,
    Power,
    ShiftLeft,
    ShiftRight,
    BitAnd,
    BitOr,
    BitXor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    In,
    NotIn,
}
