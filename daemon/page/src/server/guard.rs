//! Who gets an answer.
//!
//! A page that waits for its daemon to come back keeps calling a port that anybody may have taken
//! meanwhile. So its script never sends the token, but a key made from the token and a challenge,
//! which is worthless once this daemon has gone.

use std::io;

use hyper::header::HOST;
use hyper::http::request::Parts;
use hyper::http::uri::Authority;
use subtle::ConstantTimeEq;

use crate::address::{hex, secret};

const LOOPBACK: [&str; 3] = ["127.0.0.1", "localhost", "[::1]"];

pub struct Guard {
    pub challenge: String,
    token: String,
    key: String,
}

impl Guard {
    pub fn new(token: &str) -> io::Result<Self> {
        let challenge = secret()?;
        Ok(Self {
            key: hex(hmac_sha256::HMAC::mac(&challenge, token)),
            token: token.into(),
            challenge,
        })
    }

    /// Whether this is the token, or the key.
    pub fn admits(&self, given: &str) -> bool {
        let is = |secret: &str| secret.as_bytes().ct_eq(given.as_bytes());
        (is(&self.token) | is(&self.key)).into()
    }
}

/// Whether the request names this machine, and not a site whose name has been pointed at it.
/// Any port will do, since ssh may forward another.
pub fn is_for_loopback(request: &Parts) -> bool {
    let is_loopback = |authority: &Authority| {
        let is_named = |name: &&str| authority.host().eq_ignore_ascii_case(name);
        LOOPBACK.iter().any(is_named) && !authority.as_str().contains('@')
    };
    let [host] = Vec::from_iter(request.headers.get_all(HOST))[..] else {
        return false;
    };
    Authority::try_from(host.as_bytes()).is_ok_and(|host| is_loopback(&host))
        && request.uri.authority().is_none_or(is_loopback)
}
