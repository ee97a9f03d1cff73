//! Runs `if`, `with`, `for` and `while`: as Python does on constants, and as gates on cells.

use std::rc::Rc;

use super::{Flow, Walk};
use crate::limits;
use crate::lower::budget::Metered;
use crate::lower::builtins::operand;
use crate::lower::circuit::group::Group;
use crate::lower::circuit::number::Number;
use crate::lower::circuit::tabulate::Builds;
use crate::lower::stop::{Class, Result, Stop};
use crate::lower::store::exit::Landing;
use crate::lower::store::gate::Gates;
use crate::lower::values::value::{ObjectKind, Sequence, Value};
use crate::syntax::{Expr, Loop, Name, Span, Stmt, Target};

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

    pub(super) fn run_for(
        &mut self,
        target: &Target,
        items: &Expr,
        repeated: &Loop,
    ) -> Result<Flow> {
        let source = self.evaluate(items)?;
        self.run_loop(repeated, items.span, |this, end| {
            this.each_item(&source, end, |this, item| {
                let outer = this.report.loops.len();
                if let (Target::Name(name), Value::Number(Number::Int(value))) = (target, &item)
                    && !this.computing
                {
                    this.report.loops.push((name.symbol, *value));
                }
                let flow = this
                    .assign(target, item)
                    .and_then(|()| this.run_round(repeated));
                this.report.loops.truncate(outer);
                flow
            })
        })
    }

    pub(super) fn run_while(&mut self, test: &Expr, repeated: &Loop) -> Result<Flow> {
        let were_wanted = self.circuit().images.are_wanted;
        let flow = self.run_loop(repeated, test.span, |this, end| {
            let exits = this.store.exits();
            loop {
                let round = this.charge(3).and_then(|()| {
                    let truth = this.test(test)?;
                    if truth.varies() || this.store.exits() > exits {
                        this.circuit().images.are_wanted = true;
                    }
                    match this.go_on_if(&truth, end)? {
                        true => this.run_round(repeated).map(Some),
                        false => Ok(None),
                    }
                });
                let rounds = this.store.exits() - exits;
                match round {
                    Ok(None) => return Ok(Flow::Next),
                    Ok(Some(Flow::Next)) if rounds > limits::ROUNDS => {
                        return Err(endless(Class::Symbolic));
                    }
                    // What has been skipped may be what would have ended it.
                    Ok(Some(Flow::Next)) if this.circuit().path.doomed && this.is_in_doubt() => {
                        return Err(Stop::Quiet);
                    }
                    Ok(Some(Flow::Next)) => {}
                    Ok(Some(flow)) => return Ok(flow),
                    Err(stop) => match stop.class() {
                        Some(class @ (Class::Limit | Class::Symbolic)) if rounds > 64 => {
                            return Err(endless(class));
                        }
                        _ => return Err(stop),
                    },
                }
            }
        });
        self.circuit().images.are_wanted = were_wanted;
        flow
    }

    /// Whether a doomed path is no longer worth following for the sake of diagnostics.
    pub(super) fn is_in_doubt(&self) -> bool {
        self.store.is_gated() || self.store.blind || self.store.has_errors
    }

    /// Calls `visit` with each item, until it breaks the flow. The runs that are out of items leave
    /// for `end`, so that the others go on with constant positions.
    pub(super) fn each_item(
        &mut self,
        source: &Value,
        end: Landing,
        mut visit: impl FnMut(&mut Self, Value) -> Result<Flow>,
    ) -> Result<Flow> {
        let can_change =
            source.object(ObjectKind::List).is_some() || matches!(source, Value::Choice(_));
        let mut kept: Option<(u64, Rc<Sequence>)> = None;
        let mut most = None;
        for at in 0.. {
            self.charge(2)?;
            let (is_there, item) = if let Value::Range(range) = source {
                let length = match most {
                    Some(length) => length,
                    None => *most.insert(operand::range_length(&range.length)?),
                };
                (
                    Number::Int((at < length).into()),
                    (at < length).then(|| range.get(at).into()),
                )
            } else {
                let is_stale =
                    |(version, _): &(u64, _)| can_change && *version != self.store.version;
                let items = match kept.take().filter(|kept| !is_stale(kept)) {
                    Some((_, items)) => items,
                    None => operand::sequence(&mut self.store, source)?,
                };
                if items.length.varies()
                    && at > *most.get_or_insert(items.items.len()) + limits::ROUNDS
                {
                    return Err(endless(Class::Symbolic));
                }
                let next = (
                    self.circuit().has(&items.length, at)?,
                    items.items.get(at).cloned(),
                );
                // To keep a list's items would make each change to it copy them.
                kept = (!matches!(source, Value::Object(_)) || !can_change)
                    .then_some((self.store.version, items));
                next
            };
            let Some(item) = item else { break };
            if !self.go_on_if(&is_there, end)? {
                break;
            }
            match visit(self, item)? {
                Flow::Next => {}
                flow => return Ok(flow),
            }
        }
        Ok(Flow::Next)
    }

    /// Lets the runs where `truth` is 0 leave for `end`, unless all do. Says whether any stay.
    fn go_on_if(&mut self, truth: &Number, end: Landing) -> Result<bool> {
        if let Some(truth) = truth.constant() {
            return Ok(truth != 0);
        }
        let column = self.circuit().column(truth)?;
        let stay = |this: &mut Self, holds| match holds {
            true => Ok(()),
            false => Err(this.store.leave(end, Value::None)),
        };
        self.gate(column.root, &column.truths(), stay).map(|_| true)
    }

    /// Runs `rounds`, which is told where the runs land that end without a `break`, then the `else`.
    fn run_loop(
        &mut self,
        repeated: &Loop,
        span: Span,
        rounds: impl FnOnce(&mut Self, Landing) -> Result<Flow>,
    ) -> Result<Flow> {
        let flow = self.scoped(Landing::Break, None, |this| {
            if repeated.otherwise.is_empty() {
                return rounds(this, Landing::Break).map(settle(Landing::Break));
            }
            let run =
                |this: &mut Self| rounds(this, Landing::Exhausted).map(settle(Landing::Exhausted));
            match this.scoped(Landing::Exhausted, None, run)? {
                Flow::Next => {
                    if !this.store.is_tabulating() {
                        this.store.seal();
                    }
                    this.run_block(&repeated.otherwise)
                        .map(settle(Landing::Exhausted))
                }
                flow => Ok(settle(Landing::Break)(flow)),
            }
        });
        flow.map_err(|stop| stop.at(span))
    }

    fn run_round(&mut self, repeated: &Loop) -> Result<Flow> {
        if !repeated.continues {
            return self.run_block(&repeated.body);
        }
        self.scoped(Landing::Continue, None, |this| {
            this.run_block(&repeated.body)
                .map(settle(Landing::Continue))
        })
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

/// Whether a flow gets to the end of a loop's scope, or passes it by.
pub(super) fn settle(landing: Landing) -> impl Fn(Flow) -> Result<Value, Flow> {
    move |flow| match (flow, landing) {
        (Flow::Next, _) | (Flow::Break, Landing::Break) | (Flow::Continue, Landing::Continue) => {
            Ok(Value::None)
        }
        (flow, _) => Err(flow),
    }
}

fn endless(class: Class) -> Stop {
    let error = crate::Diagnostic::error(
        "how often this loop runs depends on cells, and no bound can be found",
    );
    Stop::of(class, error).with_help(
        "give it one: write `for _ in range(limit):`, and begin its body with `if not test: break`",
    )
}
