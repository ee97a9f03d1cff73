//! The host's side of the ABI: loads a library, checks its layout, and presents it as a backend.

use std::path::Path;

use abi_stable::library::{AbiHeader, AbiHeaderRef, LibHeader, LibraryError, RootModule};
use abi_stable::std_types::RSlice;

use super::frozen::{HEADER_SYMBOL, PluginRef, RawHost};
use super::message::{self, Event, Reply, Request};
use crate::{Backend, Description, Error, Flow, Host, Job, Options, Outcome, Program, Progress};

/// Why a file is not a usable plugin.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum LoadError {
    /// The system's loader refused it.
    #[error("not a loadable library: {0}")]
    NotALibrary(String),
    /// It is a library of some other kind.
    #[error("not a terpd plugin: it does not call `export_backend!`")]
    NotAPlugin,
    /// Its frozen types differ from the host's.
    #[error("built for another ABI: {0}")]
    OtherAbi(String),
    /// It loaded, but failed when asked what it is.
    #[error("it could not describe itself: {0}")]
    Undescribed(Error),
}

/// Loads the plugin at `path` into this process, for good: a library is never unloaded.
///
/// That runs the library's code, so it can do whatever this process can.
pub fn load(path: &Path) -> Result<Box<dyn Backend>, LoadError> {
    let path = std::path::absolute(path).map_err(|e| LoadError::NotALibrary(e.to_string()))?;
    // SAFETY: running the library's initialisers is what the caller asked for.
    let library = unsafe { libloading::Library::new(&path) }.map_err(|error| {
        let cause = std::error::Error::source(&error).map(ToString::to_string);
        LoadError::NotALibrary(cause.unwrap_or_else(|| error.to_string()))
    })?;
    let library = Box::leak(Box::new(library));
    // SAFETY: the symbol's address is that of a header, which `upgrade` checks before it trusts.
    let header = unsafe { library.get::<AbiHeaderRef>(HEADER_SYMBOL) };
    let header = *header.map_err(|_| LoadError::NotAPlugin)?;
    let plugin = root_module(header.upgrade().map_err(|error| foreign_header(&error))?)?;
    match call(plugin, &Request::Describe, &NoHost).map_err(LoadError::Undescribed)? {
        Reply::Described(description) => Ok(Box::new(Loaded {
            plugin,
            description,
        })),
        _ => Err(LoadError::Undescribed(wrong_reply())),
    }
}

fn root_module(header: &LibHeader) -> Result<PluginRef, LoadError> {
    let (theirs, ours) = (header.version_strings(), PluginRef::VERSION_STRINGS);
    header.init_root_module().map_err(|error| match error {
        LibraryError::RootModule { .. } => {
            LoadError::Undescribed(Error::failed("it failed while loading"))
        }
        LibraryError::AbiInstability(_) => other_abi(format!(
            "the plugin has version {theirs} and this terpd has {ours}, but their types differ"
        )),
        _ => other_abi(format!(
            "the plugin has version {theirs} and this terpd has {ours}"
        )),
    })
}

/// Of such a header nothing more can be read.
fn foreign_header(error: &LibraryError) -> LoadError {
    let version = |header: &AbiHeader| format!("{}.{}", header.abi_major, header.abi_minor);
    other_abi(match error {
        LibraryError::InvalidAbiHeader(theirs) => format!(
            "the plugin has abi_stable {} and this terpd has {}",
            version(theirs),
            version(&AbiHeader::VALUE)
        ),
        _ => "its compiler passes arguments otherwise than this terpd's".into(),
    })
}

fn other_abi(difference: String) -> LoadError {
    LoadError::OtherAbi(format!("{difference}; {}", message::REBUILD))
}

struct Loaded {
    plugin: PluginRef,
    description: Description,
}

impl Backend for Loaded {
    fn describe(&self) -> Description {
        self.description.clone()
    }

    fn check(&self, options: &Options) -> Result<(), Error> {
        match call(self.plugin, &Request::Check(options.clone()), &NoHost)? {
            Reply::Checked => Ok(()),
            _ => Err(wrong_reply()),
        }
    }

    fn solve(&self, job: &Job, host: &dyn Host) -> Result<Outcome, Error> {
        match call(self.plugin, &Request::Solve(job.clone()), host)? {
            Reply::Ended(outcome) => Ok(outcome),
            _ => Err(wrong_reply()),
        }
    }

