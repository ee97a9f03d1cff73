//! The types whose layout both sides must agree on.
//!
//! Never change them: abi_stable rejects every older plugin once the host has one more field.

// abi_stable's derive generates undocumented items and blocks.
#![allow(missing_docs, clippy::undocumented_unsafe_blocks)]

use abi_stable::StableAbi;
use abi_stable::library::RootModule;
use abi_stable::sabi_types::VersionStrings;
use abi_stable::std_types::{RSlice, RVec};

/// The symbol under which a plugin exports its header.
pub const HEADER_SYMBOL: &[u8] = b"TERPD_PLUGIN_HEADER\0";

/// A plugin's root module.
#[repr(C)]
#[derive(StableAbi)]
#[sabi(kind(Prefix(prefix_ref = PluginRef)))]
pub struct Plugin {
    /// Answers an encoded `Request` with an encoded `Reply`.
    #[sabi(last_prefix_field)]
    pub call: extern "C" fn(request: RSlice<'_, u8>, host: RawHost) -> RVec<u8>,
}

/// The host's side of one call. It may be used from any thread until that call returns.
#[repr(C)]
#[derive(Clone, Copy, StableAbi)]
pub struct RawHost {
    /// Means something to the host alone.
    pub context: usize,
    /// Waits while the backend is paused, and says whether to go on.
    pub checkpoint: extern "C" fn(context: usize) -> bool,
    /// Takes an encoded `Event`, and says whether to go on.
    pub send: extern "C" fn(context: usize, event: RSlice<'_, u8>) -> bool,
}

impl RootModule for PluginRef {
    abi_stable::declare_root_module_statics! {PluginRef}
    const BASE_NAME: &'static str = "terpd_plugin";
    const NAME: &'static str = "terpd_plugin";
    const VERSION_STRINGS: VersionStrings = VersionStrings::new("1.0.0");
}
