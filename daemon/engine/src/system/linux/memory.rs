//! The memory of a process, in bytes.

use nix::unistd::Pid;
use procfs::process::{Process, Status};

/// What a process holds now, in memory or in swap, apart from mapped files.
pub(crate) fn held(process: Pid) -> u64 {
    let kinds = status(process).map(|status| [status.rssanon, status.rssshmem, status.vmswap]);
    kinds.into_iter().flatten().flatten().sum::<u64>() * 1024
}

/// The most that a process has had resident.
pub(crate) fn peak(process: Pid) -> u64 {
    status(process).and_then(|status| status.vmhwm).unwrap_or(0) * 1024
}

fn status(process: Pid) -> Option<Status> {
    Process::new(process.as_raw()).ok()?.status().ok()
}
