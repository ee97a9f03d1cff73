//! A report, with what can be done with its program.

use pyo3::prelude::*;
use serde::Serialize;
use terpd::render::look::Look;
use terpd::render::report;
use terpd_engine::{Diagnostic, Report, Task, Values};
use terpd_lang::Source;

#[pyclass(frozen, module = "terpd._native")]
pub struct Answer(pub Report);

#[pymethods]
impl Answer {
    fn json(&self) -> String {
        json(&self.0)
    }

    fn listing(&self) -> String {
        report::render(&self.0, Look::PLAIN)
    }

    fn summary(&self) -> String {
        report::summary(&self.0, Look::PLAIN)
    }

    /// Each diagnostic, as the command prints it.
    fn messages(&self) -> Vec<String> {
        self.0.diagnostics.iter().map(rendered).collect()
    }

    /// The names from the `# values:` comment of each array that has one.
    fn labels(&self) -> Vec<(String, Vec<String>)> {
        let arrays = self.0.compiled.iter().flat_map(|task| task.arrays());
        let named = arrays.filter(|array| !array.value_names.is_empty());
        named
            .map(|array| (array.name.clone(), array.value_names.clone()))
            .collect()
    }

    /// The arrays that have a `# format: hex` comment.
    fn in_hex(&self) -> Vec<String> {
        let arrays = self.0.compiled.iter().flat_map(|task| task.arrays());
        let hex = arrays.filter(|array| array.is_hex);
        hex.map(|array| array.name.clone()).collect()
    }

    fn run(&self, py: Python<'_>, inputs: &str) -> PyResult<String> {
        let outputs = py.detach(|| {
            let (task, params) = self.program()?;
            task.apply_to(params, &Source::new("<inputs>", inputs))
        });
        outputs.map(|it| json(&it)).map_err(|it| raised(py, &it))
    }

    fn emit(&self, py: Python<'_>, language: &str) -> PyResult<String> {
        let code = py.detach(|| {
            let (task, params) = self.program()?;
            task.emit(params, language.parse()?)
        });
        code.map_err(|error| raised(py, &error))
    }
}

impl Answer {
    fn program(&self) -> Result<(&Task, &Values), Diagnostic> {
        let program = self.0.compiled.as_deref().zip(self.0.values.as_ref());
        program.ok_or_else(|| {
            let status = json(&self.0.status);
            Diagnostic::error(format!(
                "this result has no program: its status is {status}"
            ))
        })
    }
}

pub fn json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("results are plain data")
}

pub fn rendered(diagnostic: &Diagnostic) -> String {
    diagnostic.render(false).trim_end().into()
}

/// The `terpd.Error` for a diagnostic.
pub fn raised(py: Python<'_>, diagnostic: &Diagnostic) -> PyErr {
    let error = || {
        let fields = py.import("json")?;
        let fields = fields.call_method1("loads", (json(&[diagnostic]),))?;
        let module = py.import("terpd._errors")?;
        module.call_method1("Error", (rendered(diagnostic), fields))
    };
    error().map_or_else(|failure| failure, PyErr::from_value)
}
