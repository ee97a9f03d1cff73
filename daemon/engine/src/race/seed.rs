//! One seed of one backend: a thread that opens the backend, and relays its searches to one race
//! after another.

use std::sync::Arc;
use std::time::Instant;

use crossbeam::channel::{self, Receiver, Select, Sender};
use terpd_plugin_api::Options;

use super::relay::{Message, Relay, SeedId};
use crate::backend::checkpoint::RunState;
use crate::backend::connection::Connection;
use crate::backend::control::Control;
use crate::backend::fault::Fault;
use crate::backend::views::Views;
use crate::portfolio::located::LocatedBackend;
use crate::system::threads::Threads;

/// The race's end of a seed. Dropping it ends the backend, without waiting.
pub(super) struct Seed {
    pub control: Arc<Control>,
    /// The age of the race when it began to search.
    pub began: f64,
    /// Since when it has lacked some examples.
    pub behind_since: Option<f64>,
    entries: Sender<Entry>,
    views: Option<Sender<Arc<Views>>>,
    /// Has a message while the seed is between races.
    rests: Receiver<()>,
}

/// A seed's part in one race.
struct Entry {
    relay: Relay,
    seed: u64,
    asked: Receiver<Arc<Views>>,
}

impl Seed {
    /// Opens the backend as soon as the seed has [entered](Self::enter) a race.
    pub fn start(
        backend: &Arc<LocatedBackend>,
        is_first: bool,
        threads: &Arc<Threads>,
    ) -> Result<Self, Fault> {
        let (entries, entered) = channel::bounded(1);
        let (rest, rests) = channel::bounded(1);
        let backend = Arc::clone(backend);
        threads
            .spawn(move || serve(&backend, &entered, &rest))
            .map_err(Fault::Crashed)?;
        Ok(Self {
            control: Control::new(is_first),
            began: 0.0,
            behind_since: None,
            entries,
            views: None,
            rests,
        })
    }

    /// Joins a race, for a seed that is new or rests. It searches once it is [asked](Self::ask).
    pub fn enter(&mut self, id: SeedId, seed: u64, race: &Sender<(SeedId, Message)>) {
        let _ = self.rests.try_recv();
        self.control.checkpoint.rearm();
        let (views, asked) = channel::bounded(1);
        self.views = Some(views);
        let relay = Relay::new(id, race.clone(), Arc::clone(&self.control));
        let _ = self.entries.try_send(Entry { relay, seed, asked });
    }

    pub fn ask(&mut self, views: &Arc<Views>, now: f64) {
        (self.began, self.behind_since) = (now, None);
        if let Some(sender) = &self.views {
            let _ = sender.try_send(Arc::clone(views));
        }
    }

    /// Asks it to stop searching, and keeps its backend open.
    pub fn leave(&mut self) {
        self.control.set(RunState::Stop);
        self.views = None;
    }

    /// Whether it has stopped by then, and can enter another race.
    pub fn rests_by(&self, deadline: Instant) -> bool {
        let mut select = Select::new();
        select.recv(&self.rests);
        let _ = select.ready_deadline(deadline);
        !self.rests.is_empty()
    }
}

impl Drop for Seed {
    fn drop(&mut self) {
        self.control.cut();
    }
}

/// An open backend that has accepted its options.
struct Opened {
    connection: Connection,
    options: Options,
    note: Option<String>,
}

fn serve(backend: &LocatedBackend, entries: &Receiver<Entry>, rest: &Sender<()>) {
    let Ok(mut entry) = entries.recv() else {
        return;
    };
    let (mut connection, note) = match backend.open(&entry.relay.control) {
        Ok(opened) => opened,
        Err(fault) => return entry.relay.tell(Message::Ended(Err(fault))),
    };
    let mut opened = match connection.check(&backend.member.given()) {
        Ok(options) => Opened {
            connection,
            options,
            note,
        },
        Err(fault) => {
            entry.relay.tell(Message::Ended(Err(fault)));
            return wait_for_end(entries);
        }
    };
    while take_part(&mut opened, entry) {
        let _ = rest.try_send(());
        match entries.recv() {
            Ok(next) => entry = next,
            Err(_) => return,
        }
    }
    wait_for_end(entries);
}

/// Says whether the backend is fit for another race.
fn take_part(
    opened: &mut Opened,
    Entry {
        mut relay,
        seed,
        asked,
    }: Entry,
) -> bool {
    relay.tell(Message::Opened {
        complete: opened.connection.description.complete,
        note: opened.note.clone(),
    });
    let Ok(views) = asked.recv() else {
        return true;
    };
    let ended = relay.search(&mut opened.connection, &opened.options, seed, views);
    let is_fit = ended.is_ok();
    relay.tell(Message::Ended(ended));
    is_fit
}

/// The race ends a worker once it has taken note of its memory and of what it printed.
fn wait_for_end(entries: &Receiver<Entry>) {
    while entries.recv().is_ok() {}
}
