//! Runs `if` and `with`, as gates where they depend on cells, and lands the runs that leave those.

use super::{Flow, Walk};
use crate::lower::builtins::operand;
use crate::lower::circuit::group::Group;
use crate::lower::circuit::number::Number;
use crate::lower::circuit::tabulate::Builds;
use crate::lower::stop::{Class, Result, Stop};
use crate::lower::store::exit::Landing;
use crate::lower::store::gate::Gates;
use crate::lower::values::value::Value;
use crate::syntax::{Expr, Name, Stmt};

impl Walk<'_> {
    pub(super) fn run_if(
        &mut self,
        arms: &[(Expr, Vec<Stmt>)],
        otherwise: &[Stmt],
    ) -> Result<Flow> {
        for (at, (test, body)) in arms.iter().enumerate() {
            match self.test(test)? {
                Number::Int(0) => {}
                Number::Int(_) => return self.run_block(body),
                truth => {
                    return self.branch(&truth, |this, holds| match holds {
                        true => this.run_block(body),
                        false => this.run_if(&arms[at + 1..], otherwise),
                    });
                }
            }
        }
        self.run_block(otherwise)
    }

    /// Runs `body` as a gate on a truth.
    pub(super) fn branch(
        &mut self,
        truth: &Number,
        mut body: impl FnMut(&mut Self, bool) -> Result<Flow>,
    ) -> Result<Flow> {
        match truth.constant() {
            Some(known) if truth.is_in_source() || self.computing => body(self, known != 0),
            _ => {
                let column = self.circuit().column(truth)?;
                self.run_gate(column.root, &column.truths(), body)
            }
        }
    }

    fn run_gate<K: Copy>(
        &mut self,
        key: terpd_plugin_api::NodeId,
        arms: &[(Group, K)],
        mut body: impl FnMut(&mut Self, K) -> Result<Flow>,
    ) -> Result<Flow> {
        let mut ended = self.gate(key, arms, |this, arm| match body(this, arm) {
            Ok(flow) if arms.len() == 1 => Ok(flow),
            Ok(flow) => this.depart(flow),
            Err(Stop::Problem(fault))
                if !this.computing && matches!(fault.class, Class::Fault | Class::Raise) =>
            {
                this.report.warn_of(&fault, true);
                Err(Stop::Quiet)
            }
            Err(stop) => Err(stop),
        })?;
        Ok(ended.pop().map_or(Flow::Next, |(_, flow)| flow))
    }

    /// Sets aside the runs that get here, unless they simply go on.
    fn depart(&mut self, flow: Flow) -> Result<Flow> {
        Err(match flow {
            Flow::Next => return Ok(Flow::Next),
            Flow::Break => self.store.leave(Landing::Break, Value::None),
            Flow::Continue => self.store.leave(Landing::Continue, Value::None),
            Flow::Return(value) => self.store.leave(Landing::Return, value),
        })
    }

    /// The graph view runs the body once, on the symbol, unless the body needs a constant.
    /// The gates view runs it once for each value.
    pub(super) fn run_with(
        &mut self,
        subject: &Expr,
        name: Option<Name>,
        body: &[Stmt],
    ) -> Result<Flow> {
        let (value, span) = (self.evaluate(subject)?, subject.span);
        let value = operand::read(&mut self.store, &value).map_err(|stop| stop.at(span))?;
        let (number, wrap): (_, fn(Number) -> Value) = match value {
            Value::Str(code) => (code, Value::Str),
            _ => (
                operand::number(&mut self.store, &value).map_err(|stop| stop.at(span))?,
                Value::Number,
            ),
        };
        let run = |this: &mut Self, number: Number| {
            name.map_or(Ok(()), |name| this.bind(name, wrap(number)))?;
            this.run_block(body)
        };
        let is_unrolled = self.findings.unrolled.contains(&span);
        if is_unrolled || self.circuit().structured {
            let column = self.circuit().column(&number)?;
            let bound = if is_unrolled {
                Number::Int
            } else {
                Number::Known
            };
            let arms = column.groups(|value| value);
            return self.run_gate(column.root, &arms, |this, value| run(this, bound(value)));
        }
        self.symbolic_withs.push(span);
        let (always, arms) = (self.circuit().no, [(Group::one(0), ())]);
        let ended = self.run_gate(always, &arms, |this, ()| {
            run(this, number.clone().at_run_time())
        });
        self.symbolic_withs.pop();
        ended
    }

    /// Runs `work`, and lands the runs that left it for this landing.
    ///
    /// `work` gives the value with which its runs get to the end, or how they pass it by. The result
    /// is a return of the merged value for a function, and otherwise the flow.
    pub(super) fn scoped(
        &mut self,
        landing: Landing,
        frame: Option<usize>,
        work: impl FnOnce(&mut Self) -> Result<Result<Value, Flow>>,
    ) -> Result<Flow> {
        let arrive = |value| match landing {
            Landing::Return => Flow::Return(value),
            _ => Flow::Next,
        };
        if self.store.is_tabulating() {
            return work(self).map(|ending| ending.map_or_else(|flow| flow, arrive));
        }
        let opened = self.store.open(Some(landing), frame);
        let (ending, passing) = match work(self) {
            Ok(Ok(value)) => (Ok(value), None),
            Ok(Err(flow)) if self.store.expects(&opened) => {
                (self.depart(flow).map(|_| Value::None), None)
            }
            Ok(Err(flow)) => (Ok(Value::None), Some(flow)),
            Err(stop) => (Err(stop), None),
        };
        let value = self.store.land(opened, ending)?;
        Ok(passing.unwrap_or_else(|| arrive(value)))
    }
}
