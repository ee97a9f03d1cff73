//! The model's own source, with its Params resolved and what is then dead removed.
//!
//! [`specialise`] writes [`code`], [`tidy`] makes it readable, and [`file`] makes text of it.

mod code;
mod expression;
mod file;
mod names;
mod piece;
mod runtime;
mod specialise;
mod strings;
mod tidy;
mod walk;

use super::Subject;
use crate::diagnostic::Diagnostic;

pub fn emit(subject: &Subject) -> Result<String, Diagnostic> {
    let mut module = specialise::specialise(subject)?;
    tidy::tidy(&mut module);
    file::write(&module, subject)
}
