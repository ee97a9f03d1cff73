//! Writes expressions, with the parentheses that they need.

use dashu_int::IBig;
use dashu_int::ops::{BitTest, PowerOfTwo, UnsignedAbs};

use super::code::{Brackets, Expr, Op, Signature, Spelling};
use super::names::Names;
use super::piece::{Piece, WIDTH, text};
use super::strings::quoted;
use crate::limits::with_stack;
use crate::syntax::{Comparison, Operator};

/// How tightly something binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Lambda,
    Choice,
    Or,
    And,
    Not,
    Compare,
    BitOr,
    BitXor,
    BitAnd,
    Shift,
    Sum,
    Product,
    Unary,
    Power,
    Atom,
}

pub fn symbol(operator: Operator) -> &'static str {
    operator_of(operator).0
}

fn operator_of(operator: Operator) -> (&'static str, Level) {
    match operator {
        Operator::Add => ("+", Level::Sum),
        Operator::Subtract => ("-", Level::Sum),
        Operator::Multiply => ("*", Level::Product),
        Operator::Divide => ("//", Level::Product),
        Operator::Modulo => ("%", Level::Product),
        Operator::Power => ("**", Level::Power),
        Operator::ShiftLeft => ("<<", Level::Shift),
        Operator::ShiftRight => (">>", Level::Shift),
        Operator::BitAnd => ("&", Level::BitAnd),
        Operator::BitOr => ("|", Level::BitOr),
        Operator::BitXor => ("^", Level::BitXor),
    }
}

fn integer(value: &IBig, spelling: Spelling) -> (String, Level) {
    let (size, is_negative) = (value.unsigned_abs(), *value < IBig::ZERO);
    let is_large = size.bit_len() > 15;
    let (digits, level) = match spelling {
        Spelling::Bool => (
            if value.is_zero() { "False" } else { "True" }.into(),
            Level::Atom,
        ),
        Spelling::Hex(digits) => (format!("0x{:0>digits$}", format!("{size:X}")), Level::Atom),
        _ if is_large && size.is_power_of_two() => {
            (format!("2**{}", size.bit_len() - 1), Level::Power)
        }
        _ if is_large && (&size + 1u8).is_power_of_two() => (format!("0x{size:X}"), Level::Atom),
        _ => (size.to_string(), Level::Atom),
    };
    if is_negative {
        (format!("-{digits}"), Level::Unary)
    } else {
        (digits, level)
    }
}

impl Names {
    pub fn piece(&self, code: &Expr) -> Piece {
        self.at(code, Level::Lambda)
    }

    /// As [`Self::piece`], for a place where a tuple needs no parentheses.
    pub fn bare(&self, code: &Expr) -> Piece {
        let piece = self.piece(code);
        match piece {
            Piece::List("(", ref items, _)
                if code.op == Op::Tuple && items.len() > 1 && piece.flat().len() < WIDTH / 2 =>
            {
                text(Vec::from_iter(items.iter().map(Piece::flat)).join(", "))
            }
            _ => piece,
        }
    }

    pub fn parameters(&self, signature: &Signature, defaults: &[Expr]) -> Vec<Piece> {
        let (mut defaults, mut pieces) = (defaults.iter(), Vec::new());
        for &(variable, has_default) in &signature.named {
            pieces.push(match has_default.then(|| defaults.next()).flatten() {
                Some(default) => Piece::Row(vec![
                    text(format!("{}=", self.get(variable))),
                    self.piece(default),
                ]),
                None => text(self.get(variable)),
            });
        }
        if signature.rest.is_some() || signature.positional < pieces.len() {
            let name = signature.rest.map_or("", |rest| self.get(rest));
            pieces.insert(signature.positional, text(format!("*{name}")));
        }
        pieces
    }

    fn at(&self, code: &Expr, least: Level) -> Piece {
        match with_stack(|| self.unwrapped(code)) {
            (piece, level) if level < least => Piece::List("(", vec![piece], ")"),
            (piece, _) => piece,
        }
    }

