//! Tests of the built `terpd` binary, as its users meet it.

mod bench;
mod brute_force;
mod commands;
mod data;
mod embedding;
mod exact;
mod explain;
mod faults;
mod first_release;
mod launcher;
mod library;
mod listing;
mod minimize;
mod plugins;
mod portfolio;
mod progress;
mod sandbox;
mod signals;
mod solutions;
mod tutorial;
mod watch_config;
mod watch_saves;
mod watch_store;
mod watch_tasks;
mod watcher;
