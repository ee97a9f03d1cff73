//! Gives SMT-LIB text to the linked Z3, and reads its errors, which the `z3` crate drops.
//!
//! `Solver::from_string` will not do: older versions of Z3 forget the declarations of the last
//! string, and newer ones refuse to have them repeated. The bare parser forgets in every version.

use std::ffi::{CStr, CString};
use std::ptr::null;

use terpd_plugin_api::Error;
use z3::ast::{Ast, Bool};
use z3::{Context, Solver};
use z3_sys::ErrorCode;

/// Asserts all that `text` does, or fails. The text must declare each name that it uses.
pub(crate) fn assert_text(solver: &Solver, text: String) -> Result<(), Error> {
    let context = solver.get_context();
    for assertion in parse(context, text)? {
        solver.assert(&assertion);
        last_error(context)?;
    }
    Ok(())
}

/// The error of the last call to Z3, if it had one. The next call clears it.
pub(crate) fn last_error(context: &Context) -> Result<(), Error> {
    let raw = context.get_z3_context();
    // SAFETY: the context is alive, and its message is copied before the next call.
    let message = unsafe {
        match z3_sys::Z3_get_error_code(raw) {
            ErrorCode::Ok => return Ok(()),
            code => CStr::from_ptr(z3_sys::Z3_get_error_msg(raw, code)).to_string_lossy(),
        }
    };
    let cause = message.lines().next().unwrap_or_default();
    Err(Error::Failed(format!("{} failed: {cause}", version())))
}

fn version() -> String {
    format!("Z3 {}", z3::full_version().trim_start_matches("Z3 "))
}

fn parse(context: &Context, text: String) -> Result<Vec<Bool>, Error> {
    let text = CString::new(text).map_err(Error::failed)?;
    let raw = context.get_z3_context();
    // SAFETY: the context and the text are alive, and the lists of sorts and names are empty.
    let vector = unsafe {
        z3_sys::Z3_parse_smtlib2_string(raw, text.as_ptr(), 0, null(), null(), 0, null(), null())
    };
    last_error(context)?;
    let assertions = vector.and_then(|vector| {
        // SAFETY: the vector is held while it is read, and each `Bool` holds its own assertion.
        unsafe {
            z3_sys::Z3_ast_vector_inc_ref(raw, vector);
            let item = |at| {
                Some(Bool::wrap(
                    context,
                    z3_sys::Z3_ast_vector_get(raw, vector, at)?,
                ))
            };
            let assertions = (0..z3_sys::Z3_ast_vector_size(raw, vector))
                .map(item)
                .collect();
            z3_sys::Z3_ast_vector_dec_ref(raw, vector);
            assertions
        }
    });
    assertions.ok_or_else(|| Error::Failed(format!("{} lost an assertion", version())))
}

#[cfg(test)]
mod tests {
    use z3::SatResult;

    use super::*;

    #[test]
    fn z3_takes_a_name_that_is_declared_again_for_the_same_constant() {
        let solver = Solver::new();
        for (value, verdict) in [(1, SatResult::Sat), (2, SatResult::Unsat)] {
            let text = format!("(declare-fun p () Int) (assert (= p {value}))");
            assert_text(&solver, text).unwrap();
            assert_eq!(solver.check(), verdict);
        }
    }

    #[test]
    fn z3_is_heard_when_it_cannot_read_an_assertion() {
        let error = assert_text(&Solver::new(), "(assert (= undeclared 1))".into()).unwrap_err();
        assert!(error.to_string().contains("undeclared"), "{error}");
    }
}
