//! The first release's ABI.

// abi_stable's derive generates unused and undocumented items and blocks.
#![allow(dead_code, missing_docs, clippy::undocumented_unsafe_blocks)]

use abi_stable::StableAbi;
use abi_stable::library::RootModule;
use abi_stable::sabi_types::VersionStrings;
use abi_stable::std_types::{RSlice, RVec};

#[repr(C)]
#[derive(StableAbi)]
#[sabi(kind(Prefix(prefix_ref = PluginRef)))]
pub struct Plugin {
    #[sabi(last_prefix_field)]
    pub call: extern "C" fn(request: RSlice<'_, u8>, host: RawHost) -> RVec<u8>,
}

#[repr(C)]
#[derive(Clone, Copy, StableAbi)]
pub struct RawHost {
    pub context: usize,
    pub checkpoint: extern "C" fn(context: usize) -> bool,
    pub send: extern "C" fn(context: usize, event: RSlice<'_, u8>) -> bool,
}

impl RootModule for PluginRef {
    abi_stable::declare_root_module_statics! {PluginRef}
    const BASE_NAME: &'static str = "terpd_plugin";
    const NAME: &'static str = "terpd_plugin";
    const VERSION_STRINGS: VersionStrings = VersionStrings::new("1.0.0");
}
