//! What the engine and a worker say to each other: the plugin messages, each in a frame.
//!
//! A frame is a little-endian `u32` length, one message, and a newline, without which a launcher
//! that relays whole lines, as `srun` does, would hold it back.

use std::io::{self, Read};
use std::path::PathBuf;
use std::sync::Arc;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use terpd_plugin_api::abi::message::{self, Event, Reply, Request};
use terpd_plugin_api::{Description, Example, Problem};

use crate::backend::checkpoint::RunState;

/// The supervisor's exit status when the memory limit was passed.
pub(crate) const OUT_OF_MEMORY: i32 = 86;

/// The supervisor's exit status when a signal ended its child is this plus the signal's number.
pub(crate) const SIGNALLED: i32 = 128;

/// From the engine.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Order {
    /// Answered by [`Notice::BuiltIns`].
    ListBuiltIns,
    /// Serve this built-in backend. Answered by [`Notice::Opened`].
    OpenBuiltIn(String),
    /// Serve the backend in this plugin. Answered by [`Notice::Opened`], or by an error in a
    /// [`Notice::Reply`] if it crashed.
    OpenLibrary {
        path: PathBuf,
        /// Whether it may want temporary files. Their folder can cost more than a quick solve.
        scratch: bool,
    },
    /// The Problem of the next request's job. It travels apart so that it is encoded only once.
    Problem(Arc<Problem>),
    /// Answered by [`Notice::Reply`].
    Ask(Request),
    /// The examples that join the Problem with the rejection that follows.
    Extend(Vec<Example>),
    /// The last candidate was turned down.
    Rejected,
    /// What the backend's checkpoint should do from now on.
    #[serde(rename = "pace")]
    State(RunState),
}

/// From a worker.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Notice {
    BuiltIns(Vec<Description>),
    Opened(Result<Description, String>),
    Event(Event),
    Reply(Reply),
}

/// The frame that carries `body`.
pub(crate) fn frame(body: &impl Serialize) -> Vec<u8> {
    let bytes = message::encode(body);
    let length = u32::try_from(bytes.len()).unwrap_or(u32::MAX);
    [&length.to_le_bytes(), bytes.as_slice(), b"\n"].concat()
}

/// Reads one frame of at most `limit` bytes.
pub(crate) fn read_frame<T: DeserializeOwned>(input: &mut impl Read, limit: u32) -> io::Result<T> {
    let mut length = [0; 4];
    input.read_exact(&mut length)?;
    let length = u32::from_le_bytes(length);
    if length > limit {
        let text = "output that is not a message of the worker protocol";
        return Err(io::Error::new(io::ErrorKind::InvalidData, text));
    }
    let mut bytes = vec![0; length as usize + 1];
    input.read_exact(&mut bytes)?;
    bytes.pop();
    message::decode(&bytes).map_err(|error| io::Error::new(io::ErrorKind::InvalidData, error))
}
