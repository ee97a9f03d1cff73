//! The `enumerate` backend as a plugin. The export lives apart so that a binary can link it.

terpd_plugin_api::export_backend!(terpd_enumerate::Enumerate);
