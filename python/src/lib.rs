//! `terpd._native`: the engine, for the Python package. Values cross as JSON.

mod answer;
mod job;
mod request;

use pyo3::prelude::*;

#[pymodule(name = "_native")]
fn native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<answer::Answer>()?;
    module.add_class::<job::Job>()
}
