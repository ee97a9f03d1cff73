//! Reads `match` as the `if`s that it stands for.

use ruff_python_ast as py;

use super::uses::Binding;
use super::{Builtin, Comparison, Expr, ExprKind, Operator, Reader, Span, StmtKind, Target};

/// What a pattern asks of its subject, and what it assigns if all of that holds.
#[derive(Default)]
struct Conditions {
    tests: Vec<Expr>,
    captures: Vec<Expr>,
}

impl Conditions {
    /// `None` if it always holds and assigns nothing.
    fn into_test(mut self, guard: Option<Expr>, span: Span) -> Option<Expr> {
        if !self.captures.is_empty() {
            // A tuple that is not empty is true, whatever is assigned in it.
            self.tests.push(ExprKind::Tuple(self.captures).at(span));
        }
        self.tests.extend(guard);
        match self.tests.len() {
            0 | 1 => self.tests.pop(),
            _ => Some(ExprKind::And(self.tests).at(span)),
        }
    }
}

impl Reader {
    pub(super) fn cases(&mut self, choice: &py::StmtMatch, add: &mut impl FnMut(StmtKind)) {
        let value = self.expression(&choice.subject);
        let name = self.scopes.temporary("match");
        let subject = ExprKind::Name(name).at(value.span);
        add(StmtKind::Assign(vec![Target::Name(name)], value));
        let (mut arms, mut otherwise) = (Vec::new(), Vec::new());
        for (at, case) in choice.cases.iter().enumerate() {
            let (mut conditions, span) = (Conditions::default(), self.span(&case.pattern));
            self.pattern(&case.pattern, &subject, &mut conditions);
            let guard = case.guard.as_deref().map(|guard| self.expression(guard));
            match (conditions.into_test(guard, span), self.block(&case.body)) {
                (None, body) if at > 0 && at + 1 == choice.cases.len() => otherwise = body,
                (test, body) => arms.push((test.unwrap_or(ExprKind::Int(1).at(span)), body)),
            }
        }
        add(StmtKind::If(arms, otherwise));
    }

    fn pattern(&mut self, pattern: &py::Pattern, subject: &Expr, conditions: &mut Conditions) {
        let span = self.span(pattern);
        let equals = |value| compare(subject.clone(), Comparison::Equal, value, span);
        let test = match pattern {
            py::Pattern::MatchValue(literal) => equals(self.expression(&literal.value)),
            py::Pattern::MatchSingleton(literal) => equals(match literal.value {
                py::Singleton::None => ExprKind::None.at(span),
                py::Singleton::True => ExprKind::Int(1).at(span),
                py::Singleton::False => ExprKind::Int(0).at(span),
            }),
            py::Pattern::MatchAs(named) => {
                named
                    .pattern
                    .iter()
                    .for_each(|inner| self.pattern(inner, subject, conditions));
                return self.capture(named.name.as_ref(), subject.clone(), conditions);
            }
            py::Pattern::MatchOr(options) => {
                let option = |pattern| {
                    let mut own = Conditions::default();
                    self.pattern(pattern, subject, &mut own);
                    own.into_test(None, span)
                        .unwrap_or(ExprKind::Int(1).at(span))
                };
                ExprKind::Or(options.patterns.iter().map(option).collect()).at(span)
            }
            py::Pattern::MatchSequence(items) => {
                return self.sequence(&items.patterns, subject, span, conditions);
            }
            _ => {
                let help = "match literals, names and sequences, and test the rest with `if`";
                self.refuse(pattern, "this pattern is", help)
            }
        };
        conditions.tests.push(test);
    }

    fn sequence(
        &mut self,
        items: &[py::Pattern],
        subject: &Expr,
        span: Span,
        conditions: &mut Conditions,
    ) {
        let builtin = |builtin| ExprKind::Builtin(builtin).at(span);
        let call =
            |callee, arguments| ExprKind::Call(Box::new(builtin(callee)), arguments).at(span);
        let number = |value: usize| ExprKind::Int(value as i64).at(span);
        let length = call(Builtin::Len, vec![subject.clone()]);
        let from_end = |count| {
            ExprKind::Binary(
                Operator::Subtract,
                Box::new(length.clone()),
                Box::new(number(count)),
            )
            .at(span)
        };

        let star = items.iter().position(py::Pattern::is_match_star);
        let types = ExprKind::Tuple(vec![builtin(Builtin::List), builtin(Builtin::Tuple)]);
        conditions.tests.push(call(
            Builtin::Isinstance,
            vec![subject.clone(), types.at(span)],
        ));
        conditions.tests.push(match star {
            Some(_) => compare(
                length.clone(),
                Comparison::GreaterOrEqual,
                number(items.len() - 1),
                span,
            ),
            None => compare(length.clone(), Comparison::Equal, number(items.len()), span),
        });
        for (at, item) in items.iter().enumerate() {
            let (base, after) = (Box::new(subject.clone()), items.len() - at - 1);
            if let py::Pattern::MatchStar(rest) = item {
                let bounds = Box::new([number(at), from_end(after), ExprKind::None.at(span)]);
                let middle = call(Builtin::List, vec![ExprKind::Slice(base, bounds).at(span)]);
                self.capture(rest.name.as_ref(), middle, conditions);
            } else {
                // A negative index would keep the subject from being an array.
                let is_late = star.is_some_and(|star| star < at);
                let index = if is_late {
                    from_end(after + 1)
                } else {
                    number(at)
                };
                let part = self.scopes.temporary("case");
                let value = Box::new(ExprKind::Index(base, vec![index]).at(span));
                conditions
                    .tests
                    .push(ExprKind::Tuple(vec![ExprKind::Assign(part, value).at(span)]).at(span));
                self.pattern(item, &ExprKind::Name(part).at(span), conditions);
            }
        }
    }

    fn capture(&mut self, name: Option<&py::Identifier>, value: Expr, conditions: &mut Conditions) {
        if let Some(name) = name {
            let assign = ExprKind::Assign(self.scopes.bind(name, Binding::Other), Box::new(value));
            conditions.captures.push(assign.at(self.span(name)));
        }
    }
}

fn compare(left: Expr, comparison: Comparison, right: Expr, span: Span) -> Expr {
    ExprKind::Compare(Box::new(left), vec![(comparison, right)]).at(span)
}
