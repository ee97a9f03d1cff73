//! Writing a task in the input format of an outside solver, through the plugin that knows it.

use std::sync::Arc;

use terpd_lang::{Diagnostic, Task};
use terpd_plugin_api::Job;
use terpd_plugin_api::abi::message::{Reply, Request};

use super::catalog::Catalog;
use super::environment::Environment;
use crate::backend::connection::{NoHost, resolve_options};
use crate::backend::fault::Fault;
use crate::backend::views::Views;
use crate::input::plan::Plan;
use crate::input::settings::{BackendOption, Settings};
use crate::system::cancel::Cancel;

/// The task in `format`, as written by the first backend that lists that format.
pub(crate) fn export(
    environment: &Environment,
    task: &Arc<Task>,
    format: &str,
    options: &[BackendOption],
) -> Result<String, Diagnostic> {
    if task.needs_proof() || task.specification().cost.is_some() {
        let error = Diagnostic::error("a model with `ensure` or a cost is no single Problem");
        let help = "to export its examples, write `assert` for `ensure`, and leave the cost out";
        return Err(error.with_help(help));
    }
    let cancel = Cancel::new();
    let catalog = Catalog::scan(environment, &cancel, None)?;
    let found = catalog.describe_all();
    let usable = || {
        let all = found.iter();
        all.filter_map(|one| Some((&one.location, one.description.as_ref().ok()?)))
    };
    let writer = usable().find(|(_, one)| one.formats.iter().any(|known| known == format));
    let Some((location, description)) = writer else {
        let formats = usable().flat_map(|(_, one)| &one.formats);
        return Err(unknown_format(format, formats.cloned().collect()));
    };

    let name = &description.name;
    let settings = Settings {
        backends: vec![name.clone()],
        options: options.to_vec(),
        ..Settings::default()
    };
    let plan = Plan::new(&environment.config, "", &settings);
    if let Some(stray) = plan.stray_options.first() {
        let message = format!("`{stray}` does not apply: {format} is written by `{name}`");
        return Err(Diagnostic::error(message));
    }
    let given = plan.members[0].given();
    let (views, format) = (Views::of_task(task), format.to_owned());
    let call = catalog.visit(location, move |mut open| {
        let options = resolve_options(&open.description, &given)?;
        let job = Job::new(views.deliver(&open)?, options, 0);
        match open.ask(Request::Export(job, format), &NoHost)? {
            Reply::Exported(text) => Ok(text),
            _ => Err(Fault::wrong_reply()),
        }
    });
    let failed = |fault: Fault| format!("`{name}` could not export: {}", fault.cause());
    let text = call.wait(None, &cancel);
    text.map_err(|fault| Diagnostic::error(failed(fault)))
}

fn unknown_format(format: &str, mut known: Vec<String>) -> Diagnostic {
    known.sort();
    known.dedup();
    let error = Diagnostic::error(format!("no installed backend exports `{format}`"));
    let known = known.join(", ");
    error.with_help(format!(
        "the formats here are: {known}; `make` builds the plugins that write the others"
    ))
}
