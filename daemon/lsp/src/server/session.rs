//! One editor's workspace, and what the editor is still owed.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use lsp_server::{Notification, Request};

use super::client::Client;
use super::methods;
use crate::job::process::News;
use crate::views::diagnostics::Publisher;
use crate::views::hints::Hinter;
use crate::workspace::Workspace;

/// How long a request waits for a compile. Editors ask at once after an edit, and most compiles end
/// sooner than this.
const PATIENCE: Duration = Duration::from_millis(100);

pub struct Session {
    client: Client,
    workspace: Workspace,
    publisher: Publisher,
    hinter: Hinter,
    /// Each with the moment at which it is answered from whatever is known.
    requests: Vec<(Request, Instant)>,
}

impl Session {
    pub fn new(client: Client, workspace: Workspace) -> Self {
        Self {
            client,
            workspace,
            publisher: Publisher::default(),
            hinter: Hinter::default(),
            requests: Vec::new(),
        }
    }

    pub fn ask(&mut self, request: Request) {
        self.requests.push((request, Instant::now() + PATIENCE));
    }

    pub fn tell(&mut self, notification: Notification) {
        let method = notification.method.clone();
        // Their positions are in the text as it is before this.
        if method.starts_with("textDocument/") {
            self.answer_unless(|_, _, _| false);
        }
        if let Err(error) = methods::apply(notification, &mut self.workspace) {
            self.client
                .warn(&format!("terpd ignores a faulty {method}: {error}"));
        }
    }

    pub fn hear(&mut self, news: News) {
        if let Err(failure) = self.workspace.hear(news) {
            self.client.warn(&failure);
        }
    }

    pub fn notice(&mut self, changed: &[PathBuf]) {
        self.workspace.notice(changed);
    }

    /// Starts jobs, and tells the editor what there is to tell. Gives the time to do so again.
    pub fn settle(&mut self) -> Option<Instant> {
        self.workspace.settle();
        let now = Instant::now();
        for params in self.publisher.news(&self.workspace, now) {
            self.client
                .notify("textDocument/publishDiagnostics", params);
        }
        self.answer_unless(|workspace, request, due| {
            let uri = request.params["textDocument"]["uri"].as_str();
            due > now && uri.is_some_and(|uri| workspace.is_busy_with(&uri.into()))
        });
        if self.hinter.needs_refresh(&self.workspace) {
            self.client.refresh_hints();
        }
        let dues = self.requests.iter().map(|&(_, due)| due);
        dues.chain(self.publisher.due(now)).min()
    }

    /// Answers what is open, and kills the jobs.
    pub fn end(mut self) -> Client {
        self.answer_unless(|_, _, _| false);
        self.client
    }

    fn answer_unless(&mut self, waits: impl Fn(&Workspace, &Request, Instant) -> bool) {
        let Self {
            client,
            workspace,
            hinter,
            requests,
            ..
        } = self;
        for (request, _) in requests.extract_if(.., |(one, due)| !waits(workspace, one, *due)) {
            client.send(methods::answer(request, workspace, hinter, client));
        }
    }
}