    fn all(&self, codes: &[Expr]) -> Vec<Piece> {
        codes.iter().map(|code| self.piece(code)).collect()
    }

    fn after(&self, word: &str, code: &Expr, least: Level) -> Piece {
        Piece::Row(vec![text(word), self.at(code, least)])
    }

    fn pair(&self, key: &Expr, value: &Expr) -> Piece {
        Piece::Row(vec![
            self.at(key, Level::Choice),
            text(": "),
            self.piece(value),
        ])
    }

    fn unwrapped(&self, code: &Expr) -> (Piece, Level) {
        let args = &code.args[..];
        let atom = |piece| (piece, Level::Atom);
        let suffixed = |suffix| atom(Piece::Row(vec![self.at(&args[0], Level::Atom), suffix]));
        match &code.op {
            Op::Int(value, spelling) => {
                let (digits, level) = integer(value, *spelling);
                (text(digits), level)
            }
            Op::Text(content) => atom(text(quoted(content))),
            Op::None => atom(text("None")),
            Op::Ellipsis => atom(text("...")),
            Op::Var(variable) => atom(text(self.get(*variable))),
            Op::Global(name) => atom(text(*name)),
            Op::List => atom(Piece::List("[", self.all(args), "]")),
            Op::Tuple if args.len() == 1 => atom(Piece::List(
                "(",
                vec![Piece::Row(vec![self.piece(&args[0]), text(",")])],
                ")",
            )),
            Op::Tuple => atom(Piece::List("(", self.all(args), ")")),
            Op::Set if args.is_empty() => atom(text("set()")),
            Op::Set => atom(Piece::List("{", self.all(args), "}")),
            Op::Dict => atom(Piece::List(
                "{",
                args.chunks(2).map(|it| self.pair(&it[0], &it[1])).collect(),
                "}",
            )),
            Op::Not => (self.after("not ", &args[0], Level::Not), Level::Not),
            Op::Negate => (self.after("-", &args[0], Level::Power), Level::Unary),
            Op::Invert => (self.after("~", &args[0], Level::Power), Level::Unary),
            Op::Binary(Operator::Power) => {
                let parts = vec![
                    self.at(&args[0], Level::Atom),
                    self.after("**", &args[1], Level::Atom),
                ];
                (Piece::Row(parts), Level::Power)
            }
            Op::Binary(operator) | Op::InPlace(operator) => self.operation(*operator, args),
            Op::Compare(comparisons) => {
                let link = |(comparison, right): (&Comparison, &Expr)| {
                    let is_identity = matches!(right.op, Op::None | Op::Ellipsis);
                    self.after(
                        &format!("{} ", relation(*comparison, is_identity)),
                        right,
                        Level::BitOr,
                    )
                };
                let links = comparisons.iter().zip(&args[1..]).map(link);
                (
                    Piece::Chain(
                        [self.at(&args[0], Level::BitOr)]
                            .into_iter()
                            .chain(links)
                            .collect(),
                    ),
                    Level::Compare,
                )
            }
            Op::And | Op::Or => {
                let (word, level) = if code.op == Op::And {
                    ("and ", Level::And)
                } else {
                    ("or ", Level::Or)
                };
                let mut parts = match self.unwrapped(&args[0]) {
                    (Piece::Chain(parts), _) if args[0].op == code.op => parts,
                    _ => vec![self.at(&args[0], Level::Not)],
                };
                parts.push(self.after(word, &args[1], Level::Not));
                (Piece::Chain(parts), level)
            }
            Op::Choice => {
                let (then, test) = (
                    self.at(&args[1], Level::Or),
                    self.after("if ", &args[0], Level::Or),
                );
                (
                    Piece::Chain(vec![
                        then,
                        test,
                        self.after("else ", &args[2], Level::Choice),
                    ]),
                    Level::Choice,
                )
            }
            Op::Call if let Some(formatted) = self.formatted(code) => atom(text(formatted)),
            Op::Call => match args {
                [_, only] if only.op == Op::Comprehension(Brackets::Generator) => {
                    suffixed(self.piece(only))
                }
                _ => suffixed(Piece::List("(", self.all(&args[1..]), ")")),
            },
            Op::Listed => atom(Piece::Row(vec![
                text("list"),
                Piece::List("(", self.all(args), ")"),
            ])),
            Op::Attribute(name) if args[0].as_int().is_some() => {
                atom(text(format!("({}).{name}", self.piece(&args[0]).flat())))
            }
            Op::Attribute(name) => suffixed(text(format!(".{name}"))),
            Op::Index => suffixed(Piece::List("[", vec![self.bare(&args[1])], "]")),
            Op::Slice => {
                let bound = |at: usize| {
                    if args[at].op == Op::None {
                        String::new()
                    } else {
                        self.at(&args[at], Level::Or).flat()
                    }
                };
                let step = if args[3].op == Op::None { "" } else { ":" };
                suffixed(text(format!(
                    "[{}:{}{step}{}]",
                    bound(1),
                    bound(2),
                    bound(3)
                )))
            }
            Op::Starred => atom(self.after("*", &args[0], Level::Atom)),
            Op::Keyword(name, is_own) => {
                let name = if *is_own {
                    self.safe(name)
                } else {
                    name.clone()
                };
                atom(self.after(&format!("{name}="), &args[0], Level::Lambda))
            }
            Op::Comprehension(brackets) => atom(self.comprehension(*brackets, args)),
            Op::For(target) => atom(self.after(
                &format!("for {} in ", self.bare(target).flat()),
                &args[0],
                Level::Or,
            )),
            Op::When => atom(self.after("if ", &args[0], Level::Or)),
            Op::Lambda(signature) => {
                let parameters = self.parameters(signature, args);
                let list =
                    Piece::List(if parameters.is_empty() { "" } else { " " }, parameters, "");
                (
                    self.after(
                        &format!("lambda{}: ", list.flat()),
                        &args[args.len() - 1],
                        Level::Lambda,
                    ),
                    Level::Lambda,
                )
            }
        }
    }

