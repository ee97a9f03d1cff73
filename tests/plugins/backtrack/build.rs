//! abi_stable compares the package in which a type was defined, so these copies claim its name.

fn main() {
    println!("cargo::rerun-if-changed=Cargo.toml");
    println!("cargo::rustc-env=CARGO_PKG_NAME=terpd-plugin-api");
    println!("cargo::rustc-env=CARGO_PKG_VERSION=1.0.0");
}
