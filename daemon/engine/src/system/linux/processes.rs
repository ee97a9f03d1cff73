//! The processes below a process.

use nix::sys::prctl;
use nix::unistd::Pid;
use procfs::process::Process;

/// Makes the orphans below this process its children rather than init's.
pub(crate) fn adopt_orphans() -> nix::Result<()> {
    prctl::set_child_subreaper(true)
}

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
    let threads = Process::new(parent.as_raw()).and_then(|process| process.tasks());
    let threads = threads.into_iter().flatten().flatten();
    let ids = threads.flat_map(|thread| thread.children().unwrap_or_default());
    ids.map(|id| Pid::from_raw(id.cast_signed())).collect()
}
