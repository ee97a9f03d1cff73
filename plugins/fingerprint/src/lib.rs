//! Hashes a crate's source, from its build script. A built-in backend joins its own hash with those
//! of the crates under it, and by that the binary tells whether a library beside it is stale.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::{fs, io};

/// Sets `SOURCE_FINGERPRINT` to a hash of the `src` folder of the crate that is being built.
pub fn emit() -> io::Result<()> {
    let fingerprint = hash(Path::new("src"))?;
    println!("cargo::rerun-if-changed=src");
    println!("cargo::rustc-env=SOURCE_FINGERPRINT={fingerprint:016x}");
    Ok(())
}

fn hash(path: &Path) -> io::Result<u64> {
    let mut hasher = DefaultHasher::new();
    feed(path, &mut hasher)?;
    Ok(hasher.finish())
}

fn feed(path: &Path, hasher: &mut DefaultHasher) -> io::Result<()> {
    if path.is_dir() {
        let entries = fs::read_dir(path)?.map(|entry| Ok(entry?.path()));
        let mut paths = entries.collect::<io::Result<Vec<_>>>()?;
        paths.sort();
        paths.iter().try_for_each(|path| feed(path, hasher))?;
    } else if path.extension().is_some_and(|extension| extension == "rs") {
        fs::read(path)?.hash(hasher);
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_hash_follows_the_code_and_not_an_editors_files() {
        let folder = std::env::temp_dir().join(format!("terpd-fingerprint-{}", std::process::id()));
        fs::create_dir_all(folder.join("search")).unwrap();
        let after_writing = |file: &str, text: &str| {
            fs::write(folder.join(file), text).unwrap();
            hash(&folder).unwrap()
        };
        let first = after_writing("search/mod.rs", "fn a() {}");
        assert_eq!(after_writing("search/.mod.rs.swp", "draft"), first);
        assert_ne!(after_writing("search/mod.rs", "fn b() {}"), first);
        fs::remove_dir_all(folder).unwrap();
    }
}
