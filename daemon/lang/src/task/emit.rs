//! A program as code.

use super::Task;
use crate::diagnostic::Diagnostic;
use crate::emit::{self, Language, Subject};
use crate::error::CompileError;
use crate::lower::{self, GivenVars, Leniency, Request, Role, Roles};
use crate::settings::Settings;
use crate::syntax;
use crate::value::Values;

impl Task {
    /// The model with these params, as a file that has a function `run` and needs nothing else.
    ///
    /// It does not run the examples: [`Task::check`] does. The error is for params that do not fit
    /// the model, and for what the language cannot hold.
    pub fn emit(&self, params: &Values, language: Language) -> Result<String, Diagnostic> {
        self.emit_as(params, language, "run", &[])
    }

    /// As [`Task::emit`], with a name for the function, and lines for the opening comment.
    #[doc(hidden)]
    pub fn emit_as(
        &self,
        params: &Values,
        language: Language,
        name: &str,
        remarks: &[String],
    ) -> Result<String, Diagnostic> {
        if self.program_of(params).is_none() {
            return Err(Diagnostic::error(
                "these params are not a program of this model",
            ));
        }
        let template = &self.templates[0];
        if template.lowered.is_tentative {
            let error = Diagnostic::error("only data can say which Vars of this model are inputs");
            return Err(error.with_help("name a data file after the model"));
        }
        let subject = Subject {
            model: &self.model,
            hypers: &template.hypers,
            params,
            arrays: self.arrays(),
            roles: &template.roles,
            from_end: &template.lowered.from_end,
            name,
            remarks,
        };
        if self.named == 1 {
            return emit::emit(&subject, language);
        }
        // A snippet is data, so what it sets and observes is what goes in and comes out.
        let (mut errors, roles) = (Vec::new(), self.roles_in_snippet(params));
        let model = syntax::parse(&self.model.sources[0], None, &mut errors)?;
        let request = Request {
            model: &model,
            hypers: &template.hypers,
            vars: GivenVars::Exactly(&roles),
            settings: &Settings::default(),
            leniency: Some(Leniency::Specification),
        };
        match lower::words(request) {
            Ok(lowered) if !errors.iter().any(Diagnostic::is_error) => {
                let subject = Subject {
                    model: &model,
                    arrays: &lowered.arrays,
                    roles: &roles,
                    from_end: &lowered.from_end,
                    ..subject
                };
                emit::emit(&subject, language)
            }
            // The model needs more of its snippet than values, which therefore stays a part of it.
            Ok(_) | Err(CompileError::Invalid(_) | CompileError::Stopped) => {
                emit::emit(&subject, language)
            }
        }
    }

    fn roles_in_snippet(&self, params: &Values) -> Roles {
        let mut roles = Roles::default();
        for (name, index, is_set) in self
            .journal(params, 0, &self.batches[0].examples[0])
            .snippet
        {
            let role = if is_set { Role::Input } else { Role::Output };
            roles.entry(name).or_default().entry(index).or_insert(role);
        }
        roles
    }
}
