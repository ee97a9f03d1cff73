//! Expressions on unsigned words, which have a defined value for all operands.

use terpd_plugin_api::{Operator, Table, Word, WordOp};

use super::text::unsigned;

/// An expression of C whose value is that of a node.
#[derive(Clone)]
pub struct Term {
    pub text: String,
    pub form: Form,
    /// Whether its type is `uint64_t`. Any other is `unsigned` or wider, but for a test.
    pub is_wide: bool,
    pub largest: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Constant,
    /// It needs no parentheses.
    Atom,
    /// An `int` that is 0 or 1.
    Test,
    Compound,
}

impl Term {
    pub fn constant(value: u64) -> Self {
        Self::new(unsigned(value, false), Form::Constant, false, value)
    }

    pub fn new(text: String, form: Form, is_wide: bool, largest: u64) -> Self {
        Self {
            text,
            form,
            is_wide,
            largest,
        }
    }

    pub fn value(&self) -> Option<u64> {
        (self.form == Form::Constant).then_some(self.largest)
    }

    /// As an unsigned operand.
    pub fn operand(&self) -> String {
        match self.form {
            Form::Constant | Form::Atom => self.text.clone(),
            Form::Test => format!("(uint64_t)({})", self.text),
            Form::Compound => format!("({})", self.text),
        }
    }

    /// As a test of whether it is not 0.
    pub fn truth(&self) -> String {
        match self.form {
            Form::Test | Form::Atom => self.text.clone(),
            _ => format!("{} != 0", self.operand()),
        }
    }

    pub fn negation(&self) -> String {
        match self.form {
            Form::Atom => format!("!{}", self.text),
            Form::Test => format!("!({})", self.text),
            _ => format!("{} == 0", self.operand()),
        }
    }

    /// Its low bits, up to `mask`.
    pub fn masked(self, mask: u64) -> Self {
        match self.value() {
            _ if self.largest <= mask => self,
            Some(value) => Self::constant(value & mask),
            None => bitwise(&self, "&", &Self::constant(mask), mask),
        }
    }

    fn has_64_bits(&self) -> bool {
        self.is_wide || self.form == Form::Test
    }

    fn widened(&self) -> String {
        if self.has_64_bits() {
            self.operand()
        } else {
            format!("(uint64_t){}", self.operand())
        }
    }
}

fn test(a: &Term, relation: &str, b: &Term) -> Term {
    Term::new(
        format!("{} {relation} {}", a.operand(), b.operand()),
        Form::Test,
        false,
        1,
    )
}

fn bitwise(a: &Term, symbol: &str, b: &Term, largest: u64) -> Term {
    let operand = |term: &Term| {
        term.value()
            .map_or_else(|| term.operand(), |value| unsigned(value, true))
    };
    Term::new(
        format!("{} {symbol} {}", operand(a), operand(b)),
        Form::Compound,
        a.has_64_bits() || b.has_64_bits(),
        largest,
    )
}

/// `a symbol b` on 64 bits. `largest` is `None` if that may wrap around.
fn arithmetic(a: &Term, symbol: &str, b: &Term, largest: Option<u64>) -> Term {
    let left = if b.has_64_bits() && !matches!(symbol, "<<" | ">>") {
        a.operand()
    } else {
        a.widened()
    };
    Term::new(
        format!("{left} {symbol} {}", b.operand()),
        Form::Compound,
        true,
        largest.unwrap_or(u64::MAX),
    )
}

pub fn choice(test: &str, a: &Term, b: &Term) -> Term {
    let text = format!("{test} ? {} : {}", a.operand(), b.operand());
    Term::new(
        text,
        Form::Compound,
        a.has_64_bits() || b.has_64_bits(),
        a.largest.max(b.largest),
    )
}

/// Whether the code for this operator has its operands more than once.
pub fn needs_names(operator: Operator, width: u8, right: &Word) -> bool {
    match operator {
        Operator::Divide | Operator::Remainder => !matches!(right.op, WordOp::Const(_)),
        Operator::ShiftLeft | Operator::ShiftRight => right.largest >= width.into(),
        _ => false,
    }
}

