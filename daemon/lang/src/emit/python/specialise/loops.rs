//! Unrolls the loops that walk over the program or leave little code, and writes the others.

use rustc_hash::FxHashMap;

use super::bounds::Bounds;
use super::lift::range;
use super::marks::{Step, Stop, keep};
use super::state::{Enclosing, Knowledge, Specialiser, Unrolling, is_settled};
use super::statement::Truth;
use super::types::Type;
use super::value::{Form, Value};
use crate::emit::python::code::{self, Block, Role, Stmt};
use crate::syntax::{Expr, Loop, Span, Target};

/// The operations that an unrolled loop may leave, if Params decide something in it, and if they
/// are only numbers.
const RESOLVED: usize = 600;
const SUBSTITUTED: usize = 40;

impl Specialiser<'_> {
    pub fn each(&mut self, target: &Target, items: &Expr, repeated: &Loop, site: Span) -> Step<()> {
        let source = self.operand(items)?;
        if !self.is_kept(site) && self.length(&source).is_some() {
            let mut body = |this: &mut Self| this.block(&repeated.body);
            let ends = self.unroll_over(&source, target, site, &mut body)?;
            return if ends {
                self.block(&repeated.otherwise)
            } else {
                Ok(())
            };
        }
        let mut body = |this: &mut Self| this.block(&repeated.body);
        self.write_for(&source, target, site, &mut body, &repeated.otherwise)
    }

    /// Says whether the loop ends without a `break`.
    pub fn unroll_over(
        &mut self,
        source: &Value,
        target: &Target,
        site: Span,
        body: &mut dyn FnMut(&mut Self) -> Step<()>,
    ) -> Step<bool> {
        let Some(mut items) = self.items(source)? else {
            return keep(site);
        };
        self.unroll(site, source.is_chosen(), &mut |this, round| {
            // A loop sees what is done to its list meanwhile.
            let item = match source {
                Value::Object(list) if list.form == Form::List => {
                    list.items.borrow().get(round).cloned()
                }
                Value::Object(table) if table.items.borrow().len() != items.len() => {
                    return keep(table.site);
                }
                _ => items
                    .get_mut(round)
                    .map(|item| std::mem::replace(item, Value::none())),
            };
            let Some(item) = item else {
                return Ok(false);
            };
            this.assign(target, item, site)?;
            body(this).map(|()| true)
        })
    }

    pub fn write_for(
        &mut self,
        source: &Value,
        target: &Target,
        site: Span,
        body: &mut dyn FnMut(&mut Self) -> Step<()>,
        otherwise: &[crate::syntax::Stmt],
    ) -> Step<()> {
        let (items, kind) = match source {
            Value::Range(parts) => (range(parts), self.type_of(source)),
            _ => self.view(source)?,
        };
        let (item, mut pattern) = (kind.item(self.unknown()), code::Expr::none());
        let (body, breaks) = self.settle(&mut |this| {
            let mut later = Vec::new();
            pattern = this.pattern(target, item.clone(), &mut later)?;
            for (target, value) in later {
                this.assign(target, value, site)?;
            }
            body(this)
        })?;
        let (otherwise, end) = self.apart(|this| this.block(otherwise))?;
        self.write(Stmt::For(pattern, items, body, otherwise));
        self.meet(breaks.into_iter().chain(end.map(|end| end.1)))
    }

    pub fn repeat(&mut self, test: &Expr, repeated: &Loop, site: Span) -> Step<()> {
        if !self.is_kept(site) {
            let ends = self.unroll(site, false, &mut |this, _| match this.test(test)? {
                Truth::Known(true) => this.block(&repeated.body).map(|()| true),
                Truth::Known(false) => Ok(false),
                Truth::Open(_) => keep(site),
            })?;
            return if ends {
                self.block(&repeated.otherwise)
            } else {
                Ok(())
            };
        }
        let (finished, has_else) = (
            self.variable("finished", Role::Named),
            !repeated.otherwise.is_empty(),
        );
        let note = |this: &mut Self, truth| {
            let code = Some((code::Expr::bool(truth), Type::BOOL));
            this.store(finished, Value::bool(truth), code);
        };
        note(self, false);
        let leave = |this: &mut Self| {
            note(this, true);
            this.jump(true)
        };
        let (body, breaks) = self.settle(&mut |this| {
            match this.test(test)? {
                Truth::Known(true) => {}
                Truth::Known(false) => leave(this)?,
                Truth::Open(test) => {
                    let branch = |this: &mut Self, ends| if ends { leave(this) } else { Ok(()) };
                    this.fork(test.negated(), branch)?;
                }
            }
            this.block(&repeated.body)
        })?;
        self.write(Stmt::While(code::Expr::bool(true), body));
        self.meet(breaks)?;
        if has_else {
            let rest = |ends| if ends { &repeated.otherwise[..] } else { &[] };
            self.fork(finished.into(), |this, ends| this.block(rest(ends)))?;
        }
        Ok(())
    }

    /// `break`, or else `continue`.
    pub fn jump(&mut self, is_break: bool) -> Step<()> {
        let (stop, statement) = match is_break {
            true => (Stop::Break, Stmt::Break),
            false => (Stop::Continue, Stmt::Continue),
        };
        match self.frame.loops.last_mut() {
            Some(&mut Enclosing::Unrolled(site, region)) if region != self.region => keep(site),
            Some(Enclosing::Written(breaks, continues)) => {
                if is_break { breaks } else { continues }.push(self.known.clone());
                self.write(statement);
                Err(Stop::Gone)
            }
            _ => Err(stop),
        }
    }

    /// Notes that a Param is looked up at `site`: this one, or one that only a run will know.
    pub fn select(&mut self, site: Span, param: Option<(usize, usize)>) -> Step<()> {
        for unrolling in &mut self.unrollings {
            let round = unrolling.rounds;
            match (unrolling.selections.get(&site).copied(), param) {
                // The program has jumps: the loop is its interpreter.
                (Some((earlier, _)), None) if earlier != round => return keep(unrolling.site),
                (Some((earlier, _)), Some(_)) if earlier == round => {}
                (seen, Some(param)) => {
                    unrolling.walks |= seen.is_some_and(|(_, other)| other != param);
                    unrolling.selections.insert(site, (round, param));
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Runs `round` for as long as it says to. Says whether that ends without a `break`.
    fn unroll(
        &mut self,
        site: Span,
        walks: bool,
        round: &mut dyn FnMut(&mut Self, usize) -> Step<bool>,
    ) -> Step<bool> {
        self.frame
            .loops
            .push(Enclosing::Unrolled(site, self.region));
        self.unrollings.push(Unrolling {
            site,
            start: (self.cost, self.choices),
            last_cost: self.cost,
            rounds: 0,
            costly: 0,
            selections: FxHashMap::default(),
            has_loop: false,
            walks,
        });
        let ended = self.venture(site, |this| {
            for at in 0.. {
                this.spend()?;
                match round(this, at) {
                    Ok(false) => break,
                    Ok(true) | Err(Stop::Continue) => this.judge(false)?,
                    Err(stop @ Stop::Again(_)) => return Err(stop),
                    Err(stop) => return this.judge(false).and(Err(stop)),
                }
            }
            Ok(())
        });
        let judged = match ended {
            Err(Stop::Again(_)) => Ok(()),
            _ => self.judge(true),
        };
        self.unrollings.pop();
        self.frame.loops.pop();
        match judged.and(ended) {
            Err(Stop::Break) => Ok(false),
            ended => ended.map(|()| true),
        }
    }

    /// After a round or after all of them, gives up a loop that leaves too much code.
    fn judge(&mut self, is_over: bool) -> Step<()> {
        let (cost, choices) = (self.cost, self.choices);
        let Some(it) = self.unrollings.last_mut() else {
            return Ok(());
        };
        if !is_over {
            it.rounds += 1;
            it.costly += usize::from(std::mem::replace(&mut it.last_cost, cost) < cost);
        }
        let most = if choices > it.start.1 || !is_over {
            RESOLVED
        } else if it.has_loop {
            0
        } else {
            SUBSTITUTED
        };
        let is_slight = it.costly < 2 || it.costly == 2 && (!is_over || it.rounds > 2);
        match is_slight || it.walks && cost - it.start.0 <= most {
            true => Ok(()),
            false => keep(it.site),
        }
    }

    /// Writes the body of a loop, and leaves known what holds before every round. Also returns what
    /// is known at each `break`.
    fn settle(
        &mut self,
        body: &mut dyn FnMut(&mut Self) -> Step<()>,
    ) -> Step<(Block, Vec<Knowledge>)> {
        self.unrollings.iter_mut().for_each(|it| it.has_loop = true);
        let (cost, fresh) = (self.cost, self.variables.len() as u32);
        let mut patience = if self.frame.rounds < 3 { 4 } else { 0 };
        loop {
            self.cost = cost;
            self.frame.rounds += 1;
            self.frame
                .loops
                .push(Enclosing::Written(Vec::new(), Vec::new()));
            let (block, end) = self.apart(&mut *body)?;
            self.frame.rounds -= 1;
            let Some(Enclosing::Written(breaks, continues)) = self.frame.loops.pop() else {
                unreachable!("the body leaves the loops as it finds them");
            };
            let unite = if patience > 0 {
                Bounds::hull
            } else {
                Bounds::widened
            };
            let mut head = self.known.clone();
            for mut path in continues.into_iter().chain(end.map(|end| end.1)) {
                path.retain(|variable, _| variable.0 < fresh);
                head = self.join(&head, &path, unite);
            }
            if is_settled(&self.known, &head) {
                return Ok((block, breaks));
            }
            (self.known, patience) = (head, patience - 1);
        }
    }
}
