//! A portfolio whose backends have been found, and are not yet open.

use std::sync::Arc;

use terpd_lang::Diagnostic;

use crate::backend::connection::Connection;
use crate::backend::control::Control;
use crate::backend::fault::Fault;
use crate::backend::location::Location;
use crate::backend::worker::launch::Launch;
use crate::input::plan::Member;

/// The backends of a race.
#[derive(Default)]
pub(crate) struct Portfolio {
    pub backends: Vec<Arc<LocatedBackend>>,
    pub warnings: Vec<Diagnostic>,
}

/// A member of the portfolio, and where to look for its backend.
pub(crate) struct LocatedBackend {
    pub member: Member,
    /// The first that holds a usable backend of the right name is taken.
    pub(super) locations: Vec<Location>,
    pub(super) launch: Option<Launch>,
}

impl LocatedBackend {
    /// Opens its backend. Also returns a note on a broken library that was passed over.
    pub fn open(&self, control: &Arc<Control>) -> Result<(Connection, Option<String>), Fault> {
        let name = &self.member.entry.name;
        let mut first_fault = None;
        for location in &self.locations {
            let fault = match Connection::open(location, self.launch.as_ref(), control) {
                Ok(open) if location.is_stale(&open.description) => continue,
                Ok(open) if open.description.name == *name => {
                    let note = |fault: Fault| format!("passed over {}", fault.cause());
                    return Ok((open, first_fault.map(note)));
                }
                Ok(open) => {
                    Fault::Unavailable(format!("its backend is `{}`", open.description.name))
                }
                Err(fault) => fault,
            };
            first_fault.get_or_insert(match location {
                Location::Library(_) => fault.map(|why| format!("{}: {why}", location.source())),
                _ => fault,
            });
        }
        Err(first_fault.unwrap_or(Fault::Unavailable("it is not installed".into())))
    }
}
