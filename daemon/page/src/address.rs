//! The port and the token. A folder keeps both from one watch to the next, in a private file.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, TcpListener};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

use nix::libc::{O_NOFOLLOW, O_NONBLOCK};
use nix::unistd::geteuid;
use terpd_engine::Diagnostic;

const SECRET_BYTES: usize = 24;

pub struct Address {
    port: u16,
    token: String,
    file: PathBuf,
}

impl Address {
    pub fn bind(folder: &Path, port: u16) -> Result<(Self, TcpListener), Diagnostic> {
        let file = folder.join(".terpd/.page");
        let last = recall(&file);
        let listen = |port| TcpListener::bind((Ipv4Addr::LOCALHOST, port));
        let listener = match &last {
            Some((last, _)) if port == 0 => listen(*last).or_else(|_| listen(0)),
            _ => listen(port),
        };
        let refuse = |error| refusal(port, &error);
        let listener = listener.map_err(refuse)?;
        let port = listener.local_addr().map_err(refuse)?.port();
        // Whoever has the old port now may have been sent the old token.
        let token = match last {
            Some((last, token)) if last == port => token,
            _ => secret().map_err(refuse)?,
        };
        Ok((Self { port, token, file }, listener))
    }

    pub fn token(&self) -> &str {
        &self.token
    }

    pub fn url(&self) -> String {
        format!("http://127.0.0.1:{}/?token={}", self.port, self.token)
    }

    pub fn remember(&self) -> Result<(), Diagnostic> {
        self.write().map_err(|error| {
            let message = format!("cannot store {}: {error}", self.file.display());
            Diagnostic::warning(message)
                .with_help("the page will have a new address after a restart")
        })
    }

    fn write(&self) -> io::Result<()> {
        // If the folder cannot be made or the old file removed, making the new one says why.
        let _ = self.file.parent().map(fs::create_dir);
        let _ = fs::remove_file(&self.file);
        let mut options = OpenOptions::new();
        options.write(true).create_new(true).mode(0o600);
        let mut file = options.open(&self.file)?;
        if !is_private(&file) {
            return Err(io::Error::other("other users could read it"));
        }
        writeln!(file, "{} {}", self.port, self.token)
    }
}

/// Random hex digits that nobody can guess.
pub fn secret() -> io::Result<String> {
    let mut bytes = [0; SECRET_BYTES];
    getrandom::fill(&mut bytes).map_err(|error| io::Error::other(error.to_string()))?;
    Ok(hex(bytes))
}

pub fn hex(bytes: impl IntoIterator<Item = u8>) -> String {
    let halves = bytes.into_iter().flat_map(|byte| [byte >> 4, byte & 15]);
    let digit = |half: u8| char::from_digit(half.into(), 16);
    halves.filter_map(digit).collect()
}

/// The last port and token, unless another user could have read or planted them.
fn recall(path: &Path) -> Option<(u16, String)> {
    let mut options = OpenOptions::new();
    options.read(true).custom_flags(O_NOFOLLOW | O_NONBLOCK);
    let file = options.open(path).ok().filter(is_private)?;
    let text = io::read_to_string(file.take(256)).ok()?;
    let (port, token) = text.trim_end().split_once(' ')?;
    let is_whole =
        token.len() == 2 * SECRET_BYTES && token.bytes().all(|it| it.is_ascii_hexdigit());
    is_whole.then_some((port.parse().ok()?, token.into()))
}

fn is_private(file: &File) -> bool {
    let own = geteuid().as_raw();
    (file.metadata()).is_ok_and(|it| it.is_file() && it.uid() == own && it.mode() & 0o077 == 0)
}

fn refusal(port: u16, error: &io::Error) -> Diagnostic {
    let cause = match error.kind() {
        io::ErrorKind::AddrInUse => "it is already in use".into(),
        _ => error.to_string(),
    };
    Diagnostic::error(format!("cannot serve on port {port}: {cause}"))
        .with_help("name another port, or let `--serve 0` pick a free one")
}
