//! Sets `SOURCE_FINGERPRINT`, and the version that the frozen types claim.

/// abi_stable records the package version with each type, and refuses a library whose major version
/// differs. So the types keep the version of the first ABI, whatever this crate's is.
const ABI_VERSION: &str = "1.0.0";

fn main() -> std::io::Result<()> {
    println!("cargo::rustc-env=CARGO_PKG_VERSION={ABI_VERSION}");
    terpd_fingerprint::emit()
}
