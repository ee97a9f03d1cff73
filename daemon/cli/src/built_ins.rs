//! The backends that need no library beside the binary.

use terpd_engine::plugin_api::Backend;

pub const BUILT_INS: &[&dyn Backend] = &[
    &terpd_anneal::Anneal,
    &terpd_enumerate::Enumerate,
    &terpd_sat::Sat,
];
