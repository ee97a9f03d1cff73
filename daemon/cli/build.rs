//! Links the C++ runtime statically where the compiler has it as an archive. Loading it as a
//! shared library would be a third of the time that the binary takes to start.

use std::path::PathBuf;
use std::process::Command;
use std::{env, fs};

const ARCHIVE: &str = "libstdc++.a";

fn main() -> std::io::Result<()> {
    println!("cargo::rerun-if-env-changed=CXX");
    if env::var_os("HOST") != env::var_os("TARGET") {
        return Ok(());
    }
    let compiler = env::var_os("CXX").unwrap_or("c++".into());
    let question = format!("-print-file-name={ARCHIVE}");
    let Ok(answer) = Command::new(compiler).arg(question).output() else {
        return Ok(());
    };
    let archive = PathBuf::from(String::from_utf8_lossy(&answer.stdout).trim());
    if let (true, Some(folder)) = (archive.is_file(), env::var_os("OUT_DIR")) {
        // The linker looks here first, and finds no shared library beside the archive.
        let folder = PathBuf::from(folder);
        fs::copy(archive, folder.join(ARCHIVE))?;
        println!("cargo::rustc-link-search=native={}", folder.display());
    }
    Ok(())
}