/// [`Operator::apply`]
pub fn apply(operator: Operator, width: u8, a: Term, b: Term) -> Term {
    let mask = u64::MAX >> (64 - width);
    let filled = u64::MAX
        .checked_shr((a.largest | b.largest).leading_zeros())
        .unwrap_or(0);
    let (low_a, low_b) = (a.clone().masked(mask), b.clone().masked(mask));
    let unless_zero = |result: Term, otherwise: Term| match low_b.value() {
        Some(0) => otherwise,
        Some(_) => result,
        None => choice(&low_b.truth(), &result, &otherwise),
    };
    let unless_far = |result: Term| match low_b.value() {
        _ if low_b.largest < 64 => result,
        Some(_) => Term::constant(0),
        None => choice(
            &test(&low_b, "<", &Term::constant(64)).text,
            &result,
            &Term::constant(0),
        ),
    };
    let result = match operator {
        Operator::Add => arithmetic(&a, "+", &b, a.largest.checked_add(b.largest)),
        Operator::Subtract => arithmetic(&a, "-", &b, None),
        Operator::Multiply => arithmetic(&a, "*", &b, a.largest.checked_mul(b.largest)),
        Operator::Divide => unless_zero(
            arithmetic(&low_a, "/", &low_b, Some(low_a.largest)),
            Term::constant(mask),
        ),
        Operator::Remainder => unless_zero(
            arithmetic(&low_a, "%", &low_b, Some(low_a.largest)),
            low_a.clone(),
        ),
        Operator::And => bitwise(&a, "&", &b, a.largest.min(b.largest)),
        Operator::Or => bitwise(&a, "|", &b, filled),
        Operator::Xor => bitwise(&a, "^", &b, filled),
        Operator::ShiftLeft => {
            let fits = low_b.largest < 64 && low_b.largest <= a.largest.leading_zeros().into();
            unless_far(arithmetic(
                &a,
                "<<",
                &low_b,
                fits.then(|| a.largest << low_b.largest),
            ))
        }
        Operator::ShiftRight => unless_far(arithmetic(&low_a, ">>", &low_b, Some(low_a.largest))),
        Operator::Equal => compared(&low_a, "==", &low_b),
        Operator::Less => compared(&low_a, "<", &low_b),
    };
    result.masked(mask)
}

/// A comparison that a compiler cannot see to be decided, which it would warn of.
fn compared(a: &Term, relation: &str, b: &Term) -> Term {
    match (a.value(), relation, b.value()) {
        (Some(a), "<", Some(b)) => Term::constant((a < b).into()),
        (Some(a), _, Some(b)) => Term::constant((a == b).into()),
        (Some(least), "<", _) if least >= b.largest => Term::constant(0),
        (_, "<", Some(0)) => Term::constant(0),
        (_, _, Some(bound)) if bound > a.largest => Term::constant((relation == "<").into()),
        (Some(_), "<", _) => test(b, ">", a),
        _ => test(a, relation, b),
    }
}

/// A table as the operator that it is, if it is a common one.
pub fn recognise(table: &Table, arguments: &[Term]) -> Option<Term> {
    let (first, most) = (
        u64::from(table.values[0]),
        u64::from(*table.values.iter().max()?),
    );
    // A table of one argument may be an operator with the constant at which its value first changes.
    let turn = table
        .values
        .iter()
        .position(|&value| value != table.values[0])
        .unwrap_or(0) as u64;
    let others = match arguments {
        [_] => [
            turn,
            0,
            table.values.get(1).map_or(0, |&it| it.into()),
            first,
            most,
            most + 1,
            1,
            turn.max(1).ilog2().into(),
        ]
        .map(Term::constant)
        .to_vec(),
        [_, second] => vec![second.clone()],
        _ => return None,
    };
    let (a, modulus) = (&arguments[0], Term::constant(most + 1));
    type Candidate = (&'static str, fn(u64, u64) -> Option<u64>);
    let candidates: [Candidate; 14] = [
        ("==", |a, b| Some((a == b).into())),
        ("!=", |a, b| Some((a != b).into())),
        ("<", |a, b| Some((a < b).into())),
        (">=", |a, b| Some((a >= b).into())),
        (">", |a, b| Some((a > b).into())),
        ("&", |a, b| Some(a & b)),
        ("|", |a, b| Some(a | b)),
        ("^", |a, b| Some(a ^ b)),
        ("+", u64::checked_add),
        ("-", u64::checked_sub),
        ("*", u64::checked_mul),
        (">>", |a, b| a.checked_shr(b as u32)),
        ("/", u64::checked_div),
        ("%", u64::checked_rem),
    ];
    for (is_reduced, b, (symbol, function)) in [false, true].into_iter().flat_map(|it| {
        others
            .iter()
            .flat_map(move |b| candidates.map(|one| (it, b, one)))
    }) {
        let mut values = table.values.iter().enumerate();
        let is_it = values.all(|(at, &value)| {
            let (at, columns) = (at as u64, table.shape.get(1).map_or(1, |&it| it.into()));
            let result = function(
                at / columns,
                b.value()
                    .filter(|_| arguments.len() == 1)
                    .unwrap_or(at % columns),
            );
            result.map(|it| if is_reduced { it % (most + 1) } else { it }) == Some(value.into())
        });
        let term = match symbol {
            _ if !is_it || most == 0 => continue,
            "==" | "!=" | "<" | ">=" | ">" => test(a, symbol, b),
            "&" | "|" | "^" => bitwise(a, symbol, b, most),
            _ => arithmetic(a, symbol, b, Some(most)),
        };
        return Some(if is_reduced {
            arithmetic(&term, "%", &modulus, Some(most))
        } else {
            term
        });
    }
    None
}
