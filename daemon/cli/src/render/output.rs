//! Results go to stdout, and everything else to stderr.

use std::io::{self, IsTerminal, Write};

use terpd_engine::Diagnostic;

use crate::exit::Exit;

/// Writes to stdout, and says whether anybody still reads it.
///
/// A result that cannot be written for any other reason, such as a full disk, ends the process.
pub fn try_result(text: &str) -> bool {
    let mut stdout = io::stdout().lock();
    match stdout
        .write_all(text.as_bytes())
        .and_then(|()| stdout.flush())
    {
        Ok(()) => true,
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => false,
        Err(error) => {
            diagnostics(&[Diagnostic::error(format!(
                "cannot write the result: {error}"
            ))]);
            std::process::exit(Exit::BadInput as i32)
        }
    }
}

pub fn result(text: &str) {
    try_result(text);
}

/// Writes one object on one line.
pub fn json(value: &impl serde::Serialize) {
    result(&json_line(value));
}

pub fn json_line(value: &impl serde::Serialize) -> String {
    escaped(serde_json::to_string(value).expect("results are plain data")) + "\n"
}

/// JSON without the control characters that it allows in strings, but a terminal would obey.
pub fn escaped(json: String) -> String {
    if !json.contains(char::is_control) {
        return json;
    }
    let escape = |c: char| match c.is_control() {
        true => format!("\\u{:04x}", u32::from(c)),
        false => c.into(),
    };
    json.chars().map(escape).collect()
}

/// Writes a line to stderr.
pub fn note(line: &str) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

pub fn diagnostics(diagnostics: &[Diagnostic]) {
    for diagnostic in diagnostics {
        note(diagnostic.render(wants_color(&io::stderr())).trim_end());
    }
}

pub fn wants_color(stream: &impl IsTerminal) -> bool {
    let refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    can_redraw(stream) && !refused
}

/// Whether lines on this stream can be drawn over.
pub fn can_redraw(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}
