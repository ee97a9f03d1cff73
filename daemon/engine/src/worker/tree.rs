//! The processes below a process, and their memory, as `/proc` tells.

use std::fs;

use nix::unistd::Pid;

/// Every process below `root`, parents before their children.
pub(crate) fn descendants(root: Pid) -> Vec<Pid> {
    let mut found = children(root);
    let mut next = 0;
    while let Some(&parent) = found.get(next) {
        found.extend(children(parent));
        next += 1;
    }
    found
}

fn children(parent: Pid) -> Vec<Pid> {
    let Ok(threads) = fs::read_dir(format!("/proc/{parent}/task")) else {
        return Vec::new();
    };
    let mut children = Vec::new();
    for thread in threads.flatten() {
        let list = fs::read_to_string(thread.path().join("children")).unwrap_or_default();
        let ids = list.split_whitespace().filter_map(|id| id.parse().ok());
        children.extend(ids.map(Pid::from_raw));
    }
    children
}

/// The bytes that a process holds now, in memory or in swap, apart from mapped files.
pub(crate) fn memory(process: Pid) -> u64 {
    sum_of_fields(process, &["RssAnon:", "RssShmem:", "VmSwap:"])
}

/// The most bytes that a process has had resident.
pub(crate) fn peak_memory(process: Pid) -> u64 {
    sum_of_fields(process, &["VmHWM:"])
}

fn sum_of_fields(process: Pid, fields: &[&str]) -> u64 {
    let status = fs::read_to_string(format!("/proc/{process}/status")).unwrap_or_default();
    let kilobytes = status.lines().filter_map(|line| {
        let mut words = line.split_whitespace();
        let wanted = fields.contains(&words.next()?);
        wanted.then(|| words.next()?.parse::<u64>().ok())?
    });
    kilobytes.sum::<u64>() * 1024
}
