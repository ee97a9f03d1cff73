//! Matches the arguments of a call with those of the function.

use std::ops::Range;

use super::{Expr, ExprKind, Function, Model, Symbol, wrong_arity};
use crate::diagnostic::Diagnostic;

/// Where an argument's value comes from.
#[derive(Clone, Copy)]
pub enum Supply {
    /// This position in the call.
    Given(usize),
    Default,
}

pub fn has_keywords(given: &[Expr]) -> bool {
    given
        .last()
        .is_some_and(|last| matches!(last.kind, ExprKind::Keyword(..)))
}

pub fn keywords(given: &[Expr]) -> Vec<Symbol> {
    let keyword = |given: &Expr| match given.kind {
        ExprKind::Keyword(name, _) => Some(name),
        _ => None,
    };
    given.iter().filter_map(keyword).collect()
}

impl Function {
    /// Whether the call gives every argument by position, and no more.
    #[inline]
    pub fn takes_in_order(&self, given: &[Expr]) -> bool {
        given.len() == self.arguments.len()
            && given.len() == self.positional
            && !self.rest
            && given
                .iter()
                .all(|given| !matches!(given.kind, ExprKind::Keyword(..) | ExprKind::Starred(_)))
    }

    /// The number of arguments without a default.
    pub fn required(&self) -> usize {
        self.defaults.iter().filter(|value| value.is_none()).count()
    }

    /// The supply of each of its arguments, and the values that go to `*args`, in a call whose
    /// values are `positional` ones and then one for each of `keywords`.
    pub fn supplies(
        &self,
        positional: usize,
        keywords: &[Symbol],
        model: &Model,
    ) -> Result<(Vec<Supply>, Range<usize>), Diagnostic> {
        let function = model.name(self.name);
        let most = if self.rest {
            usize::MAX
        } else {
            self.arguments.len()
        };
        if let Some(error) =
            wrong_arity(function, self.required(), most, positional + keywords.len())
        {
            return Err(error);
        }
        let named = positional.min(self.positional);
        if named < positional && !self.rest {
            let name = model.name(self.arguments[named]);
            return Err(Diagnostic::error(format!(
                "`{function}` takes `{name}` only by its keyword"
            )));
        }
        let mut supplies = Vec::from_iter((0..named).map(Supply::Given));
        supplies.resize(self.arguments.len(), Supply::Default);
        for (at, &keyword) in (positional..).zip(keywords) {
            let name = model.name(keyword);
            let Some(position) = self.arguments.iter().position(|&known| known == keyword) else {
                let names = self.arguments.iter().map(|&name| model.name(name));
                let error = Diagnostic::error(format!("`{function}` has no argument `{name}`"));
                return Err(error.suggest(name, names));
            };
            if let Supply::Given(_) = std::mem::replace(&mut supplies[position], Supply::Given(at))
            {
                return Err(Diagnostic::error(format!(
                    "`{function}` gets `{name}` twice"
                )));
            }
        }
        for (at, supply) in supplies.iter().enumerate() {
            if let (Supply::Default, None) = (supply, &self.defaults[at]) {
                let name = model.name(self.arguments[at]);
                return Err(Diagnostic::error(format!(
                    "`{function}` gets no value for `{name}`"
                )));
            }
        }
        Ok((supplies, named..positional))
    }
}
