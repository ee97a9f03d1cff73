//! The `sketch` backend as a plugin. The export lives apart so that a binary can link the backend.

terpd_plugin_api::export_backend!(terpd_sketch::Sketch);
