//! The backend `backtrack`: a plugin from the first release that solves a task from its `Graph`. It
//! has its own copy of the ABI and the messages, and no use of `plugin-api`.
//!
//! Never change `abi.rs` or `messages.rs`. If terpd sends what they cannot read, or a Graph that
//! means something else, it has broken every plugin built so far.

mod abi;
mod messages;
mod partial;
mod search;

use abi_stable::library::{
    __call_root_module_loader, CheckTypeLayout, LibHeader, RootModuleResult,
};
use abi_stable::prefix_type::PrefixTypeTrait;
use abi_stable::std_types::{RSlice, RVec};

use abi::{Plugin, PluginRef, RawHost};
use messages::{Error, Reply, Request};

#[unsafe(no_mangle)]
static TERPD_PLUGIN_HEADER: LibHeader =
    // SAFETY: `root` erases a `PluginRef`.
    unsafe { LibHeader::from_constructor::<PluginRef>(root, CheckTypeLayout::Yes) };

extern "C" fn root() -> RootModuleResult {
    __call_root_module_loader(|| Plugin { call }.leak_into_prefix())
}

extern "C" fn call(request: RSlice<'_, u8>, host: RawHost) -> RVec<u8> {
    let reply = match messages::decode(&request) {
        Ok(Request::Describe) => Reply::Described {
            name: "backtrack",
            version: "1.0.0",
            view: "graph",
            complete: true,
        },
        Ok(Request::Check(_)) => Reply::Checked,
        Ok(Request::Solve(job)) => Reply::Ended(search::solve(&job.problem, host)),
        Err(cause) => Reply::Error(Error::Failed(cause)),
    };
    messages::encode(&reply).into()
}
