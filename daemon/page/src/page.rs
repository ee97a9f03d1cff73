//! The way in: take a port, hear the watch, and serve once that holds its folder.

use std::path::Path;

use terpd_engine::{Diagnostic, WatchEvent};
use tokio::sync::watch;

use crate::address::Address;
use crate::board::Board;
use crate::server::Server;
use crate::wording::Wording;

/// A page that is being served. Dropping it closes the port.
pub struct Page {
    address: Address,
    board: watch::Sender<Board>,
    _server: Server,
}

impl Page {
    /// Listens on this port of the loopback interface. With 0 it takes the port that `folder` last
    /// had, or any other that is free.
    pub fn open(folder: &Path, port: u16, wording: Wording) -> Result<Self, Diagnostic> {
        let (address, listener) = Address::bind(folder, port)?;
        let (board, reader) = watch::channel(Board::new(folder, wording));
        let server = Server::start(listener, address.token(), reader)
            .map_err(|error| Diagnostic::error(format!("cannot serve the page: {error}")))?;
        Ok(Self {
            address,
            board,
            _server: server,
        })
    }

    /// Its address, with the token.
    pub fn url(&self) -> String {
        self.address.url()
    }

    /// Keeps the address for the folder's next watch, so that an open page finds that one too.
    /// Call it once the watch holds the folder. The error is a warning.
    pub fn remember(&self) -> Result<(), Diagnostic> {
        self.address.remember()
    }

    /// Takes in an event of a watch with `detailed_events`. It never waits for a browser.
    pub fn hear(&self, event: WatchEvent) {
        self.board.send_modify(|board| board.hear(event));
    }
}
