//! Moves the functions that need nothing of a run out of `run`, and drops the tables that are unused.

use rustc_hash::FxHashSet;

use super::Uses;
use crate::emit::python::code::{Module, Role, Stmt, Var};

pub fn constants(module: &mut Module) {
    let uses = Uses::of(&module.body, &module.variables);
    let name = |statement: &Stmt| match statement {
        Stmt::Def(variable, ..) if uses.assignments.get(variable) == Some(&1) => Some(*variable),
        _ => None,
    };
    let mut free: FxHashSet<Var> = module.body.iter().filter_map(name).collect();
    loop {
        let needs_a_run = |statement: &&Stmt| {
            let is_local = |variable: Var| {
                let about = uses.about(variable);
                about.scope == 0 && about.role != Role::Table && !free.contains(&variable)
            };
            let mut found = statement
                .heads()
                .iter()
                .any(|default| !default.args.is_empty());
            statement.each_read(&mut |variable| found |= is_local(variable));
            statement.each_assigned(&mut |variable| found |= is_local(variable));
            found
        };
        let bound = module.body.iter().filter(needs_a_run).filter_map(name);
        let bound = Vec::from_iter(bound.filter(|variable| free.contains(variable)));
        if bound.is_empty() {
            break;
        }
        bound.iter().for_each(|variable| _ = free.remove(variable));
    }
    module.constants.retain(|table| {
        table
            .as_binding()
            .is_some_and(|(table, _)| uses.reads(table) > 0)
    });
    let functions = module
        .body
        .extract_if(.., |it| name(it).is_some_and(|it| free.contains(&it)));
    module.constants.extend(functions);
}
