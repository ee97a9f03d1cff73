//! `terpd backends`.

use terpd_engine::BackendInfo;
use terpd_lang::printable;

use super::{LAST_WAIT, refuse};
use crate::arguments::Plugins;
use crate::exit::Exit;
use crate::render::output;

#[derive(clap::Args)]
pub struct Arguments {
    /// Print the list as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    plugins: Plugins,
}

pub fn run(arguments: &Arguments) -> Exit {
    let listed = arguments.plugins.engine().and_then(|engine| {
        let listed = engine.backends();
        engine.wait_until_idle(LAST_WAIT);
        listed
    });
    match listed {
        Ok(backends) if arguments.json => output::json(&backends),
        Ok(backends) => output::result(&Vec::from_iter(backends.iter().map(render)).join("\n")),
        Err(error) => return refuse(&[error]),
    }
    Exit::Success
}

fn render(backend: &BackendInfo) -> String {
    let heading = format!("{} {}", backend.name, backend.version);
    let mut lines = vec![format!("{}  ({})", heading.trim_end(), backend.source)];
    lines.extend(
        backend
            .reason
            .iter()
            .map(|why| format!("  unavailable: {why}")),
    );
    if !backend.summary.is_empty() {
        lines.push(format!("  {}", backend.summary));
    }
    if backend.complete {
        lines.push("  complete: it can prove that no program exists".into());
    }
    if !backend.formats.is_empty() {
        lines.push(format!("  exports: {}", backend.formats.join(", ")));
    }
    for option in &backend.options {
        let (name, default, kind) = (&option.name, &option.default, &option.kind);
        let mut line = format!("  {}.{name}={default}  ({kind})", backend.name);
        if !option.aliases.is_empty() {
            line += &format!(", also {}", option.aliases.join(", "));
        }
        lines.extend([line, format!("      {}", option.help)]);
    }
    lines
        .iter()
        .map(|line| printable(line).into_owned() + "\n")
        .collect()
}
