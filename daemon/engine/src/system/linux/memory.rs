//! The memory of a process and of the machine, in bytes.

use std::fs;
use std::path::Path;

use nix::sys::sysinfo::sysinfo;
use nix::unistd::Pid;
use procfs::process::{StatM, Status};
use procfs::{FromBufRead, FromRead, ProcessCGroups};

/// What a process holds now, in memory or in swap, apart from mapped files.
pub(crate) fn held(process: Pid) -> u64 {
    let exact = status(process).and_then(|one| Some(one.rssanon? + one.rssshmem? + one.vmswap?));
    let rough = || {
        let pages = StatM::from_file(format!("/proc/{process}/statm")).ok()?;
        Some(pages.resident.saturating_sub(pages.shared) * procfs::page_size())
    };
    exact
        .map(|kilobytes| kilobytes * 1024)
        .or_else(rough)
        .unwrap_or(0)
}

/// The most that a process has had resident.
pub(crate) fn peak(process: Pid) -> u64 {
    status(process).and_then(|status| status.vmhwm).unwrap_or(0) * 1024
}

fn status(process: Pid) -> Option<Status> {
    Status::from_file(format!("/proc/{process}/status")).ok()
}

/// Makes a process, and those that it starts, the first that the kernel kills for memory.
pub(crate) fn sacrifice_first(process: Pid) {
    let _ = fs::write(format!("/proc/{process}/oom_score_adj"), "1000");
}

/// What this process and those that it starts can have: the machine's memory, or their cgroup's.
pub(crate) fn capacity() -> u64 {
    let machine = sysinfo().map_or(u64::MAX, |info| info.ram_total());
    let groups = fs::read("/proc/self/cgroup").unwrap_or_default();
    cgroup_limit(&groups, Path::new("/sys/fs/cgroup")).map_or(machine, |limit| limit.min(machine))
}

/// The least limit of these groups and of those above them. In a container the mount may be the
/// group itself, so that only the top of its path exists.
fn cgroup_limit(groups: &[u8], mount: &Path) -> Option<u64> {
    let groups = ProcessCGroups::from_buf_read(groups).ok()?.0;
    let first_version = groups
        .iter()
        .find(|one| one.controllers.iter().any(|name| name == "memory"));
    let (group, mount, files) = match first_version {
        Some(group) => (group, mount.join("memory"), &["memory.limit_in_bytes"][..]),
        None => {
            let group = groups.iter().find(|one| one.hierarchy == 0)?;
            (group, mount.into(), &["memory.max", "memory.high"][..])
        }
    };
    let folders = Path::new(group.pathname.trim_start_matches('/')).ancestors();
    let folders = folders.map(|folder| mount.join(folder));
    let paths = folders.flat_map(|folder| files.iter().map(move |file| folder.join(file)));
    paths
        .filter_map(|path| fs::read_to_string(path).ok()?.trim().parse().ok())
        .min()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn limit(groups: &str, files: &[(&str, &str)]) -> Option<u64> {
        let mount = tempfile::tempdir().unwrap();
        for (path, text) in files {
            let path = mount.path().join(path);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, format!("{text}\n")).unwrap();
        }
        cgroup_limit(groups.as_bytes(), mount.path())
    }

    #[test]
    fn the_least_limit_on_the_way_up_counts() {
        let files = [
            ("a/b/memory.max", "max"),
            ("a/b/memory.high", "900"),
            ("a/memory.max", "700"),
            ("c/memory.max", "5"),
        ];
        assert_eq!(limit("0::/a/b\n", &files), Some(700));
        assert_eq!(limit("0::/a/b\n", &files[..2]), Some(900));
        assert_eq!(limit("0::/a/b\n", &files[..1]), None);
    }

    #[test]
    fn a_container_with_the_first_version_has_its_limit_at_the_top() {
        let groups = "5:cpu,cpuacct:/x\n4:memory:/docker/f00\n0::/\n";
        assert_eq!(
            limit(groups, &[("memory/memory.limit_in_bytes", "300")]),
            Some(300)
        );
    }
}
