//! The processes below a process.
//!
//! A kernel lists each thread's children only if it was built to. Otherwise every process on the
//! machine has to be asked for its parent.

use std::fs;
use std::path::Path;
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use nix::sys::prctl;
use nix::unistd::{Pid, getsid};
use procfs::FromRead;
use procfs::process::{Process, Stat};

/// Asking every process is done so seldom that it takes one part in this many of the time.
const SCAN_RARITY: u32 = 100;
const FIRST_SCAN: Duration = Duration::from_millis(100);
const RAREST_SCAN: Duration = Duration::from_secs(1);

static LISTS_CHILDREN: LazyLock<bool> =
    LazyLock::new(|| Path::new("/proc/thread-self/children").exists());

/// Makes the orphans below this process its children rather than init's.
pub(crate) fn adopt_orphans() -> nix::Result<()> {
    prctl::set_child_subreaper(true)
}

/// Whether a signal has stopped the process.
pub(crate) fn is_stopped(process: Pid) -> bool {
    stat(process).is_some_and(|stat| stat.state == 'T')
}

/// Every process below `root`, parents before their children.
pub(crate) fn descendants(root: Pid) -> Vec<Pid> {
    descendants_among(root, |_| true)
}

/// As [`descendants`], but always quick. It may miss those that have left the session.
pub(crate) fn near_descendants(root: Pid) -> Vec<Pid> {
    let session = getsid(Some(root));
    descendants_among(root, |process| getsid(Some(process)) == session)
}

/// The processes below this one, for a caller that asks many times a second.
pub(crate) struct Family {
    members: Vec<Pid>,
    next_scan: Instant,
}

impl Family {
    pub fn new(first: Pid) -> Self {
        Self {
            members: vec![first],
            next_scan: Instant::now() + FIRST_SCAN,
        }
    }

    /// Brings the members up to date if that can be afforded now, and says whether it did.
    pub fn refresh(&mut self) -> bool {
        let began = Instant::now();
        let is_due = *LISTS_CHILDREN || began >= self.next_scan;
        if is_due {
            self.members = descendants(Pid::this());
            self.next_scan = began + RAREST_SCAN.min(began.elapsed() * SCAN_RARITY);
        }
        is_due
    }

    pub fn members(&self) -> impl Iterator<Item = Pid> {
        self.members.iter().copied()
    }
}

fn descendants_among(root: Pid, may_be_one: impl Fn(Pid) -> bool) -> Vec<Pid> {
    if *LISTS_CHILDREN {
        walk(root, listed_children)
    } else {
        scanned_descendants(root, may_be_one)
    }
}

fn listed_children(parent: Pid) -> Vec<Pid> {
    let threads = Process::new(parent.as_raw()).and_then(|process| process.tasks());
    let threads = threads.into_iter().flatten().flatten();
    let ids = threads.flat_map(|thread| thread.children().unwrap_or_default());
    ids.map(|id| Pid::from_raw(id.cast_signed())).collect()
}

fn scanned_descendants(root: Pid, may_be_one: impl Fn(Pid) -> bool) -> Vec<Pid> {
    // `procfs::all_processes` would open each of them before it could be passed over.
    let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
    let ids = entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok());
    let candidates = ids
        .map(Pid::from_raw)
        .filter(|&id| id != root && may_be_one(id));
    let parents: Vec<_> = candidates
        .filter_map(|id| Some((id, stat(id)?.ppid)))
        .collect();
    walk(root, |parent| {
        let children = parents.iter().filter(|(_, of)| *of == parent.as_raw());
        children.map(|&(id, _)| id).collect()
    })
}

fn walk(root: Pid, children: impl Fn(Pid) -> Vec<Pid>) -> Vec<Pid> {
    let mut found = children(root);
    let mut next = 0;
    while let Some(&parent) = found.get(next) {
        found.extend(children(parent));
        next += 1;
    }
    found
}

fn stat(process: Pid) -> Option<Stat> {
    Stat::from_file(format!("/proc/{process}/stat")).ok()
}

#[cfg(test)]
mod tests {
    use std::io::{BufRead, BufReader};
    use std::process::{Command, Stdio};

    use super::*;

    #[test]
    fn a_grandchild_is_found_with_or_without_the_kernels_lists() {
        let mut shell = Command::new("sh");
        shell.args(["-c", "sh -c 'echo $$; read line'; :"]);
        let mut shell = shell
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut lines = BufReader::new(shell.stdout.take().unwrap()).lines();
        let inner = Pid::from_raw(lines.next().unwrap().unwrap().parse().unwrap());
        let found = [
            descendants(Pid::this()),
            scanned_descendants(Pid::this(), |_| true),
        ];
        shell.wait().unwrap();
        assert!(
            found.iter().all(|found| found.contains(&inner)),
            "{found:?}"
        );
    }
}
