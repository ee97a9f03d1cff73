//! Gives a wheel the native `terpd` binary, which is both its command and its workers.
//!
//! maturin builds an extension or a binary, but not both. Under pip, `build/backend.py` has built
//! the binary already. Under `maturin build` that is done here, in a target folder of its own since
//! cargo has locked the usual one, so it takes twice as long.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-env-changed=TERPD_WHEEL_BINARY");
    if env::var_os("CARGO_FEATURE_WHEEL").is_none() {
        return Ok(());
    }
    let out = PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default());
    let binary = match env::var_os("TERPD_WHEEL_BINARY") {
        Some(path) => path.into(),
        None => build(&out.join("target"))?,
    };
    // A file that never exists: only the other cargo knows when the binary is out of date.
    println!("cargo::rerun-if-changed={}", out.join("never").display());
    fs::copy(binary, out.join("terpd")).map(drop)
}

fn build(folder: &Path) -> io::Result<PathBuf> {
    let target = env::var("TARGET").map_err(io::Error::other)?;
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
    cargo.args(["build", "--release", "--locked", "--package", "terpd"]);
    cargo.arg("--target-dir").arg(folder);
    let mut built = folder.to_owned();
    if env::var("HOST").is_ok_and(|host| host != target) {
        cargo.args(["--target", &target]);
        built.push(target);
    }
    match cargo.status()?.success() {
        true => Ok(built.join("release/terpd")),
        false => Err(io::Error::other("the terpd binary did not build")),
    }
}
