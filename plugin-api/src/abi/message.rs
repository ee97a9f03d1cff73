//! The messages between a host and a backend, over the ABI and over a worker's pipes alike.
//!
//! A message is the MessagePack array `[VERSION, body]`. Structs are maps, so a reader skips the
//! fields that it does not know, and a field added later must have a default. A plugin answers a
//! request that it does not know with an error; a host ignores an event that it does not know.

use std::panic::{AssertUnwindSafe, catch_unwind};

use serde::de::{DeserializeOwned, IgnoredAny};
use serde::{Deserialize, Serialize};

use crate::{Backend, Description, Error, Example, Host, Job, Options, Outcome, Program, Progress};

/// Changes only if the meaning of an existing field does.
pub const VERSION: u32 = 1;

/// What to do about a plugin of another version.
pub(super) const REBUILD: &str = "rebuild the plugin against this terpd's terpd-plugin-api";

/// From the host: one for each method of [`Backend`].
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Request {
    /// [`Backend::describe`].
    Describe,
    /// [`Backend::check`].
    Check(Options),
    /// [`Backend::solve`].
    Solve(Job),
    /// [`Backend::export`], to the named format.
    Export(Job, String),
    /// What [`Host::further_examples`] is to give. The host asks this from within its answer to an
    /// [`Event::Candidate`], on that thread, and only of a backend that is incremental.
    Extend(Vec<Example>),
}

/// From the backend, once for each request.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Reply {
    /// To [`Request::Describe`].
    Described(Description),
    /// To [`Request::Check`].
    Checked,
    /// To [`Request::Solve`].
    Ended(Outcome),
    /// To [`Request::Export`].
    Exported(String),
    /// To [`Request::Extend`].
    Extended,
    /// To any request.
    Error(Error),
}

/// From the backend, while it solves.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Event {
    /// [`Host::progress`].
    Progress(Progress),
    /// [`Host::offer`].
    Candidate(Program),
}

/// The bytes of a message.
pub fn encode(body: &impl Serialize) -> Vec<u8> {
    rmp_serde::to_vec_named(&(VERSION, body)).expect("messages are plain data")
}

/// The message in `bytes`.
pub fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, Error> {
    let other_version = |version| {
        Error::failed(format!(
            "a message of version {version} where {VERSION} was expected; {REBUILD}"
        ))
    };
    match rmp_serde::from_slice(bytes) {
        Ok((VERSION, body)) => Ok(body),
        Ok((version, _)) => Err(other_version(version)),
        Err(error) => Err(match rmp_serde::from_slice(bytes) {
            Ok((version, IgnoredAny)) if version != VERSION => other_version(version),
            _ => Error::failed(format!("an unreadable message: {error}")),
        }),
    }
}

/// Lets `backend` answer `request`. A panic becomes an error.
pub fn answer(backend: &dyn Backend, request: &Request, host: &dyn Host) -> Reply {
    let reply = guarded(|| match request {
        Request::Describe => Ok(Reply::Described(backend.describe())),
        Request::Check(options) => backend.check(options).map(|()| Reply::Checked),
        Request::Solve(job) => backend.solve(job, host).map(Reply::Ended),
        Request::Export(job, format) => backend.export(job, format).map(Reply::Exported),
        Request::Extend(_) => Err(Error::failed("no offer is waiting for examples")),
    });
    reply.unwrap_or_else(Reply::Error)
}

pub(super) fn guarded<T>(work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
        let owned = payload.downcast_ref::<String>().map(String::as_str);
        let text = owned.or_else(|| payload.downcast_ref::<&str>().copied());
        Err(Error::failed(format!(
            "panicked: {}",
            text.unwrap_or("no message")
        )))
    })
}
