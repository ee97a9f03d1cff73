//! Matches the arguments of a call with those of the function.

use super::{Expr, ExprKind, Function, Model, Name, wrong_arity};
use crate::Diagnostic;

/// Where an argument's value comes from.
#[derive(Clone, Copy)]
pub enum Supply {
    /// This position in the call.
    Given(usize),
    Default(Name),
}

pub fn has_keywords(given: &[Expr]) -> bool {
    given
        .last()
        .is_some_and(|last| matches!(last.kind, ExprKind::Keyword(..)))
}

impl Function {
    /// Whether the call gives every argument, by position.
    #[inline]
    pub fn takes_in_order(&self, given: &[Expr]) -> bool {
        given.len() == self.arguments.len() && !has_keywords(given)
    }

    /// The number of arguments without a default.
    pub fn required(&self) -> usize {
        self.arguments.len() - self.defaults.len()
    }

    /// The supply of each of its arguments.
    pub fn supplies(&self, given: &[Expr], model: &Model) -> Result<Vec<Supply>, Diagnostic> {
        let (function, required) = (model.name(self.name), self.required());
        if let Some(error) = wrong_arity(function, required, self.arguments.len(), given.len()) {
            return Err(error);
        }
        let mut supplies = vec![None; self.arguments.len()];
        for (at, argument) in given.iter().enumerate() {
            let position = match argument.kind {
                ExprKind::Keyword(keyword, _) => {
                    let found = self.arguments.iter().position(|&name| name == keyword);
                    found.ok_or_else(|| {
                        let keyword = model.name(keyword);
                        let names = self.arguments.iter().map(|&name| model.name(name));
                        Diagnostic::error(format!("`{function}` has no argument `{keyword}`"))
                            .suggest(keyword, names)
                    })?
                }
                _ => at,
            };
            if supplies[position].replace(Supply::Given(at)).is_some() {
                let name = model.name(self.arguments[position]);
                return Err(Diagnostic::error(format!(
                    "`{function}` gets `{name}` twice"
                )));
            }
        }
        let complete = |(at, supply): (usize, Option<Supply>)| {
            let default = || Some(Supply::Default(self.defaults[at.checked_sub(required)?].0));
            supply.or_else(default).ok_or_else(|| {
                let name = model.name(self.arguments[at]);
                Diagnostic::error(format!("`{function}` gets no value for `{name}`"))
            })
        };
        supplies.into_iter().enumerate().map(complete).collect()
    }
}
