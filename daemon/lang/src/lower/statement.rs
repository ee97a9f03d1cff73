//! Runs statements.

use super::names::Slot;
use super::report::Stop;
use super::value::Value;
use super::{Lowering, Result};
use crate::syntax::{Expr, ExprKind, Loop, Method, Name, Operator, Span, Stmt, StmtKind, Target};

/// How a block ended.
pub enum Flow {
    Next,
    Break,
    Continue,
    Return(Value),
}

impl Lowering<'_> {
    /// Outside functions that compute with integers, a failed statement is reported and skipped.
    pub(super) fn run_block(&mut self, block: &[Stmt]) -> Result<Flow> {
        for statement in block {
            self.charge(1, statement.span)?;
            match self.run_statement(statement) {
                Ok(Flow::Next) => {}
                Err(stop) if !self.pure => {
                    self.recover(stop)?;
                    self.skip(statement)?;
                }
                ended => return ended,
            }
        }
        Ok(Flow::Next)
    }

    fn run_statement(&mut self, statement: &Stmt) -> Result<Flow> {
        let span = statement.span;
        match &statement.kind {
            StmtKind::Declare(_)
            | StmtKind::Set(..)
            | StmtKind::Observe(..)
            | StmtKind::With(..)
                if self.pure =>
            {
                let stop = Stop::error(
                    span,
                    "a function that computes with integers cannot work on cells",
                );
                return Err(stop.with_help("decorate its callers with `@Inline()`"));
            }
            StmtKind::Declare(declaration) => self.declare(declaration, span)?,
            StmtKind::Define(name, function) => self.define(*name, *function)?,
            StmtKind::Assign(targets, value) => {
                let value = self.evaluate(value)?;
                for target in targets {
                    self.check_not_a_cell(target, span)?;
                    self.assign(target, value.clone(), span)?;
                }
            }
            StmtKind::Update(target, operator, value) => {
                self.update(target, *operator, value, span)?
            }
            StmtKind::Set(cell, value) => {
                let target = self.evaluate(cell).inspect_err(|_| self.blind = true)?;
                self.check_result_domain(&target, value);
                let spans = [cell.span, value.span];
                let result = self
                    .evaluate(value)
                    .and_then(|value| self.set(&target, &value, spans));
                result.inspect_err(|_| self.pretend_set(&target))?;
            }
            StmtKind::Observe(cell, value) => {
                self.observes = true;
                let (target, value) = (self.evaluate(cell)?, self.evaluate(value)?);
                self.observe(&target, &value, cell.span)?;
            }
            StmtKind::If(arms, otherwise) => {
                return self.nested(span, |this| this.run_if(arms, otherwise));
            }
            StmtKind::For(target, items, body) => {
                let sequence = self.evaluate(items)?;
                return self.nested(span, |this| {
                    this.run_for(target, &sequence, body, items.span)
                });
            }
            StmtKind::While(test, body) => {
                return self.nested(span, |this| this.run_while(test, body));
            }
            StmtKind::With(subject, name, body) => self.run_with(subject, *name, body)?,
            StmtKind::Assert(test) => {
                let truth = self.test(test)?;
                if !self.demand(&truth, |truth| truth != 0, span)? {
                    return Err(Stop::fault(
                        span,
                        matches!(truth, Value::Int(_)),
                        "this assertion fails",
                    ));
                }
            }
            StmtKind::Return(value) => return self.evaluate(value).map(Flow::Return),
            StmtKind::Break => return Ok(Flow::Break),
            StmtKind::Continue => return Ok(Flow::Continue),
            StmtKind::Evaluate(Expr {
                kind: ExprKind::Call(callee, arguments),
                ..
            }) => {
                self.nested(span, |this| this.call(callee, arguments, false, span))?;
            }
            StmtKind::Evaluate(value) => drop(self.evaluate(value)?),
        }
        Ok(Flow::Next)
    }

    /// Makes sure that what a failed statement left undone is not reported too.
    fn skip(&mut self, statement: &Stmt) -> Result<()> {
        match &statement.kind {
            StmtKind::Declare(declaration) => self.fill(self.slot(declaration.name), Slot::Broken),
            StmtKind::Assign(targets, _) => {
                targets.iter().for_each(|target| self.mark_broken(target))
            }
            StmtKind::Update(
                Expr {
                    kind: ExprKind::Name(name),
                    ..
                },
                ..,
            ) => self.fill(self.slot(*name), Slot::Broken),
            StmtKind::Return(_) => return Err(Stop::Quiet),
            StmtKind::Set(..)
            | StmtKind::Observe(..)
            | StmtKind::Assert(_)
            | StmtKind::Define(..) => {}
            _ => self.blind = true,
        }
        Ok(())
    }

    /// `x = 1` where `x.set_to(1)` was meant would drop the cell in silence.
    fn check_not_a_cell(&mut self, target: &Target, span: Span) -> Result<()> {
        if let Target::Name(Name {
            symbol,
            local: None,
        }) = *target
            && let Some(array) = self.arrays_by_name.get(&symbol)
            && let Slot::Holds(Value::Cell(cell)) = self.slots[symbol.index()]
            && self.cells[cell.index()].array == *array
            && self.cells[cell.index()].content.is_set == self.no
        {
            let name = self.model.name(symbol);
            let stop = Stop::error(
                span,
                format!("`{name}` is a cell, so it cannot be assigned with `=`"),
            );
            return Err(stop.with_help(format!("write `{name}.set_to(value)`")));
        }
        Ok(())
    }

    fn update(
        &mut self,
        target: &Expr,
        operator: Operator,
        value: &Expr,
        span: Span,
    ) -> Result<()> {
        let place = match &target.kind {
            ExprKind::Index(base, indices) => {
                Some((self.evaluate(base)?, self.evaluate_all(indices)?))
            }
            _ => None,
        };
        let old = match &place {
            Some((base, indices)) => self.item(base, indices, target.span)?,
            None => self.evaluate(target)?,
        };
        let value = self.evaluate(value)?;
        if operator == Operator::Add && matches!(&old, Value::List(list) if !list.is_tuple) {
            return self.method(Method::Extend, &old, &[value], span).map(drop);
        }
        let new = self.binary(operator, old, value, span)?;
        match (&place, &target.kind) {
            (Some((base, indices)), _) => self.replace_item(base, &indices[0], new, target.span)?,
            (None, ExprKind::Name(name)) => self.bind(*name, new),
            _ => {}
        }
        Ok(())
    }

    fn run_if(&mut self, arms: &[(Expr, Vec<Stmt>)], otherwise: &[Stmt]) -> Result<Flow> {
        for (at, (test, body)) in arms.iter().enumerate() {
            match self.test(test)? {
                Value::Int(0) => {}
                Value::Int(_) => return self.run_block(body),
                truth => {
                    let column = self.column(&truth, test.span)?;
                    // The true arm comes first, so that mistakes are met in the order of the source.
                    self.gate(
                        column.root,
                        column.groups(|truth| truth == 0),
                        test.span,
                        |this, fails| {
                            let flow = if fails {
                                this.run_if(&arms[at + 1..], otherwise)
                            } else {
                                this.run_block(body)
                            };
                            this.end_arm(flow, test.span)
                        },
                    )?;
                    return Ok(Flow::Next);
                }
            }
        }
        self.run_block(otherwise)
    }

    fn run_with(&mut self, subject: &Expr, name: Option<Name>, body: &[Stmt]) -> Result<()> {
        let (value, span) = (self.evaluate(subject)?, subject.span);
        let number = self.number(&value, span)?.at_run_time();
        // The graph view runs the body once, on the symbol; the gates view, once for each value.
        let column = self.column(
            if self.structured {
                &number
            } else {
                &Value::Int(0)
            },
            span,
        )?;
        let structured = self.structured;
        self.gate(
            column.root,
            column.groups(|value| value),
            span,
            |this, value| {
                if let Some(name) = name {
                    this.bind(
                        name,
                        if structured {
                            Value::Known(value)
                        } else {
                            number.clone()
                        },
                    );
                }
                let flow = this.run_block(body);
                this.end_arm(flow, span)
            },
        )
        .map(drop)
    }

    fn end_arm(&mut self, flow: Result<Flow>, span: Span) -> Result<()> {
        match flow {
            Ok(Flow::Next) => Ok(()),
            Ok(_) => {
                let stop = Stop::error(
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

    fn run_for(
        &mut self,
        target: &Target,
        sequence: &Value,
        repeated: &Loop,
        span: Span,
    ) -> Result<Flow> {
        if let Value::Choice(choice) = sequence {
            self.gate(
                choice.key,
                self.open_options(choice),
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

    fn run_while(&mut self, test: &Expr, repeated: &Loop) -> Result<Flow> {
        loop {
            self.charge(1, test.span)?;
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
