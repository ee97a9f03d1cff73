//! The page of `terpd watch --serve`: it hears a watch's events, and shows them to a browser.
//!
//! It is a part of the `terpd` binary, and no stable API.

// Each imports only from those after it.
mod page;

mod server;

mod board;

mod answer;

mod address;
mod wording;

pub use page::Page;
pub use wording::Wording;