    fn export(&self, job: &Job, format: &str) -> Result<String, Error> {
        match call(
            self.plugin,
            &Request::Export(job.clone(), format.into()),
            &NoHost,
        )? {
            Reply::Exported(text) => Ok(text),
            _ => Err(wrong_reply()),
        }
    }
}

fn wrong_reply() -> Error {
    Error::failed("the plugin answered another request than the one it got")
}

/// The two ends of a call.
type Parties<'a> = (PluginRef, &'a dyn Host);

fn call(plugin: PluginRef, request: &Request, host: &dyn Host) -> Result<Reply, Error> {
    let parties: Parties = (plugin, host);
    let raw = RawHost {
        context: (&raw const parties).expose_provenance(),
        checkpoint,
        send,
    };
    let reply = plugin.call()(message::encode(request).as_slice().into(), raw);
    match message::decode(&reply)? {
        Reply::Error(error) => Err(error),
        reply => Ok(reply),
    }
}

fn parties_at<'a>(context: usize) -> Parties<'a> {
    // SAFETY: `call` made the context from a reference that lives until the plugin returns, and a
    // plugin may use its host only until then.
    unsafe { *std::ptr::with_exposed_provenance::<Parties>(context) }
}

extern "C" fn checkpoint(context: usize) -> bool {
    parties_at(context).1.checkpoint() == Flow::Continue
}

extern "C" fn send(context: usize, event: RSlice<'_, u8>) -> bool {
    let (plugin, host) = parties_at(context);
    match message::decode(&event) {
        Ok(Event::Candidate(program)) => return offer(plugin, host, &program),
        Ok(Event::Progress(progress)) => host.progress(progress),
        // An event from a newer plugin.
        Err(_) => {}
    }
    true
}

/// Says whether the plugin is to go on.
fn offer(plugin: PluginRef, host: &dyn Host, program: &Program) -> bool {
    if host.offer(program) == Flow::Stop {
        return false;
    }
    let examples = host.further_examples();
    examples.is_empty() || call(plugin, &Request::Extend(examples), &NoHost).is_ok()
}

/// The host of requests that involve no search.
struct NoHost;

impl Host for NoHost {
    fn checkpoint(&self) -> Flow {
        Flow::Stop
    }

    fn progress(&self, _: Progress) {}

    fn offer(&self, _: &Program) -> Flow {
        Flow::Stop
    }
}

#[cfg(test)]
mod tests {
    // abi_stable's derive generates unused and undocumented items and blocks.
    #![allow(dead_code, missing_docs, clippy::undocumented_unsafe_blocks)]

    use abi_stable::StableAbi;
    use abi_stable::prefix_type::PrefixTypeTrait;
    use abi_stable::sabi_types::VersionStrings;

    use super::*;

    #[repr(C)]
    #[derive(StableAbi)]
    #[sabi(kind(Prefix(prefix_ref = OlderRef)))]
    pub struct Older {
        #[sabi(last_prefix_field)]
        pub number: u64,
    }

    impl RootModule for OlderRef {
        abi_stable::declare_root_module_statics! {OlderRef}
        const BASE_NAME: &'static str = PluginRef::BASE_NAME;
        const NAME: &'static str = PluginRef::NAME;
        const VERSION_STRINGS: VersionStrings = VersionStrings::new("0.9.0");
    }

    #[test]
    fn an_older_abi_is_refused_with_both_versions_and_what_to_do() {
        let header = LibHeader::from_module(Older { number: 0 }.leak_into_prefix());
        assert_eq!(
            root_module(&header).err().unwrap().to_string(),
            "built for another ABI: the plugin has version 0.9.0 and this terpd has 1.0.0; \
            rebuild the plugin against this terpd's terpd-plugin-api"
        );
    }

    #[test]
    fn so_is_an_older_abi_stable() {
        let mut header = AbiHeader::VALUE;
        header.abi_minor = 9;
        let reason = foreign_header(&LibraryError::InvalidAbiHeader(header)).to_string();
        let versions = "abi_stable 0.9 and this terpd has 0.11; rebuild";
        assert!(reason.contains(versions), "{reason}");
    }
}
