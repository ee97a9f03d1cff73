//! Messages on stdin and stdout.
//!
//! `Connection::stdio` ends at the first message that is not UTF-8, which an editor sends when a
//! stray byte gets into a buffer, and it makes the server wait while the editor does not read.

use std::io::{self, ErrorKind, Write};
use std::thread::{self, JoinHandle};

use crossbeam::channel::unbounded;
use lsp_server::{Connection, Message};
use terpd_lang::printable;

/// The thread ends once the connection is dropped and all is written.
pub fn open() -> io::Result<(Connection, JoinHandle<()>)> {
    let (heard, receiver) = unbounded();
    thread::Builder::new().spawn(move || {
        loop {
            match Message::read(&mut io::stdin().lock()) {
                Ok(Some(message)) => drop(heard.send(message)),
                Err(error) if error.kind() == ErrorKind::InvalidData => complain(&error),
                Ok(None) | Err(_) => return,
            }
        }
    })?;
    let (sender, said) = unbounded::<Message>();
    let writer = thread::Builder::new().spawn(move || {
        let _ = (said.iter()).try_for_each(|message| message.write(&mut io::stdout().lock()));
    })?;
    Ok((Connection { sender, receiver }, writer))
}

fn complain(error: &io::Error) {
    let why = String::from_iter(error.to_string().chars().take(200));
    let _ = writeln!(
        io::stderr(),
        "warning: a message from the editor is ignored: {}",
        printable(&why)
    );
}
