//! Tests of the built `terpd` binary, as its users meet it.

mod bench;
mod commands;
mod embedding;
mod faults;
mod launcher;
mod plugins;
mod portfolio;
mod sandbox;
mod watch_config;
mod watch_saves;
mod watch_store;
mod watcher;
