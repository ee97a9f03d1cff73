//! The search, on tasks that each need one of its parts.

mod circuits;
mod collector;
mod graphs;
mod words;
