//! The requests and notifications that the server takes.

use lsp_server::{ErrorCode, Notification, Request, Response};
use lsp_types::{
    DidChangeTextDocumentParams, DidCloseTextDocumentParams, DidOpenTextDocumentParams,
    HoverParams, InlayHintParams, TextDocumentContentChangeEvent as Change,
};
use serde::de::Error as _;
use serde_json::{Value, from_value, json, to_value};

use super::client::{self, Client};
use crate::views::hints::Hinter;
use crate::views::hover;
use crate::workspace::Workspace;
use crate::workspace::documents::Document;

/// The answer to `initialize`.
pub fn offer() -> Value {
    const WHOLE_TEXTS: u8 = 1;
    json!({
        "serverInfo": {"name": "terpd", "version": env!("CARGO_PKG_VERSION")},
        "capabilities": {
            "positionEncoding": "utf-16",
            "textDocumentSync": {"openClose": true, "change": WHOLE_TEXTS},
            "hoverProvider": true,
            "inlayHintProvider": true,
            "workspace": {"workspaceFolders": {"supported": true, "changeNotifications": true}},
        },
    })
}

pub fn answer(
    request: Request,
    workspace: &Workspace,
    hinter: &mut Hinter,
    client: &Client,
) -> Response {
    let Request { id, method, params } = request;
    let result = match &*method {
        "textDocument/hover" => from_value(params).and_then(|params: HoverParams| {
            let place = params.text_document_position_params;
            let document = workspace.documents.get(&place.text_document.uri);
            let format = client.hover_format.clone();
            to_value(document.and_then(|one| hover::at(workspace, one, place.position, format)))
        }),
        "textDocument/inlayHint" => from_value(params).and_then(|params: InlayHintParams| {
            let document = workspace.documents.get(&params.text_document.uri);
            to_value(document.map(|one| hinter.answer(workspace, one, params.range)))
        }),
        _ => {
            let message = format!("terpd has no method {method:?}");
            return Response::new_err(id, ErrorCode::MethodNotFound as i32, message);
        }
    };
    match result {
        Ok(result) => Response::new_ok(id, result),
        Err(error) => Response::new_err(id, ErrorCode::InvalidParams as i32, error.to_string()),
    }
}

pub fn apply(notification: Notification, workspace: &mut Workspace) -> serde_json::Result<()> {
    let Notification { method, params } = notification;
    let document = match &*method {
        "textDocument/didOpen" => {
            let opened = from_value::<DidOpenTextDocumentParams>(params)?.text_document;
            Document::new(opened.uri, opened.version, opened.text)
        }
        "textDocument/didChange" => changed(from_value(params)?)?,
        "textDocument/didClose" => {
            let closed = from_value::<DidCloseTextDocumentParams>(params)?.text_document;
            workspace.close(&closed.uri);
            None
        }
        "workspace/didChangeWorkspaceFolders" => {
            let [added, removed] =
                ["added", "removed"].map(|key| client::folders(&params["event"][key]));
            workspace.set_folders(|folders| {
                folders.retain(|folder| !removed.contains(folder));
                folders.extend(added);
            });
            None
        }
        _ => None,
    };
    if let Some(document) = document {
        workspace.put(document);
    }
    Ok(())
}

fn changed(mut params: DidChangeTextDocumentParams) -> serde_json::Result<Option<Document>> {
    let version = params.text_document.version;
    let uri = params.text_document.text_document_identifier.uri;
    match params.content_changes.pop() {
        Some(Change::TextDocumentContentChangeWholeDocument(whole)) => {
            Ok(Document::new(uri, version, whole.text))
        }
        Some(_) => Err(serde_json::Error::custom("a change must be the whole text")),
        None => Ok(None),
    }
}
