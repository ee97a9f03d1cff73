//! The loop of the server: hear the editor, the jobs and the disk, and then say what has changed.

mod client;
mod methods;
mod session;
mod transport;

use std::io;
use std::process::Command;

use crossbeam::channel::{self, select};
use lsp_server::{Connection, ErrorCode, Message, Response};
use terpd_engine::Follower;

use self::client::Client;
use self::session::Session;
use crate::job::process::Launcher;
use crate::workspace::Workspace;

/// How a session ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The editor asked for it.
    ShutDown,
    /// The editor left without `shutdown`.
    Abandoned,
}

/// Serves an editor on stdin and stdout. `job` gives a command that calls
/// [`do_job`](crate::do_job).
pub fn serve(job: fn() -> Command) -> io::Result<Ending> {
    let (connection, writer) = transport::open()?;
    let ending = converse(connection, job);
    let _ = writer.join();
    ending
}

fn converse(connection: Connection, job: fn() -> Command) -> io::Result<Ending> {
    let (id, initialize) = connection.initialize_start().map_err(|error| {
        io::Error::other(format!("`terpd lsp` is for an editor to start: {error}"))
    })?;
    let client = Client::new(connection.sender.clone(), &initialize);
    client.send(Response::new_ok(id, methods::offer()));

    let (to_news, news) = channel::unbounded();
    let (to_changes, changes) = channel::unbounded();
    let follower = Follower::start(move |paths| drop(to_changes.send(paths)))?;
    let launcher = Launcher::new(job, to_news);
    let workspace = Workspace::new(client::first_folders(&initialize), launcher, follower);
    let mut session = Session::new(client, workspace);
    let mut due = None;
    loop {
        select! {
            recv(connection.receiver) -> message => match message {
                Ok(Message::Request(request)) if request.method == "shutdown" => {
                    let client = session.end();
                    client.send(Response::new_ok(request.id, ()));
                    await_exit(&connection, &client);
                    return Ok(Ending::ShutDown);
                }
                Ok(Message::Request(request)) => session.ask(request),
                Ok(Message::Notification(one)) if one.method != "exit" => session.tell(one),
                Ok(Message::Response(_)) => {}
                Ok(Message::Notification(_)) | Err(_) => return Ok(Ending::Abandoned),
            },
            recv(news) -> one => one.into_iter().for_each(|one| session.hear(one)),
            recv(changes) -> paths => match paths {
                Ok(paths) => session.notice(&paths),
                Err(_) => return Err(io::Error::other("internal error: file events have ended")),
            },
            recv(due.map_or_else(channel::never, channel::at)) -> _ => {}
        }
        // No compile is started for a text that a later message replaces.
        if connection.receiver.is_empty() {
            due = session.settle();
        }
    }
}

fn await_exit(connection: &Connection, client: &Client) {
    for message in &connection.receiver {
        match message {
            Message::Notification(notification) if notification.method == "exit" => return,
            Message::Request(request) => {
                let (code, why) = (ErrorCode::InvalidRequest, "the server has been shut down");
                client.send(Response::new_err(request.id, code as i32, why.into()));
            }
            _ => {}
        }
    }
}
