//! Runs the model with its Params known and its Inputs not, and writes code for what is left.
//!
//! This is online partial evaluation. Each operation that needs a run gets a statement and a
//! variable of its own, which keeps the order of evaluation plain; `tidy` makes expressions of them.

mod bounds;
mod builtins;
mod calls;
mod cells;
mod comprehension;
mod declare;
mod domains;
mod expression;
mod facts;
mod fold;
mod functions;
mod interface;
mod items;
mod library;
mod lift;
mod loops;
mod marks;
mod methods;
mod operators;
mod returns;
mod stability;
mod standard;
mod state;
mod statement;
mod suppose;
mod types;
mod value;
mod variables;

use self::marks::{Mark, Marks, Step, Stop};
use self::stability::{Slot, Stability};
use self::state::Specialiser;
use super::code::{Module, Role, Stmt};
use crate::diagnostic::Diagnostic;
use crate::emit::Subject;
use crate::syntax::Symbol;

pub fn specialise(subject: &Subject) -> Result<Module, Diagnostic> {
    let (stability, mut marks) = (Stability::of(subject.model), Marks::default());
    loop {
        let known = marks.len();
        match pass(subject, &stability, &mut marks) {
            Ok(module) if marks.len() == known => return Ok(module),
            Ok(_) => {}
            Err(Stop::Again(mark)) if marks.insert(mark) || marks.len() > known => {}
            Err(stop) => {
                let error = Diagnostic::error("this cannot be emitted as Python");
                let error = error
                    .with_help("that is a fault of terpd's; `--language c` does not depend on it");
                return Err(match stop {
                    Stop::Again(Mark::Kept(site)) if site.file < u8::MAX => {
                        subject.model.point(site, error)
                    }
                    _ => error,
                });
            }
        }
    }
}

fn pass(subject: &Subject, stability: &Stability, marks: &mut Marks) -> Step<Module> {
    let mut this = Specialiser {
        subject,
        stability,
        marks,
        variables: Vec::new(),
        homes: Default::default(),
        tables: Vec::new(),
        arrays: Default::default(),
        early: Default::default(),
        known: Default::default(),
        facts: Default::default(),
        out: Vec::new(),
        regions: 0,
        region: 0,
        scope: 0,
        frame: Default::default(),
        calls: Vec::new(),
        unrollings: Vec::new(),
        venture: None,
        steps: 0,
        cost: 0,
        choices: 0,
    };
    for name in &subject.model.names {
        // The parser makes variables of these two for a `match`.
        let is_made = name == "match" || name == "case";
        let home = this.variable(name, if is_made { Role::Held } else { Role::Named });
        let slot = Slot::Global(Symbol(home.0));
        this.about(home).is_shared = this.marks.contains(&Mark::Shared(slot));
        this.homes.insert(home, (slot, None));
    }
    let arguments = this.begin()?;
    match this.block(&subject.model.body).and_then(|()| this.end()) {
        Ok(()) | Err(Stop::Gone) => {}
        Err(stop) => return Err(stop),
    }
    // A function may be called by one that is defined before it.
    for statement in &this.out {
        if let Stmt::Def(variable, ..) = statement {
            this.variables[variable.0 as usize].is_shared |= this.early.contains(variable);
        }
    }
    let tables = this.tables.into_iter();
    Ok(Module {
        variables: this.variables,
        constants: tables
            .map(|(table, code)| Stmt::Assign(table.into(), code))
            .collect(),
        arguments,
        body: this.out,
    })
}
