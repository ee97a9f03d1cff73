//! The directory entries on which the meaning of a path depends.

use std::fs;
use std::path::{Component, Path, PathBuf};

/// As many links as Linux follows in one path.
const MOST_LINKS: usize = 40;

/// Every symlink that `path` passes through, then its target or else the first part that is
/// missing. Each is given in a folder that is free of links.
pub(super) fn trail(path: &Path) -> Vec<PathBuf> {
    let mut trail = Vec::new();
    let mut reached = PathBuf::new();
    let mut ahead = std::path::absolute(path).unwrap_or_default();
    while trail.len() < MOST_LINKS {
        let mut components = ahead.components();
        let Some(next) = components.next() else { break };
        let mut rest = components.as_path().to_owned();
        match next {
            Component::CurDir => {}
            Component::ParentDir => drop(reached.pop()),
            other => reached.push(other),
        }
        if let Ok(target) = fs::read_link(&reached) {
            trail.push(reached.clone());
            reached.pop();
            rest = target.join(rest);
        } else if !reached.exists() {
            break;
        }
        ahead = rest;
    }
    trail.push(reached);
    trail
}

#[cfg(test)]
mod tests {
    use std::os::unix::fs::symlink;

    use super::*;

    #[test]
    fn it_holds_each_link_and_the_first_missing_part() {
        let folder = tempfile::tempdir().unwrap();
        let root = folder.path().canonicalize().unwrap();
        fs::create_dir(root.join("v1")).unwrap();
        symlink("v1", root.join("current")).unwrap();
        symlink("current/../current/sub/m.py", root.join("m.py")).unwrap();
        let expected = ["m.py", "current", "current", "v1/sub"].map(|name| root.join(name));
        assert_eq!(trail(&root.join("m.py")), expected);
    }
}
