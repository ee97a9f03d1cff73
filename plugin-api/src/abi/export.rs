//! The plugin's side of the ABI, which [`export_backend!`](crate::export_backend) expands to.

use std::cell::Cell;
use std::sync::OnceLock;

use abi_stable::library::{__call_root_module_loader, CheckTypeLayout};
pub use abi_stable::library::{LibHeader, RootModuleResult};
use abi_stable::prefix_type::PrefixTypeTrait;
pub use abi_stable::std_types::{RSlice, RVec};

pub use super::frozen::RawHost;
use super::frozen::{Plugin, PluginRef};
use super::message::{self, Event, Reply, Request};
use crate::{Backend, Example, Flow, Host, Program, Progress};

thread_local! {
    /// What came with the rejection of this thread's last offer. The frozen callbacks return only
    /// a truth, so the host brings it by a call of its own.
    static FURTHER: Cell<Vec<Example>> = const { Cell::new(Vec::new()) };
}

/// Makes this `cdylib` a terpd plugin. The argument is an expression that makes the [`Backend`].
///
/// It defines an exported symbol, so it can stand only once in all that one library links.
#[macro_export]
macro_rules! export_backend {
    ($backend:expr) => {
        const _: () = {
            use $crate::abi::export as __abi;

            extern "C" fn __call(
                request: __abi::RSlice<'_, u8>,
                host: __abi::RawHost,
            ) -> __abi::RVec<u8> {
                __abi::serve(|| ::std::boxed::Box::new($backend), &request, host)
            }

            extern "C" fn __root() -> __abi::RootModuleResult {
                __abi::root(__call)
            }

            #[unsafe(no_mangle)]
            // SAFETY: `__root` returns what `root` made.
            static TERPD_PLUGIN_HEADER: __abi::LibHeader = unsafe { __abi::header(__root) };
        };
    };
}

/// The header that describes the frozen types to a host.
///
/// # Safety
///
/// `constructor` must return a value made by [`root`].
pub const unsafe fn header(constructor: extern "C" fn() -> RootModuleResult) -> LibHeader {
    // SAFETY: `root` erases a `PluginRef`, the type named here.
    unsafe { LibHeader::from_constructor::<PluginRef>(constructor, CheckTypeLayout::Yes) }
}

/// The root module around a plugin's entry point.
pub fn root(call: extern "C" fn(RSlice<'_, u8>, RawHost) -> RVec<u8>) -> RootModuleResult {
    static ROOT: OnceLock<PluginRef> = OnceLock::new();
    ROOT.get_or_init(|| Plugin { call }.leak_into_prefix());
    __call_root_module_loader(|| *ROOT.wait())
}

/// Answers one request. No panic leaves it.
pub fn serve(make: fn() -> Box<dyn Backend>, request: &[u8], host: RawHost) -> RVec<u8> {
    static BACKEND: OnceLock<Box<dyn Backend>> = OnceLock::new();
    let reply = message::guarded(|| {
        Ok(match message::decode(request)? {
            Request::Extend(examples) => {
                FURTHER.set(examples);
                Reply::Extended
            }
            request => message::answer(&**BACKEND.get_or_init(make), &request, &host),
        })
    });
    message::encode(&reply.unwrap_or_else(Reply::Error)).into()
}

impl RawHost {
    fn tell(&self, event: &Event) -> Flow {
        flow((self.send)(
            self.context,
            message::encode(event).as_slice().into(),
        ))
    }
}

impl Host for RawHost {
    fn checkpoint(&self) -> Flow {
        flow((self.checkpoint)(self.context))
    }

    fn progress(&self, progress: Progress) {
        let _ = self.tell(&Event::Progress(progress));
    }

    fn offer(&self, candidate: &Program) -> Flow {
        FURTHER.take();
        self.tell(&Event::Candidate(candidate.clone()))
    }

    fn further_examples(&self) -> Vec<Example> {
        FURTHER.take()
    }
}

fn flow(go_on: bool) -> Flow {
    if go_on { Flow::Continue } else { Flow::Stop }
}
