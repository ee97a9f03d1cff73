//! What each address answers.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use http_body_util::Full;
use hyper::body::{Bytes, Incoming};
use hyper::header::{ALLOW, CONTENT_TYPE, HeaderValue};
use hyper::{Method, Request, StatusCode};
use serde_json::Value as Json;
use tokio::sync::{Semaphore, watch};
use tokio::time::timeout;

use super::assets;
use super::guard::{Guard, is_for_loopback};
use crate::answer::Answer;
use crate::board::Board;

type Response = hyper::Response<Full<Bytes>>;

/// A request for news gets the state as it is after this long.
const LONGEST_WAIT: Duration = Duration::from_secs(25);

/// The threads that may verify or emit at once: a slow emitter must leave one for the examples.
const WORKERS: usize = 2;

const HEADERS: [(&str, &str); 5] = [
    ("cache-control", "no-store"),
    (
        "content-security-policy",
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
         connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; \
         require-trusted-types-for 'script'",
    ),
    ("cross-origin-resource-policy", "same-origin"),
    ("referrer-policy", "no-referrer"),
    ("x-content-type-options", "nosniff"),
];

pub struct Routes {
    guard: Guard,
    board: watch::Receiver<Board>,
    workers: Arc<Semaphore>,
}

struct Query(BTreeMap<String, String>);

impl Routes {
    pub fn new(guard: Guard, board: watch::Receiver<Board>) -> Self {
        Self {
            guard,
            board,
            workers: Arc::new(Semaphore::new(WORKERS)),
        }
    }

    pub async fn answer(&self, request: Request<Incoming>, has_token: &AtomicBool) -> Response {
        let (request, _) = request.into_parts();
        if !is_for_loopback(&request) {
            let why = "This page answers only to 127.0.0.1 and localhost.";
            return plain(StatusCode::FORBIDDEN, why);
        }
        if ![Method::GET, Method::HEAD].contains(&request.method) {
            let mut response = plain(StatusCode::METHOD_NOT_ALLOWED, "This page only reads.");
            let allowed = HeaderValue::from_static("GET, HEAD");
            response.headers_mut().insert(ALLOW, allowed);
            return response;
        }
        let path = request.uri.path();
        if let Some((media, text)) = assets::find(path) {
            return respond(media, text);
        } else if path == "/challenge" {
            return plain(StatusCode::OK, &self.guard.challenge);
        }
        let query = Query::parse(request.uri.query().unwrap_or_default());
        if !self.guard.admits(query.text("token")) {
            let why = "The token is missing or wrong. Open the address that `terpd watch` printed.";
            return plain(StatusCode::FORBIDDEN, why);
        }
        has_token.store(true, Ordering::Relaxed);
        let found = self.data(path, query).await;
        found.unwrap_or_else(|| plain(StatusCode::NOT_FOUND, "There is no such thing here."))
    }

    async fn data(&self, path: &str, query: Query) -> Option<Response> {
        let work: fn(&Answer, &Query) -> Option<Json> = match path {
            "/" => return Some(respond("text/html; charset=utf-8", assets::INDEX)),
            "/state" => return self.state(&query).await,
            "/result" => |answer, _| Some(answer.overview()),
            "/python" => |answer, _| answer.python(),
            "/examples" => |answer, it| answer.marks(it.number("batch")?, it.number("from")?),
            "/run" => |answer, it| {
                answer.run(
                    it.number("batch")?,
                    it.number("example")?,
                    it.number("from")?,
                )
            },
            _ => return None,
        };
        let permit = Arc::clone(&self.workers).acquire_owned().await.ok()?;
        let answer = (self.board.borrow()).answer(query.text("task"), query.number("result")?)?;
        let worked = tokio::task::spawn_blocking(move || {
            let _permit = permit;
            work(&answer, &query).map(|json| json.to_string())
        });
        Some(respond("application/json", worked.await.ok()??))
    }

    /// Waits until there is something newer than what the page has.
    async fn state(&self, query: &Query) -> Option<Response> {
        let (after, chosen) = (query.number("after")?, query.text("task"));
        let mut board = self.board.clone();
        let news = board.wait_for(|board| board.has_news(after, chosen));
        let _ = timeout(LONGEST_WAIT, news).await;
        let json = serde_json::to_vec(&board.borrow().news(after, chosen));
        Some(respond("application/json", json.ok()?))
    }
}

impl Query {
    fn parse(text: &str) -> Self {
        let pairs = form_urlencoded::parse(text.as_bytes());
        Self(pairs.into_owned().collect())
    }

    fn text(&self, key: &str) -> &str {
        self.0.get(key).map_or("", String::as_str)
    }

    /// One that is left out is 0.
    fn number(&self, key: &str) -> Option<usize> {
        self.0.get(key).map_or(Some(0), |text| text.parse().ok())
    }
}

fn plain(status: StatusCode, text: &str) -> Response {
    let mut response = respond("text/plain; charset=utf-8", format!("{text}\n"));
    *response.status_mut() = status;
    response
}

fn respond(media: &'static str, body: impl Into<Bytes>) -> Response {
    let mut response = Response::new(Full::new(body.into()));
    let headers = response.headers_mut();
    headers.insert(CONTENT_TYPE, HeaderValue::from_static(media));
    for (name, value) in HEADERS {
        headers.insert(name, HeaderValue::from_static(value));
    }
    response
}
