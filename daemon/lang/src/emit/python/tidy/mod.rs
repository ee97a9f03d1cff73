//! Turns what specialising writes into what a person would: without what is dead, and with whole
//! expressions.

mod copies;
mod dead;
mod expressions;
mod forms;
mod hoist;
mod inline;
mod remnants;
mod results;
mod statements;

use rustc_hash::FxHashMap;

use super::code::{Block, Module, Role, Var, Variable};

/// Each round finds more only where the one before has changed something, so few are needed.
const ROUNDS: usize = 40;

pub fn tidy(module: &mut Module) {
    let Module {
        variables, body, ..
    } = module;
    for _ in 0..ROUNDS {
        let before = body.clone();
        dead::remove(body, &Uses::of(body, variables));
        copies::propagate(body, &mut Uses::of(body, variables));
        dead::remove(body, &Uses::of(body, variables));
        inline::block(body, &Uses::of(body, variables));
        if *body == before {
            results::assign_directly(body, &Uses::of(body, variables));
        }
        if *body == before {
            break;
        }
    }
    forms::assign_at_once(body, &Uses::of(body, variables));
    remnants::spell_out(body);
    forms::flatten(body, variables, 0);
    hoist::constants(module);
}

/// How often the code reads and assigns each variable.
struct Uses<'a> {
    variables: &'a [Variable],
    reads: FxHashMap<Var, usize>,
    assignments: FxHashMap<Var, usize>,
}

impl<'a> Uses<'a> {
    fn of(body: &Block, variables: &'a [Variable]) -> Self {
        let (mut reads, mut assignments) = (FxHashMap::default(), FxHashMap::default());
        for statement in body {
            statement.each_read(&mut |variable| *reads.entry(variable).or_default() += 1);
            statement.each_assigned(&mut |variable| *assignments.entry(variable).or_default() += 1);
        }
        Self {
            variables,
            reads,
            assignments,
        }
    }

    fn about(&self, variable: Var) -> &Variable {
        &self.variables[variable.0 as usize]
    }

    fn reads(&self, variable: Var) -> usize {
        self.reads.get(&variable).copied().unwrap_or(0)
    }

    /// Whether it is no variable of the model's, and has only ever one value.
    fn is_expendable(&self, variable: Var) -> bool {
        let about = self.about(variable);
        about.role >= Role::Held && !about.is_shared && self.assignments.get(&variable) == Some(&1)
    }
}
