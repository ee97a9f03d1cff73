//! Uses the facts about a test.

use super::facts::as_var;
use super::state::Specialiser;
use super::types::Type;
use super::value::Value;
use crate::emit::python::code::{Expr, Op, Role};

impl Specialiser<'_> {
    /// The truth of a value that has only just been computed, if that is known.
    pub fn decided(&mut self, value: &Value) -> Option<bool> {
        let variable = as_var(value).filter(|&it| self.about(it).role == Role::Temporary)?;
        self.facts.truths.get(&variable).copied()
    }

    /// Narrows what is known, at the start of a branch.
    pub fn suppose(&mut self, test: &Expr, holds: bool) {
        let variable = match test.op {
            Op::Not => return self.suppose(&test.args[0], !holds),
            // One that has been put away may be tested much later, in another round of a loop.
            Op::Var(variable) if self.about(variable).role == Role::Temporary => variable,
            _ => return,
        };
        let implied = self.facts.implied.get(&variable).into_iter();
        for &(version, bounds) in implied.flat_map(|implied| &implied[usize::from(holds)]) {
            let Some(content) = self
                .known
                .get_mut(&version.0)
                .filter(|_| self.facts.version(version.0) == version)
            else {
                continue;
            };
            let narrow = |kind: &mut Type| match kind {
                Type::Int(own, _) => *own = own.meet(bounds),
                Type::Any(_) => *kind = Type::Int(bounds, true),
                _ => {}
            };
            content.stored.iter_mut().for_each(narrow);
            if let Some(Value::Dynamic(_, kind)) = &mut content.value {
                narrow(kind);
            }
        }
    }
}
