//! Takes the remainder of `(a * b + c) % n`, or of `(a * b ^ c) & 255`, early where a table would
//! otherwise be large: a product of two bytes has 17,578 values, and its remainder only 256.

use super::arithmetic::calculate;
use super::report::Stop;
use super::tabulate::LARGE_TABLE;
use super::value::Value;
use super::{Lowering, Result};
use crate::syntax::{Expr, ExprKind, Operator, Span};

/// A value that is congruent to that of an expression.
struct Residue {
    value: Value,
    /// If it is not the true value, then that is at least `-bound` and below `bound`.
    bound: Option<u128>,
}

impl Lowering<'_> {
    /// The left operand of `operator`, or a smaller number that gives the same result.
    pub(super) fn left_operand(
        &mut self,
        operator: Operator,
        left: &Expr,
        right: &Expr,
    ) -> Result<Value> {
        let modulus = match operator {
            _ if self.pure || !matches!(left.kind, ExprKind::Binary(..)) => None,
            Operator::Modulo => self.peek(right),
            Operator::BitAnd => self
                .peek(right)
                .and_then(|mask| mask.checked_add(1))
                .filter(|modulus| modulus.count_ones() == 1),
            _ => None,
        };
        match modulus {
            Some(modulus @ 1..) => Ok(self.residue(left, modulus)?.value),
            _ => self.evaluate(left),
        }
    }

    /// The value of arithmetic on constants, which can be had out of turn as it has no effect.
    fn peek(&mut self, expression: &Expr) -> Option<i64> {
        self.budget.steps += 1;
        let span = expression.span;
        match &expression.kind {
            ExprKind::Int(value) => Some(*value),
            ExprKind::Name(name) => match self.look_up(*name, span) {
                Ok(Value::Int(value)) => Some(value),
                _ => None,
            },
            ExprKind::Binary(operator, left, right) => {
                let both = self.nested(span, |this| Ok(this.peek(left).zip(this.peek(right))));
                let (left, right) = both.ok()??;
                calculate(*operator, left, right, span).ok()
            }
            _ => None,
        }
    }

    fn residue(&mut self, expression: &Expr, modulus: i64) -> Result<Residue> {
        let span = expression.span;
        match &expression.kind {
            ExprKind::Binary(operator, left, right) if keeps_congruence(*operator, modulus) => {
                self.budget.steps += 1;
                self.nested(span, |this| {
                    let operands = [this.residue(left, modulus)?, this.residue(right, modulus)?];
                    this.combine(*operator, operands, modulus, span)
                })
            }
            _ => Ok(Residue {
                value: self.evaluate(expression)?,
                bound: None,
            }),
        }
    }

    fn combine(
        &mut self,
        operator: Operator,
        mut operands: [Residue; 2],
        modulus: i64,
        span: Span,
    ) -> Result<Residue> {
        let mut bound = None;
        if operands.iter().all(|operand| operand.value.is_numeric()) {
            let mut entries = 1;
            for operand in &mut operands {
                operand.value = self.number(&operand.value, span)?;
                if let Value::Varying(node, _) = operand.value {
                    entries *= self.size(self.root(node).0) as usize;
                }
            }
            if entries > LARGE_TABLE || operands.iter().any(|operand| operand.bound.is_some()) {
                let [left, right] = &mut operands;
                let left = self.reduce(left, modulus, span)?;
                let right = self.reduce(right, modulus, span)?;
                // The verifier computes the true value, so that must still fit.
                bound = Some(match operator {
                    Operator::Add | Operator::Subtract => left + right,
                    Operator::Multiply => left * right + 1,
                    _ => left.max(right).next_power_of_two(),
                });
                if bound > Some(1 << 63) {
                    return Err(Stop::overflow(span));
                }
            }
        }
        let [left, right] = operands;
        let value = self.binary(operator, left.value, right.value, span)?;
        Ok(Residue { value, bound })
    }

    /// Takes the remainder of a number, and returns the bound of its true value.
    fn reduce(&mut self, operand: &mut Residue, modulus: i64, span: Span) -> Result<u128> {
        let column = self.column(&operand.value, span)?;
        let magnitudes = column.live().map(|(_, number)| number.unsigned_abs());
        let own_bound = u128::from(magnitudes.max().unwrap_or(0)) + 1;
        if own_bound > modulus as u128 {
            let number = operand.value.clone();
            operand.value = self.binary(Operator::Modulo, number, Value::Int(modulus), span)?;
        }
        Ok(operand.bound.unwrap_or(own_bound))
    }
}

/// Whether the remainder of the result depends only on the remainders of the operands.
fn keeps_congruence(operator: Operator, modulus: i64) -> bool {
    match operator {
        Operator::Add | Operator::Subtract | Operator::Multiply => true,
        Operator::BitAnd | Operator::BitOr | Operator::BitXor => modulus.count_ones() == 1,
        _ => false,
    }
}
