//! The syntax tree of a model: the part of Python that TerpreT uses, with names resolved.

use std::collections::BTreeSet;

use crate::{Diagnostic, Kind, Source};

pub struct Model {
    /// The model's file, then its snippet's if it has one.
    pub sources: Vec<Source>,
    /// The text of each [`Symbol`]. The first ones are those of [`BUILTINS`].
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
}

impl Model {
    pub fn name(&self, symbol: Symbol) -> &str {
        &self.names[symbol.index()]
    }

    pub fn text(&self, span: Span) -> &str {
        let text = self.sources[span.file as usize].text();
        text.get(span.start as usize..span.end as usize)
            .unwrap_or_default()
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
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FunctionId(pub u32);

pub struct Function {
    pub name: Symbol,
    pub span: Span,
    /// The arguments take the first slots of the frame.
    pub arguments: Vec<Symbol>,
    /// The defaults of the last arguments, each with the hidden global that keeps its value.
    pub defaults: Vec<(Name, Expr)>,
    pub slots: usize,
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
    Return(Expr),
    Break,
    Continue,
    Evaluate(Expr),
}

#[derive(Clone, Debug)]
pub struct Loop {
    pub body: Vec<Stmt>,
    /// Runs unless the loop ends by `break`.
    pub otherwise: Vec<Stmt>,
}

#[derive(Clone, Debug)]
pub struct Declaration {
    pub name: Name,
    pub kind: Kind,
    pub size: Expr,
    pub shape: Vec<Expr>,
    /// The index, if it declares a single element: `name[i] = Param(n)`.
    pub element: Vec<Expr>,
    pub value_names: Vec<String>,
}

#[derive(Clone, Debug)]
pub enum Target {
    Name(Name),
    Item(Box<Expr>, Box<Expr>),
    Unpack(Vec<Target>),
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub span: Span,
    pub kind: ExprKind,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Int(i64),
    None,
    Name(Name),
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
    /// `name=value`, among the last arguments of a call.
    Keyword(Symbol, Box<Expr>),
    Method(Method, Box<Expr>, Vec<Expr>),
    /// Stands for something that has been reported as an error.
    Invalid,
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Builtin {
    Abs,
    All,
    Any,
    Bool,
    Divmod,
    Enumerate,
    Int,
    Len,
    List,
    Max,
    Min,
    Pow,
    Range,
    Reversed,
    Sorted,
    Sum,
    Tuple,
    Zip,
}

/// Each built-in function, with the fewest and the most arguments that it takes.
pub const BUILTINS: [(&str, Builtin, usize, usize); 19] = [
    ("abs", Builtin::Abs, 1, 1),
    ("all", Builtin::All, 1, 1),
    ("any", Builtin::Any, 1, 1),
    ("bool", Builtin::Bool, 1, 1),
    ("divmod", Builtin::Divmod, 2, 2),
    ("enumerate", Builtin::Enumerate, 1, 2),
    ("int", Builtin::Int, 1, 1),
    ("len", Builtin::Len, 1, 1),
    ("list", Builtin::List, 0, 1),
    ("max", Builtin::Max, 1, usize::MAX),
    ("min", Builtin::Min, 1, usize::MAX),
    ("pow", Builtin::Pow, 2, 3),
    ("range", Builtin::Range, 1, 3),
    ("reversed", Builtin::Reversed, 1, 1),
    ("sorted", Builtin::Sorted, 1, 1),
    ("sum", Builtin::Sum, 1, 2),
    ("tuple", Builtin::Tuple, 0, 1),
    ("xrange", Builtin::Range, 1, 3),
    ("zip", Builtin::Zip, 1, usize::MAX),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Method {
    Append,
    BitCount,
    BitLength,
    Count,
    Extend,
    Index,
    Insert,
    Pop,
    Reverse,
    Sort,
}

/// Each method, with the fewest and the most arguments that it takes.
pub const METHODS: [(&str, Method, usize, usize); 10] = [
    ("append", Method::Append, 1, 1),
    ("bit_count", Method::BitCount, 0, 0),
    ("bit_length", Method::BitLength, 0, 0),
    ("count", Method::Count, 1, 1),
    ("extend", Method::Extend, 1, 1),
    ("index", Method::Index, 1, 1),
    ("insert", Method::Insert, 2, 2),
    ("pop", Method::Pop, 0, 1),
    ("reverse", Method::Reverse, 0, 0),
    ("sort", Method::Sort, 0, 0),
];
