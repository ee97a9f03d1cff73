//! A library that exports a plugin's header, around an entry point of another type.

// abi_stable's derive generates undocumented items and blocks.
#![allow(missing_docs, clippy::undocumented_unsafe_blocks)]

use abi_stable::StableAbi;
use abi_stable::library::{self, CheckTypeLayout, LibHeader, RootModule, RootModuleResult};
use abi_stable::prefix_type::PrefixTypeTrait;
use abi_stable::sabi_types::VersionStrings;

#[repr(C)]
#[derive(StableAbi)]
#[sabi(kind(Prefix(prefix_ref = PluginRef)))]
pub struct Plugin {
    #[sabi(last_prefix_field)]
    pub call: extern "C" fn(number: u64) -> u64,
}

impl RootModule for PluginRef {
    abi_stable::declare_root_module_statics! {PluginRef}
    const BASE_NAME: &'static str = "terpd_plugin";
    const NAME: &'static str = Self::BASE_NAME;
    const VERSION_STRINGS: VersionStrings = abi_stable::package_version_strings!();
}

extern "C" fn call(number: u64) -> u64 {
    number
}

extern "C" fn root() -> RootModuleResult {
    library::__call_root_module_loader(|| Plugin { call }.leak_into_prefix())
}

#[unsafe(no_mangle)]
static TERPD_PLUGIN_HEADER: LibHeader =
    unsafe { LibHeader::from_constructor::<PluginRef>(root, CheckTypeLayout::Yes) };
