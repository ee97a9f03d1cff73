//! Runs `if`, `with`, `for` and `while`: as Python does on constants, and as gates on cells.

use super::group::Group;
use super::report::Stop;
use super::value::Value;
use super::{Lowering, Result};
use crate::syntax::{Expr, Loop, Name, Span, Stmt, Target};

/// How a block ended.
pub enum Flow {
    Next,
    Break,
    Continue,
    Return(Value),
}

impl Lowering<'_> {
    pub(super) fn run_if(
        &mut self,
        arms: &[(Expr, Vec<Stmt>)],
        otherwise: &[Stmt],
    ) -> Result<Flow> {
        for (at, (test, body)) in arms.iter().enumerate() {
            match self.test(test)? {
                Value::Int(0) => {}
                Value::Int(_) => return self.run_block(body),
                truth => {
                    let column = self.column(&truth, test.span)?;

                    self.gate(column.root, &column.truths(), test.span, |this, holds| {
                        let flow = if holds {
                            this.run_block(body)
                        } else {
                            this.run_if(&arms[at + 1..], otherwise)
                        };
                        this.end_arm(flow, test.span)
                    })?;
                    return Ok(Flow::Next);
                }
            }
        }
        self.run_block(otherwise)
    }

    /// The graph view runs the body once, on the symbol, unless the body needs a constant.
    /// The gates view runs it once for each value.
    pub(super) fn run_with(
        &mut self,
        subject: &Expr,
        name: Option<Name>,
        body: &[Stmt],
    ) -> Result<()> {
        let (value, span) = (self.evaluate(subject)?, subject.span);
        let number = self.number(&value, span)?.at_run_time();
        let run = |this: &mut Self, value: Value| {
            if let Some(name) = name {
                this.bind(name, value);
            }
            let flow = this.run_block(body);
            this.end_arm(flow, span)
        };
        let unrolled = self.unrolled.contains(&span);
        if unrolled || self.structured {
            let column = self.column(&number, span)?;
            let bound = if unrolled { Value::Int } else { Value::Known };
            let arms = column.groups(|value| value);
            let ended = self.gate(column.root, &arms, span, |this, value| {
                run(this, bound(value))
            });
            return ended.map(drop);
        }
        self.symbolic_withs.push(span);
        let arms = [(Group::one(0), ())];
        let ended = self.gate(self.no, &arms, span, |this, ()| run(this, number.clone()));
        self.symbolic_withs.pop();
        ended.map(drop)
    }

    fn end_arm(&mut self, flow: Result<Flow>, span: Span) -> Result<()> {
        match flow {
            Ok(Flow::Next) => Ok(()),
            Ok(_) => {
                let stop = Stop::not_constant(
                    span,
                    "`break`, `continue` and `return` cannot leave a run-time gate",
                );
                Err(stop.with_help("use `else`, or move the choice into a `@Runtime` function"))
            }
            Err(stop) => {
                self.recover(stop)?;
                self.blind = true;
                Ok(())
            }
        }
    }

    pub(super) fn run_for(
        &mut self,
        target: &Target,
        sequence: &Value,
        repeated: &Loop,
        span: Span,
    ) -> Result<Flow> {
        if let Value::Choice(choice) = sequence {
            self.gate(
                choice.key,
                &self.open_options(choice),
                span,
                |this, sequence| {
                    let flow = this.run_for(target, sequence, repeated, span);
                    this.end_arm(flow, span)
                },
            )?;
            return Ok(Flow::Next);
        }
        let (mut at, outer) = (0, self.loops.len());
        while let Some(item) = self.next_item(sequence, &mut at, span)? {
            if let (Target::Name(name), Value::Int(value), false) = (target, &item, self.pure) {
                self.loops.push((name.symbol, *value));
            }
            let flow = self
                .assign(target, item, span)
                .and_then(|()| self.run_block(&repeated.body));
            self.loops.truncate(outer);
            if let Some(flow) = leaves_loop(flow?) {
                return Ok(flow);
            }
        }
        self.run_block(&repeated.otherwise)
    }

    pub(super) fn run_while(&mut self, test: &Expr, repeated: &Loop) -> Result<Flow> {
        loop {
            self.charge(3, test.span)?;
            let truth = self.test(test)?;
            if self.constant(
                &truth,
                "the test of a `while` outside a function",
                test.span,
            )? == 0
            {
                return self.run_block(&repeated.otherwise);
            }
            if let Some(flow) = leaves_loop(self.run_block(&repeated.body)?) {
                return Ok(flow);
            }
        }
    }
}

/// How the loop statement ends, if its body's ending ends it.
fn leaves_loop(flow: Flow) -> Option<Flow> {
    match flow {
        Flow::Next | Flow::Continue => None,
        Flow::Break => Some(Flow::Next),
        Flow::Return(_) => Some(flow),
    }
}
