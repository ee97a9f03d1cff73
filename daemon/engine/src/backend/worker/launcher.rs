//! What it takes to start a worker through a command such as `ssh` or `srun`.

use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::{Condvar, Mutex, PoisonError};

use crate::system::lock::lock;

/// By default sshd begins to refuse connections once ten have not yet logged in.
const MOST_ARRIVING: usize = 8;

/// The other places are kept for first seeds, so that no backend waits behind another's many.
const MOST_FURTHER_SEEDS_ARRIVING: usize = 5;

static ARRIVING: Mutex<usize> = Mutex::new(0);
static ARRIVED: Condvar = Condvar::new();

/// A place among the launched workers that have not answered yet. Dropping it frees the place.
pub(super) struct Arrival(());

impl Arrival {
    pub fn wait_for_place(is_first_seed: bool) -> Self {
        let most = if is_first_seed {
            MOST_ARRIVING
        } else {
            MOST_FURTHER_SEEDS_ARRIVING
        };
        let count = ARRIVED.wait_while(lock(&ARRIVING), |count| *count >= most);
        *count.unwrap_or_else(PoisonError::into_inner) += 1;
        Self(())
    }
}

impl Drop for Arrival {
    fn drop(&mut self) {
        *lock(&ARRIVING) -= 1;
        ARRIVED.notify_all();
    }
}

/// The line that makes `sh` a worker, unless the program's path is safe as an argument.
///
/// `ssh` has a shell split its arguments again and `srun` does not, so no quoting suits both, and
/// the path travels on stdin instead. The `echo` says that the shell has read all that it will.
pub(super) fn script(program: &Path, is_from_config: bool, memory_mb: u64) -> Option<Vec<u8>> {
    let path = program.as_os_str().as_bytes();
    let is_plain = |byte: &u8| byte.is_ascii_alphanumeric() || b"/._-+".contains(byte);
    let home_length = match path {
        [b'~', rest @ ..] => {
            1 + rest
                .iter()
                .take_while(|&byte| is_plain(byte) && *byte != b'/')
                .count()
        }
        _ => 0,
    };
    let (home, rest) = path.split_at(home_length);
    let is_for_a_shell = is_from_config
        && path.iter().any(|byte| b"$'\"\\".contains(byte))
        && shlex::bytes::split(path).is_some_and(|words| words.len() == 1);
    if is_for_a_shell || rest.iter().all(is_plain) {
        return None;
    }
    // A quoted slash would keep the shell from expanding the `~`.
    let (slash, rest) = rest.split_at(usize::from(rest.starts_with(b"/")));
    let quoted = shlex::bytes::try_quote(rest).ok()?;
    let arguments = format!(" worker {memory_mb}\n");
    Some([b"echo; exec ", home, slash, &quoted, arguments.as_bytes()].concat())
}