    fn operation(&self, operator: Operator, args: &[Expr]) -> (Piece, Level) {
        let (symbol, level) = operator_of(operator);
        // Few know how the operators on bits rank, so their operands get parentheses.
        let tighter = match level {
            Level::Sum => Level::Product,
            _ => Level::Unary,
        };
        let goes_on = match args[0].op {
            Op::Binary(left) => {
                operator_of(left).1 == level && (level == Level::Sum || left == operator)
            }
            _ => false,
        };
        let mut parts = match goes_on.then(|| self.unwrapped(&args[0]).0) {
            Some(Piece::Chain(parts)) => parts,
            _ => vec![self.at(&args[0], tighter)],
        };
        parts.push(self.after(&format!("{symbol} "), &args[1], tighter));
        (Piece::Chain(parts), level)
    }

    fn comprehension(&self, brackets: Brackets, args: &[Expr]) -> Piece {
        let (clauses, item) = (&args[..args.len() - 1], &args[args.len() - 1]);
        let (open, item, close) = match brackets {
            Brackets::List => ("[", self.piece(item), "]"),
            Brackets::Generator => ("(", self.piece(item), ")"),
            Brackets::Set => ("{", self.piece(item), "}"),
            Brackets::Dict => ("{", self.pair(&item.args[0], &item.args[1]), "}"),
        };
        Piece::List(
            open,
            vec![Piece::Chain(
                [item].into_iter().chain(self.all(clauses)).collect(),
            )],
            close,
        )
    }
}

fn relation(comparison: Comparison, is_identity: bool) -> &'static str {
    match comparison {
        Comparison::Equal if is_identity => "is",
        Comparison::NotEqual if is_identity => "is not",
        Comparison::Equal => "==",
        Comparison::NotEqual => "!=",
        Comparison::Less => "<",
        Comparison::LessOrEqual => "<=",
        Comparison::Greater => ">",
        Comparison::GreaterOrEqual => ">=",
        Comparison::In => "in",
        Comparison::NotIn => "not in",
    }
}
