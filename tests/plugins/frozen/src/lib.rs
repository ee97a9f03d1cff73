//! A plugin from the first release, with its own copy of the ABI and no use of `plugin-api`.
//!
//! Never change it. If terpd can no longer race it, terpd has broken every plugin built so far.

// abi_stable's derive generates undocumented items and blocks.
#![allow(missing_docs, clippy::undocumented_unsafe_blocks)]

use abi_stable::StableAbi;
use abi_stable::library::{__call_root_module_loader, CheckTypeLayout, LibHeader};
use abi_stable::library::{RootModule, RootModuleResult};
use abi_stable::prefix_type::PrefixTypeTrait;
use abi_stable::sabi_types::VersionStrings;
use abi_stable::std_types::{RSlice, RVec};
use serde_json::{Value, json};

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

#[unsafe(no_mangle)]
static TERPD_PLUGIN_HEADER: LibHeader =
    unsafe { LibHeader::from_constructor::<PluginRef>(root, CheckTypeLayout::Yes) };

extern "C" fn root() -> RootModuleResult {
    __call_root_module_loader(|| Plugin { call }.leak_into_prefix())
}

extern "C" fn call(request: RSlice<'_, u8>, host: RawHost) -> RVec<u8> {
    let (version, request): (u32, Value) = rmp_serde::from_slice(&request).unwrap();
    assert_eq!(version, 1);
    let reply = if request == "describe" {
        json!({"described": {"name": "frozen", "version": "1.0.0", "view": "graph"}})
    } else if request["check"].is_object() {
        json!("checked")
    } else if request["solve"].is_object() {
        json!({"ended": solve(&request["solve"]["problem"], host)})
    } else {
        json!({"error": {"failed": "an unknown request"}})
    };
    encode(&reply).into()
}

/// Offers each value of a Problem's only param.
fn solve(problem: &Value, host: RawHost) -> Value {
    let send = |event| (host.send)(host.context, encode(&event).as_slice().into());
    for value in 0..problem["params"][0]["size"].as_u64().unwrap() {
        send(json!({"progress": {"measures": [["value", value as f64]], "nearest": [value]}}));
        if !(host.checkpoint)(host.context) || !send(json!({"candidate": [value]})) {
            return json!("stopped");
        }
    }
    json!({"gave_up": "no value fits"})
}

fn encode(body: &Value) -> Vec<u8> {
    rmp_serde::to_vec_named(&(1, body)).unwrap()
}
