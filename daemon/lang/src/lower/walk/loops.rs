//! Unrolls `for` and `while`. The runs that are done leave, and the others go on.

use std::rc::Rc;

use super::{Flow, Walk};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::lower::budget::Metered;
use crate::lower::builtins::{dictionary, operand};
use crate::lower::circuit::number::Number;
use crate::lower::circuit::tabulate::Builds;
use crate::lower::stop::{Class, Result, Stop};
use crate::lower::store::exit::Landing;
use crate::lower::store::gate::Gates;
use crate::lower::values::value::{ObjectKind, Sequence, Value};
use crate::syntax::{Comparison, Expr, Loop, Span, Target};

impl Walk<'_> {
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
        let can_change = matches!(source, Value::Object(_) | Value::Choice(_));
        let entries = dictionary::size(&mut self.store, source)?;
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
                    None => {
                        self.demand_size(source, &entries)?;
                        operand::sequence(&mut self.store, source)?
                    }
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
                kept = source
                    .object(ObjectKind::List)
                    .is_none()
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

    fn demand_size(&mut self, source: &Value, before: &Number) -> Result<()> {
        let now = dictionary::size(&mut self.store, source)?;
        if now.is(before) {
            return Ok(());
        }
        let is_same = self.circuit().compare(Comparison::Equal, &now, before)?;
        let changed = || Stop::raise("the dictionary changes its size during the loop");
        self.store.demand(&is_same, changed)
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
    let error =
        Diagnostic::error("how often this loop runs depends on cells, and no bound can be found");
    Stop::of(class, error).with_help(
        "give it one: write `for _ in range(limit):`, and begin its body with `if not test: break`",
    )
}
