//! The editor: what it can do, and telling it things.

use std::path::PathBuf;

use crossbeam::channel::Sender;
use lsp_server::{Message, Notification, Request};
use lsp_types::{MarkupKind, MessageType, ShowMessageParams};
use serde::Serialize;
use serde_json::Value;
use terpd_lang::{Unsaved, printable};

use crate::text::uri;

pub struct Client {
    sender: Sender<Message>,
    pub hover_format: MarkupKind,
    refreshes_hints: bool,
    requests: i32,
}

impl Client {
    /// Reads only what it needs of `initialize`, so that nothing else there can be wrong.
    pub fn new(sender: Sender<Message>, initialize: &Value) -> Self {
        let capabilities = &initialize["capabilities"];
        let format = &capabilities["textDocument"]["hover"]["contentFormat"][0];
        Self {
            sender,
            hover_format: match format == "markdown" {
                true => MarkupKind::Markdown,
                false => MarkupKind::PlainText,
            },
            refreshes_hints: capabilities["workspace"]["inlayHint"]["refreshSupport"] == true,
            requests: 0,
        }
    }

    /// If the editor has gone, the end of stdin will say so.
    pub fn send(&self, message: impl Into<Message>) {
        let _ = self.sender.send(message.into());
    }

    pub fn notify(&self, method: &str, params: impl Serialize) {
        self.send(Notification::new(method.into(), params));
    }

    pub fn warn(&self, message: &str) {
        let params = ShowMessageParams::new(MessageType::Warning, printable(message).into());
        self.notify("window/showMessage", params);
    }

    pub fn refresh_hints(&mut self) {
        if self.refreshes_hints {
            self.requests = self.requests.wrapping_add(1);
            let method = "workspace/inlayHint/refresh".into();
            self.send(Request::new(self.requests.into(), method, ()));
        }
    }
}

/// The folders of the workspace, from `initialize`.
pub fn first_folders(initialize: &Value) -> Vec<PathBuf> {
    let mut all = folders(&initialize["workspaceFolders"]);
    all.extend(folder(&initialize["rootUri"]).filter(|_| all.is_empty()));
    all
}

pub fn folders(list: &Value) -> Vec<PathBuf> {
    let all = list.as_array().into_iter().flatten();
    all.filter_map(|one| folder(&one["uri"])).collect()
}

fn folder(uri: &Value) -> Option<PathBuf> {
    Some(Unsaved::identity(&uri::to_path(uri.as_str()?)?))
}
