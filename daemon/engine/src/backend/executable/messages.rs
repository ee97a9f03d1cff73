//! What a line to or from an executable backend means.

use serde::Serialize;
use serde::de::IgnoredAny;
use serde_json::Value;
use terpd_plugin_api::Error;
use terpd_plugin_api::abi::message::{Event, Reply};

const CHARACTERS_QUOTED: usize = 80;

/// What a library learns from the `Flow` that its host returns.
#[derive(Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Verdict {
    Rejected,
    Stop,
}

/// From the backend.
pub(super) enum Message {
    Event(Event),
    Reply(Reply),
}

impl Message {
    pub fn parse(line: &[u8]) -> Result<Self, Error> {
        if serde_json::from_slice::<IgnoredAny>(line).is_err() {
            let text = "it wrote a line that is not JSON (its stdout is for messages alone)";
            return Err(Error::failed(format!("{text}: {}", quoted(line))));
        }
        let read = |value: Value| match ["progress", "candidate"].map(|key| value.get(key)) {
            [None, None] => serde_json::from_value(value).map(Self::Reply),
            _ => serde_json::from_value(value).map(Self::Event),
        };
        serde_json::from_slice(line).and_then(read).map_err(|why| {
            let why: String = why
                .to_string()
                .chars()
                .take(4 * CHARACTERS_QUOTED)
                .collect();
            let line = quoted(line);
            Error::failed(format!("it wrote JSON that is no message ({why}): {line}"))
        })
    }
}

/// The start of a line, for a message.
pub(super) fn quoted(line: &[u8]) -> String {
    let start = String::from_utf8_lossy(&line[..line.len().min(4 * CHARACTERS_QUOTED)]);
    let mut characters = start.trim().chars();
    let shown: String = characters.by_ref().take(CHARACTERS_QUOTED).collect();
    let more = characters.next().map_or("", |_| "...");
    format!("`{shown}{more}`")
}
